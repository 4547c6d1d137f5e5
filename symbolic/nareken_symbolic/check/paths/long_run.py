"""Where paths go: the limit of a stable linear system, and one state that is drawn to a point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.check.paths.proofs import Goal
from nareken_symbolic.check.paths.questions import PATIENT, Question, joined
from nareken_symbolic.check.paths.witnesses import goes_on
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.system import Role
from nareken_symbolic.core.trees import contains, fresh, nodes, substituted, symbols
from nareken_symbolic.dynamics.closed_forms import ClosedPaths
from nareken_symbolic.dynamics.recursions import recursion_of
from nareken_symbolic.dynamics.stability import Roots
from nareken_symbolic.dynamics.timeline import START, Timeline
from nareken_symbolic.syntax.sentences import Sentence, equal, say

_NOT_SHOWN = "it was not shown that its paths converge"


@dataclass(frozen=True)
class Attractor:
    """Each path of the `state` moves steadily towards the `point`, and never passes it."""

    timeline: Timeline
    state: Call
    point: sp.Expr
    step: sp.Expr
    why: Sentence


def attractor(question: Question, formula: sp.Basic) -> Attractor:
    """The step rises with the state, and its drift, or its drift per unit, falls."""
    timeline = question.timeline
    recursion = recursion_of(timeline)
    state = recursion.state(*timeline.values(formula))
    if len(state) != 1 or timeline.is_random or recursion.pivots:
        raise UnsupportedError(_NOT_SHOWN)
    (x,), step = state, recursion.step(state[0])
    drift = step if timeline.is_continuous else step - x
    if timeline.time in symbols(timeline.undated(step)) or not recursion.window.is_smooth(step):
        raise UnsupportedError(_NOT_SHOWN)
    is_positive = timeline.knows(sp.Gt(x, 0))
    falling = [*([tidy(drift / x, timeline.domain)] if is_positive else []), drift]
    shape = next((f for f in falling if question.lemma(sp.Lt(derivative(f, x), 0))), None)
    if shape is None or not (
        timeline.is_continuous or question.lemma(sp.Gt(derivative(step, x), 0))
    ):
        raise UnsupportedError(_NOT_SHOWN)
    name = fresh(f"{x.name}_rest", timeline.system.by_symbol).name
    wider = timeline.with_root(name, timeline.range_of(x), lambda at: substituted(drift, {x: at}))
    point = sp.Symbol(name, real=True)
    exists = question.ask(wider.static, claims.Holds(equal(point, point)), patience=PATIENT)
    if exists.verdict is not Verdict.PROVED or exists.conditions:
        raise UnsupportedError("it was not shown that there is a steady state")
    point = wider.written(point)
    why = say("As {} falls with {}, each path moves steadily towards {}.", shape, x, point)
    return Attractor(wider, x, point, step, why)


def by_monotony(goal: Goal) -> Result | None:
    """A path stays between its start and the steady state."""
    try:
        found = attractor(goal.question.on(goal.timeline), goal.relation)
    except UnsupportedError:
        return None
    timeline, x, point = found.timeline, found.state, found.point
    start = recursion_of(timeline).start(x)
    parts: list[Result | Sentence] = [found.why]
    for side in (sp.Lt, sp.Gt, sp.Eq):
        case = side(start, point, evaluate=False)
        if goal.question.lemma(sp.Not(case), timeline):
            continue
        narrow = timeline if timeline.values(case) else timeline.assuming(case)
        own = replace(
            goal, timeline=narrow, known=(*goal.known, case, *_between(found, side, start))
        )
        if (proof := own.directly(patience=PATIENT)) is None:
            return None
        parts += [say("If {}:", case), proof]
    return goal.question.restated(joined(goal.question, "monotone paths", parts))


def _between(found: Attractor, side: type, start: sp.Expr) -> Iterator[sp.Basic]:
    x, point = found.state, found.point
    yield side(x, point, evaluate=False)
    if side is not sp.Eq:
        yield (sp.Le if side is sp.Lt else sp.Ge)(start, x, evaluate=False)
        yield side(sp.S.Zero if found.timeline.is_continuous else x, found.step, evaluate=False)
    if side is not sp.Eq and not found.timeline.is_continuous:
        yield side(found.step, point, evaluate=False)


def in_the_limit(question: Question, limit: claims.Limit) -> Result | None:
    """The verdict with each value and mean at its own limit."""
    timeline, of = question.timeline, limit.of
    if (limit.parameter, limit.to) != (timeline.time, sp.oo):
        return None
    parts = nodes(of, skip=Forecast)
    atoms = [n for n in parts if isinstance(n, Forecast) or n in timeline.values(of)]
    atoms = [atom for atom in atoms if timeline.time in symbols(atom)]
    is_steady = all(
        (a.args[1] == START if isinstance(a, Forecast) else not timeline.is_random)
        and all(timeline.place(v)[0] == timeline.time for v in timeline.values(a))
        for a in atoms
    )
    if (
        not is_steady
        or contains(JUMPS, of)
        or not timeline.is_plain(of)
        or question.given != sp.true
    ):
        raise UnsupportedError(_NOT_SHOWN)
    try:
        paths = ClosedPaths(
            recursion_of(timeline), solver=lambda a, b: _fixed_point(question, a, b)
        )
        ends = [paths.closed(atom) for atom in atoms]
        why = say("All roots of its linear laws are stable.")
    except UnsupportedError:
        found = attractor(question, of)
        timeline, why, recursion = found.timeline, found.why, recursion_of(timeline)
        ends = [substituted(recursion.of(atom), {found.state: found.point}) for atom in atoms]
    plain, value = timeline.undated(of), timeline.undated(limit.value)
    if timeline.time in symbols(sp.Tuple(plain, *ends)) or timeline.values(limit.value, *ends):
        raise UnsupportedError(_NOT_SHOWN)
    own = (
        timeline.variable(a, Role.DEFINITION, timeline.undated(x))
        for a, x in zip(atoms, ends, strict=True)
    )
    result = question.ask(timeline.extended(own), claims.Identity(plain, (value,)), is_side=False)
    if result.lacks_value or value.is_infinite:
        raise UnsupportedError("both sides of a fraction tend to zero")
    if result.verdict is Verdict.REFUTED:
        if not goes_on(question, result.witnesses[0].point):
            return None
        truth = None if result.derived is None else say("The limit is {}.", result.derived)
        result = replace(result, truth=truth)
    return question.restated(result, why)


def _fixed_point(question: Question, matrix: sp.Matrix, forcing: sp.Matrix) -> list[sp.Expr]:
    timeline = question.timeline
    if timeline.time in symbols(sp.Tuple(*matrix, *forcing)) or contains(JUMPS, *matrix):
        raise UnsupportedError(_NOT_SHOWN)
    roots = Roots(timeline.domain, timeline.is_continuous)
    with suppress(UnsupportedError):
        if question.lemma(roots.in_all(roots.of_matrix(matrix), None)):
            rest = -matrix if timeline.is_continuous else sp.eye(matrix.rows) - matrix
            solution = rest.adjugate(method="berkowitz") * forcing / rest.det(method="berkowitz")
            return [tidy(entry, timeline.domain) for entry in solution]
    raise UnsupportedError(_NOT_SHOWN)
