"""Induction on a whole number."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONNEGATIVE, Fact
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.sums import written_out
from nareken_symbolic.core.limits import MOST_BASE_CASES
from nareken_symbolic.core.trees import (
    Series,
    is_rational_function,
    layers,
    rewritten,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import Sentence, equal, say


def by_induction(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    stated = logic.values(goal)
    if all(map(is_rational_function, stated)):
        return None
    for n in sorted_symbols(*stated):
        low = domain.box[n].whole().low
        if not n.is_integer or not isinstance(low, Fraction):
            continue
        wide = _free_in(n, domain)
        wanted = [fact for fact in needs(*stated).both if n in logic.mentioned(fact)]
        if all(map(wide.knows, wanted)) and (proof := _on(n, int(low), wide, goal, prove)):
            return proof
    return None


def _free_in(n: sp.Symbol, domain: Domain) -> Domain:
    """Facts about n need not hold for the smaller numbers that the induction passes through."""
    wide = domain.keeping(fact for fact in domain.facts if n not in logic.mentioned(fact))
    box = {v: interval for v, interval in wide.box.items() if v == n or n not in symbols(v)}
    universals = tuple(u for u in wide.theory.universals if n not in logic.mentioned(u.fact))
    return Domain(box, wide.facts, replace(wide.theory, universals=universals))


def _on(n: sp.Symbol, low: int, domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """One more base case each time that the step fails."""
    bases: list[Proof | Sentence] = []
    for first in range(low, low + MOST_BASE_CASES):
        start = {n: sp.Integer(first)}
        at_start = logic.mapped(logic.replaced(goal, start), written_out)
        base = prove(domain.substituted(start), at_start)
        if base is None:
            return None
        bases += [say("It holds for {}.", equal(n, start[n])), base]
        onwards = domain.box[n].meet(Interval(Fraction(first), low_open=False))
        later = domain.with_variable(n, onwards)
        following = logic.mapped(goal, partial(_next, n=n, domain=later))
        if step := prove(later.given(goal), following):
            heading = say("If it holds for {}, it holds for {}.", n, n + 1)
            return Proof.joined("induction", *bases, heading, step)
    return None


def _next(value: sp.Expr, n: sp.Symbol, domain: Domain) -> sp.Expr:
    """The value at n + 1, with the last term of each sum or product that grew set apart."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if node == n:
            return n + 1
        if not isinstance(node, Series):
            return None
        term, index, first, last = layers(node)
        grows = n not in symbols(last - n) | symbols(first) and index != n
        if not grows or not domain.signs(last - first + 1) <= NONNEGATIVE:
            return substituted(node, {n: n + 1})
        term = substituted(term, {n: n + 1})
        join = sp.Add if isinstance(node, sp.Sum) else sp.Mul
        return join(node.func(term, (index, first, last)), substituted(term, {index: last + 1}))

    return rewritten(value, rule)
