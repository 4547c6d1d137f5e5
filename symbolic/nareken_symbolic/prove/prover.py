"""The order in which methods are tried."""

from dataclasses import dataclass, replace

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_NESTED_GOALS
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.methods.bisection import by_bisection
from nareken_symbolic.prove.methods.cases import by_cases, by_enumeration
from nareken_symbolic.prove.methods.connectives import by_connectives
from nareken_symbolic.prove.methods.deflation import by_roots
from nareken_symbolic.prove.methods.factoring import by_factors
from nareken_symbolic.prove.methods.identity import by_normal_form
from nareken_symbolic.prove.methods.induction import by_induction
from nareken_symbolic.prove.methods.integration import by_integration
from nareken_symbolic.prove.methods.logarithms import (
    by_exponentials,
    by_logarithms,
    by_two_powers,
)
from nareken_symbolic.prove.methods.mean_value import by_two_rates, by_whole_step
from nareken_symbolic.prove.methods.means import by_means
from nareken_symbolic.prove.methods.monotonicity import by_monotonicity
from nareken_symbolic.prove.methods.powers import by_powers_of_sums
from nareken_symbolic.prove.methods.several_sums import by_end_terms, by_leaving_out, by_pairs
from nareken_symbolic.prove.methods.solver import by_solver, by_solver_with_tangents
from nareken_symbolic.prove.methods.steffensen import by_steffensen
from nareken_symbolic.prove.methods.substitution import (
    by_substituting_calls,
    by_substituting_symbols,
)
from nareken_symbolic.prove.methods.summation import by_summation
from nareken_symbolic.prove.methods.termwise import by_terms
from nareken_symbolic.prove.methods.uniqueness import by_uniqueness
from nareken_symbolic.prove.proof import Method, Proof
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.prove.search import is_false_somewhere

QUICK: tuple[Method, ...] = (
    by_normal_form,
    by_means,
    by_roots,
    by_factors,
    by_substituting_symbols,
    by_connectives,
    by_terms,
    by_two_rates,
    by_steffensen,
    by_summation,
    by_integration,
    by_pairs,
    by_leaving_out,
    by_end_terms,
    by_substituting_calls,
    by_cases,
    by_exponentials,
    by_solver,
    by_two_powers,
)
"""Each hands on only goals that are plainly simpler."""

DEEP: tuple[Method, ...] = (
    by_whole_step,
    by_powers_of_sums,
    by_logarithms,
    by_uniqueness,
    by_monotonicity,
    by_solver_with_tangents,
    by_induction,
    by_enumeration,
    by_bisection,
)
"""Each use takes one level of the prover's depth."""


@dataclass(frozen=True)
class Prover:
    """Tries each method in turn. `depth` is how many deep methods may build on each other."""

    depth: int = 0
    nested: int = 0

    def __call__(self, domain: Domain, goal: Fact) -> Proof | None:
        if goal == logic.TRUE or logic.FALSE in domain.facts:
            return Proof("arithmetic")
        domain = domain.about(*logic.values(goal))
        if self.nested > MOST_NESTED_GOALS or (self.nested and is_false_somewhere(domain, goal)):
            return None
        for method, depth in self._attempts(domain):
            try:
                proof = method(domain, goal, Prover(depth, self.nested + 1))
            except (NoValueError, UnsupportedError):
                continue
            if proof is not None:
                return (
                    Proof(proof.method, (proof,), (), goal)
                    if proof.goal
                    else replace(proof, goal=goal)
                )
        return None

    def _attempts(self, domain: Domain) -> list[tuple[Method, int]]:
        """Each method, with the depth that is left for the goals that it hands on."""
        attempts = [(method, self.depth) for method in QUICK]
        if domain.sampler.is_dense:
            attempts = [(by_solver, 0), (by_substituting_symbols, self.depth), *attempts]
        if self.depth:
            attempts += [(method, self.depth - 1) for method in DEEP]
        return attempts


def is_empty(domain: Domain, depth: int = 0) -> bool:
    """True only if the domain is proved to have no point."""
    return sample_of(domain) is None and Prover(depth)(domain, logic.FALSE) is not None
