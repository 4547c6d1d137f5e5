"""Means over independent shocks, in closed form as far as their laws are known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE, signed
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.integrals import Integrator
from nareken_symbolic.analysis.normal_laws import along_one_direction, deviation_of, normal_moment
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.core.calls import Call, means_in
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.means import Mean, MeanName
from nareken_symbolic.core.primitives import BY_CASES, NOT_SMOOTH
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import (
    contains,
    fresh,
    layers,
    rewritten,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain


@dataclass(frozen=True)
class Averaging:
    """Over the shocks in `laws`. Each outcome meets the relations in `support`."""

    laws: Mapping[sp.Symbol, Distribution]
    domain: Domain
    support: tuple[sp.Basic, ...] = ()

    def over(self, laws: Mapping[sp.Symbol, Distribution]) -> "Averaging":
        return replace(self, laws=laws)

    def mean(self, expression: sp.Expr) -> sp.Expr:
        """Independent shocks can be averaged out one after another."""
        for shock in reversed([x for x, law in self.laws.items() if law.outcomes]):
            expression = self._without(shock, expression)
        normal = {x: law for x, law in self.laws.items() if law.normal and expression.has(x)}
        if normal and contains(BY_CASES, expression):
            split = terms(expression, frozenset(normal), self.domain)
            expression = sp.Add(*(c * self._jointly(term, normal) for term, c in split.items()))
        for shock in reversed(list(self.laws)):
            expression = self._without(shock, expression)
        return expression

    def _without(self, shock: sp.Symbol, expression: sp.Expr) -> sp.Expr:
        if shock not in symbols(expression):
            return expression
        split = terms(expression, frozenset({shock}), self.domain)
        return sp.Add(*(scale * self._of_term(basic, shock) for basic, scale in split.items()))

    def _of_term(self, basic: sp.Expr, shock: sp.Symbol) -> sp.Expr:
        law = self.laws[shock]
        if shock not in symbols(basic):
            return basic
        if law.outcomes:
            return sp.Add(*(p * substituted(basic, {shock: x}) for x, p in law.outcomes))
        if isinstance(basic, sp.Sum):
            term, index, first, last = layers(basic)
            if shock not in symbols(sp.Tuple(index, first, last)) and last is not sp.oo:
                return sp.Sum(self._without(shock, term), (index, first, last))
        if (shape := power_and_rates(basic, shock)) is not None:
            degree, rates = shape
            if not rates and degree < 2:
                return law.mean**degree
            if not rates and degree == 2 and law.deviation is not None:
                return law.mean**2 + law.deviation**2
            if law.normal and all(self.domain.signs(base) == POSITIVE for base, _ in rates):
                return normal_moment(law, degree, growth_rate(rates))
        if law.normal and (mean := self._by_density(basic, shock)) is not None:
            return mean
        if (plain := self._without_kinks(basic, shock)) != basic:
            return self._without(shock, plain)
        return self._unspecified(basic, shock)

    def _jointly(self, basic: sp.Expr, normal: dict[sp.Symbol, Distribution]) -> sp.Expr:
        """A kink in one sum of normal shocks is a kink in one normal quantity."""
        own = [x for x in normal if x in symbols(basic)]
        if len(own) == 1 and (value := self._by_density(basic, *own)) is not None:
            return value
        z = fresh("z", [*self.domain.box, basic])
        if (found := along_one_direction(basic, normal, z, self.domain)) is None:
            return basic
        centre, variance, given_z = found
        deviation = fresh("sigma", [z, *self.domain.box, basic])
        domain = self.domain.about(z).given(*(signed(x, POSITIVE) for x in (variance, deviation)))
        inner = factored(Averaging(normal, domain).mean(given_z), domain)
        outer = Averaging({z: Distribution(centre, deviation, True)}, domain)._without(z, inner)
        if means_in(outer):
            return basic
        value = substituted(outer, {deviation: deviation_of(variance, domain)})
        if 0 not in self.domain.signs(variance):
            return value
        if not all(map(self.domain.about(z).knows, needs(inner).both)):
            return basic
        flat = substituted(inner, {z: centre})
        return sp.Piecewise((flat, sp.Eq(variance, 0, evaluate=False)), (value, True))

    def _by_density(self, basic: sp.Expr, shock: sp.Symbol) -> sp.Expr | None:
        """It stays an integral if it is one of known functions, with no pole and no other shock."""
        mean, deviation = self.laws[shock].mean, sp.S(self.laws[shock].deviation)
        if self.domain.signs(deviation) != POSITIVE:
            return None
        x = fresh(shock.name, [*self.domain.box, basic, mean, deviation])
        bell = sp.exp(-((x - mean) ** 2) / (2 * deviation**2))
        integrator = Integrator(self.domain.about(mean, deviation), x, -sp.oo, sp.oo)
        total = integrator.integral(substituted(basic, {shock: x}) * bell)
        if total is not None and not total.has(sp.Integral) and not integrator.convergence:
            return total / (deviation * sp.sqrt(2 * sp.pi))
        is_alone = symbols(basic).isdisjoint(self.laws.keys() - {shock})
        if not is_alone or contains((Call, *NOT_SMOOTH), basic):
            return None
        standard = substituted(basic, {shock: mean + deviation * x})
        if not all(map(self.domain.about(x).knows, needs(standard).both)):
            return None
        halves = (substituted(standard, {x: side * x}) * sp.exp(-(x**2) / 2) for side in (1, -1))
        return sp.Add(*(sp.Integral(half, (x, 0, sp.oo)) for half in halves)) / sp.sqrt(2 * sp.pi)

    def _without_kinks(self, basic: sp.Expr, shock: sp.Symbol) -> sp.Expr:
        """With the cases left out that the shock never reaches."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            if not isinstance(node, BY_CASES) or shock not in symbols(node):
                return None
            return next((value for value, when in cases(node) if self.domain.knows(when)), None)

        return rewritten(basic, rule)

    def _unspecified(self, basic: sp.Expr, shock: sp.Symbol) -> sp.Expr:
        """The mean of a mean over other shocks is one mean over all of them."""
        laws = {shock: self.laws[shock]}
        support = [relation for relation in self.support if relation.has(shock)]
        inner = [factor for factor in sp.Mul.make_args(basic) if means_in(factor) == [factor]]
        if len(inner) == 1 and (mean := opened(inner[0])) and not basic.has(*mean.shocks):
            if shock in mean.in_laws:
                raise UnsupportedError("the distribution of a shock depends on a shock")
            basic, support = basic / inner[0] * mean.body, [*support, *mean.support]
            laws |= mean.laws
        ordered = tuple((x, laws[x]) for x in sorted_symbols(*laws))
        mean = Mean(basic, ordered, tuple(sorted(set(support), key=str)))
        return Call(MeanName(mean), sp.Tuple(*[0] * len(mean.slots)), *mean.slots)


