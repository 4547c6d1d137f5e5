"""Arithmetic on doubles as a graph, in which equal subexpressions are one node.

Every back end gives the operations the same meaning. A result that is not real is nan, a
comparison with nan is false, and min and max pass nan on. There is no negation of a truth value,
so R's NA and a spreadsheet's errors can stand for false.
"""

import math
import operator
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

TRUTH_VALUED = frozenset({"lt", "le", "eq", "isnan", "and", "or"})
LIBRARY_FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
    *("erf", "erfc", "gamma", "lgamma"),
)
_FOLDED: Mapping[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs", "lt", "le", "eq")},
    **{op: getattr(np, op) for op in ("exp", "expm1", "log", "log1p", "sqrt", "floor")},
    "div": operator.truediv,
    "muladd": lambda left, right, addend: left * right + addend,
}


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """An operation on `args`. `states` are the loop variables on which its value depends."""

    op: str
    args: tuple["Node", ...] = ()
    data: Any = None
    states: frozenset["Node"] = frozenset()

    def __add__(self, other: "Operand") -> "Node":
        return self if node(other) is ZERO else _unless(self, ZERO, "add", other)

    def __radd__(self, other: float) -> "Node":
        return node(other) + self

    def __sub__(self, other: "Operand") -> "Node":
        if self is ZERO:
            return -node(other)
        return self if node(other) is ZERO else apply("sub", self, other)

    def __rsub__(self, other: float) -> "Node":
        return node(other) - self

    def __mul__(self, other: "Operand") -> "Node":
        return self if node(other) is ONE else _unless(self, ONE, "mul", other)

    def __rmul__(self, other: float) -> "Node":
        return node(other) * self

    def __truediv__(self, other: "Operand") -> "Node":
        return self if node(other) is ONE else apply("div", self, other)

    def __rtruediv__(self, other: float) -> "Node":
        return node(other) / self

    def __neg__(self) -> "Node":
        return self.args[0] if self.op == "neg" else apply("neg", self)

    def __abs__(self) -> "Node":
        return apply("abs", self)

    def __lt__(self, other: "Operand") -> "Node":
        return apply("lt", self, other)

    def __le__(self, other: "Operand") -> "Node":
        return apply("le", self, other)

    def __gt__(self, other: "Operand") -> "Node":
        return apply("lt", other, self)

    def __ge__(self, other: "Operand") -> "Node":
        return apply("le", other, self)

    def __and__(self, other: "Node") -> "Node":
        if FALSE in (self, other):
            return FALSE
        return self if other is TRUE else _unless(self, TRUE, "and", other)

    def __or__(self, other: "Node") -> "Node":
        if TRUE in (self, other):
            return TRUE
        return self if other is FALSE else _unless(self, FALSE, "or", other)


Operand = Node | float


@dataclass(frozen=True)
class Table:
    """Data for "lookup", which gives nan unless its argument is a position in `values`."""

    name: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class Pattern:
    """Data for "solve": where its arguments stand in the augmented matrix, counted row by row."""

    size: int
    places: tuple[int, ...]


@dataclass(frozen=True)
class Loop:
    """Data of a "loop" node. A spreadsheet, which cannot loop, lays out `rows` passes."""

    states: tuple[Node, ...]
    initial: tuple[Node, ...]
    condition: Node
    updates: tuple[Node, ...]
    rows: int


_NO_STATES = frozenset[Node]()
_FEW_STATES = 16
_NODES: WeakValueDictionary[Hashable, Node] = WeakValueDictionary()


def node(value: Operand) -> Node:
    """The node itself, or the node of a number."""
    if isinstance(value, Node):
        return value
    number = float(value) + 0.0  # drops the sign of a zero
    return _NODES.setdefault(number.hex(), Node("number", data=number))


def apply(op: str, *operands: Operand, data: Hashable = None) -> Node:
    args = tuple(map(node, operands))
    if op in _FOLDED and all(arg.op == "number" for arg in args):
        # Python raises an error for 1.0/0.0, so no back end may be given such a thing.
        with np.errstate(all="ignore"):
            value = _FOLDED[op](*(np.float64(arg.data) for arg in args))
        return (TRUE if value else FALSE) if op in TRUTH_VALUED else node(value)
    if (known := _NODES.get((op, args, data))) is not None:
        return known
    return _NODES.setdefault((op, args, data), Node(op, args, data, _states_of(args)))


