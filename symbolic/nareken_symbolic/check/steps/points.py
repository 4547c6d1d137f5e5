"""Points at which some equations hold, by Newton's method from a random start."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from nareken_symbolic.check.steps.floats import Budget, Point, share, value_of
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import contains, size
from nareken_symbolic.manuscript.symbols import Symbols

Sides = tuple[sp.Expr, sp.Expr]

_ROUNDS = 20
_MOVED = 5  # values in each equation
_CLOSE, _ROUGHLY = 1e-9, 2e-5
_STARTS = 24
_EAGERNESS = 40.0  # how much sooner Newton's method moves what an equation defines


@dataclass(frozen=True)
class Sampler:
    """Draws starts. `whole` symbols get small whole numbers, and the `ends` of sums the larger."""

    symbols: Symbols
    budget: Budget
    whole: Collection[str]
    ends: Collection[str]
    ranges: Mapping[str, Range]
    fixed: Mapping[str, float]
    fades: bool

    def start(self, formulas: Sequence[sp.Expr], skip: int = 0) -> Point | None:
        """A point at which all the formulas have a value."""
        for seed in range(skip * _STARTS, (skip + 1) * _STARTS):
            point = self.drawn(seed)
            if all(value_of(formula, point) is not None for formula in formulas):
                return point
        return None

    def drawn(self, seed: int) -> Point:
        draw = partial(self._draw, seed)
        return Point(draw, self._is_sequence, self.budget, seed, fades=self.fades)

    def solved(self, equations: Sequence[Sides], start: Point) -> Point | None:
        """A point near the start at which the equations hold."""
        point = replace(start, values=dict(start.values))
        equations = [_without_common_factors(equation) for equation in equations]
        if (errors := self._errors(equations, point)) is None:
            return None
        eager = {key for pair in equations for side in pair for key in _own_keys(side, point)}
        keys = _movable([touched for *_, touched in errors], eager)
        with np.errstate(all="ignore"):
            for _ in range(_ROUNDS):
                if errors is None or all(abs(gap) <= 1e-12 * scale for gap, scale, _ in errors):
                    return None if errors is None else point
                gaps, scales = np.array([error[:2] for error in errors]).T
                slopes = self._slopes(equations, errors, keys, point) / scales[:, None]
                weights = [(abs(point[k]) + 0.05) * (_EAGERNESS if k in eager else 1) for k in keys]
                if not keys or not np.isfinite(slopes * weights).all():
                    return None
                step = weights * np.linalg.lstsq(slopes * weights, -gaps / scales, rcond=1e-9)[0]
                distance = np.linalg.norm(gaps / scales)
                if np.linalg.norm(slopes @ step + gaps / scales) > distance / 2:
                    return point if distance < _CLOSE / 10 else None  # they contradict
                before = [point.values[key] for key in keys]
                for damping in (1, 0.4, 0.1, 0.02):
                    point.values.update(zip(keys, (before + damping * step).tolist(), strict=True))
                    errors = self._errors(equations, point)
                    new = [gap for gap, *_ in errors] if errors else np.inf
                    if np.linalg.norm(new / scales) < distance * (3 if damping == 1 else 1):
                        break
        return None

    def is_free(self, key: Any) -> bool:
        return key not in self.whole and key not in self.fixed

    def _errors(
        self, equations: Sequence[Sides], point: Point
    ) -> list[tuple[float, float, set[Any]]] | None:
        found = []
        for equation in equations:
            self.budget.spend(size(equation[0]) + size(equation[1]) + 30)
            point.touched = set()
            if (gap := gap_at(equation, point)) is None:
                return None
            found.append((*gap, set(filter(self.is_free, point.touched))))
        return found

    def _slopes(
        self, equations: Sequence[Sides], errors: list[Any], keys: list[Any], point: Point
    ) -> Any:
        slopes = np.zeros((len(equations), len(keys)))
        for row, ((left, right), (gap, _, touched)) in enumerate(
            zip(equations, errors, strict=True)
        ):
            self.budget.spend((size(left) + size(right)) * min(len(touched), len(keys)))
            for key in touched.intersection(keys):
                old = point.values[key]
                nudge = 1e-7 * (abs(old) + 1e-3)
                point.values[key] = old + nudge
                one, other = value_of(left, point), value_of(right, point)
                point.values[key] = old
                if one is not None and other is not None:
                    slopes[row, keys.index(key)] = (one - other - gap) / nudge
        return slopes

    def _is_sequence(self, name: str) -> bool:
        known = self.symbols.names.get(name)
        return known is not None and not known.brackets

    def _draw(self, seed: int, key: Any) -> float:
        """Mostly small positive numbers; later seeds try larger ones, for what must converge."""
        if key in self.fixed:
            return self.fixed[key]
        if isinstance(key, sp.Basic):
            return 0.0
        chance = share(seed, key)
        if key in self.whole:
            return float(int(5 + 3 * chance) if key in self.ends else int(2 + 3 * chance))
        is_large = share(key, seed) < (seed % _STARTS) / _STARTS
        value = 2.2 + 2 * chance if is_large else 0.15 + 0.5 * chance
        span = self.ranges.get(key, Range())
        low, high = float(span.low), float(span.high)
        if low < value < high:
            return value
        width = min(high - low, 2.0) * (0.2 + 0.6 * chance)
        return low + width if span.low.is_finite else high - width


def gap_at(equation: Sides, point: Point) -> tuple[float, float] | None:
    """Left minus right, and the size of the terms against which to judge that."""
    totals, scale = [], 1e-30
    for side in equation:
        terms = [value_of(term, point) for term in sp.Add.make_args(side)]
        known = [term for term in terms if term is not None]
        if len(known) < len(terms):
            return None
        totals.append(sum(known))
        scale += sum(map(abs, known))
    return totals[0] - totals[1], max(scale, 0.05 * (0 in equation))


def holds_at(equation: Sides, point: Point, tolerance: float | None = None) -> bool:
    gap = gap_at(equation, point)
    return gap is not None and abs(gap[0]) <= (tolerance or _tolerance(equation)) * gap[1]


@lru_cache(maxsize=1000)
def _tolerance(equation: Sides) -> float:
    return _ROUGHLY if contains((sp.Integral, sp.Limit), *equation) else _CLOSE * 10


@lru_cache(maxsize=1000)
def _without_common_factors(equation: Sides) -> Sides:
    """So that a w = b w is not met by w = 0."""
    left, right = (sp.Mul.make_args(side) for side in equation)
    if not set(left) & set(right):
        return equation
    return sp.Mul(*(f for f in left if f not in right)), sp.Mul(
        *(f for f in right if f not in left)
    )


def _movable(touched: Sequence[set[Any]], eager: set[Any]) -> list[Any]:
    """A few values of each equation: what it defines, and then what the fewest others use."""
    uses = Counter(key for keys in touched for key in keys)

    def rank(key: Any) -> tuple[Any, ...]:
        date = sum(map(abs, key[1:])) if isinstance(key, tuple) else 0
        return key not in eager, date > 8, uses[key], date, str(key)

    return list(dict.fromkeys(key for keys in touched for key in sorted(keys, key=rank)[:_MOVED]))


def _own_keys(side: sp.Expr, point: Point) -> set[Any]:
    """The value that a side stands for, if it is one name."""
    if not (side.is_Symbol or side.is_Function):
        return set()
    point.touched = set()
    value_of(side, point)
    return {key for key in point.touched if side.is_Symbol or not isinstance(key, str)}
