"""Claims on whether a model has a solution. They speak of all values of its parameters."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.check.case import Case
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.trial_functions import fitting
from nareken_symbolic.check.witnesses import witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import Claim, solvables
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.operators import Solvable
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Role, System
from nareken_symbolic.core.trees import nodes, rewritten, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.prove.existence import proved
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.solve.counting import Count, Solutions
from nareken_symbolic.syntax.sentences import Sentence, equal, say

_RELATIONS = (claims.Holds, claims.Threshold, claims.Possible)


def setting(system: System, claim: Claim) -> System:
    """The model that a claim is judged in: without its equations, if it is on their solvability."""
    if not solvables(claim) or not isinstance(claim.statement, _RELATIONS):
        return system
    definitions, unknowns = definitions_of(system), frozenset(system.unknowns)

    def is_solved(stated: sp.Basic) -> bool:
        return bool(symbols(definitions.expanded(definitions.written(stated))) & unknowns)

    if is_solved(_stated(claim)):
        return system
    variables = (
        replace(v, role=Role.INDEX)
        if v.role is Role.UNKNOWN
        else replace(v, range=Range())
        if is_solved(v.symbol)
        else v
        for v in system.variables
    )
    assumptions = (a for a in system.assumptions if a.for_all or not is_solved(a.relation))
    return replace(system, variables=tuple(variables), equations=(), assumptions=tuple(assumptions))


def given_a_solution(claim: Claim, system: System) -> Claim:
    """For a claim on the unknowns, which speaks only of solutions in any case."""
    found = solvables(claim)
    if isinstance(claim.statement, claims.Threshold) or any(
        node.unique or node.system.equations != system.equations for node in found
    ):
        raise UnsupportedError("it speaks both of the unknowns and of how many solutions there are")
    if isinstance(claim.statement, _RELATIONS) and _given(claim, Count.NONE) != sp.true:
        raise UnsupportedError("it speaks of the unknowns where there may be no solution")
    given = None if claim.given is None else _counted(claim.given, Count.ONE)
    if isinstance(said := claim.statement, claims.Holds | claims.Possible):
        claim = replace(claim, statement=replace(said, relation=_counted(said.relation, Count.ONE)))
    return replace(claim, given=given)


def check_existence(inquiry: Inquiry) -> Result:
    claim, (node, *others) = inquiry.claim, solvables(inquiry.claim)
    if any(other.system != node.system for other in others):
        raise UnsupportedError("it compares the solvability of two models")
    if missing := set(node.system.parameters) - set(inquiry.solution.system.parameters):
        raise UnsupportedError(f"{listed(sorted(map(str, missing)))} is no parameter of this model")
    plain = [part for part in _conditions(claim) if not part.has(Solvable)]
    inquiry = replace(inquiry.quietly, claim=replace(claim, given=sp.And(*plain)))
    sides = (x for r in nodes(_stated(claim), skip=sp.Expr) if r.is_Relational for x in r.args)
    valued = inquiry.holds(sp.And(*(equal(x, x) for x in sides if not x.is_number)))
    if valued.verdict is not Verdict.PROVED:
        raise UnsupportedError("a formula in it may have no real value somewhere")
    result = _decided(inquiry, claim, node.system)
    inexact = [x for x, given in inquiry.calibration.inputs.items() if given.assumed or given.step]
    if inexact and (result.verdict is Verdict.REFUTED) != isinstance(
        claim.statement, claims.Possible
    ):
        raise UnsupportedError(f"the paper does not print {listed(inexact)} exactly")
    if result.verdict is Verdict.PROVED:
        result = replace(result, conditions=valued.conditions)
    if isinstance(claim.statement, claims.Possible) and result.verdict is Verdict.REFUTED:
        return Result(claim, Verdict.PROVED, "example", result.argument, witnesses=result.witnesses)
    if isinstance(claim.statement, claims.Possible) and result.verdict is Verdict.PROVED:
        return replace(result, verdict=Verdict.REFUTED)
    return result


def _decided(inquiry: Inquiry, claim: Claim, system: System) -> Result:
    """Wherever the claim would fail with so many solutions, there must not be so many."""
    solutions, proofs, is_open = Solutions.of(system, inquiry.calibration), [], False
    for count in Count:
        if (failing := sp.Not(_given(claim, count))) == sp.false:
            continue
        (case,) = inquiry.cases(sp.false, failing)
        for domain, there in solutions.cases(case.problem.domain):
            proof = None if sample_of(domain) else proved(domain, logic.FALSE, 2)
            if proof := proof or there.excluded(count, domain):
                proofs.append(proof)
            elif refuted := _counterexample(inquiry, case, domain, there, count, system):
                return replace(refuted, claim=claim)
            else:
                is_open = True
    if is_open:
        return Result(claim, Verdict.UNDECIDED, reason="the solutions could not be counted")
    whole = Proof.joined(listed(dict.fromkeys(p.method for p in proofs)) or "closed form", *proofs)
    steps = whole.steps or (say("With the solution put in, it is true as it stands."),)
    return Result(claim, Verdict.PROVED, whole.method, steps, evidence=(whole.as_data(),))


def _counterexample(
    inquiry: Inquiry, case: Case, domain: Domain, there: Solutions, count: Count, system: System
) -> Result | None:
    """A point at which it is proved that there are so many solutions."""
    for own, where, solutions in _with_functions(inquiry, case, domain, there, system):
        for values in dict.fromkeys(_parameters(p, inquiry) for p in solutions.suspects(where)):
            with suppress(NoValueError, UnsupportedError):
                if values is not None and (proofs := _has(solutions.at(dict(values)), count)):
                    found = witness(own, Point(dict(values)))
                    steps = Proof.joined("", *proofs).steps
                    return Result(
                        inquiry.claim,
                        Verdict.REFUTED,
                        "counterexample",
                        steps,
                        witnesses=(found,),
                        truth=_in_words(count),
                    )
    return None


def _with_functions(
    inquiry: Inquiry, case: Case, domain: Domain, there: Solutions, system: System
) -> Iterator[tuple[Case, Domain, Solutions]]:
    """A witness has a formula for each unspecified function."""
    stated = logic.values(*domain.facts, *(f for roots in there.ways for f in roots.facts))
    if not (calls := [node for node in nodes(*stated, *domain.box) if isinstance(node, Call)]):
        yield case, domain, there
        return
    for bodies in () if any(call.mean for call in calls) else fitting(calls, case.problem):
        settings = {**inquiry.calibration.settings, **bodies}
        trial = replace(inquiry, calibration=replace(inquiry.calibration, settings=settings))
        (own,) = trial.cases(sp.false, case.problem.given)
        yield own, own.problem.domain, Solutions.of(system, trial.calibration)


def _parameters(point: Point, inquiry: Inquiry) -> tuple[tuple[sp.Symbol, sp.Expr], ...] | None:
    own = (x for x in inquiry.solution.system.parameters if x in point.values)
    values = tuple((x, point.shown(x)) for x in own)
    return values if all(value.is_Rational for _, value in values) else None


def _has(solutions: Solutions, count: Count) -> list[Proof]:
    """That no other number of solutions is possible, at one point."""
    proofs = []
    for domain, there in solutions.cases(Domain({})):
        for other in (other for other in Count if other is not count):
            if (proof := there.excluded(other, domain)) is None:
                return []
            proofs.append(proof)
    return proofs


def _in_words(count: Count) -> Sentence:
    if count is Count.NONE:
        return say("There the model has no solution.")
    if count is Count.ONE:
        return say("There the model has exactly one solution.")
    return say("There the model has several solutions.")


def _conditions(claim: Claim) -> list[sp.Basic]:
    return [] if claim.given is None else list(sp.And.make_args(claim.given))


def _stated(claim: Claim) -> sp.Tuple:
    return sp.Tuple(*claims.formulas(claim.statement), *_conditions(claim))


def _given(claim: Claim, count: Count) -> sp.Basic:
    """What the claim says of a point with so many solutions; for a possibility, its denial."""
    match claim.statement:
        case claims.Threshold(relation, condition):
            said = sp.Equivalent(relation, condition)
        case claims.Possible(relation):
            said = sp.Not(relation)
        case claims.Holds(relation):
            said = relation
    own = (part for part in _conditions(claim) if part.has(Solvable))
    return _counted(sp.Implies(sp.And(*own), said), count)


def _counted(relation: sp.Basic, count: Count) -> sp.Basic:
    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Solvable):
            return None
        return sp.S(count is Count.ONE if node.unique else count is not Count.NONE)

    return rewritten(relation, rule)
