"""A combination of sums over one range has a sign if the combined term has it."""

from collections.abc import Iterator

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, ZERO, Fact, Signed, signed
from nareken_symbolic.algebra.normal import factored, factors
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import contains, fresh, layers, nodes, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_term
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_terms(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or goal.signs == logic.NONZERO or not parts(sp.Sum, goal.value):
        return None
    if goal.signs == ZERO and not contains(BY_CASES, goal.value):
        return None
    index = fresh("k", [*domain.box, goal.value], integer=True)
    for value in _deciding(domain, goal):
        combined = _combined(domain, value, index)
        if combined is None:
            continue
        term, first, last = combined
        has_terms = last is sp.oo or domain.signs(last - first) <= NONNEGATIVE
        may_be_weak = 0 in goal.signs or has_term(domain, term, index, first, last, goal.signs)
        if not (may_be_weak or has_terms):
            continue
        signs = goal.signs | ZERO if may_be_weak else goal.signs
        if proof := prove(domain.inside(index, first, last), signed(term, signs)):
            heading = say("Take the terms one by one, for {} from {} to {}.", index, first, last)
            strict = [] if signs == goal.signs else [say("At least one of them is not zero.")]
            return Proof.joined("term by term", heading, proof, *strict)
    return None


def _deciding(domain: Domain, goal: Signed) -> Iterator[sp.Expr]:
    """Expressions whose having the goal's signs is enough."""
    if goal.signs == ZERO:
        _, found = factors(goal.value, domain)
        yield from (factor for factor, times in found if times > 0)
    else:
        yield core(domain, goal.value).expression


def _combined(
    domain: Domain, value: sp.Expr, index: sp.Symbol
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """The value as one sum: its term, and the first and last index."""
    sums = parts(sp.Sum, value)
    if len({node.limits[-1][1:] for node in sums}) != 1:
        return None
    names = {node: fresh(f"S{n}", [*domain.box, value]) for n, node in enumerate(sums)}
    outline, letters = substituted(value, names), set(names.values())
    if any(not (n.is_Add or n.is_Mul) for n in nodes(outline) if n.args and symbols(n) & letters):
        return None
    weights = {node: factored(derivative(outline, name), domain) for node, name in names.items()}
    if any(symbols(weight) & letters for weight in weights.values()):
        return None
    _, first, last = sums[0].limits[-1]
    terms = []
    for node, weight in weights.items():
        term, own_index, _, _ = layers(node)
        terms.append(weight * substituted(term, {own_index: index}))
    rest = substituted(outline, dict.fromkeys(letters, sp.S.Zero))
    if rest != 0:  # shared equally among the terms, so there must be some, and finitely many
        if last is sp.oo or not domain.signs(last - first) <= NONNEGATIVE:
            return None
        terms.append(rest / (last - first + 1))
    return sp.Add(*terms), first, last
