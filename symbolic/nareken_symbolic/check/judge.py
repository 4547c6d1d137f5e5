"""From a claim to its result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import sympy as sp

from nareken_symbolic.algebra.points import ImpreciseError, NoValueError
from nareken_symbolic.check.explaining import explained
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.approximations import check_approximation
from nareken_symbolic.check.kinds.extrema import check_extremum
from nareken_symbolic.check.kinds.formulas import check_identity
from nareken_symbolic.check.kinds.limits import check_limit
from nareken_symbolic.check.kinds.numbers import check_number
from nareken_symbolic.check.kinds.relations import check_holds, check_possible, check_threshold
from nareken_symbolic.check.kinds.signs import check_effect, derive_sign
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import NarekenError, listed
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import Input
from nareken_symbolic.core.trees import UnsupportedError
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.syntax.sentences import say
from nareken_symbolic.syntax.statements import as_printed

Tell = Callable[[Result], None]
FAULT = "a fault in nareken"

CHECKS: dict[type, Callable[[Inquiry, Any], Result]] = {
    claims.Identity: check_identity,
    claims.Number: check_number,
    claims.Effect: check_effect,
    claims.Holds: check_holds,
    claims.Possible: check_possible,
    claims.Threshold: check_threshold,
    claims.Limit: check_limit,
    claims.Extremum: check_extremum,
    claims.Approximation: check_approximation,
}


def judge(solution: Solution, claim: Claim, tell: Tell) -> Result:
    """The verdict on a claim."""
    return _guarded(solution, claim, tell, _judged)


def derive(solution: Solution, claim: Claim, tell: Tell) -> Result:
    """The sign of the claim's effect, whatever sign the claim itself gives."""

    def derived(inquiry: Inquiry) -> Result:
        effect: Any = claim.statement
        return derive_sign(inquiry, Total(effect.of, effect.by))

    return _guarded(solution, claim, tell, derived)


def _guarded(
    solution: Solution, claim: Claim, tell: Tell, work: Callable[[Inquiry], Result]
) -> Result:
    """Whatever goes wrong, a verdict that was already reached stands, and no other is made up."""
    told: list[Result] = []

    def remember(result: Result) -> None:
        told.append(result)
        tell(result)

    system = solution.system
    calibration = Calibration(system) if claim.at is None else Calibration.of(system, claim.at)
    calibration = calibration.without(_moving(claim.statement))
    try:
        inquiry = Inquiry(solution, claim, calibration, remember)
        return explained(inquiry, work(inquiry))
    except UnsupportedError as error:
        reason = str(error)
    except (NoValueError, ImpreciseError):
        reason = "it has no value that can be computed"
    except MemoryError:
        reason = "memory ran out"
    except RecursionError:
        reason = "its formulas are nested too deeply"
    except NarekenError:
        raise
    except Exception as error:
        reason = f"{FAULT}: {type(error).__name__}: {error}"
    if told and told[-1].verdict in (Verdict.PROVED, Verdict.REFUTED):
        return replace(told[-1], reason=reason if reason.startswith(FAULT) else "")
    return Result(claim, Verdict.UNDECIDED, reason=reason)


def _moving(statement: claims.Statement) -> list[sp.Symbol]:
    """The parameters that the statement itself varies, whatever their calibration."""
    if isinstance(statement, claims.Approximation):
        return [*statement.small, *(symbol for symbol, _ in statement.box)]
    if isinstance(statement, claims.Limit | claims.Extremum):
        return [statement.parameter if isinstance(statement, claims.Limit) else statement.over]
    return []


def _judged(inquiry: Inquiry) -> Result:
    statement = inquiry.claim.statement
    if inquiry.solution.system.dynamics:
        raise UnsupportedError("claims on paths are not supported")
    inexact = [] if isinstance(statement, claims.Number) else _inexact_inputs(inquiry)
    result = CHECKS[type(statement)](inquiry.quietly if inexact else inquiry, statement)
    if not inexact or result.verdict is not Verdict.REFUTED:
        return result
    reason = f"it fails at the calibration, but the paper does not print {listed(inexact)} exactly"
    is_assumed = any(inquiry.calibration.inputs[symbol].assumed for symbol in inexact)
    if isinstance(statement, claims.Holds) and not is_assumed:
        loose = replace(inquiry.quietly, calibration=replace(inquiry.calibration, loose=True))
        somewhere = check_possible(loose, claims.Possible(statement.relation))
        if somewhere.verdict is Verdict.REFUTED:
            return result
        if somewhere.witnesses and _holds_at(inquiry, statement, somewhere.witnesses[0]):
            step = say("It needs the rounding of {}.", inexact)
            return replace(somewhere, method="rounded inputs", argument=(step,))
    return inquiry.result(Verdict.UNDECIDED, reason=reason)


def _holds_at(inquiry: Inquiry, statement: claims.Holds, example: Witness) -> bool:
    """With the example's inputs, for every solution and all that has no value."""
    calibration = inquiry.calibration
    found = {s.name: Input(v) for s, v in example.point.items() if s in calibration.spans}
    exact = replace(calibration, settings={**calibration.settings, **found})
    result = replace(inquiry.quietly, calibration=exact).holds(statement.relation)
    return result.verdict is Verdict.PROVED


def _inexact_inputs(inquiry: Inquiry) -> list[sp.Symbol]:
    inexact = [s for s, given in inquiry.calibration.inputs.items() if given.assumed or given.step]
    return [symbol for symbol in inexact if symbol in _used(inquiry)]


def _used(inquiry: Inquiry) -> frozenset[sp.Symbol]:
    stated = (part for part in as_printed(inquiry.claim).parts if isinstance(part, sp.Basic))
    return inquiry.rests_on(sp.Tuple(*stated))
