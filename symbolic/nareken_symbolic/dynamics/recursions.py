"""A model in time as a state, and the step from one date to the next."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.paths import Forecast, without_forecasts
from nareken_symbolic.core.system import Law, Plan
from nareken_symbolic.core.trees import contains, substituted, symbols
from nareken_symbolic.dynamics.forecasts import masked
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.dynamics.windows import Span, Window


class Recursion:
    """The state is the values around date t that the laws leave free. It holds from t = 0 on.

    In continuous time the step is the derivative. Laws with a forecast are left out.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        laws = [replace(x, last=sp.oo) for x in timeline.laws if not contains(Forecast, x.residual)]
        if len(timeline.laws) > len(timeline.calendar.unknowns) and any(
            law.last is not sp.oo for law in timeline.laws
        ):
            raise UnsupportedError("its laws change at some date")
        reach = (x.first + max(timeline.leads(x.residual), default=0) for x in laws)
        self.horizon = max(reach, default=0) + 1
        low = min([0, *timeline.calendar.starts.values()])
        own = timeline if laws == timeline.laws else timeline.with_laws(laws)
        self.window = Window(own, [Span(timeline.time, low, self.horizon)], divides=True)

    @property
    def pivots(self) -> list[sp.Basic]:
        """The conditions under which each step can be taken."""
        return [sp.Ne(pivot, 0) for pivot in dict.fromkeys(self.window.pivots)]

    def of(self, formula: sp.Expr) -> sp.Expr:
        """In terms of the state at date t, and of shocks."""
        values = self._moving(formula)
        return substituted(formula, {value: self._value(value) for value in values})

    def step(self, formula: sp.Expr) -> sp.Expr:
        """A formula in the state, one date later."""
        if self.timeline.is_continuous and not self.window.is_smooth(formula):
            raise UnsupportedError("its paths may reach a point where the laws are not smooth")
        return self.of(self.timeline.advanced(formula))

    def state(self, *formulas: sp.Expr) -> list[Call]:
        """The part of the state that these formulas need, now or later."""
        found = self._moving(sp.Tuple(*map(self.of, formulas)))
        for value in found:  # the list grows as it is walked
            found += [other for other in self._moving(self.step(value)) if other not in found]
        return found

    def start(self, formula: sp.Expr) -> sp.Expr:
        """At date 0. A value that is not given stays."""
        return substituted(self.timeline.at(formula, 0), self.timeline.given)

    @cached_property
    def paths(self) -> dict[str, sp.Expr]:
        """Each path in terms of the state, at the lead with which it starts."""
        timeline = self.timeline
        if self.window.equations or any(contains(Forecast, x.residual) for x in timeline.laws):
            raise UnsupportedError("its laws cannot be solved for the next date")
        starts = timeline.calendar.starts.items()
        return {name: self.of(timeline.value(name, timeline.time, lead)) for name, lead in starts}

    @cached_property
    def whole_state(self) -> list[Call]:
        return self.state(*self.paths.values())

    @cached_property
    def free(self) -> list[Call]:
        """The values at the start that nothing fixes."""
        starts = self.timeline.values(*map(self.start, self.whole_state))
        return [value for value in starts if not self.timeline.is_shock(value)]

    def at_its_date(self, value: Call) -> sp.Expr:
        """A value at a fixed date in terms of the start; in continuous time, at date 0 only."""
        timeline, (origin, lead) = self.timeline, self.timeline.place(value)
        if origin != 0:
            raise UnsupportedError("its paths have no closed form")
        return self.start(self.of(timeline.value(value.name, timeline.time, lead)))

    def _moving(self, formula: sp.Basic) -> list[Call]:
        timeline = self.timeline
        own = (value for value in timeline.values(formula) if not timeline.is_shock(value))
        return [value for value in own if timeline.place(value)[0] == timeline.time]

    def _value(self, value: Call) -> sp.Expr:
        timeline, lead = self.timeline, self.timeline.lead(value)
        if lead > self.horizon:
            return self.step(self._value(timeline.value(value.name, timeline.time, lead - 1)))
        found = self.window.solved.get(value, value)
        if any(timeline.lead(free) >= self.horizon for free in self._moving(found)):
            raise UnsupportedError(f"the laws do not give the next value of {value.name}")
        return found


@lru_cache(maxsize=64)
def recursion_of(timeline: Timeline) -> Recursion:
    return Recursion(timeline)


def can_jump(timeline: Timeline) -> bool:
    """False if the initial values and the shocks plainly fix each path."""
    plans, names = timeline.dynamics.plans, {law.name for law in timeline.laws}
    if any(
        f"{plan.name}: {choice}" in names for plan in plans for choice in _stocks(timeline, plan)
    ):
        return True  # the price of a stock is free at the start
    try:
        recursion = recursion_of(timeline)
        return bool(recursion.free)
    except UnsupportedError:
        return True


def _stocks(timeline: Timeline, plan: Plan) -> list[str]:
    return [timeline.calendar.name_of(stock) for _, stock in plan.vanishing]


def with_surprises(timeline: Timeline, scale: sp.Expr, is_relative: bool = False) -> Timeline:
    """Some of the paths: those on which each forecast error is this multiple of the latest shock.

    A law a + b E_t[x] = 0 becomes a + b x = scale * shock, of which it is the forecast. A relative
    error is a bounded share of a, which has mean zero for a normal shock.
    """
    if not any(contains(Forecast, law.residual) for law in timeline.laws):
        return timeline
    shock = timeline.calendar.shocks[0]
    drawn = shock.distribution
    assert drawn is not None

    def realised(law: Law) -> Law:
        plain, back = masked(law.residual)
        if not back:
            return law
        dates = {mean.args[1] for mean in back.values()}
        slopes = sp.Tuple(*(derivative(plain, mask) for mask in back))
        date = dates.pop()
        is_linear = not symbols(slopes) & back.keys() and not any(
            contains(Forecast, mean.args[0]) for mean in back.values()
        )
        if dates or not is_linear or max(timeline.leads(plain), default=0) > date - timeline.time:
            raise UnsupportedError("its forecasts enter in a way that no path was built for")
        inside = sp.Tuple(*(mean.args[0] for mean in back.values()))
        news = Call.of(shock.name, date + 1) - timeline.written(drawn.mean)
        if is_relative:
            if not drawn.normal:
                raise UnsupportedError("its first shock is not normal")
            news = substituted(plain, dict.fromkeys(back, sp.S.Zero)) * sp.erf(news)
        is_exogenous = all(map(_is_driven(timeline), timeline.values(inside)))
        if is_exogenous:
            known = _forecast_of_drivers(timeline, law.residual)
            return replace(law, left=known, right=sp.S.Zero)
        return replace(law, left=without_forecasts(law.residual), right=scale * news)

    return timeline.with_laws(map(realised, timeline.laws))


def _is_driven(timeline: Timeline) -> Callable[[Call], bool]:
    recursion = recursion_of(timeline)

    def is_driven(value: Call) -> bool:
        try:
            recursion.state(value)
        except UnsupportedError:
            return False
        return True

    return is_driven


def _forecast_of_drivers(timeline: Timeline, residual: sp.Expr) -> sp.Expr:
    recursion = recursion_of(timeline)
    plain, back = masked(residual)
    knowledge = recursion.window.knowledge
    means = {m: knowledge.mean(recursion.of(x.args[0]), x.args[1]) for m, x in back.items()}
    found = substituted(plain, means)
    if contains(Forecast, found) or is_zero(found, timeline.domain):
        raise UnsupportedError("a forecast in its laws has no closed form")
    return found
