"""What the provers found, as a result that a person can read."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.check.case import Case, Gap
from nareken_symbolic.check.conditions import conditions
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.witnesses import witness
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import nodes
from nareken_symbolic.prove.decide import Doubt
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.prove.search import is_near_a_tie
from nareken_symbolic.solve.shorthand import in_shorthand
from nareken_symbolic.syntax.sentences import Sentence, say


def proved(
    claim: Claim, cases: Sequence[Case], proofs: Sequence[Proof], lifted: Sequence[Fact] = ()
) -> Result:
    parts: list[Proof | Sentence] = []
    for number, proof in enumerate(proofs, 1):
        if len(proofs) > 1:
            parts.append(say("On solution {} of {}:", number, len(proofs)))
        parts.append(proof)
    whole = Proof.joined(listed(dict.fromkeys(proof.method for proof in proofs)), *parts)
    return Result(
        claim,
        Verdict.PROVED,
        whole.method,
        whole.steps or (say("With the solution put in, it is true as it stands."),),
        conditions=conditions([case.problem for case in cases], lifted),
        evidence=tuple(proof.as_data() for proof in proofs),
        certificates=tuple(dict.fromkeys(filter(None, map(_script, whole.certificates)))),
    )


def refuted(claim: Claim, case: Case, found: Point | Gap) -> Result:
    system = case.problem.elaborator.system
    if isinstance(found, Point):
        if (claim.has_rounding or system.has_rounding) and is_near_a_tie(found, _gaps(case)):
            raise UnsupportedError(
                "it fails only by the rounding of a float that sympy computed with; "
                "write sp.Rational(1, 2) for 0.5, or give the formula as text"
            )
        return Result(claim, Verdict.REFUTED, "counterexample", witnesses=(witness(case, found),))
    if found.need == logic.FALSE:
        truth = say("It has no real value anywhere: it divides by zero, or a sum diverges.")
    else:
        truth = say("It has no real value where {}.", readable(system, logic.negation(found.need)))
    bare = replace(witness(case, found.point), values={})
    return Result(
        claim, Verdict.REFUTED, "no real value", witnesses=(bare,), truth=truth, lacks_value=True
    )


def doubted(claim: Claim, doubt: Doubt) -> Result:
    if not doubt.tried:
        return Result(claim, Verdict.UNDECIDED, reason=doubt.reason)
    tried = say("{}.", doubt.tried[0].upper() + doubt.tried[1:])
    reason = f"{doubt.reason}; {doubt.tried}"
    return Result(claim, Verdict.SUPPORTED, "sampling", (tried,), reason)


def readable(system: System, fact: Fact) -> sp.Basic:
    """A closed fact as a relation in the paper's shorthand."""

    def short(value: sp.Expr) -> sp.Expr:
        form = in_shorthand(system, value)
        return form if form.is_Add else value

    return without_calls(logic.as_relation(logic.mapped(fact, short)))


def _gaps(case: Case) -> Fact:
    """The difference between the sides of each relation, also where that is a plain number."""
    closed = case.problem.closed
    gaps = (
        closed(r.lhs) - closed(r.rhs) for r in nodes(case.relation, skip=sp.Expr) if r.is_Relational
    )
    return logic.All(
        tuple(logic.Signed(gap, logic.ZERO) for gap in gaps if gap.is_finite is not False)
    )


def _script(make: Callable[[], str]) -> str:
    try:
        return make()
    except (NoValueError, UnsupportedError):
        return ""
