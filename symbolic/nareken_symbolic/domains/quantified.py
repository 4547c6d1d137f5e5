"""Whether polynomial conditions on some unknowns can be met at every point of a domain."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.domains.constraints import Constraints
from nareken_symbolic.domains.smt import Query


class ExistenceQuery(Query):
    """Whether at some point of the domain, no values of the unknowns meet the goal.

    The domain says nothing of the unknowns, and the goal rules out its own poles.
    """

    def __init__(self, domain: Constraints, unknowns: Sequence[sp.Symbol], goal: Fact) -> None:
        self._unknowns = frozenset(unknowns)
        super().__init__(domain.about(*logic.values(goal)), goal, lemma_level=1)
        own = (atom for atom in self.atoms if symbols(atom) & self._unknowns)
        if not all(atom.is_Symbol and not atom.is_integer for atom in own):
            raise UnsupportedError("the equations are not polynomial in real unknowns")
        self.script = self.script.replace("QF_NRA", "NRA")

    def _assertion(self, fact: Fact) -> str:
        own = logic.mentioned(fact) & self._unknowns
        bound = [f"({x} Real)" for x, a in zip(self._names, self.atoms, strict=False) if a in own]
        formula = self._formula(fact)
        return (
            f"(assert (forall ({' '.join(bound)}) {formula}))" if bound else f"(assert {formula})"
        )
