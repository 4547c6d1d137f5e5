"""One evaluation of sympy expressions, at one point and one working precision."""

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import mpmath
import sympy as sp
from mpmath.libmp import to_rational
from sympy.core.function import AppliedUndef

from nareken_numeric.lowering.series import MOST_TERMS, geometric_closed_form, parts, quiet_terms
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.system import System, Tabulated
from nareken_symbolic.core.trees import layers
from nareken_symbolic.solve.stages import AtPoint, Provided, Stages

Real = Any  # an mpmath number
NOISE_BITS = 32  # a sum that cancels down to this many bits of its terms is zero
QUADRATURE_DEGREE = 8
LARGEST_LOGARITHM = 10**9  # mpmath has no overflow, so exp(exp(100)) would never finish

_RELATIONS = {
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
}


@lru_cache(maxsize=64)
def context(bits: int) -> Any:
    """mpmath at this precision, apart from the user's own settings."""
    own = mpmath.MPContext()
    own.prec = bits
    return own


class Evaluation(AtPoint[Real]):
    """Gives nan for what is not real, and raises ZeroDivisionError at a pole."""

    def __init__(
        self, system: System, values: Mapping[sp.Basic, Real], mp: Any, stages: Stages | None = None
    ) -> None:
        super().__init__(Stages() if stages is None else stages, values)
        self.system = system
        self.mp = mp

    def computed(self, expression: sp.Basic) -> Real:
        value = self._value(expression)
        return self.mp.nan if isinstance(value, self.mp.mpc) else value

    def _value(self, expression: sp.Basic) -> Real:
        mp, kind, args = self.mp, expression.func, expression.args
        if kind is sp.Mul:
            return reduce(operator.mul, map(self, args))
        if kind is sp.Add:
            return self._sum(list(map(self, args)))
        if expression is sp.true or expression is sp.false:
            return bool(expression)
        if expression.is_Rational:
            return mp.mpf(expression.p) / expression.q
        if expression.is_Atom:
            value = expression.evalf(mp.dps + 1)
            return mp.mpf(value._to_mpmath(mp.prec)) if value.is_Number else mp.nan
        if (row := PRIMITIVES.get(kind)) and row.pieces:
            undenied = (piece for piece in row.pieces(*args) if not self(~piece[1]))
            value, holds = next(undenied, (sp.nan, sp.true))
            return self(value) if self(holds) else mp.nan
        if row and row.formula:
            return self(row.formula(*args))
        if kind in (sp.And, sp.Or):
            return (all if kind is sp.And else any)(map(self, args))
        if kind is sp.Not:
            return self(expression.to_nnf(simplify=False))
        if kind is Provided:
            return self(args[0]) if mp.isfinite(self(args[1])) else mp.nan
        if kind in (sp.Sum, sp.Product):
            return self._series(expression)
        if kind is sp.Integral:
            return self._integral(expression)
        if isinstance(expression, sp.Derivative | sp.Subs):
            raise OutputError(f"{expression} has no value.\nGive the function a formula.")
        values = [self(arg) for arg in args]
        if isinstance(expression, sp.logic.boolalg.BooleanFunction):
            return bool(kind(*values))
        if any(map(mp.isnan, values)):
            return False if kind in _RELATIONS else mp.nan
        if kind in _RELATIONS:
            left, right = values
            return _RELATIONS[kind](0 if left == right else self._sum([left, -right]), 0)
        if isinstance(expression, AppliedUndef):
            return self._looked_up(expression.name, values)
        if kind is sp.Pow:
            return self._power(*values)
        try:
            return self._function(kind)(*values)
        except ValueError:  # a pole of the gamma function
            return mp.nan

    def _function(self, kind: Any) -> Callable[..., Real]:
        mp = self.mp
        own: dict[type, Callable[..., Real]] = {
            sp.exp: lambda x: self._power(+mp.e, x),
            sp.floor: lambda x: mp.floor(self._nearly_whole(x)),
            sp.ceiling: lambda x: mp.ceil(self._nearly_whole(x)),
            sp.loggamma: mp.loggamma,
        }
        if kind not in own and kind not in PRIMITIVES:
            raise OutputError(f"mpmath cannot compute {kind}.\nWrite it with other functions.")
        function: Callable[..., Real] = own.get(kind) or getattr(mp, PRIMITIVES[kind].method)
        return function

    def _sum(self, terms: list[Real]) -> Real:
        mp = self.mp
        total = mp.fsum(terms)
        if total and mp.isfinite(total):
            return (
                total if mp.mag(total) > max(map(mp.mag, terms)) - mp.prec + NOISE_BITS else mp.zero
            )
        return total

    def _nearly_whole(self, x: Real) -> Real:
        nearest = self.mp.nint(x)
        return x if self._sum([x, -nearest]) else nearest

    def _power(self, base: Real, exponent: Real) -> Real:
        mp = self.mp
        if not base and exponent < 0:
            raise ZeroDivisionError
        if base and abs(exponent) > LARGEST_LOGARITHM:
            logarithm = exponent * mp.log(abs(base))
            if abs(logarithm) > LARGEST_LOGARITHM:
                return mp.nan if base < 0 else mp.inf if logarithm > 0 else mp.zero
        return mp.power(base, exponent)

    def _looked_up(self, name: str, arguments: Sequence[Real]) -> Real:
        if not isinstance(data := self.system.settings.get(name), Tabulated):
            raise OutputError(f"The function {name} has no values.\nCalibrate it with a table.")
        if not all(map(self.mp.isfinite, arguments)):
            return self.mp.nan
        exact = (
            Fraction(*to_rational(self.mp.mpf(self._nearly_whole(x))._mpf_)) for x in arguments
        )
        return self.mp.nan if (value := data.at(*exact)) is None else self(value)

    def _series(self, series: sp.Sum | sp.Product) -> Real:
        mp, is_sum = self.mp, isinstance(series, sp.Sum)
        term, index, first, last = parts(series, self.system)

        def at(step: Real) -> Real:
            return self.given({index: self(first) + step})(term)

        if last is sp.oo:
            if is_sum and (closed := geometric_closed_form(term, index, first)) is not None:
                return self(closed)
            return self._endless(at, is_sum, quiet_terms(term))
        span = self(sp.floor(last - first))
        if not span < MOST_TERMS:
            return mp.nan
        terms = [at(step) for step in range(int(span) + 1)]
        return self._sum(terms) if is_sum else mp.fprod(terms)

    def _integral(self, integral: sp.Integral) -> Real:
        """One that diverges gives another value at each precision, and so none."""
        term, x, *ends = layers(integral)
        limits = [self.mp.inf * int(sp.sign(end)) if end.is_infinite else self(end) for end in ends]
        value, error = self.mp.quad(
            lambda at: self.given({x: at})(term), limits, error=True, maxdegree=QUADRATURE_DEGREE
        )
        return value if error <= 1e-15 * max(abs(value), 1) else self.mp.nan

    def _endless(self, term: Callable[[Real], Real], is_sum: bool, head: int) -> Real:
        """Extrapolation would give a value to a divergent sum too, so the terms have to fade."""
        mp = self.mp
        early, late = (abs(term(step) - (not is_sum)) * step for step in (2**20, 2**21))
        if not (late < early or late == 0):
            return mp.nan
        first_terms = map(term, range(head))
        if is_sum:
            return mp.fsum(first_terms) + mp.nsum(term, [head, mp.inf])
        return mp.fprod(first_terms) * mp.nprod(term, [head, mp.inf])
