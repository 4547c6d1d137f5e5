"""Binomial, exponential and logarithmic series, from their generating functions."""

from typing import NamedTuple

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    TRUE,
    Fact,
    every,
    signed,
)
from nareken_symbolic.analysis.summing import Limits
from nareken_symbolic.analysis.terms import common_ratio, power_and_rates
from nareken_symbolic.core.limits import MOST_TERMS_SKIPPED
from nareken_symbolic.core.trees import fresh, substituted
from nareken_symbolic.domains.domain import Domain


class _Series(NamedTuple):
    """The sum of weight * x^k from k = first on is `total`, where it `converges`."""

    weight: sp.Expr
    first: int
    total: sp.Expr
    converges: Fact = TRUE


def classical_sum(basic: sp.Expr, limits: Limits, domain: Domain) -> tuple[sp.Expr, Fact] | None:
    """The sum of a known weight times k^p * r^k, and where it converges."""
    k, first, last = limits
    x = fresh("x", [basic, *limits])
    if last is not sp.oo and not basic.has(sp.binomial, sp.factorial):
        return None
    for series in _endless(k, x) if last is sp.oo else _binomial(k, last, x, domain):
        shape = power_and_rates(basic / series.weight, k)
        if shape is None or not first.is_Integer or not series.first <= first <= MOST_TERMS_SKIPPED:
            continue
        degree, ratio, total = shape[0], common_ratio(shape[1]), series.total
        if last is not sp.oo and not _is_regular(ratio, last - first + 1, domain):
            continue
        if series.converges != TRUE and degree:
            continue
        for _ in range(degree):
            total = x * derivative(total, x)
        skipped = (substituted(basic, {k: sp.Integer(n)}) for n in range(series.first, first))
        value = substituted(total, {x: ratio}) - sp.Add(*skipped)
        return value, logic.replaced(series.converges, {x: ratio})
    return None


def _endless(k: sp.Symbol, x: sp.Symbol) -> list[_Series]:
    inside = every(signed(1 + x, NONNEGATIVE), signed(1 - x, POSITIVE))
    return [_Series(1 / sp.factorial(k), 0, sp.exp(x)), _Series(1 / k, 1, -sp.log(1 - x), inside)]


def _binomial(k: sp.Symbol, n: sp.Expr, x: sp.Symbol, domain: Domain) -> list[_Series]:
    if not domain.signs(n) <= NONNEGATIVE:
        return []
    by_factorials = 1 / (sp.factorial(k) * sp.factorial(n - k))
    return [
        _Series(sp.binomial(n, k), 0, (1 + x) ** n),
        _Series(by_factorials, 0, (1 + x) ** n / sp.factorial(n)),
    ]


def _is_regular(ratio: sp.Expr, length: sp.Expr, domain: Domain) -> bool:
    return domain.signs(1 + ratio) <= NONZERO and domain.signs(length) <= NONNEGATIVE
