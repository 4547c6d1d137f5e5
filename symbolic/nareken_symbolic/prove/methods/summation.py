"""Sums of any length: closed forms, shifted indices, and signs term by term."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import (
    NONNEGATIVE,
    ZERO,
    Fact,
    Signed,
    signed,
)
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, layers, parts, substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.methods.identity import by_normal_form
from nareken_symbolic.prove.methods.subrange_bounds import bounds
from nareken_symbolic.prove.methods.subranges import Subranges
from nareken_symbolic.prove.methods.termwise import by_terms
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import equal, say


def by_summation(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    stated = logic.values(goal, *domain.related(*logic.values(goal)))
    series = parts((sp.Sum, sp.Product), *stated)
    if not series:
        return None
    closers = [ClosedForms(domain)]
    if any(
        contains(Call, node) and (node.has(sp.oo) or node.function.has(sp.Sum) or node.limits[1:])
        for node in series
    ):
        # Taking sums apart helps an equation, but may hide that their terms have one sign.
        is_equation = isinstance(goal, Signed) and goal.signs == ZERO
        closers.insert(not is_equation, ClosedForms(domain, apart=True))
    if any(universal.is_equation for universal in domain.theory.universals):
        closers.append(ClosedForms(domain, rewriting=True))
    tried: list[dict[sp.Expr, sp.Expr]] = []
    for closer in closers:
        closed = {node: closer.closed(node) for node in series}
        if closed not in tried and all(map(domain.knows, closer.convergence)):
            tried.append(closed)
            if proof := _by_subranges(domain, goal, prove, closed, closer.apart):
                return proof
    return None


def _by_subranges(
    domain: Domain, goal: Fact, prove: Prove, closed: dict[sp.Expr, sp.Expr], closed_apart: bool
) -> Proof | None:
    remaining = parts(sp.Sum, *closed.values())
    subranges = Subranges(domain, [node for node in remaining if _is_plain(node, domain)])
    changes = {node: substituted(value, subranges.values) for node, value in closed.items()}
    if all(new == old for old, new in changes.items()):
        return None
    smaller = logic.replaced(goal, changes)
    proof = (
        Proof("normal form") if smaller == logic.TRUE else by_normal_form(domain, smaller, prove)
    )
    if proof is None and closed_apart:
        proof = by_terms(domain, logic.replaced(smaller, subranges.names), prove)
    if proof is None:
        known = []
        if not (isinstance(goal, Signed) and goal.signs == ZERO):
            known = [signed(changes[node], domain.signs(node)) for node in closed]
            known += bounds(subranges, len(parts(sp.Sum, *logic.values(goal))) == 1)
        proof = prove(domain.substituted(changes).given(*known), smaller)
    if proof is None:
        return None
    steps = [say("Split the sums, shift their indices, and close those that have a closed form.")]
    if subranges.names and proof.method != "normal form":
        meanings = [equal(name, node) for name, node in subranges.names.items()]
        steps.append(say("For every length, write {}.", meanings))
    return Proof.joined("summation", *steps, proof)


def _is_plain(node: sp.Sum, domain: Domain) -> bool:
    """Whether the sum has whole ends and a length that is never negative."""
    _, _, first, last = layers(node)
    if last is sp.oo:
        return bool(first.is_integer)
    if not (first.is_integer and last.is_integer):
        return False
    return domain.signs(last - first + 1) <= NONNEGATIVE
