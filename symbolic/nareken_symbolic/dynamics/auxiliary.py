"""Running totals and effects of a parameter, as further paths with laws of their own."""

from dataclasses import dataclass, field, replace

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Law, Path
from nareken_symbolic.core.trees import contains, layers, rebuilt, substituted, symbols
from nareken_symbolic.dynamics.closed_forms import ClosedPaths
from nareken_symbolic.dynamics.recursions import can_jump, recursion_of
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.dynamics.unrolling import with_short_sums_expanded

_NO_LAW = "it has a sum over a path that follows no recursion"


@dataclass
class Extension:
    """`timeline` grows as formulas are rewritten. `meanings` says what each new path is."""

    timeline: Timeline
    meanings: dict[Call, sp.Expr] = field(default_factory=dict)
    _effects: dict[sp.Symbol, dict[str, str]] = field(default_factory=dict)

    def plain(self, formula: sp.Basic) -> sp.Basic:
        """With values at dates that do not run, and no effects on them."""
        return self._plain(with_short_sums_expanded(self.timeline, formula))

    def _plain(self, node: sp.Basic) -> sp.Basic:
        timeline = self.timeline
        if not timeline.values(node):
            return node
        if isinstance(node, Forecast) and _is_endless(node.args[0]):
            return self._closed(*node.args)
        if timeline.runs_over_dates(node) and not isinstance(node, sp.Limit):
            term, index, first, last = layers(node)
            if last is sp.oo:
                now = timeline.time if timeline.time in symbols(node) else sp.S.Zero
                if timeline.is_random and not contains(Forecast, term):
                    raise UnsupportedError("it has an endless sum of values that are random")
                return self._closed(node, now)
            return self._running(node.func, self._plain(term), index, first, last)
        node = rebuilt(node, [self._plain(argument) for argument in node.args])
        return self._effect(*node.args) if isinstance(node, Total) else node

    def _closed(self, of: sp.Expr, date: sp.Expr) -> sp.Expr:
        found = ClosedPaths(recursion_of(self.timeline)).forecast(of, date)
        if not self.timeline.is_plain(found):
            raise UnsupportedError(_NO_LAW)
        return found

    def _running(
        self, kind: type, term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr
    ) -> sp.Expr:
        """From a fixed date up to `end`, which counts like the time."""
        timeline, (ahead, end) = self.timeline, last.as_coeff_Add()
        if not (first.is_number and end.is_Symbol):
            raise UnsupportedError(_NO_LAW)
        if any(value.has(end) for value in timeline.values(term)):  # it counts back from the end
            term = substituted(term, {index: first + last - index})
        if kind is not sp.Product and (spread := sp.expand_mul(term, deep=False)).is_Add:
            return sp.Add(*(self._running(kind, x, index, first, last) for x in spread.args))
        step = int(not timeline.is_continuous)
        empty = first - ahead - step  # the end at which there is no term
        growth = self._growth(term, end)
        is_apart = end == timeline.time or timeline.time not in symbols(term) - {index}
        if empty > 0 or (empty and not step) or index in symbols(growth) or not is_apart:
            raise UnsupportedError(_NO_LAW)
        if kind is sp.Product and end in symbols(term):
            raise UnsupportedError(_NO_LAW)
        then = timeline.time + empty
        newest = substituted(term, {end: then + step, index: then + step + ahead})
        if timeline.is_random and max(timeline.leads(newest), default=0) > 1:
            raise UnsupportedError(_NO_LAW)
        total = Call.of(self._name("total"), timeline.time)
        later = (
            total * newest
            if kind is sp.Product
            else substituted(growth, {end: then}) * total + newest
        )
        is_positive = kind is sp.Product and timeline.domain.signs(newest) == {1}
        start = ((0, sp.S(int(kind is sp.Product))),)
        path = Path(total.name, Range.read("(0, inf)" if is_positive else None), "S", initial=start)
        law = Law(total.name, timeline.advanced(total), later)
        self.timeline = timeline.with_laws([*timeline.laws, law], [path])
        value = total.at(end - empty)
        self.meanings[value] = kind(term, (index, first, last))
        return value

    def _growth(self, term: sp.Expr, end: sp.Symbol) -> sp.Expr:
        """How a term changes as the end moves on, relative to itself."""
        if self.timeline.is_continuous:
            return sp.powsimp(derivative(term, end) / term)
        return sp.powsimp(substituted(term, {end: end + 1}) / term)

    def _effect(self, of: sp.Expr, parameter: sp.Expr) -> sp.Expr:
        timeline = self.timeline
        if parameter not in self._effects:
            is_rough = contains((Forecast, *NOT_SMOOTH), *(x.residual for x in timeline.laws))
            is_plain = parameter in timeline.static.parameters and not parameter.is_integer
            if is_rough or not is_plain or timeline.conditions or can_jump(timeline):
                raise UnsupportedError("the effect on its paths has no law")
            self._add_effects(parameter)
        return self._moved(of, parameter)

    def _add_effects(self, parameter: sp.Symbol) -> None:
        timeline, paths = self.timeline, []
        names = self._effects[parameter] = {}
        for path in timeline.calendar.unknowns:
            names[path.name] = self._name(f"d{path.name}_d{parameter}")
            initial = tuple(
                (date, without_calls(self._moved(timeline.written(value), parameter)))
                for date, value in path.initial
            )
            paths.append(Path(names[path.name], Range(), names[path.name], initial=initial))
            own = Call.of(path.name, timeline.time)
            self.meanings[Call.of(names[path.name], timeline.time)] = Total(own, parameter)
        laws = [
            replace(
                law,
                name=f"{law.name} by {parameter}",
                left=self._moved(law.left, parameter),
                right=self._moved(law.right, parameter),
            )
            for law in timeline.laws
        ]
        self.timeline = timeline.with_laws([*timeline.laws, *laws], paths)

    def _moved(self, formula: sp.Expr, parameter: sp.Symbol) -> sp.Expr:
        timeline, names = self.timeline, self._effects[parameter]
        if contains(Forecast, formula) or not symbols(formula) <= set(timeline.static.parameters):
            raise UnsupportedError("the effect on its paths has no law")
        values = [value for value in timeline.values(formula) if not timeline.is_shock(value)]
        changes = (
            derivative(formula, v) * timeline.value(names[v.name], *timeline.place(v))
            for v in values
        )
        return derivative(formula, parameter) + sp.Add(*changes)

    def _name(self, stem: str) -> str:
        while stem in self.timeline.system.declared:
            stem += "_"
        return stem


def _is_endless(formula: sp.Expr) -> bool:
    return any(series.limits[-1][-1] is sp.oo for series in formula.atoms(sp.Sum, sp.Integral))
