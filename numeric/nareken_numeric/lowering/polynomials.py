"""Sums that are written out term by term, such as a life annuity, by Horner's rule."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp

from nareken_numeric.graph import Node, multiply_add, whole_power

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

FEWEST_DEGREES = 3
Powers = dict[sp.Expr, int]


def by_horner(expression: sp.Add, lower: "Lowering") -> Node | None:
    """The sum as a polynomial in one ratio, such as (1 + g)/(1 + i); None if it is not one."""
    if any(lower.bounds.may_overflow(term.as_coeff_Mul()[0]) for term in expression.args):
        return None
    terms = {term: _whole_powers(term) for term in expression.args}
    distinct = dict.fromkeys(pair for powers in terms.values() for pair in powers.items())
    degrees = Counter((base, exponent > 0) for base, exponent in distinct)
    if not degrees or max(degrees.values()) < FEWEST_DEGREES:
        return None
    (base, is_rising), _ = degrees.most_common(1)[0]
    step = 1 if is_rising else -1
    degree = {term: step * powers.get(base, 0) for term, powers in terms.items()}
    members = sorted((term for term in terms if degree[term] > 0), key=degree.__getitem__)
    lowest = degree[members[0]]
    ratio = _common_ratio([(degree[term] - lowest, terms[term]) for term in members])

    coefficients = defaultdict(list)
    for term in members:
        coefficients[degree[term] - lowest].append(term / ratio ** (degree[term] - lowest))
    shared = _shared_factor([part for parts in coefficients.values() for part in parts])
    nodes = {
        k: lower(sp.Add(*(part / shared for part in parts))) for k, parts in coefficients.items()
    }
    value = nodes[max(nodes)]
    for higher, k in pairwise(reversed(nodes)):
        value = multiply_add(value, whole_power(lower(ratio), higher - k), nodes[k])
    rest = sp.Add(*(term for term in terms if degree[term] <= 0))
    return multiply_add(value, lower(shared), lower(rest))


def exponents(product: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Each base once. sympy keeps x**a * x**b apart."""
    found: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        found[base] += exponent
    return found


def _whole_powers(term: sp.Expr) -> Powers:
    pairs = (factor.as_base_exp() for factor in _cancellable(term) if not factor.is_number)
    powers = {}
    for base, exponent in pairs:
        multiple, unit = exponent.as_coeff_Mul()
        if multiple.is_Integer:
            powers[base**unit] = int(multiple)
    return powers


def _common_ratio(members: list[tuple[int, Powers]]) -> sp.Expr:
    """The product of the bases whose exponents grow with the degree."""
    top, highest = members[-1]
    ratio = sp.S.One
    for base, exponent in highest.items():
        step = int((exponent - members[0][1].get(base, 0)) / top)
        # Taking out more than a term holds would add a division that the formula does not have.
        if all((powers.get(base, 0) - step * k) * step >= 0 for k, powers in members):
            ratio *= base**step
    return ratio


def _shared_factor(terms: list[sp.Expr]) -> sp.Expr:
    others = [set(sp.Mul.make_args(term)) for term in terms[1:]]
    return sp.Mul(*(f for f in _cancellable(terms[0]) if all(f in other for other in others)))


def _cancellable(term: sp.Expr) -> list[sp.Expr]:
    """sympy divides by a Piecewise case by case, so a case of 0 would give nan."""
    return [factor for factor in sp.Mul.make_args(term) if not factor.is_Piecewise]
