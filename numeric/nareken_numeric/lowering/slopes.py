"""The slope (f(x) - f(a))/(x - a) of a formula, written so that nothing cancels near a."""

from functools import cache

import sympy as sp

from nareken_numeric.lowering.probes import ODD_FUNCTIONS, SCALES, Probe
from nareken_numeric.lowering.tails import ExpTail, Guarded, LogTail, PowerTail, Tail
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import nodes, substituted

WRITTEN_OUT_POWER = 3


class NoSlopeError(Exception):
    """The formula is not known to be smooth at the point."""


class Near:
    """The neighbourhood of x = a, where a may hold other symbols. `h` stands for x - a."""

    def __init__(self, x: sp.Symbol, a: sp.Expr, system: System) -> None:
        self.x, self.a, self.h = x, a, sp.Dummy("h", real=True)
        self.system = system
        self.slope = cache(self._slope)
        self.varies = cache(self._varies)
        self._probes = [Probe(self, scale) for scale in SCALES]

    def vanishes(self, expression: sp.Expr) -> bool:
        """Whether it is zero at x = a, whatever the other symbols are."""
        zeros = 0
        for probe in self._probes:
            try:
                value = probe(expression)
            except ZeroDivisionError:
                return False
            if value and value == value:
                return False
            zeros += not value
        return zeros > 0

    def at(self, expression: sp.Expr) -> sp.Expr:
        if not self.varies(expression):
            return expression
        if self.vanishes(expression) or self.vanishes(expression - 1):
            return sp.S.Zero if self.vanishes(expression) else sp.S.One
        value = self.plugged_in(expression)
        if value is sp.nan:
            raise NoSlopeError
        return value

    def plugged_in(self, expression: sp.Expr) -> sp.Expr:
        """The value at x = a; nan if there is a pole on the way."""
        try:
            value = substituted(expression, {self.x: self.a, self.h: sp.S.Zero})
        except (TypeError, ValueError):  # sympy refuses to compare a pole, as in Max(1/x, 1)
            return sp.nan
        return value if {sp.nan, sp.zoo}.isdisjoint(nodes(value)) else sp.nan

    def _varies(self, expression: sp.Basic) -> bool:
        return expression in (self.x, self.h) or any(map(self.varies, expression.args))

    def _slope(self, f: sp.Expr) -> sp.Expr:
        if not self.varies(f) or f.is_Symbol:
            return sp.S(int(self.varies(f)))
        if f.is_Add:
            return sp.Add(*map(self.slope, f.args))
        if f.is_Mul:
            # After a factor that vanishes, the others need no slope, which might have new poles.
            factors = sorted(f.args, key=lambda factor: not self.vanishes(factor))
            if self.vanishes(factors[0]):
                return sp.Mul(self.slope(factors[0]), *factors[1:])
            before = [self.at(factor) for factor in factors]
            return sp.Add(
                *(
                    sp.Mul(*before[:k], self.slope(g), *factors[k + 1 :])
                    for k, g in enumerate(factors)
                )
            )
        if f.is_Pow or isinstance(f, sp.exp):
            return self._power_slope(f, *f.as_base_exp())
        if isinstance(f, Guarded):
            return self.slope(f.args[0])
        if isinstance(f, Tail):
            return self._tail_slope(f)
        if isinstance(f, sp.Sum) and not self.varies(sp.Tuple(*f.limits)):
            return sp.Sum(self.slope(f.function), *f.limits)
        inner = f.args[0]
        if isinstance(f, sp.log) and not self.vanishes(inner):
            rate = self.slope(inner) / self.at(inner)
            return rate * LogTail(1, self.h * rate, inner / self.at(inner))
        if isinstance(f, ODD_FUNCTIONS) and self.vanishes(inner):
            small = self.h * self.slope(inner)
            at_zero = f.fdiff().subs(inner, 0), sp.Eq(small, 0)
            return self.slope(inner) * sp.Piecewise(at_zero, (f.func(small) / small, True))
        raise NoSlopeError

    def _power_slope(self, power: sp.Expr, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        if self.varies(exponent):
            rate = self.slope(exponent * sp.log(base))
            return self.at(power) * rate * ExpTail(1, self.h * rate)
        old, rate = self.at(base), self.slope(base)
        if exponent.is_Integer and exponent > 0 and (old == 0 or exponent <= WRITTEN_OUT_POWER):
            return rate * sum(base**k * old ** (exponent - 1 - k) for k in range(exponent))
        if old == 0:
            raise NoSlopeError
        if exponent.is_Integer and 0 < -exponent <= WRITTEN_OUT_POWER:
            return -self._power_slope(1 / power, base, -exponent) * power * old**exponent
        tail = PowerTail(1, self.h * rate / old, base / old, exponent)
        return old**exponent * rate / old * tail

    def _tail_slope(self, tail: Tail) -> sp.Expr:
        if not self.vanishes(tail.small):
            return self.slope(tail.written_out())
        if any(map(self.varies, tail.args[3:])):
            raise NoSlopeError
        return self.slope(tail.small) * tail.shifted(1)