def _states_of(args: Iterable[Node]) -> frozenset[Node]:
    """The same set as that of an argument where possible, which saves memory in a large loop."""
    states = _NO_STATES
    for own in (arg.states for arg in args):
        if own is not states and not own <= states:
            states = own if states <= own else states | own
    return states


def _unless(first: Node, neutral: Node, op: str, second: Operand) -> Node:
    return node(second) if first is neutral else apply(op, first, second)


ZERO, ONE, NAN, INFINITY = map(node, (0, 1, math.nan, math.inf))
TRUE, FALSE = Node("lt", (ZERO, ONE)), Node("lt", (ONE, ZERO))


def equal(left: Operand, right: Operand) -> Node:
    return apply("eq", left, right)


def select(condition: Node, then: Operand, otherwise: Operand) -> Node:
    """A choice. Both sides may be computed, so neither may fail or run forever."""
    if condition in (TRUE, FALSE) or then is otherwise:
        return node(then if condition is TRUE else otherwise)
    return apply("select", condition, then, otherwise)


def every(conditions: Iterable[Node]) -> Node:
    return reduce(Node.__and__, conditions, TRUE)


def total(terms: Iterable[Node]) -> Node:
    return reduce(Node.__add__, terms, ZERO)


def multiply_add(left: Node, right: Node, addend: Operand) -> Node:
    """left * right + addend, which a back end may round once instead of twice."""
    if ONE in (left, right) or node(addend) is ZERO:
        return left * right + addend
    return apply("muladd", left, right, addend)


def horner(variable: Node, coefficients: Sequence[Operand]) -> Node:
    """The polynomial with these coefficients, the constant first."""
    *lower, highest = map(node, coefficients)
    return reduce(lambda inner, c: multiply_add(inner, variable, c), reversed(lower), highest)


def whole_power(base: Node, exponent: int) -> Node:
    """A power with an exponent of zero or more, by squaring."""
    if exponent < 2:
        return base if exponent else ONE
    if exponent % 2:
        return whole_power(base, exponent - 1) * base
    half = whole_power(base, exponent // 2)
    return half * half


def loop(
    initial: Mapping[str, Operand],
    condition: Callable[..., Node],
    update: Callable[..., Sequence[Operand]],
    rows: int,
) -> tuple[Node, ...]:
    """The last values of the named variables, updated all at once while the condition holds."""
    states = tuple(Node("state", data=name) for name in initial)
    together = frozenset(states) if len(states) > _FEW_STATES else None
    for state in states:
        object.__setattr__(state, "states", together or frozenset({state}))
    starts, updates = tuple(map(node, initial.values())), tuple(map(node, update(*states)))
    data = Loop(states, starts, condition(*states), updates, rows)
    args = (*starts, data.condition, *updates)
    outer = _states_of(args) - set(states)
    whole = Node("loop", args, data, outer)
    return tuple(apply("result", whole, data=position) for position in range(len(states)))


def solution(size: int, entries: Mapping[tuple[int, int], Node]) -> list[Node]:
    """The x with A x = b, or nan if there is none. Column `size` of the entries holds b."""
    places = tuple(row * (size + 1) + column for row, column in entries)
    whole = apply("solve", *entries.values(), data=Pattern(size, places))
    return [apply("element", whole, data=position) for position in range(size)]


def walk(
    roots: Iterable[Node], parts: Callable[[Node], Sequence[Node]] = operator.attrgetter("args")
) -> Iterator[Node]:
    """Each node under the roots once, after its parts."""
    seen: set[Node] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        current, is_ready = pending.pop()
        if is_ready:
            yield current
        elif current not in seen:
            seen.add(current)
            pending.append((current, True))
            pending.extend((arg, False) for arg in reversed(parts(current)))


def in_scope(
    roots: Iterable[Node], states: frozenset[Node], known: Container[Node]
) -> Iterator[Node]:
    """The nodes under the roots that can be computed where only these loop variables exist.

    Computing each node in the outermost place that allows it moves invariants out of loops.
    """
    unknown = walk(roots, lambda found: () if found in known else found.args)
    return (found for found in unknown if found.states <= states)
