"""Equations of the domain, put into the goal."""

import sympy as sp

from nareken_symbolic.algebra.facts import Fact, replaced, values
from nareken_symbolic.core.trees import parts, size
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import equal, say

_LONGEST_SHOWN = 60


def by_substituting_symbols(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Equations on calls wait until the sums have given up their first and last terms."""
    return _substituted(domain, goal, prove, calls=not parts((sp.Sum, sp.Product), *values(goal)))


def by_substituting_calls(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    has_waited = domain.calls and parts((sp.Sum, sp.Product), *values(goal))
    return _substituted(domain, goal, prove, calls=True) if has_waited else None


def _substituted(domain: Domain, goal: Fact, prove: Prove, calls: bool) -> Proof | None:
    if not domain.equations:
        return None
    reduced, changes = eliminated(domain, calls=calls)
    # A call's arguments may change too, so the changes are made one after another.
    for variable, value in changes.items():
        goal = replaced(goal, {variable: value})
    proof = prove(reduced, replaced(goal, changes)) if changes else None
    if proof is None:
        return None
    if sum(map(size, changes.values())) > _LONGEST_SHOWN:
        step = say("Eliminate {} variables with the equations.", len(changes))
    else:
        step = say("Substitute {}.", [equal(*change) for change in changes.items()])
    return Proof.joined(proof.method, step, proof)
