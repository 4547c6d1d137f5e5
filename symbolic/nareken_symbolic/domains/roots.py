"""Verified roots: Newton's method finds one, and Krawczyk's test proves that it is there."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, pairwise
from math import inf
from typing import Any

import sympy as sp
from flint import arb, arb_mat, ctx, fmpq

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import ImpreciseError, NoValueError, Point, Values
from nareken_symbolic.core.limits import (
    BISECTIONS,
    LARGEST_PLAIN_DENOMINATOR,
    MOST_BALLS_FOR_ROOTS,
    NEWTON_STEPS,
    ROOT_BITS,
    ROOT_RADIUS,
)

_SCALES = [
    10.0**k
    for k in (-12, -8, -5, -3, -2, -1.5, -1, -0.6, -0.3, 0, 0.3, 0.6, 1, 1.5, 2, 3, 5, 8, 12)
]
_FAILURES = (ImpreciseError, NoValueError, ZeroDivisionError)


class RootFinder:
    """Finds values of `unknowns` in their intervals that make all residuals zero."""

    def __init__(self, residuals: Sequence[sp.Expr], unknowns: Mapping[sp.Expr, Interval]) -> None:
        self._residuals, self._unknowns = residuals, unknowns
        self._slopes = [[derivative(r, unknown) for unknown in unknowns] for r in residuals]

    def roots(self, values: Values, near: Values | None = None) -> Iterator[dict[sp.Expr, Any]]:
        """Some of the roots, at these values of the other variables: fractions or narrow balls.

        The search starts at `near`, if that has a number for each unknown.
        """
        found: list[list[arb]] = []
        for end in self._corners():
            if root := self._exact(values, [arb(float(end))]):
                found.append([arb(float(end), 1e-15)])
                yield root
        given = [(near or {}).get(unknown) for unknown in self._unknowns]
        first = [arb(float(x)) for x in given if isinstance(x, sp.Basic) and x.is_number]
        for start in chain([first] * (len(first) == len(given)), self._starts(values)):
            with ctx.workprec(ROOT_BITS):
                try:
                    balls = self._verified(values, self._newton(values, start))
                except _FAILURES:
                    continue
            if not any(all(map(arb.overlaps, balls, other)) for other in found):
                found.append(balls)
                yield self._exact(values, balls) or dict(zip(self._unknowns, balls, strict=True))

    def isolated(self, values: Values) -> Iterator[sp.Rational]:
        """For one unknown: a number near each simple root, by ever smaller balls."""
        (interval,) = self._unknowns.values()
        cells = deque(pairwise(_grid(interval)))
        for _ in range(MOST_BALLS_FOR_ROOTS):
            if not cells:
                return
            low, high = cells.popleft()
            middle, offset = (low + high) / 2, arb(0, (high - low) / 2)
            with suppress(*_FAILURES):
                slope = self._matrix(values, [middle + offset])[0, 0]
                if not (self._column(values, [arb(middle)])[0, 0] + slope * offset).contains(0):
                    continue
                if not slope.contains(0):
                    yield sp.Rational(self._bisected(values, low, high))
                    continue
            cells += [(low, middle), (middle, high)]

    def _corners(self) -> list[Fraction]:
        """For one unknown: its ends and zero, where a root escapes a test on a ball around it."""
        if len(self._unknowns) != 1:
            return []
        (interval,) = self._unknowns.values()
        ends = [end for end, _, _ in interval.finite_ends]
        return list(filter(interval.holds, dict.fromkeys([*ends, Fraction(0)])))

    def _starts(self, values: Values) -> Iterator[list[arb]]:
        """For one unknown, each change of sign on a grid; for more, points on a diagonal."""
        grids = [_grid(interval) for interval in self._unknowns.values()]
        if len(grids) > 1:
            for share in (0.5, 0.4, 0.62, 0.3, 0.75):
                yield [arb(grid[int(share * len(grid))]) for grid in grids]
            return
        sides = {x: self._is_above(values, x) for x in grids[0]}
        for low, high in pairwise(x for x in grids[0] if sides[x] is not None):
            if sides[low] != sides[high]:
                yield [arb(self._bisected(values, low, high))]

    def _bisected(self, values: Values, low: float, high: float) -> float:
        at_low = self._is_above(values, low)
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            if self._is_above(values, middle) == at_low:
                low = middle
            else:
                high = middle
        return (low + high) / 2

    def _is_above(self, values: Values, x: float) -> bool | None:
        try:
            return bool(self._column(values, [arb(x)])[0, 0].mid() > 0)
        except _FAILURES:
            return None

    def _newton(self, values: Values, guess: list[arb]) -> list[arb]:
        for _ in range(NEWTON_STEPS):
            residuals = self._column(values, guess).mid()
            step = self._matrix(values, guess).mid().solve(residuals).mid().entries()
            if all(map(_is_negligible, step, guess)):
                return guess
            guess = self._damped(values, guess, step, _length(residuals))
        raise ImpreciseError

    def _damped(self, values: Values, guess: list[arb], step: list[arb], length: arb) -> list[arb]:
        for halvings in range(20):
            moved = [(x - s / 2**halvings).mid() for x, s in zip(guess, step, strict=True)]
            try:
                if _length(self._column(values, moved)) < length:
                    return moved
            except _FAILURES:
                continue
        raise ImpreciseError

    def _verified(self, values: Values, centre: list[arb]) -> list[arb]:
        """Balls around the centre that hold a root, as Krawczyk's map takes them inside."""
        spreads = [arb(0, (ROOT_RADIUS * (abs(x) + ROOT_RADIUS)).upper()) for x in centre]
        balls = [x + spread for x, spread in zip(centre, spreads, strict=True)]
        self._column(values, balls)  # raises at a pole or a jump inside the balls
        slopes, count = self._matrix(values, balls), len(centre)
        inverse = slopes.mid().inv().mid()
        identity = arb_mat([[int(i == j) for j in range(count)] for i in range(count)])
        image = (identity - inverse * slopes) * arb_mat(count, 1, spreads)
        image -= inverse * self._column(values, centre)
        if not all(map(arb.contains_interior, spreads, image.entries())):
            raise ImpreciseError
        return balls

    def _exact(self, values: Values, balls: list[arb]) -> dict[sp.Expr, Any] | None:
        plain = [
            Fraction(float(ball)).limit_denominator(LARGEST_PLAIN_DENOMINATOR) for ball in balls
        ]
        root = dict(zip(self._unknowns, map(sp.Rational, plain), strict=True))
        point = Point({**values, **root})
        try:
            results = [point.value(residual) for residual in self._residuals]
        except _FAILURES:
            return None
        return root if all(isinstance(r, fmpq) and r == 0 for r in results) else None

    def _column(self, values: Values, at: list[arb]) -> arb_mat:
        return self._evaluated([[residual] for residual in self._residuals], values, at)

    def _matrix(self, values: Values, at: list[arb]) -> arb_mat:
        return self._evaluated(self._slopes, values, at)

    def _evaluated(self, rows: list[list[sp.Expr]], values: Values, at: list[arb]) -> arb_mat:
        point = Point({**values, **dict(zip(self._unknowns, at, strict=True))})
        with ctx.workprec(ROOT_BITS):
            return arb_mat([[point.value(entry, ROOT_BITS) for entry in row] for row in rows])


def _is_negligible(step: arb, x: arb) -> bool:
    return bool(abs(step) <= ROOT_RADIUS**1.2 * (abs(x) + ROOT_RADIUS))


def _length(column: arb_mat) -> arb:
    return sum((abs(entry.mid()) for entry in column.entries()), arb(0)).mid()


def _grid(interval: Interval) -> list[float]:
    low, high = float(interval.low), float(interval.high)
    if low > -inf and high < inf:
        return [low - 1e-9, *((low + high * s) / (1 + s) for s in _SCALES), high + 1e-9]
    if low > -inf or high < inf:
        return sorted(low + s * 1.03 if low > -inf else high - s * 1.03 for s in [-1e-9, *_SCALES])
    return sorted(side * s * 1.03 for s in _SCALES for side in (-1, 1))
