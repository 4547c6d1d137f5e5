"""A model in block triangular form: formulas and blocks of equations, none put into another.

Its size is that of the model as written, where that of a closed form can be exponential.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import Any, Generic, Self, TypeVar

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from nareken_symbolic.core.operators import At
from nareken_symbolic.core.trees import BINDERS, contains, layers, sorted_symbols, symbols

Value = TypeVar("Value")
_ELSEWHERE = sp.Dummy()  # counts as an input of all that holds an `At`


@dataclass(frozen=True)
class Stage:
    """One symbol with its `formula`, or a block: unknowns that are a common root of `residuals`."""

    unknowns: tuple[sp.Symbol, ...]
    formula: sp.Expr | None = None
    residuals: tuple[sp.Expr, ...] = ()

    def __hash__(self) -> int:
        return hash(self.unknowns[0])

    @property
    def parts(self) -> tuple[sp.Expr, ...]:
        return self.residuals if self.formula is None else (self.formula,)

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Stage":
        if self.formula is None:
            return replace(self, residuals=tuple(map(change, self.residuals)))
        return replace(self, formula=change(self.formula))


class Provided(sp.Function):
    """Provided(value, other): the value where the other has one. log(x) has no slope at -1."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S(int(argindex == 1))


class Stages(Mapping[sp.Symbol, Stage]):
    """The stage of each symbol that is computed. All other symbols are inputs.

    A set of inputs and unknowns of blocks is kept as the bits of an integer.
    """

    def __init__(self, stages: Iterable[Stage] = ()) -> None:
        self._stages: dict[sp.Symbol, Stage] = {}
        self._inputs: dict[Stage, list[sp.Symbol]] = {}
        self._rank: dict[Stage, tuple[int, bool]] = {}
        self._bits: dict[sp.Basic, int] = {}
        self._reach: dict[sp.Basic, int] = {}
        self._linear: dict[Stage, bool] = {}
        self.add(stages)

    def __getitem__(self, symbol: sp.Symbol) -> Stage:
        return self._stages[symbol]

    def __contains__(self, symbol: object) -> bool:
        return symbol in self._stages

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter(self._stages)

    def __len__(self) -> int:
        return len(self._stages)

    @property
    def in_order(self) -> list[Stage]:
        return self.behind(self._stages)

    def add(self, stages: Iterable[Stage]) -> None:
        """They may rest on each other and on the earlier ones."""
        added = list(stages)
        place = {symbol: n for n, stage in enumerate(added) for symbol in stage.unknowns}
        self._stages |= {symbol: added[n] for symbol, n in place.items()}
        self._inputs |= {stage: sorted_symbols(*stage.parts) for stage in added}
        edges = [(n, place[x]) for n, s in enumerate(added) for x in self._inputs[s] if x in place]
        for group in _components(len(added), edges):
            members, rank = [added[n] for n in group], len(self._rank)
            own = {symbol for stage in members for symbol in stage.unknowns}
            used = {symbol for stage in members for symbol in self._inputs[stage]} - own
            used = used if members[1:] or members[0].residuals else set(members[0].parts)
            free = [x for stage in members if stage.residuals for x in stage.unknowns]
            self._reach |= dict.fromkeys(own, reduce(or_, map(self.reach, used), self.bits(free)))
            self._rank |= {stage: (rank, not stage.residuals) for stage in members}

    def bits(self, inputs: Iterable[sp.Basic]) -> int:
        return reduce(or_, (self._bits.setdefault(x, 1 << len(self._bits)) for x in inputs), 0)

    def reach(self, expression: sp.Basic) -> int:
        """The inputs and the unknowns of blocks on which it rests."""
        if (found := self._reach.get(expression)) is None:
            found = self._reach[expression] = self._first_reach(expression)
        return found

    def _first_reach(self, expression: sp.Basic) -> int:
        if expression.is_Symbol:
            return self.bits([expression])
        if isinstance(expression, At):
            of, *moves = expression.args
            others = self.reach(of) & ~self.bits(parameter for parameter, _ in moves)
            others |= self.bits([_ELSEWHERE])
            return reduce(or_, (self.reach(value) for _, value in moves), others)
        if not contains(At, expression):
            return reduce(or_, map(self.reach, symbols(expression)), 0)
        indices = self.bits(expression.variables if isinstance(expression, BINDERS) else ())
        return reduce(or_, map(self.reach, expression.args)) & ~indices

    def rests_on(self, expression: sp.Basic, inputs: Iterable[sp.Symbol]) -> bool:
        return bool(self.reach(expression) & self.bits(inputs))

    def is_moved_by(self, condition: sp.Basic, parameters: Iterable[sp.Symbol]) -> bool:
        """Whether a condition has to be checked again under `At`, which never checks itself."""
        return self.rests_on(condition, parameters) and not self.rests_on(condition, [_ELSEWHERE])

    def deciding(self, block: Stage, conditions: Iterable[sp.Basic]) -> list[sp.Basic]:
        """Those that can rule out a root of the block: they rest on it, and on no later search."""
        later = (s for s in self._rank if s.residuals and self._rank[s] > self._rank[block])
        barred = self.bits(s.unknowns[0] for s in later if not self.is_linear(s))
        moved = (c for c in conditions if self.is_moved_by(c, block.unknowns[:1]))
        return [condition for condition in moved if not self.reach(condition) & barred]

    def behind(
        self, roots: Iterable[sp.Symbol], is_wanted: Callable[[sp.Symbol], object] = lambda _: True
    ) -> list[Stage]:
        """The stages of these symbols and of all that they need, each after what it needs.

        A formula that is part of a block's equations comes after that block.
        """
        found: list[Stage] = []
        seen: set[Stage] = set()
        pending: list[tuple[Stage | None, Iterator[sp.Symbol]]] = [(None, iter(roots))]
        while pending:
            for symbol in pending[-1][1]:
                stage = self._stages.get(symbol)
                if stage is not None and stage not in seen and is_wanted(symbol):
                    seen.add(stage)
                    pending.append((stage, iter(self._inputs[stage])))
                    break
            else:
                found += filter(None, pending.pop()[:1])
        return sorted(found, key=self._rank.__getitem__)

    def inside(self, block: Stage) -> list[Stage]:
        """The formulas that move with the block's unknowns and are used in its equations."""
        moving = self.bits(block.unknowns)
        return self.behind(
            self._inputs[block], lambda x: self._reach[x] & moving and self[x] is not block
        )

    def is_linear(self, block: Stage) -> bool:
        if block not in self._linear:
            moving, degrees = self.bits(block.unknowns), dict.fromkeys(block.unknowns, 1)
            for stage in self.inside(block):
                degrees[stage.unknowns[0]] = self._degree(stage.formula, moving, degrees)
            found = (self._degree(residual, moving, degrees) for residual in block.residuals)
            self._linear[block] = all(degree <= 1 for degree in found)
        return self._linear[block]

    def _degree(self, part: sp.Basic, moving: int, known: dict[sp.Basic, int]) -> int:
        """0, 1, or 2 for all that is not linear."""
        if part not in known:
            if not self.reach(part) & moving:
                return 0
            inner = [self._degree(argument, moving, known) for argument in part.args]
            if part.is_Add or part.is_Mul or part.is_Piecewise:
                known[part] = min(sum(inner), 2) if part.is_Mul else max(inner)
            else:
                is_term = isinstance(part, sp.Sum | sp.functions.elementary.piecewise.ExprCondPair)
                known[part] = inner[0] if is_term and not any(inner[1:]) else 2
        return known[part]


