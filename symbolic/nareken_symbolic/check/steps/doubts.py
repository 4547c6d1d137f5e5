"""Reasons to withhold a verdict that the engine gave, as the author may have meant otherwise."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import sympy as sp

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps import conventions
from nareken_symbolic.check.steps.facts import Fact, worked_out
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry
from nareken_symbolic.check.steps.points import Sides
from nareken_symbolic.check.steps.search import appears_true
from nareken_symbolic.core.trees import nodes, substituted
from nareken_symbolic.manuscript.statements import Statement

_MOST_READINGS = 8
_DEEPEST = 4
_SMALLEST_DEGREES = 10
_NO_BASE = re.compile(r"log(?!\}?\s*_)")
_ANGLE = re.compile(r"(?:sin|cos|tan)(?![a-z])")


def doubt(inquiry: StepInquiry, outcome: Outcome) -> str:
    if outcome.result.verdict is Verdict.PROVED:
        return _about_conditions(inquiry, outcome.result.conditions)
    return _about_slip(inquiry, outcome) if outcome.result.verdict is Verdict.REFUTED else ""


def _about_conditions(inquiry: StepInquiry, conditions: Sequence[sp.Basic]) -> str:
    bounds = [c for c in conditions if isinstance(c, sp.Lt | sp.Le | sp.Gt | sp.Ge)]
    if not bounds:
        return ""
    if inquiry.step.context.is_for_all_reals:
        return f"it is stated for all real numbers, but was proved only if {bounds[0]}"
    stated = inquiry.facts(inquiry.trusted)[::-1]
    values = {f.left: f.right for f in stated if f.left.is_Symbol and not f.right.has(f.left)}
    ranges = inquiry.search().ranges
    for bound in bounds:
        margin = bound.gts - bound.lts
        if margin.free_symbols.isdisjoint(values):
            continue
        for _ in range(_DEEPEST):
            margin = substituted(margin, values)
        signed = (s for s in margin.free_symbols if s.name not in ranges or ranges[s.name].high > 0)
        if margin.xreplace({s: sp.Dummy(positive=True) for s in signed}).is_negative:
            return f"it was proved only if {bound}, which the definitions go against"
    return ""


def _about_slip(inquiry: StepInquiry, outcome: Outcome) -> str:
    step = inquiry.step
    goal = step.left.value, step.right.value
    used = [step, *(inquiry.reading.statements[number] for number in outcome.premises)]
    if reason := _about_units(used):
        return reason
    for name, by in inquiry.dependence.in_derivatives(goal, step):
        return f"an equation ties {name} to {by}, which moves"
    if any(_holds(inquiry, goal, rest) for rest in islice(_held(inquiry, goal), _MOST_READINGS)):
        return "it holds if its derivative keeps a defined symbol constant"
    if _is_another_solution(inquiry, used[1:]):
        return "it solves the premises, though they have other solutions too"
    wider = [
        *((left, goal[1]) for left in _wider_sums(goal[0])),
        *((goal[0], right) for right in _wider_sums(goal[1])),
    ]
    if any(_holds(inquiry, sides, inquiry.general) for sides in wider[:_MOST_READINGS]):
        return "it holds if a sum takes in the terms after it"
    return ""


def _about_units(statements: Sequence[Statement]) -> str:
    """The base of a logarithm and the unit of an angle show only where they meet a number."""
    sides = [side for s in statements for side in (s.left, s.right)]
    text, parts = " ".join(s.text for s in sides), nodes(*(s.value for s in sides))
    is_computed = statements[0].left.value.is_number or statements[0].right.value.is_number

    def numbers(*kinds: type[sp.Basic]) -> set[sp.Integer]:
        return {n for part in parts if isinstance(part, kinds) for n in part.atoms(sp.Integer)}

    has_base = any(n == 2 or n % 10 == 0 for n in numbers(sp.log))
    if _NO_BASE.search(text) and (is_computed or (has_base and _has_own_number(parts))):
        return "it fails for the natural logarithm, but another base may be meant"
    is_large = any(abs(n) >= _SMALLEST_DEGREES for n in numbers(sp.sin, sp.cos, sp.tan))
    if _ANGLE.search(text) and "\\pi" not in text and (is_computed or is_large):
        return "it fails for angles in radians, but degrees may be meant"
    return ""


def _has_own_number(parts: Sequence[sp.Basic]) -> bool:
    """Whether a logarithm is of a number, or of a multiple or a power of one."""
    factors = (f for p in parts if isinstance(p, sp.log) for f in sp.Mul.make_args(p.args[0]))
    return any(factor.as_base_exp()[0].is_number for factor in factors)


def _is_another_solution(inquiry: StepInquiry, premises: Sequence[Statement]) -> bool:
    """Whether the printed value of a symbol makes one premise true wherever the others hold."""
    name, value = inquiry.step.left.value, inquiry.step.right.value
    if not name.is_Symbol or value.has(name):
        return False
    facts = [
        Fact(*(substituted(side, {name: value}) for side in fact.sides))
        for fact in inquiry.facts(premises)
    ]
    search = inquiry.search()
    trials = (search.trial(f.sides, [other for other in facts if other is not f]) for f in facts)
    return any(trial and appears_true(trial) for trial in trials)


def _held(inquiry: StepInquiry, goal: Sides) -> Iterator[list[Statement]]:
    """The statements without some of the definitions through which the goal is differentiated."""
    sources: list[int] = []
    defined = conventions.definitions(inquiry.facts(inquiry.general), inquiry.reading.symbols)
    for side in goal:
        worked_out(side, defined, sources)
    used = sorted(set(sources))
    for count in range(1, len(used)):
        for left_out in combinations(used, count):
            yield [s for s in inquiry.general if s.number not in left_out]


def _wider_sums(side: sp.Expr) -> Iterator[sp.Expr]:
    """Σ x_i - m as Σ (x_i - m)."""
    terms = sp.Add.make_args(side)
    loose = [term for term in terms if not term.has(sp.Sum)]
    for term in terms if loose else ():
        factor, series = term.as_independent(sp.Sum, as_Add=False)
        if isinstance(series, sp.Sum):
            for taken in dict.fromkeys([sp.Add(*loose), *loose]):
                yield side - term - taken + factor * sp.Sum(series.function + taken, *series.limits)


def _holds(inquiry: StepInquiry, goal: Sides, statements: Sequence[Statement]) -> bool:
    return any(map(appears_true, next(inquiry.trials(inquiry.search(), goal, statements))))
