"""Inequalities in several sums, such as the slope of a duration or of a contribution rate."""

from itertools import combinations_with_replacement

import sympy as sp

from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    Signed,
    Signs,
    signed,
)
from nareken_symbolic.core.limits import MOST_TERMS_PAIRED
from nareken_symbolic.core.trees import fresh, layers, parts, substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import Sentence, say


def by_pairs(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """A product of two sums is a sum over pairs; the terms (j, k) and (k, j) go together."""
    terms = _terms(domain, goal)
    if not isinstance(goal, Signed) or len(_ranges(*terms)) != 1:
        return None
    j = fresh("j", [*domain.box, goal.value], integer=True)
    k = fresh("k", [*domain.box, goal.value], integer=True)
    paired = {term: pair for term in terms if (pair := _paired(term, j, k)) is not None}
    if not paired:
        return None
    ((first, last),) = _ranges(*terms)
    pair, weak = sp.Add(*paired.values()), goal.signs | ZERO
    rest = sp.Add(*(term for term in terms if term not in paired))
    of_pairs = prove(domain.inside(j, first, last).inside(k, j, last), signed(pair, weak))
    if of_pairs is None:
        return None
    is_strict = 0 not in goal.signs and _has_pair(domain, pair, (j, k), first, last, goal.signs)
    of_rest = prove(domain, signed(rest, weak if is_strict else goal.signs))
    if of_rest is None:
        return None
    heading = "Multiply out the sums, and join the terms for ({}, {}) and ({}, {}), with {}."
    steps: list[Proof | Sentence] = [say(heading, j, k, k, j, j <= k), of_pairs]
    steps += [say("At least one pair is not zero.")] if is_strict else []
    steps += [say("That leaves {}.", rest), of_rest] if rest != 0 else []
    return Proof.joined("term by term", *steps)


def by_leaving_out(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Sums over different ranges may come apart without the terms that have the right sign."""
    terms = _terms(domain, goal)
    if not isinstance(goal, Signed) or len(_ranges(*terms)) < 2:
        return None
    for series in parts(sp.Sum, *terms):
        own, rest = _split(terms, series)
        signs = domain.signs(own)
        if rest == 0 or not signs <= goal.signs | ZERO:
            continue
        wanted = goal.signs if 0 in signs else goal.signs | ZERO
        if proof := prove(domain, signed(rest, wanted)):
            step = say("Leave out {}, which has the right sign.", own)
            return Proof.joined("term by term", step, proof)
    return None


def by_end_terms(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Or one of them can make way for its length times its first term, or its last."""
    terms = _terms(domain, goal)
    if not isinstance(goal, Signed) or len(_ranges(*terms)) < 2:
        return None
    for series in parts(sp.Sum, *terms):
        own, rest = _split(terms, series)
        weight = sp.Add(*(term / series for term in sp.Add.make_args(own)))
        if weight.has(series) or (signs := domain.signs(weight)) not in (POSITIVE, NEGATIVE):
            continue
        for bound in _by_one_term(domain, series):
            safe = prove(domain, signed(min(signs) * (series - bound), goal.signs | ZERO))
            if safe and (proof := prove(domain, signed(rest + weight * bound, goal.signs))):
                step = say("It is enough to show this with {} in place of {}.", bound, series)
                return Proof.joined("term by term", step, safe, proof)
    return None


def _by_one_term(domain: Domain, series: sp.Sum) -> list[sp.Expr]:
    _, _, first, last = layers(series)
    length = last - first + 1
    if not length.is_integer or domain.signs(length) != POSITIVE:
        return []
    bounds = (length * _term(series, end) for end in (first, last))
    return [bound for bound in bounds if has_value(domain, bound)]


def _terms(domain: Domain, goal: Fact) -> tuple[sp.Expr, ...]:
    """Those of the factor that decides an inequality in several sums."""
    if not isinstance(goal, Signed) or len(goal.signs & NONZERO) != 1:
        return ()
    if len(parts(sp.Sum, goal.value)) < 2:
        return ()
    terms = sp.Add.make_args(core(domain, goal.value).expression)
    return tuple(terms) if 1 < len(terms) <= MOST_TERMS_PAIRED * len(parts(sp.Sum, *terms)) else ()


def _split(terms: tuple[sp.Expr, ...], series: sp.Sum) -> tuple[sp.Expr, sp.Expr]:
    """The terms with this sum, and the others."""
    own = [term for term in terms if term.has(series)]
    return sp.Add(*own), sp.Add(*(term for term in terms if term not in own))


def _ranges(*terms: sp.Expr) -> set[tuple[sp.Expr, sp.Expr]]:
    return {layers(series)[2:] for series in parts(sp.Sum, *terms)}


def _paired(term: sp.Expr, j: sp.Symbol, k: sp.Symbol) -> sp.Expr | None:
    """For w times two sums, of a and of b: w (a(j) b(k) + a(k) b(j))."""
    weight, sums = sp.S.One, []
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if isinstance(base, sp.Sum) and exponent in (1, 2):
            sums += [base] * int(exponent)
        else:
            weight *= factor
    if len(sums) != 2:
        return None
    a, b = sums
    return weight * (_term(a, j) * _term(b, k) + _term(a, k) * _term(b, j))


def _term(series: sp.Sum, position: sp.Expr) -> sp.Expr:
    term, index, _, _ = layers(series)
    return substituted(term, {index: position})


def _has_pair(
    domain: Domain,
    pair: sp.Expr,
    indices: tuple[sp.Symbol, sp.Symbol],
    first: sp.Expr,
    last: sp.Expr,
    signs: Signs,
) -> bool:
    """Whether a pair among the first two terms has these signs."""
    if not first.is_integer:
        return False
    present = [
        x
        for x in (first, first + 1)
        if last is sp.oo or domain.knows(signed(last - x, NONNEGATIVE))
    ]
    places = combinations_with_replacement(present, 2)
    pairs = (substituted(pair, dict(zip(indices, place, strict=True))) for place in places)
    return any(domain.signs(value) <= signs for value in pairs)
