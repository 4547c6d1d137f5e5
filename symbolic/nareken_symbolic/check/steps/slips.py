"""Refuting a step: it fails where the premises in force hold, and one small edit is proved."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.floats import FAILURES, Point, compiled
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry
from nareken_symbolic.check.steps.matrices import has_matrices, is_written_out
from nareken_symbolic.check.steps.moments import STAND_IN, names_in
from nareken_symbolic.check.steps.points import Sides, gap_at, holds_at
from nareken_symbolic.check.steps.search import Search, Trial, appears_true
from nareken_symbolic.check.steps.systems import question, verdict
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import contains, nodes, size
from nareken_symbolic.manuscript.edits import HOLE, Edit, Gap, edits
from nareken_symbolic.manuscript.operators import Operator
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Role, Statement
from nareken_symbolic.manuscript.symbols import SLOT, Name
from nareken_symbolic.syntax.printing import latex

_WORK = 2_500_000
_NEAREST = 3
_MOST_EDITS = 400
_MOST_FILLINGS = 60
_MOST_PROOFS = 4


@dataclass(frozen=True)
class _Suspect:
    """A step that fails at the `points`, where all the facts of the `trial` hold."""

    inquiry: StepInquiry
    search: Search
    trial: Trial
    points: Sequence[Point]


def find_slip(inquiry: StepInquiry) -> Outcome | None:
    step = inquiry.step
    if step.sign != "=" or step.qualified or step.context.leaves_unstated:
        return None
    if step.role is not Role.STEP and not step.is_display:
        return None
    goal = step.left.value, step.right.value
    is_periodic = sp.Tuple(*goal).has(sp.pi) and sp.Tuple(*goal).has(sp.sin, sp.cos)
    if is_periodic or (any(side.is_number for side in goal) and max(map(size, goal)) < 3):
        return None
    search = replace(inquiry.search(), nearest=_NEAREST)
    for run in inquiry.trials(search, goal, inquiry.general):
        trials = list(run)
        if not trials or not _is_closed(inquiry, trials[-1]):
            continue
        others = (trials[-1].another_point(skip) for skip in (1, 2, 3))
        points = [trials[-1].point, *filter(None, others)]
        if len(points) < 2 or any(holds_at(trials[-1].sides, p, _nearness(step)) for p in points):
            continue
        search.budget.left = _WORK
        suspect = _Suspect(inquiry, search, trials[-1], points)
        for _, repaired in zip(range(_MOST_PROOFS), _repairs(suspect), strict=False):
            if outcome := _refuted(suspect, repaired):
                return outcome
    return None


def _nearness(step: Statement) -> float:
    return 2e-3 if step.left.inputs or step.right.inputs else 1e-5


def _is_closed(inquiry: StepInquiry, trial: Trial) -> bool:
    """Whether it brings in nothing new. Only within a chain may a side have lost a symbol."""
    known = _letters(inquiry, *(side for fact in trial.facts for side in fact.sides))
    counts = _letters(inquiry, *map(sp.Symbol, trial.sampler.whole))
    left, right = (_letters(inquiry, side) for side in trial.goal)
    new = (left ^ right) - known - counts
    is_defined = any(size(side) == 1 and _letters(inquiry, side) & new for side in trial.goal)
    is_identity = inquiry.step.link > 0 or min(map(size, trial.goal)) > 3
    return not is_defined and len(new) <= is_identity


def _repairs(suspect: _Suspect) -> Iterator[tuple[Side, Side]]:
    """The edits that make the step hold at every point."""
    reading, step = suspect.inquiry.reading, suspect.inquiry.step
    before = step.number - 1
    is_settled = step.link and before in suspect.inquiry.task.proved
    found = [
        (which, edit)
        for which, side in [(1, step.right), (0, step.left)][: 1 if is_settled else 2]
        for edit in edits(side.text, reading.notation.words, reading.decimal)
        if size(side.value) > 1 or (which and _suits(edit, step))
    ]
    if step.context.is_first_order and step.left.value.has(Total):
        # In a first-order condition, authors drop a common factor such as β^t.
        found = [(which, edit) for which, edit in found if edit.gap is not Gap.FACTOR]
    fillings = _fillings(suspect)
    for which, edit in sorted(found, key=lambda pair: pair[1].gap.value)[:_MOST_EDITS]:
        with suppress(ReadError, *FAILURES):
            if (sides := _edited(suspect, which, edit.text)) is None:
                continue
            texts = [edit.text] if edit.gap is Gap.NONE else _filled(suspect, edit, sides, fillings)
            for text in texts:
                whole = sides if edit.gap is Gap.NONE else _edited(suspect, which, text)
                if whole and all(holds_at(whole, point) for point in suspect.points):
                    side = reading.side(step, text)
                    yield (step.left, side) if which else (side, step.right)


def _suits(edit: Edit, step: Statement) -> bool:
    """Whether it may change a right side that is one name or number. Most would replace it."""
    if step.right.value.is_number:
        return edit.gap is Gap.NUMBER and step.role is Role.STEP and step.right.value.is_Integer
    return edit.gap is Gap.FACTOR or edit.text[0] == "-" or size(step.left.value) > 3


def _edited(suspect: _Suspect, which: int, text: str) -> Sides | None:
    """None if it changes what a mean or a probability is of: too little is known about those."""
    inquiry, trial, step = suspect.inquiry, suspect.trial, suspect.inquiry.step
    suspect.search.budget.spend(100 * len(text) + 2000)
    value = inquiry.reading.value(step, text)
    if value.atoms(Operator) != (step.left, step.right)[which].value.atoms(Operator):
        return None
    if contains(Total, value):
        value = inquiry.differentiated(value, inquiry.general)
    new = suspect.search.plain((value, value), [f for f in trial.facts if f.is_everywhere])[0]
    if (
        has_matrices(value)
        and not is_written_out(value)
        and _products(new) - _products(trial.sides[which])
    ):
        return None
    return (trial.sides[0], new) if which else (new, trial.sides[1])


def _products(formula: sp.Expr) -> set[str]:
    """Whether matrices commute or are symmetric is not known, so an edit makes no new product."""
    return {name for name in names_in(formula) if name.startswith(STAND_IN)}


def _fillings(suspect: _Suspect) -> list[sp.Expr]:
    """The names, sums and powers that stand in the step and its premises, the smallest first."""
    step = suspect.inquiry.step
    formulas = [
        step.right.value,
        step.left.value,
        *(side for f in suspect.trial.facts for side in f.sides),
    ]
    found = (
        n for n in nodes(*formulas) if isinstance(n, sp.Expr) and n.free_symbols and not n.is_Dummy
    )
    small = [
        n
        for n in found
        if n.is_commutative
        and size(n) <= 6
        and not n.is_Mul
        and not contains((Total, sp.Derivative, Operator), n)
    ]
    indices = [n for n in small if n.is_Symbol and n.is_integer]
    dated = [n.xreplace({sp.Symbol(i.name, real=True): i}) for n in small for i in indices]
    return list(dict.fromkeys([*small, *dated]))[:_MOST_FILLINGS]


def _filled(suspect: _Suspect, edit: Edit, sides: Sides, fillings: list[sp.Expr]) -> Iterator[str]:
    """The texts for those fillings of the hole with which the step holds at the first point."""
    symbols, point = suspect.inquiry.reading.symbols, suspect.points[0]
    hole = symbols.named(Name(HOLE))
    names = [f for f in fillings if f.is_Symbol or isinstance(f, AppliedUndef)]
    numbers = [sp.Integer(n) for n in (1, 2)]
    options = {
        Gap.NUMBER: [*map(sp.Integer, range(5)), *_solved(sides, point, hole)],
        Gap.NAME: [*names, *numbers],
        Gap.FACTOR: [f**power for f in (numbers[1], *fillings) for power in (1, -1)]
        + _solved(sides, point, hole),
        Gap.TERM: [sign * f for f in (numbers[0], *names) for sign in (1, -1)],
    }[edit.gap]
    rules = [fact for fact in suspect.trial.facts if fact.is_everywhere]
    if edit.gap is Gap.FACTOR:
        options = [f for f in options if not f.is_Rational or 1 in (f.p, f.q)]
    for filling in options:
        suspect.search.budget.spend(size(sides[0]) + size(sides[1]))
        with suppress(*FAILURES):
            point.bound = {hole: compiled(suspect.search.plain((filling, filling), rules)[0])}
            fits = holds_at(sides, point)
            point.bound = {}
            if fits:
                tex = latex(
                    filling,
                    symbols.system(
                        "", sorted(names_in(filling) | {s.name for s in filling.free_symbols})
                    ),
                )
                is_sum = filling.is_Add and edit.gap is Gap.FACTOR
                yield edit.filled(
                    f"({tex})"
                    if is_sum
                    else tex
                    if edit.gap is not Gap.TERM or tex[0] == "-"
                    else f"+ {tex}"
                )


def _solved(sides: Sides, point: Point, hole: str) -> list[sp.Expr]:
    """The simple number in the hole that closes the gap, by the secant method."""
    tried: list[tuple[float, float]] = []
    guess = 1.0
    for _ in range(12):
        point.bound = {hole: guess}
        gap = gap_at(sides, point)
        point.bound = {}
        if gap is None:
            break
        if abs(gap[0]) <= 1e-11 * gap[1]:
            simple = Fraction(guess).limit_denominator(100)
            return (
                [sp.Rational(simple)] if abs(simple - guess) < 1e-8 and 0 < simple < 10**6 else []
            )
        tried.append((guess, gap[0]))
        (a, fa), (b, fb) = tried[-2:] if tried[1:] else ((0, 0), (0, 0))
        guess = b - fb * (b - a) / (fb - fa) if fa != fb else guess + 1
    return []


def _refuted(suspect: _Suspect, repaired: tuple[Side, Side]) -> Outcome | None:
    inquiry, step = suspect.inquiry, suspect.inquiry.step
    left, right = (inquiry.differentiated(side.value, inquiry.general) for side in repaired)
    search = inquiry.search()
    whole = search.trial((left, right), suspect.trial.facts)
    if whole is None or not appears_true(whole):
        return None
    mended = inquiry.smallest(search, whole)
    if _may_be_meant(inquiry, repaired, mended):
        return None
    wrong = search.trial(suspect.trial.goal, mended.facts)
    proof = wrong and inquiry.proved(mended)
    if wrong is None or proof is None:
        return None
    asked = question(wrong, {}, is_narrow=True)
    result = verdict(asked.system, claim := asked.holds())
    if result.verdict is not Verdict.REFUTED or not result.witnesses or result.lacks_value:
        return None
    outcome = inquiry.outcome(result, mended, asked, claim)
    changed = repaired[0] if repaired[1] is step.right else repaired[1]
    result = replace(outcome.result, repair=changed.value)
    return replace(outcome, result=result, repaired=repaired)


def _may_be_meant(inquiry: StepInquiry, repaired: tuple[Side, Side], mended: Trial) -> bool:
    """Whether the printed form could be a new condition, a special case or another model."""
    step = inquiry.step
    premises = [inquiry.reading.statements[number] for number in mended.sources]
    printed, edited = _letters(inquiry, step.left, step.right), _letters(inquiry, *repaired)
    is_small = min(size(side.value) for side in repaired) < 3
    if _is_tautology(step, repaired) or (is_small and not premises and not step.link):
        return True
    only = premises[0] if len(premises) == 1 else None
    if only and not step.link and only.right.value == repaired[1].value != 0:
        return printed != edited or only.number not in step.cited  # it may restate it on purpose
    is_elsewhere = any(premise.place.setting != step.place.setting for premise in premises)
    if step.role is not Role.STEP:
        is_variant = only is not None and not only.link
        is_rival = only is not None and only.left.value == step.left.value
        if is_rival or (printed != edited and (is_variant or is_elsewhere or not premises)):
            return True
    known = edited | _letters(inquiry, *(side for s in premises for side in (s.left, s.right)))
    is_extended = is_elsewhere and bool(_names(step.left, step.right) - _names(*repaired))
    is_foreign = bool(printed - known) and bool(edited - printed or not step.link)
    return is_extended or is_foreign or (printed != edited and step.context.is_special)


def _names(*sides: Side) -> set[str]:
    return names_in(sp.Tuple(*(side.value for side in sides)))


def _letters(inquiry: StepInquiry, *sides: Side | sp.Expr) -> set[tuple[str, str]]:
    """The names on the sides, with x_t and x alike."""
    known = inquiry.reading.symbols.names
    whole = sp.Tuple(*(side.value if isinstance(side, Side) else side for side in sides))
    names = (known[name] for name in names_in(whole) if name in known)
    return {(name.head, (name.lower + name.upper).replace(SLOT, "")) for name in names}


def _is_tautology(step: Statement, sides: tuple[Side, Side]) -> bool:
    left, right = (re.sub(r"[{}\s]", "", side.text) for side in sides)
    is_same = sides[0].value == sides[1].value
    return left == right or (is_same and not step.link and size(sides[0].value) < 4)
