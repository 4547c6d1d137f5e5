"""Changing the order of summation, where an inner sum starts at the outer index."""

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.analysis.decay import converges
from nareken_symbolic.analysis.summing import Limits
from nareken_symbolic.analysis.terms import terms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, fresh, layers, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain


def interchanged(term: sp.Expr, limits: Limits, domain: Domain) -> sp.Expr | None:
    """The sum of w(k) times the g(j) from j = k on is that of g(j) times the w(k) up to k = j."""
    k, first, last = limits
    sums = [part for part in parts(sp.Sum, term) if k in symbols(part)]
    if len(sums) != 1 or sums[0] not in sp.Mul.make_args(term):
        return None
    inner, index, low, high = layers(sums[0])
    j = fresh("j", [*domain.box, term], integer=True)
    inner = substituted(inner, {index: j})
    places = (a for call in parts(Call, inner) for a in call.arguments if j in symbols(a))
    shift = derivative(next(places, j), k) * k
    whole = term / sums[0] * substituted(inner, {j: j - shift})
    gap, high = low + shift - k, high + shift
    is_triangle = high is sp.oo if last is sp.oo else high - gap == last
    if not is_triangle or k in symbols(gap) or not gap.is_integer:
        return None
    if last is sp.oo and not converges(sp.Sum(term, limits), domain):
        return None
    inside = domain.inside(*limits).inside(j, k + gap, high)
    split = terms(whole, frozenset({j}), inside)
    if any(k in symbols(g) or k in symbols(sp.Tuple(*parts(Call, w))) for g, w in split.items()):
        return None
    weighted = sp.Add(*(g * sp.Sum(w, (k, first, j - gap)) for g, w in split.items()))
    return sp.Sum(weighted, (j, first + gap, high)) if contains(Call, weighted) else None
