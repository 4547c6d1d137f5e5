"""Signs by slack variables.

Each variable is written in a positive one that runs through its range: r = u - 1, or a = u/(1+u).
Each assumption that is linear in one of those takes its place in the same way. A polynomial in
positive variables whose coefficients all have one sign has that sign.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from nareken_symbolic.algebra.facts import NEGATIVE, NONZERO, POSITIVE, ZERO, Signs
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.ratios import (
    Polynomial,
    Ratio,
    homogenised,
    linear_parts,
    used,
)
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_POLYNOMIAL_TERMS
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.domains.constraints import Constraints
from nareken_symbolic.domains.sign_evidence import Move, Slack


def by_slack(domain: Constraints, factor: sp.Expr) -> Slack | None:
    """The factor's sign, if substitution makes all of its coefficients agree."""
    assumed = [
        (min(signs - ZERO) * value, 0 not in signs)
        for value, signs in domain.finder.assumed.items()
        if len(signs & NONZERO) == 1 and symbols(value) & symbols(factor)
    ]
    ring = Ring([factor, *(value for value, _ in assumed)], domain)
    ratios = [ring.ratio(factor), *(ring.ratio(value) for value, _ in assumed)]
    if not all(ratio.bottom.is_one() for ratio in ratios):
        return None
    work = _Substitution([ratio.top for ratio in ratios])
    try:
        for position in range(len(ring.generators)):
            atom = ring.atom(position)
            side = Interval.with_signs(domain.interval_signs(atom))
            work.use_range(position, side.meet(enclosure(atom, domain.box)))
        for number, (_, is_strict) in enumerate(assumed, 1):
            if len(work.sign(work.polynomials[0])) > 1:
                work.use_assumption(work.polynomials[number], is_strict)
    except UnsupportedError:
        return None
    signs = work.sign(work.polynomials[0])
    return None if signs >= NONZERO else Slack(signs, ring, tuple(work.moves), work.polynomials[0])


class _Bound(NamedTuple):
    """slope * u + rest > 0, as a bound on the variable u at `position`. The least is the best."""

    is_lossy: bool
    is_upper: bool
    length: int
    position: int
    slope: Polynomial
    rest: Polynomial


class _Substitution:
    """Polynomials in variables that are positive, nonnegative, or still free."""

    def __init__(self, polynomials: list[Polynomial]) -> None:
        self.polynomials = polynomials
        self.moves: list[Move] = []
        self._context = polynomials[0].context()
        self._is_strict: dict[int, bool] = {}
        self._misses_an_end = False

    def sign(self, polynomial: Polynomial) -> Signs:
        signs, is_strict = set(), False
        for degrees, coefficient in polynomial.terms():
            present = [(n, degree) for n, degree in enumerate(degrees) if degree]
            if any(degree % 2 and n not in self._is_strict for n, degree in present):
                return NONZERO | ZERO
            signs.add(1 if coefficient > 0 else -1)
            is_strict |= all(self._is_strict.get(n) for n, _ in present)
        is_strict &= len(signs) == 1 and not self._misses_an_end
        return frozenset(signs if is_strict else signs | {0})

    def use_range(self, position: int, interval: Interval) -> None:
        u, one = self._context.gen(position), self._context.constant(1)
        low, high = (
            fmpq(end.numerator, end.denominator) if isinstance(end, Fraction) else None
            for end in interval[:2]
        )
        if low is not None and high is not None:
            near, far = (low, high) if interval.high_open else (high, low)
            self._misses_an_end |= not (interval.low_open or interval.high_open)
            self._move(position, near + far * u, 1 + u, interval.low_open and interval.high_open)
        elif low is not None:
            self._move(position, low + u, one, interval.low_open)
        elif high is not None:
            self._move(position, high - u, one, interval.high_open)

    def use_assumption(self, polynomial: Polynomial, is_strict: bool) -> None:
        """Use polynomial > 0, or >= 0, to bound the variable in which that loses least."""
        bound = min(self._bounds(polynomial), default=None)
        if bound is None or -1 not in self.sign(polynomial):
            return
        position, slope, rest = bound.position, bound.slope, bound.rest
        u = self._context.gen(position)
        if not bound.is_upper:
            self._move(position, u - rest, slope, is_strict)
        elif bound.is_lossy or position not in self._is_strict:
            self._move(position, rest - u, -slope, is_strict)
        elif self._is_strict[position]:
            self._move(position, rest, -slope * (1 + u), is_strict)
        else:
            self._misses_an_end |= not is_strict
            self._move(position, rest * u, -slope * (1 + u), False)

    def _bounds(self, polynomial: Polynomial) -> Iterator[_Bound]:
        """A bound is lossy if using it forgets that the variable was positive."""
        for position in used(polynomial):
            if polynomial.degrees()[position] != 1:
                continue
            slope, rest = linear_parts(polynomial, position)
            if (slope_sign := self.sign(slope)) not in (POSITIVE, NEGATIVE):
                continue
            is_upper, rest_sign = slope_sign == NEGATIVE, self.sign(rest)
            keeps_sign = rest_sign == POSITIVE if is_upper else 1 not in rest_sign
            is_lossy = position in self._is_strict and not keeps_sign
            yield _Bound(is_lossy, is_upper, len(slope), position, slope, rest)

    def _move(self, position: int, top: Polynomial, bottom: Polynomial, is_strict: bool) -> None:
        self._is_strict[position] = is_strict
        if top == self._context.gen(position) and bottom.is_one():
            return
        self.moves.append((position, top, bottom))
        for number, polynomial in enumerate(self.polynomials):
            if len(polynomial) > MOST_POLYNOMIAL_TERMS:
                raise UnsupportedError("too many terms")
            highest = int(polynomial.degrees()[position])
            if highest > 0:
                value = Ratio(top, bottom)
                self.polynomials[number] = homogenised(polynomial, position, value, highest)
