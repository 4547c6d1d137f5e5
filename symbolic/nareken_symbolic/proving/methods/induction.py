"""Induction on a whole number."""

from dataclasses import replace
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NONNEGATIVE, Fact
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.trees import (
    Series,
    is_rational_function,
    layers,
    rewritten,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.sums import written_out
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import equal, say
from nareken_symbolic.system import substituted

_MOST_BASES = 3


def by_induction(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    stated = logic.values(goal)
    if all(map(is_rational_function, stated)):
        return None
    for n in sorted_symbols(*stated):
        low = domain.box[n].whole().low
        if not n.is_integer or not isinstance(low, Fraction):
            continue
        # Facts about n need not hold for the smaller numbers that the induction passes through.
        wide = domain.keeping(f for f in domain.facts if n not in logic.mentioned(f))
        wide = Domain(
            {v: i for v, i in wide.box.items() if v == n or n not in symbols(v)},
            wide.facts,
            replace(
                wide.theory,
                universals=tuple(
                    u for u in wide.theory.universals if n not in logic.mentioned(u.fact)
                ),
            ),
        )
        if not all(
            map(
                wide.knows,
                (f for f in needs(*stated).both if n in logic.mentioned(f)),
            )
        ):
            continue
        steps: list[Proof] = []
        for first in range(int(low), int(low) + _MOST_BASES):
            start = {n: sp.Integer(first)}
            base = prove(
                wide.substituted(start), logic.mapped(logic.replaced(goal, start), written_out)
            )
            if base is None:
                break
            steps.append(Proof.joined("", say("It holds for {}.", equal(n, start[n])), base))
            later = wide.with_variable(
                n, wide.box[n].meet(Interval(Fraction(first), low_open=False))
            )
            following = logic.mapped(goal, lambda value: _next(value, n, later))  # noqa: B023
            if step := prove(later.given(goal), following):
                heading = say("If it holds for {}, it holds for {}.", n, n + 1)
                return Proof.joined("induction", *steps, heading, step)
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
