"""Formulas in floating point, to guess quickly what is worth asking the engine."""

import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.trees import size

FAILURES = (ArithmeticError, ValueError, TypeError)

_MOST_TERMS = 400
_LAST_FREE_DATE = 6  # later values of a sequence fade, so that its endless sums converge
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    **{
        getattr(sp, name): getattr(math, name)
        for name in ["exp", "log", "sin", "cos", "tan", "erf", "floor"]
    },
    **{
        getattr(sp, name): getattr(math, name)
        for name in ["sinh", "cosh", "tanh", "asin", "acos", "atan"]
    },
    **{sp.Abs: abs, sp.ceiling: math.ceil, sp.Max: max, sp.Min: min, sp.Pow: math.pow},
    sp.sign: lambda x: (x > 0) - (x < 0),
    sp.gamma: math.gamma,
    sp.factorial: lambda n: math.gamma(n + 1),
    sp.binomial: lambda n, k: math.prod((n - j) / (j + 1) for j in range(_count(k))) * (k >= 0),
    sp.Eq: math.isclose,
    sp.Ne: lambda a, b: not math.isclose(a, b),
    **{sp.Lt: lambda a, b: a < b, sp.Le: lambda a, b: a <= b},
    **{sp.Gt: lambda a, b: a > b, sp.Ge: lambda a, b: a >= b},
    **{sp.And: lambda *parts: all(parts), sp.Or: lambda *parts: any(parts)},
}


class SpentError(Exception):
    """The work that one step may take is used up. It is counted, so that runs are alike."""


@dataclass
class Budget:
    left: int

    def spend(self, work: int) -> None:
        self.left -= work
        if self.left < 0:
            raise SpentError


@dataclass
class Point:
    """A value for each symbol and each term of a sequence, drawn when it is first asked for.

    A function of real numbers is some smooth function, plus a shift for each call. `touched`
    collects the keys of the values that are asked for. `bound` holds running indices.
    """

    draw: Callable[[Any], float]
    scripted: Callable[[str], bool]
    budget: Budget
    seed: int
    values: dict[Any, float] = field(default_factory=dict)
    touched: set[Any] = field(default_factory=set)
    bound: dict[str, Any] = field(default_factory=dict)
    fades: bool = False

    def __getitem__(self, key: Any) -> float:
        self.touched.add(key)
        if key not in self.values:
            self.values[key] = self.draw(key)
        return self.values[key]


Evaluator = Callable[[Point], Any]


def share(*key: object) -> float:
    """A number in (0, 1) that depends on the key alone."""
    scrambled = zlib.crc32(repr(key).encode()) * 2654435761 % 2**32
    return (math.sin(scrambled) * 43758.5453) % 1


def value_of(formula: sp.Basic, point: Point) -> float | None:
    try:
        value = compiled(formula)(point)
    except FAILURES:
        point.bound.clear()
        return None
    return value if math.isfinite(value) else None


@lru_cache(maxsize=20_000)
def compiled(formula: sp.Basic) -> Evaluator:
    if formula.is_Symbol:
        return _symbol(formula.name)
    if formula.is_Atom:
        constant = bool(formula) if formula.is_Boolean else float(formula)
        return lambda _: constant
    if type(formula) in _SPECIAL:
        return _SPECIAL[type(formula)](formula)
    parts = [compiled(argument) for argument in formula.args]
    if formula.is_Add:
        return lambda point: sum([part(point) for part in parts])
    if formula.is_Mul:
        return lambda point: math.prod([part(point) for part in parts])
    if isinstance(formula, AppliedUndef):
        return _call(formula, parts)
    if (function := _FUNCTIONS.get(type(formula))) is None:
        raise TypeError(type(formula).__name__)
    return lambda point: function(*[part(point) for part in parts])


def _symbol(name: str) -> Evaluator:
    def value(point: Point) -> Any:
        if name not in point.bound:
            return point[name]
        held = point.bound[name]
        return held(point) if callable(held) else held

    return value


def _call(call: AppliedUndef, parts: list[Evaluator]) -> Evaluator:
    name, names = call.name, {symbol.name for symbol in call.free_symbols}

    def value(point: Point) -> float:
        arguments = [part(point) for part in parts]
        if not names or (point.scripted(name) and all(x == int(x) for x in arguments)):
            beyond = max(map(abs, arguments)) - _LAST_FREE_DATE
            if point.fades and beyond > 0:
                return math.pow(1e-3, beyond)
            return point[(name, *map(float, arguments))]
        level, phase, *slopes = _shape(point.seed, name, len(arguments))
        smooth = level * (
            1 + 0.4 * math.sin(phase + sum(map(float.__mul__, slopes, map(float, arguments))))
        )
        smooth *= math.exp(-0.3 * sum(map(abs, arguments))) if point.fades else 1
        return smooth + (point[call] if names.isdisjoint(point.bound) else 0)

    return value


