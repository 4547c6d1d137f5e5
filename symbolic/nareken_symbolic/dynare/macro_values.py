"""The expressions of Dynare's macro language: reals, booleans, strings, tuples and arrays."""

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator, MutableMapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from statistics import NormalDist
from typing import Any, TypeAlias

from lark import Lark, Tree
from lark.exceptions import LarkError

from nareken_symbolic.core import limits

Value: TypeAlias = Any
"""A float, bool, str, tuple or list."""

_GRAMMAR = r"""
definition: NAME ["(" names ")"] ["=" value]
names: NAME ("," NAME)*
loop: either ["when" value]
?value: either
?either: both | either "||" both -> either
?both: compared | both "&&" compared -> both
?compared: member | compared COMPARISON member -> binary
?member: union | union "in" union -> member
?union: common | union UNION common -> binary
?common: span | common COMMON span -> binary
?span: sum | sum ":" sum [":" sum] -> span
?sum: term | sum (PLUS | MINUS) term -> binary
?term: signed | term PRODUCT signed -> binary
?signed: power | (PLUS | MINUS | NOT | CAST) signed -> unary
?power: atom | atom POWER signed -> binary
?atom: NUMBER -> number | STRING -> string | NAME -> name
    | NAME "(" values ")" -> call
    | atom "[" values "]" -> index
    | "(" value ")" | "(" value "," values ")" -> tuple
    | "[" values "]" -> array
    | "[" [value "for"] value "when" value "]" -> comprehension
    | "[" value "for" value "]" -> comprehension
values: (value ("," value)*)?
COMPARISON: "==" | "!=" | "<=" | ">=" | "<" | ">"
UNION: /\|(?!\|)/
COMMON: /&(?!&)/
PLUS: "+"
MINUS: "-"
NOT: /!(?!=)/
PRODUCT: "*" | "/"
POWER: "^"
CAST.2: /\((bool|real|string|tuple|array)\)/
NAME: /[A-Za-z_]\w*/
NUMBER: /(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?/
STRING: /"[^"]*"/
%ignore /\s+|\/\/.*|%.*|\/\*.*?\*\/|;\s*(\/\/.*|%.*)?$/
"""


class MacroError(Exception):
    """The cause, with no place."""


class MacroLimitError(MacroError):
    """The expansion is too large."""


@dataclass(frozen=True)
class Function:
    arguments: tuple[str, ...]
    body: Tree[Any]


@lru_cache(maxsize=4096)
def parsed(text: str, start: str = "value") -> Tree[Any]:
    try:
        return _parser().parse(text, start)
    except LarkError:
        raise MacroError(f"{text.strip()[:60]!r} is no macro expression") from None


def as_text(value: Value) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(
            ", ".join(map(as_text, value))
        )
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value + 0:.15g}"


class Variables:
    """The macro variables, and the work that has been spent on them."""

    def __init__(self) -> None:
        self.known: MutableMapping[str, Value] = {"true": True, "false": False}
        self._spent = 0

    def spend(self, steps: float) -> None:
        self._spent += int(min(steps, limits.MACRO_STEPS + 1))
        if self._spent > limits.MACRO_STEPS:
            raise MacroLimitError(f"its macros take more than {limits.MACRO_STEPS:,} steps")

    def define(self, text: str) -> None:
        name, arguments, body = parsed(text, "definition").children
        if arguments is not None:
            self.known[str(name)] = Function(tuple(map(str, arguments.children)), body)
        else:
            self.known[str(name)] = 1.0 if body is None else self.value(body)

    def holds(self, tree: Tree[Any]) -> bool:
        if not isinstance(value := self.value(tree), bool | float):
            raise MacroError(f"{as_text(value)[:40]} is neither true nor false")
        return bool(value)

    def each(self, head: Tree[Any], condition: Tree[Any] | None) -> Iterator[Value]:
        """For `i in items` or `(i, j) in items`: each item, with the names bound to it."""
        if head.data != "member":
            raise MacroError("a loop needs the form `name in array`")
        target, items = head.children[0], self.value(head.children[1])
        names = [str(name.children[0]) for name in target.iter_subtrees_topdown() if _is_name(name)]
        if not isinstance(items, list) or not names:
            raise MacroError("a loop needs the form `name in array`")
        for item in items:
            self.spend(1)
            parts = item if target.data == "tuple" else (item,)
            if not isinstance(parts, tuple) or len(parts) != len(names):
                raise MacroError(f"{as_text(item)[:40]} is no tuple of {len(names)}")
            self.known.update(zip(names, parts, strict=True))
            if condition is None or self.holds(condition):
                yield item

    def value(self, tree: Tree[Any]) -> Value:
        try:
            found = self._value(tree)
        except (TypeError, ValueError, ArithmeticError, LookupError, AttributeError) as error:
            raise MacroError(f"a macro expression has no value ({error})") from None
        self.spend(_size(found, limits.MACRO_STEPS))
        return float(found) if type(found) is int else found

    def _value(self, tree: Tree[Any]) -> Value:
        value = self.value
        children: list[Any] = tree.children
        match tree.data, children:
            case "number", [digits]:
                return float(digits.lower().replace("d", "e"))
            case "string", [quoted]:
                return str(quoted[1:-1])
            case "name", [name]:
                if name not in self.known or isinstance(self.known[name], Function):
                    raise MacroError(f"the macro variable {name} is not defined")
                return self.known[name]
            case "either" | "both", sides:
                return (any if tree.data == "either" else all)(map(self.holds, sides))
            case "member", [item, items]:
                return value(item) in value(items)
            case "unary", [sign, operand]:
                return _UNARY[sign](value(operand))
            case "binary", [left, sign, right]:
                return self._binary(value(left), sign, value(right))
            case "span", [first, second, third]:
                return self._span(
                    value(first), value(second) if third else 1, value(third or second)
                )
            case "values", items:
                return list(map(value, items))
            case "array", [items]:
                is_span = [item.data for item in items.children] == ["span"]
                return value(items)[0] if is_span else value(items)
            case "tuple", [first, rest]:
                return (value(first), *value(rest))
            case "index", [of, places]:
                return _picked(value(of), value(places))
            case "comprehension", [result, head, *condition]:
                items = self.each(head, *(condition or [None]))
                return [item if result is None else value(result) for item in items]
        return self._call(*children)

    def _call(self, name: str, arguments: Tree[Any]) -> Value:
        if name == "defined":
            return all(_is_name(x) and x.children[0] in self.known for x in arguments.children)
        values, outer = self.value(arguments), self.known
        if not isinstance(function := outer.get(name), Function):
            if name not in _FUNCTIONS:
                raise MacroError(f"the macro function {name} is not defined")
            return _FUNCTIONS[name](*values)
        self.known = ChainMap(dict(zip(function.arguments, values, strict=True)), outer)
        try:
            return self.value(function.body)
        finally:
            self.known = outer

    def _span(self, first: float, step: float, last: float) -> list[float]:
        count = max(0, math.floor((last - first) / step + 1e-10) + 1)
        self.spend(count)
        return [first + n * step for n in range(count)]

    def _binary(self, left: Value, sign: str, right: Value) -> Value:
        if not isinstance(left, list) or sign in ("+", "==", "!="):
            return _BINARY[sign](left, right)
        if sign == "^":
            found = left
            for _ in self._span(2, 1, right):
                found = self._binary(found, "*", left)
                self.spend(_size(found, limits.MACRO_STEPS))
            return found
        self.spend(len(left) * len(right))
        return _ON_ARRAYS[sign](left, right)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["value", "definition", "loop"])


