"""The slope (f(x) - f(a))/(x - a) of a formula, written so that nothing cancels near a."""

import random
from functools import cache

import sympy as sp

from nareken_numeric.lowering.signs import is_positive
from nareken_numeric.lowering.tails import ExpTail, Guarded, LogTail, PowerTail, Tail
from nareken_numeric.precise.evaluation import Evaluation, Real, context
from nareken_symbolic.system import System, substituted

PROBE_BITS = 200
PROBE_SCALES = (0.2, 3.0, 0.02)
WRITTEN_OUT_POWER = 3
ODD_FUNCTIONS = (sp.sin, sp.tan, sp.asin, sp.atan, sp.sinh, sp.tanh, sp.erf)


class NoSlopeError(Exception):
    """The formula is not known to be smooth at the point."""


class Near:
    """The neighbourhood of x = a, where a may hold other symbols. `h` stands for x - a."""

    def __init__(self, x: sp.Symbol, a: sp.Expr, system: System) -> None:
        self.x, self.a, self.h = x, a, sp.Dummy("h", real=True)
        self.system = system
        self.slope = cache(self._slope)
        self.varies = cache(self._varies)
        self._probes = [_Probe(self, scale) for scale in PROBE_SCALES]

    def vanishes(self, expression: sp.Expr) -> bool:
        """Whether it is zero at x = a, whatever the other symbols are.

        An analytic function that is zero to 50 digits at random points is zero everywhere. The
        probes give each part that is not analytic a random value of its own.
        """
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
        if value.has(sp.nan, sp.zoo):
            raise NoSlopeError
        return value

    def plugged_in(self, expression: sp.Expr) -> sp.Expr:
        try:
            return substituted(expression, {self.x: self.a, self.h: sp.S.Zero})
        except (TypeError, ValueError):  # sympy refuses to compare a pole, as in Max(1/x, 1)
            return sp.nan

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


class _Probe(Evaluation):
    """Values at x = a, with the other symbols at random."""

    def __init__(self, near: Near, scale: float) -> None:
        mp = context(PROBE_BITS)
        super().__init__(near.system, {near.h: mp.zero}, mp)
        self._near = near
        self._scale = scale
        self._random = random.Random(scale)

    def computed(self, expression: sp.Basic) -> Real:
        near = self._near
        if expression == near.x:
            return self(near.a)
        if isinstance(expression, Guarded):
            return self(expression.args[0])
        if isinstance(expression, Tail):
            is_centre = not self(expression.small)
            return self(expression.centre() if is_centre else expression.written_out())
        if isinstance(expression, (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, *ODD_FUNCTIONS)) or (
            expression.is_Atom and expression.is_number
        ):
            return super().computed(expression)
        if near.varies(expression):
            plain = near.plugged_in(expression)
            return self.mp.nan if plain.has(sp.nan, sp.zoo) else self(plain)
        if isinstance(expression, sp.Sum) and len(expression.limits) == 1:
            index, first, last = expression.limits[0]
            is_constant = not expression.function.has(index) and (last - first).is_integer
            if is_constant and is_positive(last - first + 2, near.system):
                return self(expression.function * (last - first + 1))
        return self.mp.mpf(self._scale * self._random.uniform(0.5, 1))
