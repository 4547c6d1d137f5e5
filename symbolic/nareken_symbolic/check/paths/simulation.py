"""A printed mean, probability or quantile of a path, against a seeded simulation of its laws."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from nareken_symbolic.check.kinds.sampled_numbers import drawn, estimate
from nareken_symbolic.check.kinds.simulations import check_simulated
from nareken_symbolic.check.paths.points import numbers_at
from nareken_symbolic.check.paths.questions import Question
from nareken_symbolic.check.results import Result
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import Expectation, Statistic
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.trees import contains, nodes, substituted
from nareken_symbolic.dynamics.explicit import in_closed_form
from nareken_symbolic.dynamics.recursions import can_jump
from nareken_symbolic.dynamics.timeline import START, Timeline
from nareken_symbolic.dynamics.trajectories import Numerical
from nareken_symbolic.dynamics.unrolling import with_short_sums_expanded

Draws = dict[Call, Any]

_MEANS = (Forecast, Statistic)


def needs_simulation(question: Question) -> bool:
    """Whether it is a number over too many draws to work out, with no closed form."""
    timeline, number = question.timeline, question.statement
    if (
        not isinstance(number, claims.Number)
        or number.minus is not None
        or question.given != sp.true
    ):
        return False
    laws = [shock.distribution for shock in timeline.calendar.shocks]
    if not laws or not all(law and (law.normal or law.outcomes) for law in laws):
        return False
    of = with_short_sums_expanded(timeline, number.of)
    dates = [value.arguments[0] for value in timeline.values(of)]
    if not contains(_MEANS, of) or not all(date.is_Integer for date in dates) or can_jump(timeline):
        return False
    is_finite = all(law and law.outcomes for law in laws)
    if max(dates, default=0) * len(laws) <= limits.MOST_EXACT_DRAWS[is_finite]:
        return False
    with suppress(UnsupportedError):
        in_closed_form(timeline, [of])
        return False
    return not timeline.conditions


def simulated(question: Question, number: claims.Number) -> Result:
    timeline = question.timeline
    model = Numerical(timeline, numbers_at(timeline.static, question.settings))
    of = with_short_sums_expanded(timeline, number.of)
    means = [node for node in nodes(of, skip=_MEANS) if isinstance(node, _MEANS)]
    inside = [part for mean in means for part in mean.args]
    is_given = any(isinstance(mean, Forecast) and mean.args[1] not in (START, 0) for mean in means)
    is_given |= any(isinstance(mean, Forecast) and mean.args[1] == 0 for mean in means) and any(
        timeline.is_shock(value)
        for value in timeline.values(*map(model.recursion.start, model.recursion.paths.values()))
    )
    has_signal = any(
        isinstance(p, sp.Eq) or (isinstance(p, sp.Expr) and p.args)
        for m in means
        for p in m.args[1:]
    )
    if is_given or has_signal or contains(_MEANS, *inside):
        raise UnsupportedError("a conditional mean is not simulated")
    values = timeline.values(of)
    functions: dict[sp.Basic, Any] = {}

    def value(part: sp.Basic, paths: Draws) -> Any:
        if part not in functions:
            functions[part] = model.function([part], values)
        return functions[part](0, *(paths[own] for own in values))[0]

    def run(count: int) -> claims.Estimate:
        random, batches = np.random.default_rng(1), []
        for _ in range(limits.BATCHES):
            read = partial(value, paths=_followed(model, values, count // limits.BATCHES, random))
            found = (
                estimate(read, Expectation, m.args[0])
                if m.func is Forecast
                else estimate(read, m.func, *m.args)
                for m in means
            )
            batches.append(
                model.number(substituted(of, dict(zip(means, map(sp.Float, found), strict=True))))
            )
        error = np.std(batches, ddof=1) / np.sqrt(limits.BATCHES)
        return claims.Estimate(float(np.mean(batches)), float(error), count)

    latest = max(map(timeline.lead, values), default=1)
    count = min(limits.DRAWS, limits.DRAWS_ON_PATHS // latest) // limits.BATCHES * limits.BATCHES
    with np.errstate(all="ignore"):
        return check_simulated(
            question.claim, claims.Simulated("", run, number.printed, count), None
        )


def _followed(
    model: Numerical, wanted: Sequence[Call], size: int, random: np.random.Generator
) -> Draws:
    """So many paths, at the dates that are wanted."""
    timeline, recursion, draws = model.timeline, model.recursion, Draws()
    state, starts = recursion.whole_state, timeline.calendar.starts
    formulas = [*map(recursion.step, state), *recursion.paths.values()]
    shocks = _shocks(timeline, *formulas)
    step = model.function(formulas, [*state, *shocks])

    def draw(shock: Call) -> Any:
        if shock not in draws:
            law = timeline.system.paths[shock.name].distribution
            assert law is not None
            draws[shock] = drawn(law.mapped(lambda x: sp.Float(model.number(x))), size, random)
        return draws[shock]

    now, found = list(model.start({})), Draws()
    for date in range(max(timeline.lead(v) - starts.get(v.name, 0) for v in wanted) + 1):
        computed = step(date, *now, *(draw(timeline.at(shock, date)) for shock in shocks))
        now = computed[: len(state)]
        for name, values in zip(recursion.paths, computed[len(state) :], strict=True):
            bounds = timeline.system.paths[name].range
            if not np.all((values >= float(bounds.low)) & (values <= float(bounds.high))):
                raise UnsupportedError(f"in a simulation {name} leaves its range")
            if (own := timeline.value(name, date + starts[name])) in wanted:
                found[own] = values
    return found | {shock: draw(shock) for shock in _shocks(timeline, *wanted)}


def _shocks(timeline: Timeline, *formulas: sp.Basic) -> list[Call]:
    return [value for value in timeline.values(*formulas) if timeline.is_shock(value)]
