"""Polynomial problems, handed to z3."""

from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_solver(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    return _solved(domain, goal, smt.NORMAL)


def by_solver_with_tangents(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    return _solved(domain, goal, smt.THOROUGH)


def _solved(domain: Domain, goal: Fact, effort: smt.Effort) -> Proof | None:
    problem = smt.Query(domain, goal, effort.lemmas)
    if not problem.is_proved(effort):
        problem = smt.Query(domain, goal, effort.lemmas, whole=True)
        if not problem.has_whole_numbers or not problem.is_proved(effort):
            return None
    steps = [
        say("The solver z3 shows that no real numbers meet the assumptions and fail the claim.")
    ]
    if not problem.is_polynomial:
        known = "their signs and order"
        if effort.lemmas > 1:
            known = "their signs, order and tangents"
        steps.append(say("Of powers, logarithms and other functions it uses only {}.", known))
    return Proof("z3", tuple(steps), (lambda: problem.script,))