class AtPoint(Generic[Value]):
    """The values of expressions at one point, each computed once. Stages are computed on demand.

    A subclass gives the arithmetic in `computed` and `solved`.
    """

    def __init__(self, stages: Stages, values: Mapping[sp.Basic, Value]) -> None:
        self.stages = stages
        self._known: dict[sp.Basic, Value] = dict(values)
        self._outer: Self | None = None
        self._moved = 0

    def __call__(self, expression: sp.Basic) -> Value:
        if (value := self._known.get(expression)) is not None:
            return value
        if self._outer is not None and not self.stages.reach(expression) & self._moved:
            value = self._outer(expression)
        elif expression.is_Symbol and expression in self.stages:
            self._advance(expression)
            return self._known[expression]
        else:
            value = self.computed(expression)
        self._known[expression] = value
        return value

    def given(self, values: Mapping[sp.Basic, Value]) -> Self:
        """The point with other values for some inputs, or for the unknowns of a block."""
        inner = object.__new__(type(self))
        vars(inner).update(vars(self))
        inner._known, inner._outer, inner._moved = dict(values), self, self.stages.bits(values)
        return inner

    def computed(self, expression: sp.Basic) -> Value:
        raise NotImplementedError

    def solved(self, block: Stage) -> Sequence[Value]:
        raise NotImplementedError

    def kept(self, formula: sp.Expr) -> Value:
        """The value of a stage that has a formula."""
        return self(formula)

    def _advance(self, symbol: sp.Symbol) -> None:
        """In order, because a recursion may be deeper than Python's stack."""

        def is_open(x: sp.Symbol) -> Any:
            is_own = self._outer is None or self.stages.reach(x) & self._moved
            return is_own and x not in self._known

        for stage in self.stages.behind([symbol], is_open):
            if stage.unknowns[0] not in self._known:
                values = self.solved(stage) if stage.residuals else [self.kept(stage.formula)]
                self._known.update(zip(stage.unknowns, values, strict=True))


def unfolded_size(expression: sp.Basic, sizes: dict[sp.Basic, int], terms: int = 1) -> int:
    """Its symbols and numbers, once each symbol has its size in `sizes`, which is added to.

    A sum counts for `terms` terms, or for its own number if that is known and `terms` is not 1.
    """
    if expression not in sizes:
        if isinstance(expression, BINDERS) and len(expression.limits[-1]) == 3:
            term, _, first, last = layers(expression)
            count = int(last - first) + 1 if terms > 1 and (last - first).is_Integer else terms
            sizes[expression] = max(count, 1) * unfolded_size(term, sizes, terms)
        else:
            sizes[expression] = sum(unfolded_size(a, sizes, terms) for a in expression.args) or 1
    return sizes[expression]


def _components(count: int, edges: list[tuple[int, int]]) -> list[list[int]]:
    vertices = list(range(count))  # sympy compares them by identity
    links = [(vertices[start], vertices[end]) for start, end in edges]
    found: list[list[int]] = strongly_connected_components((vertices, links))
    return found
