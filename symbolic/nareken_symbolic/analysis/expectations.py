"""Expectations over independent shocks: linear ones, and those of normal shocks."""

from collections.abc import Mapping

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE
from nareken_symbolic.analysis.integrals import Integrator
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import fresh, layers, sorted_symbols, substituted, symbols
from nareken_symbolic.domains.domain import Domain


def expectation(
    expression: sp.Expr, shocks: Mapping[sp.Symbol, Distribution], domain: Domain
) -> sp.Expr:
    """Independent shocks can be averaged out one after another."""
    while present := [symbol for symbol in sorted_symbols(expression) if symbol in shocks]:
        shock = max(present, key=list(shocks).index)
        split = terms(expression, frozenset({shock}), domain)
        expression = sp.Add(
            *(scale * _mean(basic, shock, shocks, domain) for basic, scale in split.items())
        )
    return expression


def _mean(
    basic: sp.Expr, shock: sp.Symbol, shocks: Mapping[sp.Symbol, Distribution], domain: Domain
) -> sp.Expr:
    law = shocks[shock]
    if isinstance(basic, sp.Sum):
        term, index, first, last = layers(basic)
        if shock not in symbols(sp.Tuple(index, first, last)) and last is not sp.oo:
            return sp.Sum(expectation(term, {shock: law}, domain), (index, first, last))
    if (shape := power_and_rates(basic, shock)) is not None:
        degree, rates = shape
        if not rates and degree < 2:
            return law.mean**degree
        if not rates and degree == 2 and law.deviation is not None:
            return law.mean**2 + law.deviation**2
        if law.normal and all(domain.signs(base) == POSITIVE for base, _ in rates):
            return _normal_moment(law, degree, growth_rate(rates))
    if law.normal and (mean := _by_density(basic, shock, law, domain)) is not None:
        return mean
    raise UnsupportedError(f"the mean of {basic} does not follow from what is known of {shock}")


def _by_density(
    basic: sp.Expr, shock: sp.Symbol, law: Distribution, domain: Domain
) -> sp.Expr | None:
    mean, deviation = law.mean, sp.S(law.deviation)
    if domain.signs(deviation) != POSITIVE:
        return None
    x = fresh(shock.name, [*domain.box, basic, mean, deviation])
    bell = sp.exp(-((x - mean) ** 2) / (2 * deviation**2))
    integrator = Integrator(domain.about(mean, deviation), x, -sp.oo, sp.oo)
    total = integrator.integral(substituted(basic, {shock: x}) * bell)
    if total is None or total.has(sp.Integral) or integrator.convergence:
        return None
    return total / (deviation * sp.sqrt(2 * sp.pi))


def _normal_moment(law: Distribution, degree: int, rate: sp.Expr) -> sp.Expr:
    """E[x^degree * exp(rate x)], as a derivative of the moment generating function."""
    t = fresh("t", [rate, law.mean, law.deviation])
    moment = sp.exp(law.mean * t + (law.deviation * t) ** 2 / 2)
    for _ in range(degree):
        moment = derivative(moment, t)
    return substituted(moment, {t: rate})
