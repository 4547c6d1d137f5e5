"""Rigorous bounds on an integral with no closed form, once its parameters are numbers."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from math import inf, prod

import sympy as sp
from flint import acb, arb, ctx

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import leaves
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.algebra.tails import tail
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    MOST_DOUBLINGS_OF_A_TAIL,
    MOST_QUADRATURE_BITS,
    QUADRATURE_POINTS_PER_TERM,
    SPARE_QUADRATURE_BITS,
)
from nareken_symbolic.core.primitives import ENTIRE, primitive
from nareken_symbolic.core.trees import sorted_symbols, symbols

Integrand = Callable[[acb, bool], acb]
"""With the flag set, it must give nan where it is not analytic."""

_STEEP = 8  # doublings


class Quadrature:
    """`value` gives the parts that do not move. The work allowed is that of so many `terms`."""

    def __init__(self, integral: sp.Integral, value: Callable[[sp.Expr], Number], terms: int):
        if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
            raise UnsupportedError("a double or indefinite integral has no value here")
        self._term, (self._x, self._low, self._high) = integral.function, integral.limits[0]
        self._value, self._points_left = value, QUADRATURE_POINTS_PER_TERM * terms
        self._integrand = self._compiled(self._term)
        self._tolerance = arb(2) ** (SPARE_QUADRATURE_BITS - ctx.prec)

    def total(self) -> arb:
        if ctx.prec > MOST_QUADRATURE_BITS:
            raise ImpreciseError
        if self._low.is_infinite or self._high is -sp.oo:
            raise UnsupportedError("an integral from minus infinity has no closed form")
        start = arb(self._value(self._low))
        stop = (
            start + 2**MOST_DOUBLINGS_OF_A_TAIL
            if self._high is sp.oo
            else arb(self._value(self._high))
        )
        if self._high is sp.oo and self._geometric_tail(start + 2**_STEEP).is_finite():
            stop = start + 2**_STEEP  # much further out, a steep integrand may not be computable
        # Seen at once, where integrating would use up all the work that is allowed.
        if not all(self._integrand(acb(end), False).is_finite() for end in (start, stop)):
            raise NoValueError
        if self._high is not sp.oo:
            return self._between(start, stop, arb(0))
        if not self._tail(stop).is_finite():
            raise NoValueError
        total = arb(0)
        for doublings in range(2, MOST_DOUBLINGS_OF_A_TAIL):
            stop = start + 2**doublings
            total, start = total + self._between(start, stop, total), stop
            if (rest := self._tail(start)) < self._tolerance * abs(total):
                return total + arb(0, rest.upper())
        raise NoValueError

    def _between(self, start: arb, stop: arb, so_far: arb) -> arb:
        def counted(x: acb, is_strict: bool) -> acb:
            self._points_left -= 1
            return self._integrand(x, is_strict)

        found = acb.integral(
            counted,
            start,
            stop,
            rel_tol=self._tolerance,
            abs_tol=(self._tolerance * abs(so_far)).upper() + self._tolerance**2,
            eval_limit=self._points_left,
        )
        if self._points_left <= 0 or not (found.is_finite() and found.imag.contains(0)):
            raise NoValueError
        return found.real

    def _tail(self, start: arb) -> arb:
        """If the integrand falls at a rate of at least c from here on, at most its size over c."""
        if (bound := self._geometric_tail(start)).is_finite():
            return bound
        box = {s: _around(self._value(s)) for s in sorted_symbols(self._term) if s != self._x}
        box[self._x] = Interval(_around(start).low, inf, False)
        rate = sp.Add(*(self._growth(factor) for factor in sp.Mul.make_args(self._term)))
        wanted = leaves(*needs(self._term, rate).both)
        fastest = enclosure(rate, box).high
        if fastest >= 0 or not all(enclosure(f.value, box).signs <= f.signs for f in wanted):
            return arb(inf)
        slowest = Fraction(-fastest)
        return abs(self._integrand(acb(start), False)) * slowest.denominator / slowest.numerator

    def _geometric_tail(self, start: arb) -> arb:
        def value(part: sp.Expr) -> arb:
            found = self._compiled(part)(acb(start), True)
            return found.real if found.imag.is_zero() else arb("nan")

        with suppress(UnsupportedError):
            if start > 0 and (bound := tail(self._term, self._x, value)) is not None:
                return bound
        return arb(inf)

    def _growth(self, factor: sp.Expr) -> sp.Expr:
        base, exponent = factor.as_base_exp()
        return derivative(exponent * sp.log(base), self._x)

    def _compiled(self, node: sp.Expr) -> Integrand:
        if node == self._x:
            return lambda x, _: x
        if self._x not in symbols(node):
            constant = acb(self._value(node))
            return lambda _, __: constant
        if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in (sp.log, *ENTIRE)):
            raise UnsupportedError(f"an integral of {type(node).__name__} has no value here")
        first, *others = map(self._compiled, node.args)
        if node.is_Add or node.is_Mul:
            join = sum if node.is_Add else prod
            return lambda x, strict: join(part(x, strict) for part in (first, *others))
        if node.is_Pow and node.exp.is_Integer:
            return lambda x, strict: first(x, strict) ** int(node.exp)
        if node.is_Pow:
            return lambda x, strict: first(x, strict).pow(others[0](x, strict), analytic=strict)
        if node.func is sp.log:
            return lambda x, strict: first(x, strict).log(analytic=strict)
        function = getattr(acb, primitive(node).method)
        return lambda x, strict: function(first(x, strict))


def _around(number: Number) -> Interval:
    ball = arb(number)
    ends = (end.man_exp() for end in (ball.lower(), ball.upper()))
    low, high = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in ends)
    return Interval(low, high, False, False)
