"""From a claim to its result."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from typing import Any

import sympy as sp

from nareken_symbolic.algebra.points import ImpreciseError, NoValueError
from nareken_symbolic.check.auditing import FAULT, audited
from nareken_symbolic.check.explain.explaining import explained
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.approximations import check_approximation
from nareken_symbolic.check.kinds.existence import (
    check_existence,
    given_a_solution,
)
from nareken_symbolic.check.kinds.extrema import check_extremum
from nareken_symbolic.check.kinds.formulas import check_identity
from nareken_symbolic.check.kinds.limits import check_limit
from nareken_symbolic.check.kinds.matrices import check_matrices, is_on_matrices
from nareken_symbolic.check.kinds.numbers import check_number
from nareken_symbolic.check.kinds.relations import check_holds, check_possible, check_threshold
from nareken_symbolic.check.kinds.signs import check_effect, derive_sign
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.check.trial_functions import functions_exist, solving
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim, solvables
from nareken_symbolic.core.errors import NarekenError, UnsupportedError, listed
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.elaborate.calibrated_functions import require_fit
from nareken_symbolic.elaborate.calibration import Calibration, with_calibrated_functions
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import say
from nareken_symbolic.syntax.statements import as_printed

Tell = Callable[[Result], None]
TRIVIAL = (
    "sympy had reduced it to a constant before nareken saw it; .diff holds the unknowns fixed, "
    "so use model.derivative for an effect"
)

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
    try:
        if is_on_matrices(claim):
            return check_matrices(solution.system, claim, tell)
        if solvables(claim) and solution.system.unknowns:
            return judge(solution, given_a_solution(claim, solution.system), tell)
    except UnsupportedError as error:
        return Result(claim, Verdict.UNDECIDED, reason=str(error))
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
    audits: dict[object, Result] = {}

    def checked(result: Result) -> Result:
        """No verdict is heard of before its audit."""
        key = (result.verdict, result.conditions, *(id(w.valuation) for w in result.witnesses))
        if result.verdict not in (Verdict.PROVED, Verdict.REFUTED):
            return result
        if key not in audits:
            audits[key] = _with_audit(solution.system, inquiry, result)
        found = audits[key]
        return (
            replace(result, audit=found.audit, reason=found.reason)
            if found.verdict is result.verdict
            else found
        )

    def remember(result: Result) -> None:
        told.append(checked(result))
        tell(told[-1])

    try:
        inquiry = _inquiry(solution, claim, remember)
        result = checked(work(inquiry))
        return result if result.is_fault else checked(explained(inquiry, result))
    except UnsupportedError as error:
        open_result = Result(claim, Verdict.UNDECIDED, reason=str(error))
    except (NoValueError, ImpreciseError):
        open_result = Result(
            claim, Verdict.UNDECIDED, reason="it has no value that can be computed"
        )
    except MemoryError:
        open_result = Result(claim, Verdict.UNDECIDED, reason="memory ran out")
    except RecursionError:
        open_result = Result(claim, Verdict.UNDECIDED, reason="its formulas are nested too deeply")
    except NarekenError:
        raise
    except Exception as error:
        reason = f"{FAULT}: {type(error).__name__}: {error}"
        open_result = Result(claim, Verdict.UNDECIDED, reason=reason, is_fault=True)
    if not told or (
        told[-1].verdict not in (Verdict.PROVED, Verdict.REFUTED) and not told[-1].is_fault
    ):
        return open_result
    return (
        replace(told[-1], reason=open_result.reason, is_fault=True)
        if open_result.is_fault
        else told[-1]
    )


def _inquiry(solution: Solution, claim: Claim, tell: Tell) -> Inquiry:
    system, statement = solution.system, claim.statement
    if claim.at is None and not isinstance(statement, claims.Number):
        return Inquiry(solution, claim, Calibration(system), tell)
    settings = {**system.settings, **dict(claim.at or ())}
    require_fit(system, tuple(settings.items()))
    if (defined := with_calibrated_functions(system, settings)) is not system:
        if any(
            defined.lookup(name) != system.lookup(name)
            for name, _ in getattr(statement, "minus", None) or ()
        ):
            raise UnsupportedError(
                "it compares two formulas for a function, and one holds a parameter"
            )
        solution = solve(defined)
    calibration = Calibration.of(solution.system, claim.at or ())
    return Inquiry(solution, claim, calibration.without(claims.varied(statement)), tell)


def _with_audit(system: System, inquiry: Inquiry, result: Result) -> Result:
    hints = [*inquiry.samples(), *_functions(inquiry)] if result.verdict is Verdict.PROVED else []
    result = audited(system, result, hints)
    if (
        result.audit
        and result.audit.lacks_functions
        and not functions_exist(inquiry.cases(sp.true)[0].problem)
    ):
        return Result(result.claim, Verdict.UNDECIDED, reason=result.audit.reason)
    if not result.is_fault and _is_trivial(result.claim.statement):
        return replace(result, reason=TRIVIAL)
    return result


def _functions(inquiry: Inquiry) -> list[Valuation]:
    """Functions that solve the assumed differential equations, which no search would find."""
    if not any(
        u.is_equation and u.order for u in definitions_of(inquiry.solution.system).universals
    ):
        return []
    return [
        Valuation({}, bodies) for bodies in islice(solving(inquiry.cases(sp.true)[0].problem), 1)
    ]


def _is_trivial(statement: claims.Statement) -> bool:
    """Whether sympy has worked it out before nareken saw it."""
    if isinstance(statement, claims.Identity | claims.Number):
        return statement.of is sp.S.Zero
    return any(formula in (sp.true, sp.false) for formula in claims.formulas(statement))


def _judged(inquiry: Inquiry) -> Result:
    statement = inquiry.claim.statement
    inexact = [] if isinstance(statement, claims.Number) else _inexact_inputs(inquiry)
    if solvables(inquiry.claim):
        return check_existence(inquiry)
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
            inputs = {s: somewhere.witnesses[0].point[s] for s in inexact}
            step = say("It needs the rounding of {}.", inexact)
            return replace(somewhere, method="rounded inputs", argument=(step,), rounded_to=inputs)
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
