"""Goals joined by "and" and "or"."""

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact, Signed
from nareken_symbolic.core.errors import listed
from nareken_symbolic.core.limits import MOST_ALTERNATIVES
from nareken_symbolic.core.trees import size
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove, prove_all
from nareken_symbolic.syntax.sentences import say

_LONGEST_SHOWN = 100


def by_connectives(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Every part of an "and"; one part of an "or", supposing that the others fail."""
    if isinstance(goal, logic.All):
        proofs = prove_all(prove, ((domain, part) for part in goal.parts))
        if proofs is None:
            return None
        return Proof.joined(listed(dict.fromkeys(proof.method for proof in proofs)), *proofs)
    if isinstance(goal, Signed):
        return None
    for part in goal.parts[::-1][:MOST_ALTERNATIVES]:
        others = logic.every(*(logic.negation(other) for other in goal.parts if other != part))
        if proof := prove(domain.given(others), part):
            supposed = logic.as_relation(others)
            if size(supposed) > _LONGEST_SHOWN:
                return Proof.joined(
                    proof.method, say("Suppose that the other alternatives fail."), proof
                )
            return Proof.joined(proof.method, say("Suppose {}.", supposed), proof)
    return None
