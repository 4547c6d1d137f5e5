"""Formulas for sums of one basic term: geometric tails, powers, and terms that telescope."""

import sympy as sp
from sympy.concrete.gosper import gosper_term

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONZERO
from nareken_symbolic.algebra.normal import factored, is_zero
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.terms import common_ratio, power_and_rates
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, fresh, is_rational_function, substituted
from nareken_symbolic.domains.domain import Domain

Limits = tuple[sp.Symbol, sp.Expr, sp.Expr]
"""An index, with its first and last value."""


def finite_sum(basic: sp.Expr, limits: Limits, domain: Domain, inside: Domain) -> sp.Expr | None:
    """The sum of k^p * r^k, or of a term that telescopes. `inside` is the domain of the term."""
    index, first, last = limits
    stop = last + 1
    shape = power_and_rates(basic, index)
    if shape is None:
        before = antidifference(basic, index, inside)
        if before is None:
            return None
        return substituted(before, {index: stop}) - substituted(before, {index: first})
    degree, rates = shape
    ratio = common_ratio(rates)
    faulhaber = sp.bernoulli(degree + 1, index) / (degree + 1)
    flat = faulhaber.subs(index, stop) - faulhaber.subs(index, first)
    if is_zero(ratio - 1, domain):
        return flat
    growing = geometric_tail(degree, ratio, first) - geometric_tail(degree, ratio, stop)
    if domain.signs(ratio - 1) <= NONZERO:
        return growing
    return sp.Piecewise((flat, sp.Eq(ratio, 1, evaluate=False)), (growing, True))


def geometric_tail(degree: int, ratio: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The sum of k^degree * ratio^k from k = start on; differences of it hold for any ratio."""
    x = fresh("x", [ratio, start])
    value = 1 / (1 - x)
    for _ in range(degree):
        value = start * value + x * derivative(value, x)
    return ratio**start * substituted(value, {x: ratio})


def telescoping_tail(
    basic: sp.Expr, index: sp.Symbol, first: sp.Expr, inside: Domain
) -> sp.Expr | None:
    """The infinite sum of a term that telescopes to a finite limit."""
    before = antidifference(basic, index, inside)
    if before is None or sp.degree(sp.numer(before), index) > sp.degree(sp.denom(before), index):
        return None
    return sp.limit(before, index, sp.oo) - before.subs(index, first)


def antidifference(basic: sp.Expr, index: sp.Symbol, inside: Domain) -> sp.Expr | None:
    """A rational F with F(k + 1) - F(k) equal to the term, and no pole on the way."""
    if contains(Call, basic) or not is_rational_function(basic):
        return None
    multiplier = gosper_term(basic, index)
    if multiplier is None:
        return None
    before = factored(multiplier * basic, inside)
    after = substituted(before, {index: index + 1})
    is_regular = all(map(inside.knows, needs(basic, before, after).both))
    return before if is_regular and is_zero(after - before - basic, inside) else None
