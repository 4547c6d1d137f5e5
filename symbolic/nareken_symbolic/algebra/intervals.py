"""Interval arithmetic with exact ends, which may be open or infinite."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from math import ceil, floor, inf
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.facts import Signs
from nareken_symbolic.algebra.kinks import pieces
from nareken_symbolic.core.limits import INTERVAL_BITS, LARGEST_EXPONENT
from nareken_symbolic.core.primitives import BY_CASES, PRIMITIVES
from nareken_symbolic.core.ranges import Range

End = Fraction | float
"""A fraction; a float only for an infinite end."""

_ZERO, _ONE = Fraction(0), Fraction(1)


class Interval(NamedTuple):
    low: End = -inf
    high: End = inf
    low_open: bool = True
    high_open: bool = True

    @classmethod
    def of(cls, bounds: Range) -> "Interval":
        return cls(_end(bounds.low), _end(bounds.high), bounds.low_open, bounds.high_open)

    @classmethod
    def at(cls, value: Fraction) -> "Interval":
        return cls(value, value, False, False)

    @classmethod
    def with_signs(cls, signs: Signs) -> "Interval":
        low, low_open = (-inf, True) if -1 in signs else (_ZERO, 0 not in signs)
        high, high_open = (inf, True) if 1 in signs else (_ZERO, 0 not in signs)
        return cls(low, high, low_open, high_open)

    @property
    def is_empty(self) -> bool:
        return self.low > self.high or (self.low == self.high and (self.low_open or self.high_open))

    @property
    def signs(self) -> Signs:
        low, high = _sign(self.low), _sign(self.high)
        found = {sign for sign, is_there in ((-1, low < 0), (1, high > 0)) if is_there}
        reaches_down = low < 0 or (low == 0 and not self.low_open)
        reaches_up = high > 0 or (high == 0 and not self.high_open)
        return frozenset(found | {0} if reaches_down and reaches_up else found)

    @property
    def finite_ends(self) -> list[tuple[Fraction, bool, int]]:
        """Each with whether it is open, and the side of it on which the interval lies."""
        ends = ((self.low, self.low_open, 1), (self.high, self.high_open, -1))
        return [(end, is_open, side) for end, is_open, side in ends if isinstance(end, Fraction)]

    def holds(self, value: Fraction) -> bool:
        above = value > self.low if self.low_open else value >= self.low
        return above and (value < self.high if self.high_open else value <= self.high)

    def meet(self, other: "Interval") -> "Interval":
        if self == _ALL_REALS:
            return other
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        return Interval(low, high, low_open, not high_closed)

    def hull(self, other: "Interval") -> "Interval":
        return _spanning([*self._ends, *other._ends])

    def whole(self) -> "Interval":
        """The narrowest interval with the same whole numbers."""
        low, high = self.low, self.high
        if isinstance(low, Fraction):
            low = Fraction(floor(low) + 1 if self.low_open else ceil(low))
        if isinstance(high, Fraction):
            high = Fraction(ceil(high) - 1 if self.high_open else floor(high))
        return Interval(low, high, low == -inf, high == inf)

    def plus(self, other: "Interval") -> "Interval":
        low, high = _sum(self.low, other.low, -inf), _sum(self.high, other.high, inf)
        low_open, high_open = self.low_open or other.low_open, self.high_open or other.high_open
        return Interval(low, high, low_open, high_open)

    def times(self, other: "Interval") -> "Interval":
        if _sign(self.low) >= 0 and _sign(other.low) >= 0:
            low, low_open = _product(self.low, self.low_open, other.low, other.low_open)
            high, high_open = _product(self.high, self.high_open, other.high, other.high_open)
            return Interval(low, high, low_open, high_open)
        if _sign(self.low) < 0 and _sign(self.high) <= 0:
            return self.negated().times(other).negated()
        return _spanning([_product(*a, *b) for a in self._ends for b in other._ends])

    def negated(self) -> "Interval":
        return Interval(-self.high, -self.low, self.high_open, self.low_open)

    def absolute(self) -> "Interval":
        ends = [(max(end, -end), is_open) for end, is_open in self._ends]
        return _spanning([*ends, (_ZERO, False)] if self.holds(_ZERO) else ends)

    def power(self, exponent: int) -> "Interval":
        if exponent < 0:
            return self.power(-exponent)._inverse()
        base = self if exponent % 2 else self.absolute()
        return Interval(base.low**exponent, base.high**exponent, base.low_open, base.high_open)

    def exp(self) -> "Interval":
        cap = Fraction(LARGEST_EXPONENT)
        low = _ZERO if self.low < -cap else _bound(arb.exp, min(self.low, cap), -1)
        high = inf if self.high > cap else _bound(arb.exp, max(self.high, -cap), 1)
        return Interval(low, high, self.low_open or low == 0, self.high_open or high == inf)

    def log(self) -> "Interval":
        if self.high <= 0:
            return Interval()
        low = -inf if self.low <= 0 else _bound(arb.log, self.low, -1)
        high = inf if self.high == inf else _bound(arb.log, self.high, 1)
        return Interval(low, high, self.low_open or low == -inf, self.high_open)

    @property
    def _ends(self) -> list[tuple[End, bool]]:
        return [(self.low, self.low_open), (self.high, self.high_open)]

    def _inverse(self) -> "Interval":
        low, high = _sign(self.low), _sign(self.high)
        if low < 0 < high or low == high == 0:
            return Interval()
        pole = inf if high > 0 else -inf

        def inverted(end: End, is_open: bool) -> tuple[End, bool]:
            if isinstance(end, float):
                return _ZERO, is_open
            return (1 / end, is_open) if end else (pole, True)

        return _spanning([inverted(*end) for end in self._ends])


_ALL_REALS = Interval()
_OF_THE_ARGUMENT: dict[type, Callable[[Interval], Interval]] = {
    sp.exp: Interval.exp,
    sp.log: Interval.log,
    sp.Abs: Interval.absolute,
    sp.gamma: lambda inner: Interval(_ZERO) if inner.signs == {1} else _ALL_REALS,
    sp.factorial: lambda inner: Interval(_ZERO) if inner.low > -1 else _ALL_REALS,
    sp.floor: lambda inner: inner.plus(Interval(-_ONE, _ZERO, high_open=False)).whole(),
    sp.ceiling: lambda inner: inner.plus(Interval(_ZERO, _ONE, low_open=False)).whole(),
}


def enclosure(
    expression: sp.Expr,
    known: Mapping[sp.Expr, Interval],
    memory: dict[sp.Expr, Interval] | None = None,
) -> Interval:
    """An interval with every real value of the expression, given intervals for some parts."""
    found = {} if memory is None else memory

    def visit(node: sp.Expr) -> Interval:
        if (interval := found.get(node)) is None:
            interval = _enclosure(node, visit)
            if node in known and not (narrowed := interval.meet(known[node])).is_empty:
                interval = narrowed
            found[node] = interval
        return interval

    return visit(expression)


def _enclosure(node: sp.Expr, visit: Callable[[sp.Expr], Interval]) -> Interval:
    if node.is_Symbol:
        return _ALL_REALS
    if node.is_Rational:
        return Interval.at(Fraction(node.p, node.q))
    if node.is_Add or node.is_Mul:
        return reduce(Interval.plus if node.is_Add else Interval.times, map(visit, node.args))
    if node.is_Pow:
        return _power(visit(node.base), node.exp, visit(node.exp))
    if type(node) in _OF_THE_ARGUMENT:
        return _OF_THE_ARGUMENT[type(node)](visit(node.args[0]))
    if isinstance(node, sp.Max | sp.Min):
        return _extreme(max if isinstance(node, sp.Max) else min, list(map(visit, node.args)))
    if isinstance(node, BY_CASES):
        return reduce(Interval.hull, (visit(value) for value, _ in pieces(node)))
    if node is sp.pi:
        return Interval(_bound(arb.acos, -_ONE, -1), _bound(arb.acos, -_ONE, 1))
    if node is sp.E:
        return Interval.at(_ONE).exp()
    return Interval.of(PRIMITIVES[type(node)].bounds) if type(node) in PRIMITIVES else _ALL_REALS


def _extreme(pick: Callable[[list[End]], End], options: list[Interval]) -> Interval:
    """The maximum or minimum of values in these intervals."""
    low, high = pick([option.low for option in options]), pick([option.high for option in options])
    return Interval(low, high, low == -inf, high == inf).meet(reduce(Interval.hull, options))


def _power(base: Interval, exponent: sp.Expr, exponents: Interval) -> Interval:
    if exponent.is_Integer and abs(exponent) <= LARGEST_EXPONENT:
        return base.power(int(exponent))
    if base.low < 0 and (exponent.is_Integer or not exponent.is_Rational):
        return Interval()
    inside = base.log().times(exponents).exp()
    if not base.holds(_ZERO):
        return inside
    return inside.hull(Interval(_ZERO, _ONE if exponents.holds(_ZERO) else _ZERO, False, False))


def _sign(end: End) -> int:
    # Comparing a Fraction is several times slower than comparing its numerator.
    size = end if isinstance(end, float) else end.numerator
    return (size > 0) - (size < 0)


def _sum(left: End, right: End, infinity: float) -> End:
    return infinity if isinstance(left, float) or isinstance(right, float) else left + right


def _product(left: End, left_open: bool, right: End, right_open: bool) -> tuple[End, bool]:
    """The product of two ends, and whether it is open. Zero times infinity is zero."""
    if not (left and right):
        is_reached = (not left and not left_open) or (not right and not right_open)
        return _ZERO, not is_reached
    if isinstance(left, float) or isinstance(right, float):
        return _sign(left) * _sign(right) * inf, True
    return left * right, left_open or right_open


def _spanning(ends: list[tuple[End, bool]]) -> Interval:
    low, low_open = min(ends)
    high, high_closed = max((end, not is_open) for end, is_open in ends)
    return Interval(low, high, low_open, not high_closed)


@lru_cache(maxsize=2000)
def _bound(function: Callable[[arb], arb], argument: End, side: int) -> Fraction:
    """A fraction just above (side 1) or below the function's value."""
    exact = Fraction(argument)
    with ctx.workprec(INTERVAL_BITS):
        ball = function(arb(fmpq(exact.numerator, exact.denominator)))
        mantissa, exponent = (ball.upper() if side > 0 else ball.lower()).man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _end(value: sp.Expr) -> End:
    return Fraction(value.p, value.q) if value.is_Rational else float(value)