def opened(call: Call) -> Mean | None:
    """The mean that a call stands for, with any derivative taken under it if that is allowed."""
    mean = call.mean
    if mean is None or sp.Tuple(*call.arguments).has(*mean.shocks):
        return None
    body = mean.body
    for x, order in zip(mean.slots, call.orders, strict=True):
        moved = [(shock, law) for shock, law in mean.laws if sp.Tuple(*law.parts).has(x)]
        if order and (contains(NOT_SMOOTH, body) or not all(law.normal for _, law in moved)):
            return None
        for _ in range(order):
            shifts = (derivative(body, shock) * _drift(shock, law, x) for shock, law in moved)
            body = derivative(body, x) + sp.Add(*shifts)
    return replace(mean, body=body).at(dict(zip(mean.slots, call.arguments, strict=True)))


def averaged_anew(expression: sp.Expr, domain: Domain) -> sp.Expr:
    """After a move or a derivative, equal means are written in one way again."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Call) or node.mean is None or (mean := opened(node)) is None:
            return None
        return Averaging(dict(mean.laws), domain.near(mean.body), mean.support).mean(mean.body)

    return rewritten(expression, rule) if means_in(expression) else expression


def _drift(shock: sp.Symbol, law: Distribution, x: sp.Symbol) -> sp.Expr:
    """How a normal shock moves with x, for one draw of the standard normal behind it."""
    spread = derivative(sp.S(law.deviation), x) / law.deviation
    return derivative(law.mean, x) + spread * (shock - law.mean)
