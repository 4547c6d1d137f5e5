"""Expectations over independent shocks: linear ones, and moments of normal shocks."""

from collections.abc import Mapping

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE, Oracle
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    fresh,
    layers,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.system import Distribution, substituted


def expectation(
    expression: sp.Expr, shocks: Mapping[sp.Symbol, Distribution], oracle: Oracle
) -> sp.Expr:
    """Independent shocks can be averaged out one after another."""
    while present := [symbol for symbol in sorted_symbols(expression) if symbol in shocks]:
        shock = max(present, key=list(shocks).index)
        split = terms(expression, frozenset({shock}), oracle)
        expression = sp.Add(
            *(scale * _mean(basic, shock, shocks, oracle) for basic, scale in split.items())
        )
    return expression


def _mean(
    basic: sp.Expr, shock: sp.Symbol, shocks: Mapping[sp.Symbol, Distribution], oracle: Oracle
) -> sp.Expr:
    law = shocks[shock]
    if isinstance(basic, sp.Sum):
        term, index, first, last = layers(basic)
        if shock not in symbols(sp.Tuple(index, first, last)) and last is not sp.oo:
            return sp.Sum(expectation(term, {shock: law}, oracle), (index, first, last))
    if (shape := power_and_rates(basic, shock)) is not None:
        degree, rates = shape
        if not rates and degree < 2:
            return law.mean**degree
        if not rates and degree == 2 and law.deviation is not None:
            return law.mean**2 + law.deviation**2
        if law.normal and all(oracle.signs(base) == POSITIVE for base, _ in rates):
            return _normal_moment(law, degree, growth_rate(rates))
    raise UnsupportedError(f"the mean of {basic} does not follow from what is known of {shock}")


def _normal_moment(law: Distribution, degree: int, rate: sp.Expr) -> sp.Expr:
    """E[x^degree * exp(rate x)], as a derivative of the moment generating function."""
    t = fresh("t", [rate, law.mean, law.deviation])
    moment = sp.exp(law.mean * t + (law.deviation * t) ** 2 / 2)
    for _ in range(degree):
        moment = derivative(moment, t)
    return substituted(moment, {t: rate})
