"""Definite integrals in closed form: term by term, and on each side of a kink."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    signed,
)
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factored, is_zero
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis import antiderivatives
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import contains, fresh, parts, substituted, symbols
from nareken_symbolic.domains.constraints import in_order
from nareken_symbolic.domains.domain import Domain


@dataclass
class Integrator:
    """Over x from `low` to `high`. `convergence` collects when improper integrals have a value."""

    domain: Domain
    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    convergence: list[Fact] = field(default_factory=list)

    def integral(self, integrand: sp.Expr) -> sp.Expr | None:
        if kinks := [kink for kink in parts(BY_CASES, integrand) if self.x in symbols(kink)]:
            value = self._around(kinks[0], integrand)
            return self._either_way(integrand) if value is None and not self._is_forwards else value
        split = terms(integrand, frozenset({self.x}), self._path) if integrand != 0 else {}
        split = {basic: scale for basic, scale in split.items() if not is_zero(scale, self.domain)}
        total, doubtful = sp.S.Zero, {}
        for basic, scale in split.items():
            alone = replace(self, convergence=[])
            value = alone._of_basic_term(basic)
            if value is None and len(split) == 1:
                return scale * sp.Integral(basic, (self.x, self.low, self.high))
            if value is None:
                return self._by_primitive(factored(integrand, self._path))
            if not all(map(self.domain.knows, alone.convergence)):
                doubtful[basic] = alone.convergence
            total += scale * value
        # Terms that diverge apart may converge together, unless they grow at different rates.
        if len(doubtful) > 1 and not all(power_and_rates(basic, self.x) for basic in doubtful):
            return self._by_primitive(factored(integrand, self._path))
        self.convergence += [fact for facts in doubtful.values() for fact in facts]
        return total

    @cached_property
    def _is_forwards(self) -> bool:
        return self.domain.knows(in_order(self.low, self.high, NONNEGATIVE))

    @cached_property
    def _path(self) -> Domain:
        return self.domain.between(self.x, self.low, self.high)

    def _either_way(self, integrand: sp.Expr) -> sp.Expr | None:
        """Ends in the wrong order change the sign."""
        pieces = []
        for low, high, side in ((self.high, self.low, -1), (self.low, self.high, 1)):
            order = in_order(low, high, NONNEGATIVE)
            way = replace(self, domain=self.domain.given(order), low=low, high=high, convergence=[])
            value = way.integral(integrand) if way._is_forwards else None
            if value is None or way.convergence or value.has(sp.Integral):
                return None
            if self.domain.knows(order):
                return side * value
            pieces.append((side * value, logic.as_relation(order)))
        return sp.Piecewise(pieces[0], (pieces[1][0], True))

    def _around(self, kink: sp.Expr, integrand: sp.Expr) -> sp.Expr | None:
        """Split where the kink's first edge crosses zero, if it does so just once."""
        options, x = cases(kink), self.x
        for value, condition in options:
            if self._path.knows(condition):
                return self.integral(substituted(integrand, {kink: value}))
        if kink.is_Piecewise and kink.args[-1].cond != sp.true:
            return None
        edge, *_ = logic.values(*(condition for _, condition in options))
        line = self.domain.about(x)
        trend = line.signs(derivative(edge, x))
        is_plain = self._is_forwards and all(map(line.knows, needs(edge).both))
        roots = isolate(edge, x, line) if is_plain and trend in (POSITIVE, NEGATIVE) else None
        if not roots or roots[1:] or not all(map(self.domain.knows, roots[0].requires)):
            return None
        cut, total = self._clamped(roots[0].value), sp.S.Zero
        for side, half in ((NEGATIVE, replace(self, high=cut)), (POSITIVE, replace(self, low=cut))):
            there = {edge: sp.Integer(min(logic.times(side, trend)))}
            value = half.integral(substituted(integrand, {kink: _on_one_side(options, there)}))
            if value is None:
                return None
            total += value
        return total

    def _clamped(self, point: sp.Expr) -> sp.Expr:
        if not self.domain.knows(in_order(self.low, point, NONNEGATIVE)):
            point = sp.Max(self.low, point, evaluate=False)
        if not self.domain.knows(in_order(point, self.high, NONNEGATIVE)):
            point = sp.Min(point, self.high, evaluate=False)
        return point

    def _of_basic_term(self, basic: sp.Expr) -> sp.Expr | None:
        x = self.x
        if (
            value := antiderivatives.bell_integral(basic, x, self.low, self.high, self.domain)
        ) is not None:
            return value
        if self.low is -sp.oo:
            return self._mirrored(basic)
        if (shape := power_and_rates(basic, x)) is not None:
            degree, rates = shape
            if all(self.domain.signs(base) == POSITIVE for base, _ in rates):
                return self._of_exponential(basic, degree, growth_rate(rates))
        rules = (self._of_power, self._of_gamma, self._of_derivative, self._by_primitive)
        return next((value for rule in rules if (value := rule(basic)) is not None), None)

    def _mirrored(self, basic: sp.Expr) -> sp.Expr | None:
        """From minus infinity, as an integral of the mirror image to plus infinity."""
        turn = sp.S.Zero if self.high is sp.oo else self.high
        left = replace(self, low=-turn, high=sp.oo).integral(substituted(basic, {self.x: -self.x}))
        right = replace(self, low=turn).integral(basic) if self.high is sp.oo else sp.S.Zero
        if left is None or right is None or contains(sp.Integral, left, right):
            return None
        return left + right

    def _of_derivative(self, basic: sp.Expr) -> sp.Expr | None:
        """Of the derivative of an unspecified function."""
        if not isinstance(basic, Call) or not basic.order or self.high is sp.oo:
            return None
        primitive = basic.differentiated(basic.orders.index(max(basic.orders)), -1)
        slope = factored(derivative(primitive, self.x) / basic, self.domain)
        if slope not in (1, -1) or not all(a.is_polynomial(self.x) for a in basic.arguments):
            return None
        high, low = (substituted(primitive, {self.x: end}) for end in (self.high, self.low))
        return slope * (high - low)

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
        primitive = antiderivatives.verified(basic, self.x, self._path)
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


def _on_one_side(options: list[tuple[sp.Expr, Fact]], there: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """What is left of a kink once the sign of one edge is known."""
    known = ((value, logic.mapped(when, lambda e: there.get(e, e))) for value, when in options)
    *others, (last, _) = (pair for pair in known if pair[1] != logic.FALSE)
    return sp.Piecewise(*((v, logic.as_relation(when)) for v, when in others), (last, True))
