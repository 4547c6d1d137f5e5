"""Interval arithmetic with exact ends, which may be open or infinite."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from math import inf
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.facts import ANY, Signs
from nareken_symbolic.algebra.kinks import KINKS, pieces
from nareken_symbolic.ranges import Range

End = Fraction | float
"""A fraction; a float only for an infinite end."""

_BITS = 96
_LARGEST_EXPONENT = 2000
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
        low, high = -inf if -1 in signs else _ZERO, inf if 1 in signs else _ZERO
        return cls(low, high, -1 in signs or 0 not in signs, 1 in signs or 0 not in signs)

    @property
    def is_empty(self) -> bool:
        return self.low > self.high or (self.low == self.high and (self.low_open or self.high_open))

    @property
    def signs(self) -> Signs:
        present = {-1: self.low < 0, 0: self.holds(_ZERO), 1: self.high > 0}
        return frozenset(sign for sign in ANY if present[sign])

    def holds(self, value: Fraction) -> bool:
        above = value > self.low if self.low_open else value >= self.low
        return above and (value < self.high if self.high_open else value <= self.high)

    def meet(self, other: "Interval") -> "Interval":
        low = max((self.low, self.low_open), (other.low, other.low_open))
        high = min((self.high, not self.high_open), (other.high, not other.high_open))
        return Interval(low[0], high[0], low[1], not high[1])

    def hull(self, other: "Interval") -> "Interval":
        return _spanning([*self._ends, *other._ends])

    def whole(self) -> "Interval":
        """The narrowest interval with the same whole numbers."""
        low, high = self.low, self.high
        if isinstance(low, Fraction):
            low = Fraction(low // 1 + 1 if self.low_open else -(-low // 1))
        if isinstance(high, Fraction):
            high = Fraction(-(-high // 1) - 1 if self.high_open else high // 1)
        return Interval(low, high, low == -inf, high == inf)

    def plus(self, other: "Interval") -> "Interval":
        low = -inf if -inf in (self.low, other.low) else self.low + other.low
        high = inf if inf in (self.high, other.high) else self.high + other.high
        return Interval(
            low, high, self.low_open or other.low_open, self.high_open or other.high_open
        )

    def times(self, other: "Interval") -> "Interval":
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
        return base._replace(low=base.low**exponent, high=base.high**exponent)

    def exp(self) -> "Interval":
        cap = Fraction(_LARGEST_EXPONENT)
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
        if self.low < 0 < self.high or self.low == self.high == 0:
            return Interval()
        pole = inf if self.high > 0 else -inf
        return _spanning(
            [
                (pole, True) if end == 0 else (_ZERO if abs(end) == inf else 1 / end, is_open)
                for end, is_open in self._ends
            ]
        )


def enclosure(
    expression: sp.Expr,
    known: Mapping[sp.Expr, Interval],
    memory: dict[sp.Expr, Interval] | None = None,
) -> Interval:
    """An interval with every real value of the expression, given intervals for some parts."""
    found = {} if memory is None else memory

    def visit(node: sp.Expr) -> Interval:
        if node not in found:
            interval = _enclosure(node, visit)
            narrowed = interval.meet(known[node]) if node in known else interval
            found[node] = interval if narrowed.is_empty else narrowed
        return found[node]

    return visit(expression)


def _enclosure(node: sp.Expr, visit: Callable[[sp.Expr], Interval]) -> Interval:
    if node.is_Rational:
        return Interval.at(Fraction(node.p, node.q))
    if node.is_Add or node.is_Mul:
        return reduce(Interval.plus if node.is_Add else Interval.times, map(visit, node.args))
    if node.is_Pow:
        return _power(visit(node.base), node.exp, visit(node.exp))
    if isinstance(node, sp.exp | sp.log | sp.Abs):
        inner = visit(node.args[0])
        is_exp, is_log = isinstance(node, sp.exp), isinstance(node, sp.log)
        return inner.exp() if is_exp else inner.log() if is_log else inner.absolute()
    if isinstance(node, sp.Max | sp.Min):
        pick, options = max if isinstance(node, sp.Max) else min, list(map(visit, node.args))
        low, high = pick(o.low for o in options), pick(o.high for o in options)
        ends = Interval(low, high, low == -inf, high == inf)
        return ends.meet(reduce(Interval.hull, options))
    if isinstance(node, KINKS):
        return reduce(Interval.hull, (visit(value) for value, _ in pieces(node)))
    if isinstance(node, sp.erf | sp.erfc | sp.tanh):
        bounds = (_ZERO, 2 * _ONE) if isinstance(node, sp.erfc) else (-_ONE, _ONE)
        return Interval(*bounds)
    if isinstance(node, sp.floor | sp.ceiling):
        inner, is_floor = visit(node.args[0]), isinstance(node, sp.floor)
        return inner.plus(
            Interval(-_ONE, _ZERO, True, False) if is_floor else Interval(_ZERO, _ONE, False)
        ).whole()
    if isinstance(node, sp.sin | sp.cos):
        return Interval(-_ONE, _ONE, False, False)
    if node is sp.pi:
        return Interval(_bound(arb.acos, -_ONE, -1), _bound(arb.acos, -_ONE, 1))
    return Interval.at(_ONE).exp() if node is sp.E else Interval()


def _power(base: Interval, exponent: sp.Expr, exponents: Interval) -> Interval:
    if exponent.is_Integer and abs(exponent) <= _LARGEST_EXPONENT:
        return base.power(int(exponent))
    if base.low < 0 and (exponent.is_Integer or not exponent.is_Rational):
        return Interval()
    inside = base.log().times(exponents).exp()
    if not base.holds(_ZERO):
        return inside
    return inside.hull(Interval(_ZERO, _ONE if exponents.holds(_ZERO) else _ZERO, False, False))


def _product(left: End, left_open: bool, right: End, right_open: bool) -> tuple[End, bool]:
    if left == 0 or right == 0:
        return _ZERO, not ((left == 0 and not left_open) or (right == 0 and not right_open))
    if isinstance(left, float) or isinstance(right, float):
        return (inf if (left > 0) == (right > 0) else -inf), True
    return left * right, left_open or right_open


def _spanning(ends: list[tuple[End, bool]]) -> Interval:
    low, low_open = min(ends)
    high, high_closed = max((end, not is_open) for end, is_open in ends)
    return Interval(low, high, low_open, not high_closed)


def _bound(function: Callable[[arb], arb], argument: End, side: int) -> Fraction:
    exact = Fraction(argument)
    with ctx.workprec(_BITS):
        ball = function(arb(fmpq(exact.numerator, exact.denominator)))
        mantissa, exponent = (ball.upper() if side > 0 else ball.lower()).man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _end(value: sp.Expr) -> End:
    return Fraction(value.p, value.q) if value.is_Rational else float(value)
