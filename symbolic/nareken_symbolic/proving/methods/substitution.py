"""Equations of the domain, put into the goal."""

from nareken_symbolic.algebra.facts import Fact, replaced
from nareken_symbolic.algebra.trees import size
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import equal, say

_LONGEST_SHOWN = 200


def by_substitution(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not domain.equations:
        return None
    reduced, changes = eliminated(domain)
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
