"""What a failing step may have been meant to say: one small edit, or what its premises give."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps.facts import calls_in
from nareken_symbolic.check.steps.floats import FAILURES, Point, compiled, value_of
from nareken_symbolic.check.steps.inquiry import StepInquiry
from nareken_symbolic.check.steps.matrices import has_matrices, is_written_out
from nareken_symbolic.check.steps.moments import STAND_IN, names_in
from nareken_symbolic.check.steps.points import Sides, gap_at, holds_at
from nareken_symbolic.check.steps.search import Search, Trial
from nareken_symbolic.check.steps.systems import question
from nareken_symbolic.core.errors import NarekenError, ReadError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import contains, nodes, size, symbols
from nareken_symbolic.manuscript.edits import HOLE, Edit, Gap, edits
from nareken_symbolic.manuscript.operators import Operator
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Role, Statement
from nareken_symbolic.manuscript.symbols import Name
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.printing import latex

_MOST_EDITS = 400
_MOST_FILLINGS = 60
_MOST_MULTIPLIED = 5


@dataclass(frozen=True)
class Suspect:
    """A step that fails at the `points`, where all the facts of the `trial` hold."""

    inquiry: StepInquiry
    search: Search
    trial: Trial
    points: Sequence[Point]


def repairs(suspect: Suspect) -> Iterator[tuple[Side, Side]]:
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
    if not (step.link or (step.role is Role.STEP and step.context.says_it_follows)):
        # Many fillings are tried, so one may fit by chance where the text states something new.
        found = [(which, edit) for which, edit in found if edit.gap in (Gap.NONE, Gap.NUMBER)]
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
                    if not _cancels(edit, (step.left, step.right)[which].value, side.value):
                        yield (step.left, side) if which else (side, step.right)


def _cancels(edit: Edit, printed: sp.Expr, edited: sp.Expr) -> bool:
    """Whether the edit works by making something fall away. That mends a true step as easily."""
    printed, edited = _evaluated(printed), _evaluated(edited)
    if edited.is_number and not printed.is_number:
        return True
    running = [{call for call, held in calls_in(side) if held} for side in (printed, edited)]
    is_smaller = size(edited) < size(printed) - (edit.gap is Gap.NUMBER)
    return edit.gap is not Gap.NONE and (is_smaller or len(running[1]) < len(running[0]))


def _evaluated(formula: sp.Expr) -> sp.Expr:
    """The grammar keeps k/k as it is, for the sake of its pole."""
    is_arithmetic = formula.is_Add or formula.is_Mul or formula.is_Pow
    return formula.func(*map(_evaluated, formula.args)) if is_arithmetic else formula


def derived(suspect: Suspect) -> Iterator[tuple[Side, Side]]:
    """For "hence x = ...", the value that the premises give to x in the same symbols."""
    inquiry, step = suspect.inquiry, suspect.inquiry.step
    left, right = suspect.trial.sides
    is_said = step.role is Role.STEP and step.is_display and step.context.says_it_follows
    is_plain = left.is_Symbol and right == step.right.value and not right.has(left, AppliedUndef)
    if step.link or step.context.is_special or not (is_said and is_plain and right.free_symbols):
        return
    if not _is_determined(suspect.trial):
        return
    trial = inquiry.search().pruned(suspect.trial, _is_determined)
    premises = [inquiry.reading.statements[number] for number in trial.sources]
    is_near = all(s.place.setting == step.place.setting or s.number in step.cited for s in premises)
    if is_near and not any(fact.note for fact in trial.facts):
        with suppress(NarekenError):
            value = sp.factor(solve(question(trial, {}, is_narrow=True).system).closed(left))
            if value.free_symbols == right.free_symbols:
                yield step.left, Side(_typeset(suspect, value), value)


def _is_determined(trial: Trial) -> bool:
    """Whether the left side keeps its value as long as the symbols of the right side do."""
    left, right = trial.sides
    held = {symbol.name: trial.point[symbol.name] for symbol in symbols(right)}
    other = replace(trial, sampler=replace(trial.sampler, fixed=held)).another_point(1)
    here, there = value_of(left, trial.point), value_of(left, other) if other else None
    return here is not None and there is not None and math.isclose(here, there, rel_tol=1e-7)


def _suits(edit: Edit, step: Statement) -> bool:
    """Whether it may change a right side that is one name or number. Most would replace it."""
    if step.right.value.is_number:
        return edit.gap is Gap.NUMBER and step.role is Role.STEP and step.right.value.is_Integer
    return edit.gap is Gap.FACTOR or edit.text[0] == "-" or size(step.left.value) > 3


def _edited(suspect: Suspect, which: int, text: str) -> Sides | None:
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


def _fillings(suspect: Suspect) -> list[sp.Expr]:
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


def _filled(suspect: Suspect, edit: Edit, sides: Sides, fillings: list[sp.Expr]) -> Iterator[str]:
    """The texts for those fillings of the hole with which the step holds at the first point."""
    point, hole = suspect.points[0], suspect.inquiry.reading.symbols.named(Name(HOLE))
    rules = [fact for fact in suspect.trial.facts if fact.is_everywhere]
    has_number = edit.gap in (Gap.NUMBER, Gap.FACTOR)
    for filling in _options(edit.gap, fillings, _solved(sides, point, hole) if has_number else []):
        suspect.search.budget.spend(size(sides[0]) + size(sides[1]))
        with suppress(*FAILURES):
            point.bound = {hole: compiled(suspect.search.plain((filling, filling), rules)[0])}
            fits = holds_at(sides, point)
            point.bound = {}
            if fits:
                tex = _typeset(suspect, filling)
                if edit.gap is Gap.TERM and not tex.startswith("-"):
                    tex = f"+ {tex}"
                yield edit.filled(f"({tex})" if filling.is_Add else tex)


def _options(gap: Gap, fillings: list[sp.Expr], numbers: list[sp.Expr]) -> list[sp.Expr]:
    names = [f for f in fillings if f.is_Symbol or isinstance(f, AppliedUndef)]
    if gap is Gap.NUMBER:
        return [*map(sp.Integer, range(5)), *numbers]
    if gap is Gap.NAME:
        return names
    if gap is Gap.FACTOR:
        simple = [number for number in numbers if 1 in (number.p, number.q)]
        return [f**power for f in fillings for power in (1, -1)] + simple
    crossed = [2 * a * b for a, b in combinations([sp.S.One, *names[:_MOST_MULTIPLIED]], 2)]
    return [sign * term for term in (sp.S.One, *names, *crossed) for sign in (1, -1)]


def _typeset(suspect: Suspect, formula: sp.Expr) -> str:
    names = names_in(formula) | {symbol.name for symbol in formula.free_symbols}
    return latex(formula, suspect.inquiry.reading.symbols.system("", sorted(names)))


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
