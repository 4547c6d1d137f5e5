"""The laws up to a fixed date as an ordinary model, with an unknown for each value."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.core.blocks import matching
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import LATEST_DATE
from nareken_symbolic.core.operators import At, Expectation, Statistic, Total
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.system import Equation, Role, System
from nareken_symbolic.core.trees import contains, layers, rewritten, substituted, symbols
from nareken_symbolic.dynamics.timeline import START, Timeline


@dataclass(frozen=True)
class Explicit:
    """An ordinary model, and formulas in it. `free` values are left open by the laws.

    They are parameters here. But on a path they may depend on shocks and on other parameters, so
    it does not always cover all paths. It holds under the `conditions`.
    """

    system: System
    formulas: list[sp.Basic]
    free: list[Call]
    covers_all_paths: bool
    conditions: tuple[sp.Basic, ...] = ()


def unrolled(timeline: Timeline, stated: Sequence[sp.Basic]) -> Explicit:
    """For formulas in values at fixed dates. Each draw of a shock is a shock of its own."""
    formulas = [_as_plain(timeline, formula) for formula in stated]
    equations = dict(_instances(timeline, formulas))
    uses = {name: _unknowns(timeline, sp.Tuple(*sides)) for name, sides in equations.items()}
    used_in: dict[sp.Expr, list[str]] = {}
    for name, own in uses.items():
        for unknown in own:
            used_in.setdefault(unknown, []).append(name)
    latest_first = sorted(used_in, key=lambda x: -timeline.lead(x) if x.args else sp.oo)
    source = matching({unknown: used_in[unknown] for unknown in latest_first})
    spare = uses.keys() - set(source.values())
    if spare:
        raise UnsupportedError(f"{min(spare)!r} has no value left to determine")
    needed = dict.fromkeys([*_unknowns(timeline, sp.Tuple(*formulas)), *timeline.tied])
    waiting = deque(needed)
    while waiting:
        for unknown in uses.get(source.get(waiting.popleft(), ""), ()):
            if unknown not in needed:
                needed[unknown] = None
                waiting.append(unknown)
    names = {source[unknown] for unknown in needed if unknown in source}
    kept = {name: sides for name, sides in equations.items() if name in names}
    values = timeline.values(*formulas, *(side for sides in kept.values() for side in sides))
    values.sort(key=timeline.lead)
    variables = [
        replace(
            timeline.variable(value, Role.UNKNOWN if value in source else Role.PARAMETER),
            distribution=timeline.system.paths[value.name].distribution,
        )
        for value in values
    ]
    system = timeline.extended(
        variables,
        map(timeline.undated, _bounds(timeline, set(values))),
        [Equation(name, *map(timeline.undated, sides)) for name, sides in kept.items()],
    )
    free = [value for value in values if value not in source and not timeline.is_shock(value)]
    covers = not free or not contains((Total, At, Statistic), *formulas)
    return Explicit(timeline.with_tied(system), list(map(timeline.undated, formulas)), free, covers)


def with_short_sums_expanded(timeline: Timeline, formula: sp.Basic) -> sp.Basic:
    """Each sum or product over a known number of dates, term by term."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, sp.Sum | sp.Product) or not timeline.runs_over_dates(node):
            return None
        term, index, first, last = layers(node)
        if not (last - first).is_Integer or last - first > LATEST_DATE:
            return None
        each = (substituted(term, {index: first + n}) for n in range(int(last - first) + 1))
        return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*(rewritten(x, rule) for x in each))

    return rewritten(formula, rule)


def _as_plain(timeline: Timeline, formula: sp.Basic) -> sp.Basic:
    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Forecast):
            return timeline.given.get(node)
        if node.args[1] != START and not (node.args[1] == 0 and _starts_known(timeline)):
            raise UnsupportedError("it has a forecast from a later date")
        return Expectation(rewritten(node.args[0], rule))

    plain = rewritten(with_short_sums_expanded(timeline, formula), rule)
    for value in timeline.values(plain):
        date = value.arguments[0]
        if timeline.is_continuous or not date.is_Integer:
            raise UnsupportedError("its paths have no closed form")
        if date > LATEST_DATE:
            raise UnsupportedError(f"paths are followed up to date {LATEST_DATE}")
    return plain


def _starts_known(timeline: Timeline) -> bool:
    """Whether no shock up to date 0 goes into a law, so that E_0 is the plain mean."""
    return all(
        law.first + timeline.lead(value) > 0
        for law in timeline.laws
        for value in filter(timeline.is_shock, timeline.values(law.residual))
    )


def _instances(
    timeline: Timeline, formulas: Sequence[sp.Basic]
) -> Iterator[tuple[str, tuple[sp.Expr, ...]]]:
    conditions = {
        law.name: tuple(_as_plain(timeline, side) for side in (law.left, law.right))
        for law in timeline.conditions
    }
    values = timeline.values(*formulas, *(side for own in conditions.values() for side in own))
    leads = [timeline.leads(law.residual) or [0] for law in timeline.laws]
    reach = max((max(own) - min(own) for own in leads), default=0)
    horizon = max(map(timeline.lead, values), default=0) + reach
    for law, own in zip(timeline.laws, leads, strict=True):
        if contains(Forecast, law.residual):
            raise UnsupportedError("its laws have forecasts, and leave it many paths")
        if not law.last.is_number:
            raise UnsupportedError(f"{law.name!r} ends at a date that is not fixed")
        for date in range(law.first, int(min(law.last, horizon - max(own))) + 1):
            sides = (_as_plain(timeline, timeline.at(x, date)) for x in (law.left, law.right))
            yield f"{law.name} at {date}", tuple(sides)
    yield from conditions.items()


def _unknowns(timeline: Timeline, formula: sp.Basic) -> list[sp.Expr]:
    values = [value for value in timeline.values(formula) if not timeline.is_shock(value)]
    return [*values, *(x for x in timeline.tied if x in symbols(formula))]


def _bounds(timeline: Timeline, values: set[Call]) -> Iterator[sp.Basic]:
    last = max(map(timeline.lead, values), default=0)
    for bound in timeline.bounds:
        dates = range(timeline.first_date(bound), last + 1) if timeline.leads(bound) else [0]
        for date in dates:
            own = substituted(timeline.at(bound, date), timeline.given)
            if not contains(Forecast, own) and values.issuperset(timeline.values(own)):
                yield own