@cache
def _shape(seed: int, name: str, count: int) -> list[float]:
    return [0.2 + 0.5 * share(seed, name, place) for place in range(count + 2)]


def _count(number: float) -> int:
    if number != int(number) or number > _MOST_TERMS:
        raise ValueError(number)
    return int(number)


def _parts_of(binder: sp.Expr) -> tuple[Evaluator, str, Evaluator, Evaluator]:
    *inner, (index, first, last) = binder.limits
    term = binder.func(binder.function, *inner) if inner else binder.function
    return compiled(term), index.name, compiled(first), compiled(last)


def _at(point: Point, name: str, value: float, term: Evaluator) -> Any:
    outer = point.bound
    point.bound = {**outer, name: value}
    try:
        return term(point)
    finally:
        point.bound = outer


def _series(series: sp.Expr) -> Evaluator:
    term, index, first, last = _parts_of(series)
    is_sum, cost = isinstance(series, sp.Sum), 3 * size(series.function) + 5

    def terms(point: Point, start: int, stop: int) -> Iterator[float]:
        for k in range(start, stop):
            point.budget.spend(cost)
            yield _at(point, index, float(k), term)

    def value(point: Point) -> float:
        start, end = _count(first(point)), last(point)
        if end < start - 1:
            raise ValueError("it runs backwards")
        if end != math.inf:
            return (sum if is_sum else math.prod)(terms(point, start, _count(end) + 1))
        endless = terms(point, start, start + _MOST_TERMS)
        return _to_the_end(endless) if is_sum else math.exp(_to_the_end(map(math.log, endless)))

    return value


def _to_the_end(terms: Iterator[float]) -> float:
    """The sum up to where the terms no longer count, or fall by a fixed ratio."""
    total, before, ratio = 0.0, 0.0, math.inf
    for count, term in enumerate(terms):
        total += term
        if count > _LAST_FREE_DATE and max(abs(term), abs(before)) <= 1e-14 * abs(total):
            return total
        new = term / before if before else math.inf
        if abs(new - ratio) < 1e-13 and abs(new) < 1:
            return total + term * new / (1 - new)
        if abs(new - ratio) < 1e-13 or (count > 40 and abs(term) > 0.02 * abs(total)):
            break
        before, ratio = term, new
    raise ValueError("it converges slowly, or not at all")


@cache
def _nodes() -> list[tuple[float, float, float]]:
    """For the tanh-sinh rule on (0, 1): each node, its distance to 1, and its weight."""
    steps = np.arange(-28, 29) / 8
    low, high = (1 / (1 + np.exp(side * np.pi * np.sinh(steps))) for side in (-1, 1))
    weights = np.pi * np.cosh(steps) * low * high / 8
    return list(zip(low.tolist(), high.tolist(), weights.tolist(), strict=True))


def _integral(integral: sp.Integral) -> Evaluator:
    term, name, first, last = _parts_of(integral)
    cost = (2 * size(integral.function) + 5) * len(_nodes())

    def from_(point: Point, start: float, end: float) -> float:
        point.budget.spend(cost)
        terms = []
        for low, high, weight in _nodes():
            reach = math.copysign(1, end)
            x = start + (reach * low / high if math.isinf(end) else (end - start) * low)
            scale = reach / high**2 if math.isinf(end) else end - start
            try:
                terms.append(_at(point, name, x, term) * scale * weight)
            except FAILURES:
                if min(low, high) > 2e-3:
                    raise
        if max(abs(terms[0]), abs(terms[-1])) > 1e-5 * sum(map(abs, terms)):
            raise ValueError("it may diverge")
        return math.fsum(terms)

    def value(point: Point) -> float:
        start, end = first(point), last(point)
        if math.isinf(start):
            middle = 0.0 if math.isinf(end) else end
            return from_(point, middle, end) - from_(point, middle, start)
        return from_(point, start, end)

    return value


def _limit(limit: sp.Limit) -> Evaluator:
    term, name, to = compiled(limit.args[0]), limit.args[1].name, compiled(limit.args[2])
    side = -1 if limit.args[3].name == "-" else 1

    def value(point: Point) -> float:
        end = to(point)
        for far in (1e8, 200.0):
            x = math.copysign(far, end) if math.isinf(end) else end + side * 1e-7
            try:
                return round(float(_at(point, name, x, term)), 12)
            except FAILURES:
                continue
        raise ValueError("it has no value near its limit")

    return value


def _cases(cases: sp.Piecewise) -> Evaluator:
    pairs = [(compiled(value), compiled(test)) for value, test in cases.args]
    return lambda point: next((value(point) for value, test in pairs if test(point)), math.nan)


_SPECIAL: dict[type, Callable[[Any], Evaluator]] = {
    sp.Sum: _series,
    sp.Product: _series,
    sp.Integral: _integral,
    sp.Limit: _limit,
    sp.Piecewise: _cases,
}
