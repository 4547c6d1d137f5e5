"""The verdict on one step."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from nareken_symbolic.check.steps.arithmetic import check_arithmetic, is_arithmetic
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
    for method in _methods(step):
        with suppress(SpentError, *_FAILURES):
            if outcome := method(inquiry):
                return outcome
    is_said = step.link or (step.is_display and step.context.says_it_follows)
    is_step = step.role is Role.STEP and bool(is_said)
    return replace(left, is_premise=not is_step, is_doubtful=is_step)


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
