"""What a method of proof is given, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.syntax.sentences import Sentence


@dataclass(frozen=True)
class Proof:
    """That a goal holds at every point of a domain where it has a value.

    `certificates` make SMT-LIB scripts, when called, for the polynomial steps.
    """

    method: str
    steps: tuple[Sentence, ...] = ()
    certificates: tuple[Callable[[], str], ...] = ()

    @classmethod
    def joined(cls, method: str, *parts: "Proof | Sentence") -> "Proof":
        """Sentences and smaller proofs, in reading order."""
        proofs = [p if isinstance(p, Proof) else Proof("", (p,)) for p in parts]
        steps = dict.fromkeys(step for proof in proofs for step in proof.steps)
        certificates = (script for proof in proofs for script in proof.certificates)
        return cls(method, tuple(steps), tuple(certificates))


Prove = Callable[[Domain, Fact], Proof | None]
Method = Callable[[Domain, Fact, Prove], Proof | None]
"""Proves the goal or gives None; it may hand smaller goals to the prover that it is given."""


def prove_all(prove: Prove, problems: Iterable[tuple[Domain, Fact]]) -> list[Proof] | None:
    """A proof of each, or None at the first that fails."""
    proofs = []
    for domain, goal in problems:
        if (proof := prove(domain, goal)) is None:
            return None
        proofs.append(proof)
    return proofs