def _is_name(tree: Tree[Any]) -> bool:
    return tree.data == "name"


def _size(value: Value, most: int) -> int:
    """Shared parts count each time, as they do once they are written out."""
    if not isinstance(value, list | tuple):
        return 1 + len(value) // 16 if isinstance(value, str) else 1
    total = 1
    for item in value:
        if (total := total + _size(item, most - total)) > most:
            break
    return total


def _picked(of: Value, places: list[Value]) -> Value:
    flat = [n for place in places for n in (place if isinstance(place, list) else [place])]
    if not all(n == int(n) and 1 <= n <= len(of) for n in flat):
        raise MacroError(f"the index {as_text(flat)[:40]} is not within 1 to {len(of)}")
    items = [of[int(n) - 1] for n in flat]
    if isinstance(of, str):
        return "".join(items)
    return items[0] if flat == places and len(items) == 1 else items


def _as_tuple(value: Value) -> tuple[Value, ...]:
    return value if isinstance(value, tuple) else (value,)


def _single(value: Value) -> Value:
    (only,) = value if isinstance(value, list | tuple) else (value,)
    return only


_UNARY: dict[str, Callable[[Value], Value]] = {
    "+": operator.pos,
    "-": operator.neg,
    "!": operator.not_,
    "(bool)": lambda x: _single(x) not in (0, "false", "0"),
    "(real)": lambda x: float(_single(x)),
    "(string)": as_text,
    "(tuple)": lambda x: tuple(x) if isinstance(x, list) else _as_tuple(x),
    "(array)": lambda x: x if isinstance(x, list) else list(_as_tuple(x)),
}
_BINARY: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ON_ARRAYS: dict[str, Callable[[list[Value], list[Value]], list[Value]]] = {
    "-": lambda left, right: [x for x in left if x not in right],
    "&": lambda left, right: [x for x in right if x in left],
    "|": lambda left, right: [*left, *(x for x in right if x not in left)],
    "*": lambda left, right: [_as_tuple(x) + _as_tuple(y) for x, y in product(left, right)],
}
_FROM_MATH = "exp log log10 sqrt cbrt sin cos tan asin acos atan erf erfc gamma lgamma"
_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: getattr(math, name) for name in f"{_FROM_MATH} floor ceil trunc".split()},
    "ln": math.log,
    "mod": math.fmod,
    "abs": abs,
    "min": min,
    "max": max,
    "sum": sum,
    "length": len,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normpdf": lambda x, *moments: NormalDist(*moments).pdf(x),
    "normcdf": lambda x, *moments: NormalDist(*moments).cdf(x),
    "isempty": lambda x: not len(x),
    "isboolean": lambda x: isinstance(x, bool),
    "isreal": lambda x: isinstance(x, float),
    "isstring": lambda x: isinstance(x, str),
    "istuple": lambda x: isinstance(x, tuple),
    "isarray": lambda x: isinstance(x, list),
}
