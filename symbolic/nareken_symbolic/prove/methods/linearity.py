"""An equation in sums of sums that holds by linearity alone, with no term written out."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import ZERO, Fact, Signed
from nareken_symbolic.analysis.terms import terms
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    layers,
    nodes,
    parts,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.methods.identity import by_normal_form
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_linearity(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or goal.signs != ZERO or goal.value.has(sp.oo):
        return None
    if not any(contains(sp.Sum, layers(node)[0]) for node in parts(sp.Sum, goal.value)):
        return None
    names: dict[sp.Basic, sp.Symbol] = {}
    stem = "k" + "'" * max(len(node.name) for node in nodes(goal.value) if node.is_Symbol)
    index = sp.Symbol(stem, integer=True)

    def in_a_term(node: sp.Basic) -> sp.Basic | None:
        """A sum that moves with the index stays as it is."""
        return node if isinstance(node, BINDERS) and index in symbols(node) else split(node)

    def split(node: sp.Basic) -> sp.Basic | None:
        """A variable for each basic sum. Equal ones get the same, whatever their index."""
        if not isinstance(node, sp.Sum):
            return node if isinstance(node, BINDERS) else None
        term, own, first, last = layers(node)
        term = rewritten(substituted(term, {own: index}), in_a_term)
        total = sp.S.Zero
        for basic, scale in terms(
            term, frozenset({index}), domain.inside(index, first, last)
        ).items():
            name = sp.Symbol(f"{stem}{len(names)}", real=True)
            total += scale * names.setdefault(sp.Tuple(basic, first, last), name)
        return total

    smaller = logic.signed(rewritten(goal.value, split), ZERO)
    if smaller != logic.TRUE and not by_normal_form(domain.about(*names.values()), smaller, prove):
        return None
    return Proof("summation", (say("Split the sums and take out fixed factors: all cancels."),))
