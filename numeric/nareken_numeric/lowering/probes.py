"""Values of a formula at x = a with the other symbols at random, to tell whether it vanishes.

An analytic function that is zero to 50 digits at random points is zero everywhere. So each part
that may not be analytic on the whole domain gets a random value of its own.
"""

import random
from functools import cache
from typing import TYPE_CHECKING

import sympy as sp

from nareken_numeric.lowering.bounds import is_positive
from nareken_numeric.lowering.tails import Guarded, Tail
from nareken_numeric.precise.evaluation import Evaluation, Real, context
from nareken_symbolic.core.ranges import Range

if TYPE_CHECKING:
    from nareken_numeric.lowering.slopes import Near

BITS = 200
SCALES = (0.2, 3.0, 0.02)
ODD_FUNCTIONS = (sp.sin, sp.tan, sp.asin, sp.atan, sp.sinh, sp.tanh, sp.erf)


class Probe(Evaluation):
    def __init__(self, near: "Near", scale: float) -> None:
        mp = context(BITS)
        super().__init__(near.system, {near.h: mp.zero}, mp)
        self._near = near
        self._scale = scale
        self._random = random.Random(scale)
        self._stand_in = cache(lambda base: self._drawn(Range()))

    def computed(self, expression: sp.Basic) -> Real:
        near = self._near
        if expression == near.x:
            return self(near.a)
        if expression in self.system.by_symbol:
            return self._drawn(self.system.by_symbol[expression].range)
        if isinstance(expression, Guarded):
            return self(expression.args[0])
        if isinstance(expression, Tail):
            is_centre = not self(expression.small)
            return self(expression.centre() if is_centre else expression.written_out())
        if expression.is_Pow and not expression.exp.is_integer and self._may_fold(expression.base):
            return self._power(
                self._stand_in(near.plugged_in(expression.base)), self(expression.exp)
            )
        if isinstance(expression, ODD_FUNCTIONS) and not self(expression.args[0]):
            return self.mp.zero
        if isinstance(expression, (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log)) or (
            expression.is_Atom and expression.is_number
        ):
            return super().computed(expression)
        if near.varies(expression):
            return self(near.plugged_in(expression))
        if isinstance(expression, sp.Sum) and len(expression.limits) == 1:
            index, first, last = expression.limits[0]
            is_constant = not expression.function.has(index) and (last - first).is_integer
            if is_constant and is_positive(last - first + 2, near.system):
                return self(expression.function * (last - first + 1))
        return self._drawn(Range())

    def _may_fold(self, base: sp.Expr) -> bool:
        """Whether a root of the base might have a kink, as that of b**2 + x has at x = b = 0."""
        if not self(base - 1):
            return False
        value = self._near.plugged_in(base)
        terms = (term.as_coeff_Mul()[1] for term in sp.Add.make_args(value))
        return not (
            all(term.is_Atom for term in terms) or is_positive(sp.together(value), self.system)
        )

    def _drawn(self, bounds: Range) -> Real:
        step = self.mp.mpf(self._scale * self._random.uniform(0.5, 1))
        if bounds.low.is_finite and bounds.high.is_finite:
            return self(bounds.low) + self(bounds.high - bounds.low) * step / (1 + step)
        if bounds.high.is_finite:
            return self(bounds.high) - step
        return self(max(bounds.low, sp.S.Zero)) + step
