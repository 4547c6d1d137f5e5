"""Trying a claim on paths that are computed in floating point."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from nareken_symbolic.check.paths.points import is_inside, numbers_at
from nareken_symbolic.check.paths.questions import Question
from nareken_symbolic.check.paths.steady_states import determinacy_at
from nareken_symbolic.check.paths.witnesses import starts
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import formulas_in, mapped
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.limits import CLEAR_GAP, DATES_TRIED
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.system import Input
from nareken_symbolic.core.trees import contains, nodes, substituted, symbols
from nareken_symbolic.dynamics.auxiliary import Extension
from nareken_symbolic.dynamics.recursions import can_jump
from nareken_symbolic.dynamics.stability import at_the_mean, certain
from nareken_symbolic.dynamics.timeline import Timeline, timeline_of
from nareken_symbolic.dynamics.trajectories import Numerical, Trajectory
from nareken_symbolic.syntax.sentences import Sentence, say

_SHOWN_DIGITS = 9
_SMALL_SHOCK = sp.Rational(1, 10**12)


@dataclass(frozen=True)
class Computed:
    """A path at a point. `free` are the first values that were chosen for it."""

    model: Numerical
    read: Trajectory
    free: Mapping[Call, sp.Expr]
    how: Sentence
    levels: Mapping[str, float] | None = None

    def number(self, formula: sp.Expr, changed: Mapping[Call, float] | None = None) -> float:
        values = {value: self.read(value) for value in self.model.timeline.values(formula)}
        numbers = {value: sp.Float(x) for value, x in {**values, **(changed or {})}.items()}
        return self.model.number(substituted(formula, numbers))

    def value(self, formula: sp.Expr) -> tuple[float, float]:
        """The number, and by how much an error in the paths could change it."""
        values = {value: self.read(value) for value in self.model.timeline.values(formula)}
        nudged = ({v: x + CLEAR_GAP * (abs(x) + 1e-3)} for v, x in values.items())
        middle = self.number(formula)
        moves = (abs(self.number(formula, changed) - middle) for changed in nudged)
        return middle, sum(moves) + CLEAR_GAP * abs(middle) / 1000

    def truth(self, relation: sp.Basic) -> bool | None:
        """None where the sides are too close to tell."""
        if relation.is_Relational:
            (left, one), (right, other) = map(self.value, relation.args)
            return bool(relation.func(left, right)) if abs(left - right) > one + other else None
        parts = [self.truth(part) for part in relation.args]
        unknown = [sp.Symbol(f"part{n}") for n in range(len(parts))]
        known = [x if part is None else part for x, part in zip(unknown, parts, strict=True)]
        found = relation.func(*known) if parts else relation
        return bool(found) if found in (sp.true, sp.false) else None


def computed_paths(question: Question, timeline: Timeline, until: float) -> Iterator[Computed]:
    """Paths that stay in their ranges, from a few starts and towards the steady state."""
    if timeline.is_random or timeline.conditions or any(x.last.is_finite for x in timeline.laws):
        return
    model = Numerical(timeline, numbers_at(timeline.static, question.settings))
    if not timeline.dynamics.no_bubbles or not can_jump(timeline):
        with suppress(UnsupportedError):
            for free in starts(timeline, {}):
                if model.goes_on(start := model.start(free)):
                    how = say(
                        "Followed numerically, the path settles on a course within the ranges."
                    )
                    yield Computed(model, model.forward(start, until), free, how)
    if can_jump(timeline):
        with suppress(UnsupportedError, ModelError):
            yield converging(question, model)


def converging(question: Question, model: Numerical) -> Computed:
    found = determinacy_at(question, Stable(model.timeline.system), needs_levels=True)
    if not found.spectrum.is_determinate:
        raise UnsupportedError("there is not just one path that converges")
    how = say("This is the path that converges to the steady state, found numerically.")
    return Computed(model, model.converging(found.levels), {}, how, found.levels)


def numerically(question: Question) -> Result | None:
    """Refuted if it clearly fails on such a path, and supported if it was tried in vain."""
    if question.relation is None:
        return None
    extension = Extension(question.timeline)
    stated = sp.Tuple(question.relation, question.given)
    first = question.timeline.first_date(stated)
    stated, timeline, supported = extension.plain(stated), extension.timeline, None
    dates = [first + date for date in DATES_TRIED] if timeline.time in symbols(stated) else [0]
    latest = [v.arguments[0] for v in timeline.values(timeline.at(stated, dates[-1]))]
    if not all(date.is_number for date in latest):
        return None
    for path in computed_paths(question, timeline, float(max(latest, default=0)) + 2):
        for date in dates:
            relation, given = timeline.at(stated, date)
            with suppress(UnsupportedError, TypeError):
                if path.truth(given):
                    result = _outcome(question, path, relation, date if dates[1:] else None)
                    if result.verdict is Verdict.REFUTED:
                        return result if question.is_exact else None
                    if not contains((sp.Gt, sp.Lt, sp.Ne), relation) or path.truth(relation):
                        supported = supported or result
    return supported


def with_small_shocks(question: Question) -> Result | None:
    """At a point: it fails without shocks on the path that converges, and so with small ones.

    A saddle point keeps a path near that one if the shocks are bounded, which normal ones are not.
    """
    system, claim = question.declared
    laws = [shock.distribution for shock in question.timeline.calendar.shocks]
    own = [x for law in laws if law and (x := law.deviation) is not None]
    is_free = all(x in system.parameters and system.by_symbol[x].range.low <= 0 for x in own)
    stated = sp.Tuple(*formulas_in(question.claim), *(x.residual for x in question.timeline.laws))
    if claim.at is not None or not isinstance(claim.statement, claims.Holds | claims.Identity):
        return None
    if (
        not laws
        or any(law and (law.normal or law.outcomes) for law in laws)
        or not is_free
        or contains(JUMPS, stated)
    ):
        return None
    try:
        numbers = {x.name: Input(v) for x, v in (question.fixed or {}).items() if x.is_Symbol}
        settings = {**numbers, **question.settings, **{x.name: Input(_SMALL_SHOCK) for x in own}}
        if not is_inside(Question.of(system, claim), settings):
            return None
        small = question.pinned(settings)
    except ModelError:
        return None
    calm = certain(small.timeline)
    system = replace(
        calm.system,
        functions=tuple(f for f in calm.system.functions if not getattr(f, "distribution", None)),
    )
    calm = timeline_of(replace(system, dynamics=replace(calm.dynamics, no_bubbles=True)))
    if not can_jump(calm):
        return None
    there = replace(small.on(calm), claim=mapped(small.claim, partial(at_the_mean, small.timeline)))
    result = numerically(there)
    if result is None or result.verdict is not Verdict.REFUTED:
        return None
    note = say("Shocks that take two values this close together keep a path near it.")
    return replace(result, argument=(*result.argument, note))


def _outcome(question: Question, path: Computed, relation: sp.Basic, date: int | None) -> Result:
    timeline, statement = path.model.timeline, question.statement
    sides = (side for n in nodes(relation, skip=sp.Expr) if n.is_Relational for side in n.args)
    values = {
        x: sp.Float(path.value(x)[0], _SHOWN_DIGITS)
        for x in sides
        if not x.is_number or timeline.values(x)
    }
    is_number = isinstance(statement, claims.Number)
    value = next(iter(values.values()), None) if is_number else None
    if path.truth(relation) is not False:
        reason = "no method of proof applies; it holds on the paths that were computed"
        return Result(
            question.claim, Verdict.SUPPORTED, "computed paths", (path.how,), reason, value=value
        )
    parameters = {x: v for x, v in path.model.numbers.items() if x in timeline.static.parameters}
    when = {} if date is None else {timeline.time: sp.S(date)}
    witness = Witness({**parameters, **path.free, **when}, values)
    truth = (
        say("{}", statement.printed.like(sp.Rational(value)))
        if isinstance(statement, claims.Number) and value is not None
        else None
    )
    result = Result(
        question.claim,
        Verdict.REFUTED,
        "computed paths",
        witnesses=(witness,),
        truth=truth,
        value=value,
    )
    return question.restated(result, path.how)
