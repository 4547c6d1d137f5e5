"""Definite integrals in closed form: term by term, and on each side of a kink."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    either,
    every,
    signed,
)
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.trees import UnsupportedError, fresh, parts, symbols
from nareken_symbolic.analysis import primitives
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.system import substituted


@dataclass
class Integrator:
    """Over x from `low` to `high`. `convergence` collects when improper integrals have a value."""

    domain: Domain
    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    convergence: list[Fact] = field(default_factory=list)

    def integral(self, integrand: sp.Expr) -> sp.Expr | None:
        if kinks := [kink for kink in parts(KINKS, integrand) if self.x in symbols(kink)]:
            return self._around(kinks[0], integrand)
        total = sp.S.Zero
        split = terms(integrand, frozenset({self.x}), self._path) if integrand != 0 else {}
        for basic, scale in split.items():
            value = self._of_basic_term(basic)
            if value is None:
                left_open = sp.Integral(basic, (self.x, self.low, self.high))
                # Apart, the terms of an improper integral may diverge where the whole does not.
                return scale * left_open if len(split) == 1 else None
            total += scale * value
        return total

    @cached_property
    def _is_forwards(self) -> bool:
        return self.domain.knows(_in_order(self.low, self.high, NONNEGATIVE))

    @cached_property
    def _path(self) -> Domain:
        """The domain with x strictly between the ends, whichever of them is the greater."""
        x, low, high = self.x, self.low, self.high
        between = every(_in_order(low, x), _in_order(x, high))
        if not self._is_forwards:
            between = either(between, every(_in_order(high, x), _in_order(x, low)))
        return self.domain.about(x).given(between)

    def _around(self, kink: sp.Expr, integrand: sp.Expr) -> sp.Expr | None:
        """Split where the kink's edge crosses zero, if it does so just once."""
        options, x = cases(kink), self.x
        for value, condition in options:
            if self._path.knows(condition):
                return self.integral(substituted(integrand, {kink: value}))
        edge, *others = logic.values(*(condition for _, condition in options))
        line = self.domain.about(x)
        trend = line.signs(derivative(edge, x))
        is_plain = not others and self._is_forwards and all(map(line.knows, needs(edge).both))
        roots = isolate(edge, x, line) if is_plain and trend in (POSITIVE, NEGATIVE) else None
        if not roots or roots[1:] or not all(map(self.domain.knows, roots[0].requires)):
            return None
        cut, total = self._clamped(roots[0].value), sp.S.Zero
        for side, half in ((NEGATIVE, replace(self, high=cut)), (POSITIVE, replace(self, low=cut))):
            there = {edge: sp.Integer(min(logic.times(side, trend)))}
            piece = next(v for v, c in options if logic.mapped(c, there.__getitem__) == logic.TRUE)
            value = half.integral(substituted(integrand, {kink: piece}))
            if value is None:
                return None
            total += value
        return total

    def _clamped(self, point: sp.Expr) -> sp.Expr:
        if not self.domain.knows(_in_order(self.low, point, NONNEGATIVE)):
            point = sp.Max(self.low, point, evaluate=False)
        if not self.domain.knows(_in_order(point, self.high, NONNEGATIVE)):
            point = sp.Min(point, self.high, evaluate=False)
        return point

    def _of_basic_term(self, basic: sp.Expr) -> sp.Expr | None:
        x = self.x
        if (
            value := primitives.bell_integral(basic, x, self.low, self.high, self.domain)
        ) is not None:
            return value
        if self.low is -sp.oo:
            return None
        if (shape := power_and_rates(basic, x)) is not None:
            degree, rates = shape
            if all(self.domain.signs(base) == POSITIVE for base, _ in rates):
                return self._of_exponential(basic, degree, growth_rate(rates))
        rules = (self._of_power, self._of_gamma, self._by_primitive)
        return next((value for rule in rules if (value := rule(basic)) is not None), None)

    def _of_exponential(self, basic: sp.Expr, degree: int, rate: sp.Expr) -> sp.Expr:
        """Of x^degree * exp(rate x), by parts."""
        x, low, high = self.x, self.low, self.high
        if high is sp.oo:
            self.convergence.append(signed(rate, NEGATIVE))
        flat = (high ** (degree + 1) - low ** (degree + 1)) / (degree + 1)
        if rate == 0:
            return sp.S.Zero if high is sp.oo else flat
        steps = [
            (-1) ** n * sp.ff(degree, n) * x ** (degree - n) / rate ** (n + 1)
            for n in range(degree + 1)
        ]
        primitive = basic / x**degree * sp.Add(*steps)
        if high is sp.oo:
            return -primitive.subs(x, low)
        return self._unless_zero(rate, flat, primitive.subs(x, high) - primitive.subs(x, low))

    def _of_power(self, basic: sp.Expr) -> sp.Expr | None:
        """Of (a + b x)^p, where the base stays positive."""
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(basic)]
        base, exponent = powers[0][0], sp.Add(*(exponent for _, exponent in powers))
        if any(other != base for other, _ in powers):
            return None
        slope = derivative(base, self.x)
        if self.x in symbols(slope) | symbols(exponent) or self._path.signs(base) != POSITIVE:
            return None
        if not self.domain.signs(slope) <= NONZERO:
            return None
        order, proper, improper = exponent + 1, [], []
        for end, side in ((self.high, 1), (self.low, -1)):
            signs = None if end is sp.oo else self.domain.signs(base.subs(self.x, end))
            if signs == POSITIVE:
                proper.append((base.subs(self.x, end), side / slope))
            elif signs in (None, ZERO):  # there the primitive must vanish
                improper.append(signed(order, NEGATIVE if end is sp.oo else POSITIVE))
            else:
                return None
        self.convergence += improper
        usual = sp.Add(*(weight * end**order / order for end, weight in proper))
        if improper:
            return sp.S.Zero if order == 0 else usual
        return self._unless_zero(order, sp.Add(*(w * sp.log(end) for end, w in proper)), usual)

    def _of_gamma(self, basic: sp.Expr) -> sp.Expr | None:
        """Of x^p * exp(r x) from 0 on."""
        if (self.low, self.high) != (0, sp.oo):
            return None
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(basic)]
        degree = sp.Add(*(exponent for base, exponent in powers if base == self.x))
        rest = sp.Mul(*(base**exponent for base, exponent in powers if base != self.x))
        shape = power_and_rates(rest, self.x)
        if self.x in symbols(degree) or not shape or not shape[1]:
            return None
        rate = growth_rate(shape[1])
        if any(self.domain.signs(base) != POSITIVE for base in (-rate, *dict(shape[1]))):
            return None
        self.convergence.append(signed(degree + 1, POSITIVE))
        return sp.gamma(degree + 1) / (-rate) ** (degree + 1)

    def _by_primitive(self, basic: sp.Expr) -> sp.Expr | None:
        primitive = primitives.verified(basic, self.x, self._path)
        if primitive is None:
            return None
        try:
            return self._at(primitive, self.high, -1) - self._at(primitive, self.low, 1)
        except UnsupportedError:
            return None

    def _at(self, primitive: sp.Expr, end: sp.Expr, side: int) -> sp.Expr:
        """The primitive's finite limit at one end."""
        wanted = (logic.replaced(fact, {self.x: end}) for fact in needs(primitive).both)
        if not end.is_infinite and all(map(self.domain.knows, wanted)):
            return substituted(primitive, {self.x: end})
        if not self._is_forwards:
            raise UnsupportedError("the side from which to near the end is not known")
        asymptotics = Asymptotics(self.domain, fresh("T", [*self.domain.box, primitive]))
        limit = asymptotics.limit(approach(primitive, self.x, end, side, asymptotics.far))
        if limit.is_infinite or asymptotics.generic:
            raise UnsupportedError("the integral may diverge")
        return limit

    def _unless_zero(self, divisor: sp.Expr, special: sp.Expr, usual: sp.Expr) -> sp.Expr:
        if divisor == 0 or self.domain.signs(divisor) <= NONZERO:
            return special if divisor == 0 else usual
        return sp.Piecewise((special, sp.Eq(divisor, 0, evaluate=False)), (usual, True))


def _in_order(lower: sp.Expr, higher: sp.Expr, gap: logic.Signs = POSITIVE) -> Fact:
    return logic.TRUE if lower is -sp.oo or higher is sp.oo else signed(higher - lower, gap)
