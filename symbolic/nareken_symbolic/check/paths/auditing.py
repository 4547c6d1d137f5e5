"""Holding a verdict on paths to the laws as they were declared."""

from dataclasses import replace

from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.audit.auditor import Answer, Audit, Auditor
from nareken_symbolic.audit.paths import WrittenOut
from nareken_symbolic.check.auditing import FAULT
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.core.valuations import Valuation


def audited(system: System, claim: Claim, result: Result) -> Result:
    """Where the paths cannot be followed, the audit of the ordinary claims behind it stands."""
    if result.verdict not in (Verdict.PROVED, Verdict.REFUTED):
        return result
    try:
        audit = _audit(system, claim, result)
    except CannotTell as error:
        audit = Audit(reason=str(error))
    if audit.disagreement in (Answer.TRUE, Answer.FALSE):
        reason = (
            f"{FAULT}: it came out as {result.verdict}, but on a path "
            f"the audit finds: {audit.disagreement.value}"
        )
        return Result(claim, Verdict.UNDECIDED, reason=reason, audit=audit, is_fault=True)
    if audit.disagreement is not None:
        audit = Audit(reason="it has no value on the paths that were tried")
    return replace(result, audit=audit if audit.points or not result.audit else result.audit)


def _audit(system: System, claim: Claim, result: Result) -> Audit:
    assert system.dynamics is not None
    if (
        isinstance(claim.statement, claims.Possible)
        or result.sign is Sign.BOTH
        or result.rounded_to
    ):
        raise CannotTell("it was not followed on the paths themselves")
    if result.verdict is Verdict.PROVED:
        if isinstance(claim.statement, claims.Effect) and result.sign:
            claim = replace(claim, statement=replace(claim.statement, sign=result.sign))
        own = WrittenOut(system, claim)
        return Auditor(own.system, own.claim).everywhere(result.conditions)
    point = result.witnesses[0].point
    if any(
        function.body is None for function in system.functions if function.name not in system.paths
    ):
        raise CannotTell("its witness has a formula for a function")
    own = WrittenOut(system, claim, point.get(system.dynamics.time, 0))
    return Auditor(own.system, own.claim).confirms(Valuation(own.numbers(point)), Answer.FALSE)
