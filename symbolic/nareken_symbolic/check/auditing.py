"""Holding a verdict to the reference interpreter."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.audit.auditor import Answer, Audit, Auditor
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.errors import listed
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.syntax.printing import plain

FAULT = "a fault in nareken"


def audited(system: System, result: Result, hints: Sequence[Valuation] = ()) -> Result:
    """With its audit; and undecided if the reference interpreter disagrees."""
    if result.verdict not in (Verdict.PROVED, Verdict.REFUTED):
        return result
    audit = _audit(system, result, hints)
    if audit.disagreement is None or audit.at is None:
        return replace(result, audit=audit)
    numbers = {name: x for name, x in audit.at.numbers.items() if name in system.declared}
    point = listed(
        f"{name} = {plain(x if x.is_Rational else x.evalf(8))}" for name, x in numbers.items()
    )
    if audit.disagreement is Answer.EXCEPTION:
        reason = f"the proof has to leave out {point}, and there it seems to be false"
        return Result(result.claim, Verdict.UNDECIDED, reason=reason, audit=audit)
    reason = (
        f"{FAULT}: it came out as {result.verdict}, but at {point or 'the one point'} "
        f"the audit finds: {audit.disagreement.value}"
    )
    return Result(result.claim, Verdict.UNDECIDED, reason=reason, audit=audit, is_fault=True)


def _audit(system: System, result: Result, hints: Sequence[Valuation]) -> Audit:
    claim, said, is_proved = result.claim, result.claim.statement, result.verdict is Verdict.PROVED
    points = [witness.valuation for witness in result.witnesses]
    if result.rounded_to:
        changes = ((x.name, Input(value)) for x, value in result.rounded_to.items())
        claim = replace(claim, at=(*(claim.at or ()), *changes))

    def stating(statement: claims.Statement) -> Auditor:
        return Auditor(system, replace(claim, statement=statement), hints)

    match said:
        case claims.Possible() if is_proved:
            return stating(said).confirms(points[0], Answer.TRUE)
        case claims.Possible(relation):
            return stating(claims.Holds(sp.Not(relation, evaluate=not relation.args))).everywhere()
        case claims.Effect() if is_proved and result.sign is Sign.BOTH:
            sides = zip((Sign.POSITIVE, Sign.NEGATIVE), points, strict=True)
            return _together(
                [stating(replace(said, sign=s)).confirms(p, Answer.TRUE) for s, p in sides]
            )
        case claims.Effect() if result.link is not None:  # a step across a jump
            return stating(claims.Holds(result.link)).confirms(points[0], Answer.FALSE)
        case claims.Effect(sign=Sign.BOTH) if result.sign:
            return stating(replace(said, sign=result.sign)).everywhere(result.conditions)
    is_own = all(result.value in witness.values.values() for witness in result.witnesses)
    derived = (
        result.value
        if isinstance(said, claims.Number) and not result.rounded_to and is_own
        else None
    )
    auditor = Auditor(system, claim, hints, derived)
    if is_proved:
        return auditor.everywhere(result.conditions)
    if not result.lacks_value:
        return auditor.confirms(points[0], Answer.FALSE)
    return auditor.confirms(
        points[0], Answer.NO_VALUE, *([Answer.OUTSIDE] if system.equations else [])
    )


def _together(audits: Sequence[Audit]) -> Audit:
    worst = min(audits, key=lambda audit: (audit.disagreement is None, audit.points))
    return replace(worst, points=sum(audit.points for audit in audits)) if worst.points else worst
