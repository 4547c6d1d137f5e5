"""What a method of proof is given, and what it gives back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.syntax.sentences import Sentence


@dataclass(frozen=True)
class Proof:
    """That a goal holds at every point of a domain where it has a value.

    It is a rule, named by `method`, with its `goal` and the proofs of the smaller goals that the
    rule left. Its `parts` are those children, between the sentences that say what the rule did.
    `scripts` make SMT-LIB, when called, for the rule's own polynomial steps.
    """

    method: str
    parts: tuple["Proof | Sentence", ...] = ()
    scripts: tuple[Callable[[], str], ...] = ()
    goal: Fact | None = None

    @classmethod
    def joined(cls, method: str, *parts: "Proof | Sentence") -> "Proof":
        return cls(method, parts)

    @property
    def children(self) -> list["Proof"]:
        return [part for part in self.parts if isinstance(part, Proof)]

    @property
    def steps(self) -> tuple[Sentence, ...]:
        """The whole argument in reading order."""
        each = (part.steps if isinstance(part, Proof) else (part,) for part in self.parts)
        return tuple(dict.fromkeys(step for steps in each for step in steps))

    @property
    def certificates(self) -> tuple[Callable[[], str], ...]:
        return (
            *self.scripts,
            *(script for child in self.children for script in child.certificates),
        )

    def mapped(self, change: Callable[[sp.Basic], sp.Basic]) -> "Proof":
        """With each formula in its sentences changed."""
        return replace(self, parts=tuple(part.mapped(change) for part in self.parts))

    def as_data(self) -> "Proof":
        """The tree of rules and goals alone."""
        return Proof(self.method, tuple(child.as_data() for child in self.children), (), self.goal)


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
