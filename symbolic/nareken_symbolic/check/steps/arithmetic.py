"""Steps that end in a number, or have numbers alone. Inputs may have been rounded."""

import math
from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.floats import value_of
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry
from nareken_symbolic.check.steps.points import gap_at
from nareken_symbolic.check.steps.search import Search, Trial
from nareken_symbolic.check.steps.systems import questions, verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.core.system import Input
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.manuscript.sides import Side, is_one_name
from nareken_symbolic.manuscript.statements import Role, Statement
from nareken_symbolic.syntax.sentences import say

_UNITS = (100, 1000, 10**6, 10**9)
_APPROXIMATELY = 0.1


def is_arithmetic(step: Statement) -> bool:
    return bool(step.left.value.is_number and step.right.value.is_number)


def check_arithmetic(inquiry: StepInquiry) -> Outcome | None:
    step = inquiry.step
    is_turned = not step.right.value.is_number or bool(step.left.number and not step.right.number)
    computed, printed = (step.right, step.left) if is_turned else (step.left, step.right)
    if not printed.value.is_number or not printed.value.is_finite:
        return None
    for statements in (inquiry.trusted, inquiry.candidates):
        sides = [computed, printed, *(side for s in statements for side in (s.left, s.right))]
        numbers = {name: number for side in sides for name, number in side.inputs.items()}
        search = inquiry.search({name: float(number.value) for name, number in numbers.items()})
        goal = _loose(computed), printed.value if printed.number else _loose(printed)
        facts = [] if is_arithmetic(step) else inquiry.facts(statements, _loose)
        run = next(inquiry.trials(search, goal, statements, facts))
        if fixed := next(filter(_is_fixed, run), None):
            trial = search.pruned(fixed, _is_fixed)
            may_refute = statements is inquiry.trusted
            if outcome := _compared(inquiry, search, trial, printed, numbers, may_refute):
                return outcome
    return None


def _loose(side: Side) -> sp.Expr:
    return side.value if side.loose is None else side.loose


def _is_fixed(trial: Trial) -> bool:
    """Whether the facts leave the left side only one value."""
    if all(symbol.name in trial.sampler.fixed for symbol in symbols(trial.sides[0])):
        return not trial.sides[0].atoms(sp.core.function.AppliedUndef)
    other = trial.another_point(1) if trial.equations else None
    here, there = (
        value_of(trial.sides[0], point) if point else None for point in (trial.point, other)
    )
    return here is not None and there is not None and math.isclose(here, there, rel_tol=1e-7)


def _compared(
    inquiry: StepInquiry,
    search: Search,
    trial: Trial,
    printed: Side,
    numbers: Mapping[str, PrintedNumber],
    may_refute: bool,
) -> Outcome | None:
    used = {
        s.name for s in symbols(sp.Tuple(*trial.sides, *(s for e in trial.equations for s in e)))
    }
    inputs = {name: Input(n.value, n.step) for name, n in numbers.items() if name in used}
    gap, scale = gap_at(trial.sides, trial.point) or (math.inf, 0)
    room = sum(_sway(search, trial, name, given) for name, given in inputs.items())
    step = _last_digit(printed.number) if printed.number else sp.Rational(f"{scale:.0e}") / 10**9
    fits = abs(gap) <= (room + float(step) / 2) * (1 + 1e-9)
    if not fits and not (
        may_refute and _is_slip(inquiry, trial, printed, abs(gap), room + float(step))
    ):
        is_near = abs(gap) <= 0.02 * scale and not trial.facts
        return (
            inquiry.undecided("its sides differ slightly, which rounding may explain")
            if is_near
            else None
        )
    for asked in questions(trial, inputs):
        of, number = asked.sides[0], printed.number
        if number is None:
            of, number = of - asked.sides[1], PrintedNumber("0", sp.S.Zero, step, sp.S.One)
        claim = asked.claim(claims.Number(of, replace(number, step=step)))
        result = verdict(asked.system, claim)
        if result.verdict is (Verdict.PROVED if fits else Verdict.REFUTED):
            outcome = inquiry.outcome(result, trial, asked, claim)
            is_rounded = result.method == "rounded inputs"
            argument = (say("It agrees, given that its inputs are rounded."),) * is_rounded
            outcome = replace(
                outcome, result=replace(outcome.result, argument=argument, witnesses=())
            )
            return outcome if fits else _corrected(inquiry, outcome, trial, printed)
    return None


def _last_digit(number: PrintedNumber) -> sp.Rational:
    """A small whole number, as in x = 2, is not rounded."""
    is_exact = number.step == 1 and abs(number.value) < 100
    return number.step / 10**9 if is_exact else number.step


