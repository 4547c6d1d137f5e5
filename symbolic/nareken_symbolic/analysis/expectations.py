"""Expectations over independent shocks: linear ones, and moments of normal shocks."""

from collections.abc import Mapping

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE, Oracle
from nareken_symbolic.algebra.trees import (
    Series,
    UnsupportedError,
    fresh,
    layers,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.terms import power_and_rates, terms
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
    if isinstance(basic, Series) and isinstance(basic, sp.Sum):
        term, *limits = layers(basic)
        if shock not in symbols(sp.Tuple(*limits)) and limits[2] is not sp.oo:
            return sp.Sum(expectation(term, {shock: shocks[shock]}, oracle), tuple(limits))
    law, shape = shocks[shock], power_and_rates(basic, shock)
    if shape is not None and not shape[1]:
        if shape[0] < 2:
            return law.mean ** shape[0]
        if shape[0] == 2 and law.deviation is not None:
            return law.mean**2 + law.deviation**2
    if shape is None or not law.normal or any(oracle.signs(b) != POSITIVE for b, _ in shape[1]):
        raise UnsupportedError(f"the mean of {basic} does not follow from what is known of {shock}")
    rate = fresh("t", [basic, law.mean, law.deviation])
    moment = sp.exp(law.mean * rate + (law.deviation * rate) ** 2 / 2)
    for _ in range(shape[0]):
        moment = derivative(moment, rate)
    return substituted(moment, {rate: sp.Add(*(slope * sp.log(base) for base, slope in shape[1]))})
