"""A model in time as an ordinary model, in which given quantities have their plain meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import LATEST_DATE_UNROLLED_FIRST
from nareken_symbolic.core.operators import At, Expectation, Quantile, Statistic, Total
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import (
    Distribution,
    Equation,
    Function,
    Role,
    Setting,
    System,
    Variable,
)
from nareken_symbolic.core.trees import contains, nodes, rewritten, substituted, symbols
from nareken_symbolic.dynamics.closed_forms import ClosedPaths
from nareken_symbolic.dynamics.recursions import recursion_of
from nareken_symbolic.dynamics.timeline import START, Timeline
from nareken_symbolic.dynamics.unrolling import Explicit, unrolled, with_short_sums_expanded

_DRAW = sp.Symbol("standard__normal", real=True)
_STANDARD = Distribution(sp.S.Zero, sp.S.One, normal=True)


def explicit(timeline: Timeline, formulas: Sequence[sp.Basic]) -> Explicit:
    """By closed forms, or else by following the laws up to a fixed date."""
    dates = [value.arguments[0] for value in timeline.values(*formulas)]
    is_short = all(
        date.is_Integer and date <= LATEST_DATE_UNROLLED_FIRST[timeline.is_random] for date in dates
    )
    means = (node for node in nodes(*formulas) if isinstance(node, Forecast))
    is_short &= all(contains(NOT_SMOOTH, mean) for mean in means)
    first, second = (unrolled, in_closed_form) if is_short else (in_closed_form, unrolled)
    try:
        return first(timeline, formulas)
    except UnsupportedError:
        return second(timeline, formulas)


def in_closed_form(timeline: Timeline, stated: Sequence[sp.Basic]) -> Explicit:
    """A shock at a date that is not fixed is a function of that date."""
    recursion = recursion_of(timeline)
    paths = ClosedPaths(recursion)

    draw = Variable(_DRAW, Role.PARAMETER, Range(), "Z", distribution=_STANDARD)

    def by_its_law(node: sp.Basic) -> sp.Basic | None:
        """A probability or a quantile of one value needs only the law of that value."""
        is_chance = (
            isinstance(node, Forecast) and node.args[1] == START and contains(NOT_SMOOTH, node)
        )
        own = timeline.values(node) if is_chance or isinstance(node, Quantile) else []
        if (
            len(own) != 1
            or contains((Forecast, Statistic), *node.args)
            or not timeline.is_plain(node)
        ):
            return None
        plain = substituted(node, {own[0]: paths.as_normal(own[0], _DRAW)})
        return Expectation(plain.args[0]) if is_chance else plain

    def closed(formula: sp.Basic) -> sp.Basic:
        return with_short_sums_expanded(timeline, paths.closed(rewritten(formula, by_its_law)))

    formulas = list(map(closed, stated))
    conditions = {law.name: closed(law.residual) for law in timeline.conditions}
    values = timeline.values(*formulas, *conditions.values())
    fixed = [value for value in values if not symbols(value)]
    free = [value for value in fixed if not timeline.is_shock(value)]
    running = {value.name for value in values if value not in fixed}
    if running and contains((Forecast, Statistic), *formulas):
        raise UnsupportedError("its law at a date that is not fixed has no closed form")
    if any(value.name in running for value in fixed):
        fixed = [value for value in fixed if value.name not in running]
    tied = [v for v in free if any(residual.has(v) for residual in conditions.values())]
    if conditions and len(conditions) != len(tied) + len(timeline.tied):
        raise UnsupportedError(
            "its conditions at fixed dates do not match what the laws leave free"
        )

    def undated(formula: sp.Basic) -> sp.Basic:
        return without_calls(
            rewritten(formula, lambda x: timeline.symbol(x) if x in fixed else None)
        )

    variables = [
        replace(
            timeline.variable(value, Role.UNKNOWN if value in tied else Role.PARAMETER),
            distribution=timeline.system.paths[value.name].distribution,
        )
        for value in fixed
    ]
    variables += [draw] * (_DRAW in symbols(sp.Tuple(*formulas)))
    pivots = tuple(map(without_calls, recursion.pivots))
    equations = [Equation(name, undated(gap), sp.S.Zero) for name, gap in conditions.items()]
    system = timeline.with_tied(timeline.extended(variables, pivots, equations))
    shocks = (timeline.system.paths[name] for name in sorted(running))
    system = replace(
        system, functions=(*system.functions, *(Function(p.name, p.range, p.tex) for p in shocks))
    )
    left = [value for value in free if value not in tied]
    is_pathwise = not contains((Total, At, Statistic), *formulas)
    return Explicit(system, list(map(undated, formulas)), left, not left or is_pathwise, pivots)


def with_bodies(system: System, settings: Mapping[str, Setting]) -> System:
    """A function that is calibrated with a formula has that as its body."""
    bodies = {name: body for name, body in settings.items() if isinstance(body, sp.Lambda)}
    if not bodies:
        return system
    functions = tuple(replace(f, body=bodies.get(f.name, f.body)) for f in system.functions)
    rest = tuple(setting for setting in system.calibration if setting[0] not in bodies)
    return replace(system, functions=functions, calibration=rest)
