"""Jointly normal quantities: those that are linear in independent normal shocks."""

from collections.abc import Iterable, Mapping

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONZERO
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.core.primitives import BY_CASES, NOT_SMOOTH
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import contains, fresh, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain

Normals = Mapping[sp.Symbol, Distribution]
Weights = dict[sp.Symbol, sp.Expr]


def normal_moment(law: Distribution, degree: int, rate: sp.Expr) -> sp.Expr:
    """E[x^degree * exp(rate x)], as a derivative of the moment generating function."""
    t = fresh("t", [rate, law.mean, law.deviation])
    moment = sp.exp(law.mean * t + (law.deviation * t) ** 2 / 2)
    for _ in range(degree):
        moment = derivative(moment, t)
    return substituted(moment, {t: rate})


def linear_weights(quantity: sp.Expr, shocks: Iterable[sp.Symbol]) -> Weights | None:
    """The coefficient of each shock in it, if it is linear in them."""
    own = [x for x in shocks if x in symbols(quantity)]
    if any(kink.has(*own) for kink in parts(NOT_SMOOTH, quantity)):
        return None
    slopes = {x: derivative(quantity, x) for x in own}
    return None if any(slope.has(*own) for slope in slopes.values()) else slopes


def covariance(one: Weights, other: Weights, normals: Normals) -> sp.Expr:
    return sp.Add(*(w * other.get(x, 0) * sp.S(normals[x].deviation) ** 2 for x, w in one.items()))


def deviation_of(variance: sp.Expr, domain: Domain) -> sp.Expr:
    """Its root, with the squares taken out."""
    product = sp.factor_terms(variance)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
    even = [(base, n / 2) for base, n in powers if n.is_Integer and n.is_even]
    rest = product / sp.Mul(*(base ** (2 * n) for base, n in even))
    sizes = ((base if -1 not in domain.signs(base) else sp.Abs(base)) ** n for base, n in even)
    return sp.Mul(*sizes) * sp.sqrt(rest)


def combination(weights: Weights, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> sp.Expr:
    return sp.Add(*(w * (values or {}).get(x, x) for x, w in weights.items()))


def direction(
    quantity: sp.Expr, normals: Normals, z: sp.Symbol, domain: Domain
) -> tuple[Weights, sp.Expr] | None:
    """A combination z of the shocks, and the quantity as a formula in that alone."""
    own = [x for x in normals if x in symbols(quantity)]
    at_zero = dict.fromkeys(own, sp.S.Zero)
    if (weights := linear_weights(quantity, own)) is not None:
        return weights, z + substituted(quantity, at_zero)
    if len(own) == 1:
        return {own[0]: sp.S.One}, substituted(quantity, {own[0]: z})
    wanted = (f for f in needs(quantity).both if logic.mentioned(f).intersection(own))
    if contains(NOT_SMOOTH, quantity) or not all(map(domain.knows, wanted)):
        return None
    slopes = {x: derivative(quantity, x) for x in own}
    for pivot in (x for x in own if domain.signs(slopes[x]) <= NONZERO):
        weights = {x: factored(slope / slopes[pivot], domain) for x, slope in slopes.items()}
        if not sp.Tuple(*weights.values()).has(*own):
            return weights, substituted(quantity, at_zero | {pivot: z})
    return None


def along_one_direction(
    term: sp.Expr, normals: Normals, z: sp.Symbol, domain: Domain
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """If all kinks lie in one combination z: its mean and variance, and the term given z.

    The shocks that are left in that term are to be averaged out as before.
    """
    kinks = [kink for kink in parts(BY_CASES, term) if kink.has(*normals)]
    edges = logic.values(*(when for kink in kinks for _, when in cases(kink)))
    edges = [edge for edge in edges if edge.has(*normals)]
    if not edges or (found := direction(edges[0], normals, z, domain)) is None:
        return None
    weights, known = found[0], {edges[0]: found[1]}
    variance = covariance(weights, weights, normals)
    surprise = (z - combination(weights)) / variance
    shifted = {x: x + w * sp.S(normals[x].deviation) ** 2 * surprise for x, w in weights.items()}
    for edge in edges[1:]:
        if not (kinked := contains(NOT_SMOOTH, edge)):
            known[edge] = factored(substituted(edge, shifted), domain)
        if kinked or known[edge].has(*normals):
            return None

    def given_z(node: sp.Expr) -> sp.Expr:
        if node not in kinks:
            inner = {kink: given_z(kink) for kink in kinks if node.has(kink) and kink != node}
            return substituted(node, shifted | inner)
        *options, (last, _) = cases(node)
        tests = (logic.as_relation(logic.mapped(w, lambda e: known.get(e, e))) for _, w in options)
        values = (given_z(value) for value, _ in options)
        return sp.Piecewise(*zip(values, tests, strict=True), (given_z(last), True))

    centre = combination(weights, {x: law.mean for x, law in normals.items()})
    return centre, variance, given_z(term)
