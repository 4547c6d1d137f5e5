"""A path on which a claim fails, and which goes on for ever within the ranges."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, product
from operator import attrgetter

import sympy as sp

from nareken_symbolic.check.paths.points import numbers_at, settings_of
from nareken_symbolic.check.paths.questions import BRIEF, GLANCE, Point, Question, is_proof
from nareken_symbolic.check.results import Distance, Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import EARLY_DATES, MOST_STARTS
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.dynamics.auxiliary import Extension
from nareken_symbolic.dynamics.explicit import explicit
from nareken_symbolic.dynamics.recursions import recursion_of, with_surprises
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.dynamics.trajectories import Numerical
from nareken_symbolic.dynamics.windows import Window, needs
from nareken_symbolic.syntax.sentences import Sentence, say

_STARTS = (sp.Rational(1, 20), sp.S.One, sp.Rational(1, 1000), sp.Rational(1, 4), sp.Integer(1000))


def at_early_dates(question: Question, relation: sp.Basic) -> Result | None:
    """An exact counterexample, among the paths that a recursion gives."""
    extension = Extension(question.timeline)
    whole = sp.Tuple(relation, question.given)
    first, time = question.timeline.first_date(whole), question.timeline.time
    whole = extension.plain(whole)
    count = EARLY_DATES if time in symbols(whole) and time.is_integer else 1
    is_general = question.claim.at is None and question.timeline.system.calibration
    calibrated = [replace(question, claim=replace(question.claim, at=()))] if is_general else []
    for timeline, own in product(
        families(extension.timeline), [*filter(attrgetter("is_exact"), calibrated), question]
    ):
        for date in range(first, first + count):
            try:
                result = _at_date(own.on(timeline), timeline.at(whole, date))
            except UnsupportedError:
                return None  # the other families have the same laws
            if result is None:
                continue
            if lasting := goes_on(own.on(timeline), result.witnesses[0].point):
                place = Distance.AT if own.claim.at is not None and own.fixed is None else None
                result = question.restated(replace(result, fails=place), lasting)
                return _dated(result, time, date) if time in symbols(whole) else result
            break
    return None


def families(timeline: Timeline) -> Iterator[Timeline]:
    """Models without forecasts, whose paths are some of these."""
    if timeline.conditions or timeline.dynamics.no_bubbles:
        return
    with suppress(UnsupportedError):
        yield (calm := with_surprises(timeline, sp.S.Zero))
        if calm is not timeline:
            yield with_surprises(timeline, sp.S.One)
            yield with_surprises(timeline, sp.S.Half, is_relative=True)


def goes_on(question: Question, point: Point) -> Sentence | None:
    """Why the path from this point stays in its ranges, if that can be shown.

    The point holds the parameters and those free values that matter.
    """
    timeline = question.timeline
    if timeline.dynamics.no_bubbles:
        return None
    settings = settings_of(timeline, point)
    there = replace(
        question, claim=replace(question.claim, at=(*(question.claim.at or ()), *settings.items()))
    )
    if timeline.conditions or any(law.last is not sp.oo for law in timeline.laws):
        return _in_closed_form(there, point)
    with suppress(UnsupportedError):
        if is_invariant(there):
            return say("From these values on, the laws keep each path within its range.")
    with suppress(UnsupportedError):
        model = Numerical(timeline, numbers_at(timeline.static, there.settings))
        if not timeline.is_random and any(
            model.goes_on(model.start(s)) for s in starts(timeline, point)
        ):
            return say("Followed numerically, the path settles on a course within the ranges.")
    return None


def is_invariant(question: Question) -> bool:
    """Whether from any state in the ranges all paths have a value in theirs, now and next."""
    timeline = question.timeline
    recursion = recursion_of(timeline)
    state = recursion.whole_state
    steps = {value: recursion.step(value) for value in state}
    wanted = [
        r
        for name, x in recursion.paths.items()
        for r in timeline.system.paths[name].range.relations(x)
    ]
    for bound in timeline.bounds:
        wanted.append(recursion.of(timeline.at(bound, timeline.time + timeline.first_date(bound))))
    wanted += [need for x in (*steps.values(), *recursion.paths.values()) for need in needs(x)]
    wanted += [*recursion.pivots, *map(recursion.of, recursion.window.requirements)]
    if timeline.is_continuous:  # a linear path never reaches infinity, but it may reach a bound
        slopes = sp.Tuple(
            *(
                step.diff(v)
                for step in map(timeline.undated, steps.values())
                for v in map(timeline.symbol, state)
            )
        )
        if question.is_on_values(slopes) or any(timeline.range_of(v) != Range() for v in state):
            return False
    else:
        wanted += [r for value, x in steps.items() for r in timeline.range_of(value).relations(x)]
    return all(timeline.knows(r) or question.lemma(r) for r in dict.fromkeys(wanted))


def starts(timeline: Timeline, point: Point) -> Iterator[Mapping[Call, sp.Expr]]:
    """Values for what may jump: those of the point, and a few tries for the rest."""
    free = recursion_of(timeline).free
    options = [
        [point[symbol]]
        if (symbol := timeline.symbol(value)) in point
        else _tries(timeline.range_of(value))
        for value in free
    ]
    return (dict(zip(free, own, strict=True)) for own in islice(product(*options), MOST_STARTS))


def _tries(bounds: Range) -> list[sp.Expr]:
    if bounds.low.is_finite and bounds.high.is_finite:
        return [bounds.low + (bounds.high - bounds.low) * x / (1 + x) for x in _STARTS]
    if bounds.high.is_finite:
        return [bounds.high - x for x in _STARTS]
    return [(bounds.low if bounds.low.is_finite else 0) + x for x in _STARTS]


def _at_date(question: Question, stated: sp.Tuple) -> Result | None:
    timeline = question.timeline
    recursion, window = recursion_of(timeline), Window(timeline, [])
    values = [value for value in timeline.values(stated) if not timeline.is_shock(value)]
    ahead = (
        timeline.value(v.name, 0, timeline.lead(v) + 1) for v in values if timeline.place(v)[0] == 0
    )
    for value in chain(values, () if timeline.is_random else ahead):
        if (formula := recursion.at_its_date(value)) != value:
            window.put(value, formula)
    ordinary = window.ordinary(stated, whole=True)
    if not ordinary.is_exact or ordinary.formulas[1] == sp.false:
        return None
    relation, given = ordinary.formulas
    result = question.ask(ordinary.system, claims.Holds(relation), given, GLANCE + 1)
    if result.verdict is not Verdict.REFUTED or result.lacks_value:
        return None
    return replace(result, truth=None, repair=None, derived=None)  # those hold at this date only


def _dated(result: Result, time: sp.Symbol, date: int) -> Result:
    witness = result.witnesses[0]
    return replace(result, witnesses=(replace(witness, point={**witness.point, time: sp.S(date)}),))


def _in_closed_form(question: Question, point: Point) -> Sentence | None:
    """For a path with an end, or with a condition at a later date."""
    timeline = question.timeline
    inside = [
        sp.Implies(sp.And(*timeline.existence(value)), relation)
        for name in timeline.calendar.starts
        for value in [timeline.value(name, timeline.time)]
        for relation in timeline.range_of(value).relations(value)
    ]
    with suppress(UnsupportedError):
        model = explicit(timeline, [sp.And(*inside, *timeline.bounds)])
        pinned = [sp.Eq(x, point[x]) for x in map(timeline.symbol, model.free) if x in point]
        at = tuple(s for s in question.claim.at or () if s[0] != timeline.time.name)
        asking = replace(question, claim=replace(question.claim, at=at))
        if is_proof(
            asking.ask(model.system, claims.Holds(model.formulas[0]), sp.And(*pinned), BRIEF)
        ):
            return say("The path stays within the ranges.")
    return None