def _sway(search: Search, trial: Trial, name: str, given: Input) -> float:
    """How far the gap moves when one input moves as far as its rounding allows."""
    values = {**trial.point.values, name: float(given.value + (given.step or 0) / 2)}
    moved = trial.sampler.solved(trial.equations, replace(trial.point, values=values))
    before, after = gap_at(trial.sides, trial.point), moved and gap_at(trial.sides, moved)
    return abs(after[0] - before[0]) if before and after else math.inf


def _is_slip(inquiry: StepInquiry, trial: Trial, printed: Side, gap: float, room: float) -> bool:
    """Whether no habit explains it: rounding on the way, cutting digits off, or another unit."""
    step, number = inquiry.step, printed.number
    true, shown = (abs(value_of(side, trial.point) or 0) for side in trial.sides)
    last = float(number.step) if number else 0.0
    if room <= last and last and abs(true / last - round(true / last)) < 1e-9:
        room /= 4  # nothing had to be rounded, so even the last digit must be right
    if number and number.step >= 1:
        zeros = len(str(number.value)) - len(str(number.value).rstrip("0")) if number.value else 0
        room += 10**zeros / 2 * bool(zeros) * bool(abs(number.value) >= 100 or step.sign == "≈")
    is_rescaled = any(
        abs(true * factor - shown) <= 2 * room + 1e-3 * shown
        for unit in _UNITS
        for factor in (unit, 1 / unit)
    )
    is_approximate = step.sign == "≈" and (gap <= _APPROXIMATELY * true or not number or not shown)
    is_meant = is_arithmetic(step) or _is_computed(inquiry, trial, true)
    is_doubted = step.qualified or step.context.leaves_unstated or _fits_otherwise(step)
    is_misread = true == 0 and "-" not in step.left.text  # as when two formulas run together
    is_label = step.left.number and step.right.number and not step.link
    is_whole = last == 1 and gap < 1 - 1e-9  # rounded, perhaps up or down
    return (
        is_meant
        and not (is_whole or _is_another_root(trial, last))
        and gap > 2 * room
        and not (is_rescaled or is_approximate or is_doubted or is_label or is_misread)
    )


def _is_another_root(trial: Trial, last: float) -> bool:
    """Whether the printed value, give or take its last digit, solves the premises as well."""
    name, shown = trial.sides[0], value_of(trial.sides[1], trial.point)
    gaps = [left - right for left, right in trial.equations if (left - right).has(name)]
    if not name.is_Symbol or not gaps or shown is None:
        return False
    room = last / 2 if 0 < last < 1 else 1e-7
    ends = [
        [value_of(gap.xreplace({name: sp.Float(shown + d)}), trial.point) for d in (-room, room)]
        for gap in gaps
    ]
    return all(
        a is not None and b is not None and (a * b <= 0 or abs(a) + abs(b) < 1e-12) for a, b in ends
    )


def _is_computed(inquiry: StepInquiry, trial: Trial, true: float) -> bool:
    """Whether the text means the number as the result of these premises, and not as a new input."""
    step, statements = inquiry.step, inquiry.reading.statements
    places = [statements[number].place for number in trial.sources]
    is_near = all(place.paragraph >= step.place.paragraph - 2 for place in places)
    formulas = [*trial.goal, *(side for fact in trial.facts for side in fact.sides)]
    is_new_value = all(side.is_number or is_one_name(side) for side in formulas)
    is_special = trial.goal[1] in (0, 1) or min(true, abs(true - 1)) < 1e-9
    return bool(places) and (step.role is Role.STEP or is_near) and not (is_new_value or is_special)


def _fits_otherwise(step: Statement) -> bool:
    if step.left.other is None and step.right.other is None:
        return False
    left, right = (
        side.value if side.other is None else side.other for side in (step.left, step.right)
    )
    return not (left - right).is_number or bool(
        abs((left - right).evalf()) < abs(right.evalf()) / 50
    )


def _corrected(inquiry: StepInquiry, outcome: Outcome, trial: Trial, printed: Side) -> Outcome:
    step = inquiry.step
    true, shown = (value_of(side, trial.point) or 0.0 for side in trial.sides)
    number = printed.number or PrintedNumber(
        "", printed.value, sp.Rational(f"{abs(true) or 1:.0e}") / 10**4, sp.S.One
    )
    extra = 2 * (number.step == 1 and abs(true) < 100 and abs(true - round(true)) > 1e-9)
    text = number.like(sp.Rational(true), extra).replace("%", r"\%").replace(" ", r"\,")
    value = sp.Rational(f"{true:.12g}")
    right = Side(text, value)
    repaired = (right, step.right) if printed is step.left else (step.left, right)
    result = replace(
        outcome.result,
        impact={"printed": shown, "derived": true},
        repair=value,
        value=value,
        truth=say("{}", text),
    )
    return replace(outcome, result=result, repaired=repaired)
