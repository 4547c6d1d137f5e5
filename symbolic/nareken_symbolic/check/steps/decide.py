"""The verdict on one step."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.arithmetic import check_arithmetic, is_arithmetic
from nareken_symbolic.check.steps.doubts import doubt
from nareken_symbolic.check.steps.floats import SpentError
from nareken_symbolic.check.steps.inequalities import check_inequality
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry, Task
from nareken_symbolic.check.steps.slips import find_slip
from nareken_symbolic.core.trees import BINDERS, contains
from nareken_symbolic.manuscript.statements import Reading, Role, Statement

Method = Callable[[StepInquiry], Outcome | None]

# sympy has no one error for a formula that it cannot rewrite.
_FAILURES = (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)


def decide(reading: Reading, task: Task, tell: Callable[[Outcome], None]) -> Outcome:
    inquiry = StepInquiry(reading, task)
    step = inquiry.step
    left = inquiry.undecided(reason="no premises were found from which it follows")
    if inquiry.is_definition:
        return replace(left, is_premise=True, is_doubtful=False)
    if reason := inquiry.dependence.doubt(step):
        left = inquiry.undecided(reason)
    elif outcome := _first_outcome(inquiry):
        is_second_slip = outcome.repaired and step.left is not inquiry.printed
        return (is_second_slip and _as_printed(reading, task)) or outcome
    is_said = step.link or (step.is_display and step.context.says_it_follows)
    is_step = step.role is Role.STEP and bool(is_said)
    return replace(left, is_premise=not is_step, is_doubtful=is_step)


def _first_outcome(inquiry: StepInquiry) -> Outcome | None:
    for method in _methods(inquiry.step):
        with suppress(SpentError, *_FAILURES):
            if outcome := method(inquiry):
                reason = doubt(inquiry, outcome)
                return inquiry.undecided(reason) if reason else outcome
    return None


def _as_printed(reading: Reading, task: Task) -> Outcome | None:
    """The proof of a link that goes on rightly from the slip before it, without that slip."""
    slip = task.number - 1
    candidates = tuple(number for number in task.candidates if number != slip)
    repaired = {number: sides for number, sides in task.repaired.items() if number != slip}
    inquiry = StepInquiry(reading, replace(task, candidates=candidates, repaired=repaired))
    outcome = _first_outcome(inquiry)
    if outcome is None or outcome.result.verdict is not Verdict.PROVED:
        return None
    return replace(outcome, is_doubtful=True)


def _methods(step: Statement) -> list[Method]:
    if step.sign not in ("=", "≈"):
        return [check_inequality]
    if is_arithmetic(step):
        is_exact = contains(BINDERS, step.left.value, step.right.value)
        return (
            [StepInquiry.proof, check_arithmetic]
            if is_exact
            else [check_arithmetic, StepInquiry.proof]
        )
    is_value = step.right.value.is_number and step.left.value.is_Atom
    if is_value and not step.is_display and step.role is not Role.STEP:
        return [check_arithmetic]
    return [StepInquiry.proof, check_arithmetic, find_slip]
