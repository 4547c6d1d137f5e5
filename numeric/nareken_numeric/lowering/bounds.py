"""What the ranges show at once. It spares checks, and chooses the form of a power."""

from functools import cache, lru_cache

import sympy as sp

from nareken_numeric.lowering.tails import ExpTail, Guarded, PowerTail
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.core.primitives import SMOOTH_EVERYWHERE
from nareken_symbolic.core.system import System

GAMMAS = (sp.gamma, sp.factorial, sp.binomial)
HIGH_POWER = 64
_MODERATE = 10**100
_TOTAL = (sp.Add, sp.Mul, sp.Rel, sp.And, sp.Or, *SMOOTH_EVERYWHERE)


class Bounds:
    """Each answer is for all parameters and unknowns in their ranges, and errs on the safe side."""

    def __init__(self, system: System) -> None:
        ranged = (system.by_symbol[symbol] for symbol in (*system.parameters, *system.unknowns))
        self._box = {variable.symbol: Interval.of(variable.range) for variable in ranged}
        self._definitions = system.definitions
        self._memory: dict[sp.Expr, Interval] = {}
        self.has_value = cache(self._has_value)
        self.may_change_sign_at_a_pole = cache(self._may_change_sign_at_a_pole)
        self.is_polynomial = cache(self._is_polynomial)
        self.may_overflow = cache(self._may_overflow)

    def interval(self, expression: sp.Expr) -> Interval:
        return enclosure(expression, self._box, self._memory)

    def is_positive(self, expression: sp.Expr, or_zero: bool = False) -> bool:
        return self.interval(expression).signs <= ({0, 1} if or_zero else {1})

    def _is_polynomial(self, part: sp.Basic) -> bool:
        is_power = part.is_Pow and part.exp.is_Integer and part.exp > 0
        is_plain = part.is_Atom or part.is_Add or part.is_Mul or is_power
        return bool(is_plain) and all(map(self.is_polynomial, part.args))

    def _has_value(self, part: sp.Basic) -> bool:
        if part.is_Atom:
            return part not in self._definitions and part not in (sp.nan, sp.zoo, sp.I)
        if not all(map(self.has_value, part.args)):
            return False
        if part.is_Pow and part.exp.is_integer:
            return self.is_positive(part.exp, True) or 0 not in self.interval(part.base).signs
        if part.is_Pow or isinstance(part, sp.log):
            return self.is_positive(part.args[0])
        return isinstance(part, _TOTAL)

    def _may_change_sign_at_a_pole(self, part: sp.Basic) -> bool:
        """There the sign of an infinite result is an accident of the arithmetic."""
        if part.is_Pow and part.exp.is_Integer and part.exp < 0:
            return {-1, 0} <= self.interval(part.base).signs
        is_arithmetic = part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer)
        return bool(is_arithmetic) and any(map(self.may_change_sign_at_a_pole, part.args))

    def _may_overflow(self, part: sp.Basic) -> bool:
        """Whether it may be too large or too small for a double although its inputs are modest."""
        if part.is_Rational:
            return bool(abs(part.p.bit_length() - part.q.bit_length()) > _MODERATE.bit_length())
        if part.is_Atom or not isinstance(part, sp.Expr):
            return False
        if part.is_Pow or isinstance(part, sp.exp):
            base, exponent = part.as_base_exp()
            grows = self._is_high(exponent) or self.may_overflow(base)
        elif isinstance(part, PowerTail):
            grows = self._is_high(part.args[3])
        elif isinstance(part, (*GAMMAS, ExpTail, sp.Product, sp.sinh, sp.cosh, sp.erfc)):
            grows = True
        else:
            is_carrier = isinstance(part, sp.Add | sp.Mul | sp.Sum | Guarded)
            grows = is_carrier and any(map(self.may_overflow, part.args))
        if not grows:
            return False
        size = self.interval(part).absolute()
        cancels = part.is_Add and any(term.is_number for term in part.args)
        return not (size.high < _MODERATE and (cancels or size.low * _MODERATE > 1))

    def _is_high(self, exponent: sp.Expr) -> bool:
        return self.interval(exponent).absolute().high > HIGH_POWER


bounds = lru_cache(maxsize=16)(Bounds)


def is_positive(expression: sp.Expr, system: System, or_zero: bool = False) -> bool:
    return bounds(system).is_positive(expression, or_zero)
