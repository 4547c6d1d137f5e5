"""A model in time as the algebra sees it: each value of a path is a `Call`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from zlib import crc32

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative, with_calls
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.limits import LONGEST_CONSTANT, MOST_CONSTANTS_SOLVED
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.paths import Forecast, Stable, calendar_of, without_forecasts
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Equation, Law, Path, Role, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    is_rational_function,
    nodes,
    rewritten,
    size,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.inputs import default_tex

START = -sp.oo
"""The date of a plain mean, at which only the initial values are known."""

_MEANINGS: dict[sp.Symbol, sp.Expr] = {}  # a value has the same symbol in each model


class Timeline:
    """The laws of a system, and the ordinary model of all in it that does not move."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.calendar = calendar_of(system)
        self.dynamics = self.calendar.dynamics
        self.time = self.calendar.time
        self.is_continuous = self.calendar.is_continuous
        self.is_random = bool(self.calendar.shocks)

    @cached_property
    def laws(self) -> list[Law]:
        return list(map(self._law, self.calendar.laws))

    @cached_property
    def conditions(self) -> list[Law]:
        return list(map(self._law, self.calendar.conditions))

    @cached_property
    def bounds(self) -> list[sp.Basic]:
        """The assumptions on paths. Those with the time in them hold at each date."""
        own = (a.relation for a in self.dynamics.bounds if not contains(Stable, a.relation))
        return list(map(self.written, own))

    @cached_property
    def given(self) -> Mapping[Call, sp.Expr]:
        return {
            self.value(name, 0, lead): self.written(value)
            for (name, lead), value in self.calendar.given.items()
        }

    @cached_property
    def moving(self) -> set[str]:
        """The paths that some law has at two dates. The others only follow these."""
        own = [self.calendar.leads(sp.Tuple(law.left, law.right)) for law in self.calendar.laws]
        return {
            name
            for leads in own
            for name, lead in leads
            if (name, lead - 1) in leads or (self.is_continuous and lead)
        }

    @cached_property
    def tied(self) -> list[sp.Symbol]:
        """The unknowns that only the paths can determine, such as a payment that clears a loan."""
        if not self.calendar.conditions:
            return []
        expanded = definitions_of(self.system).expanded
        own = symbols(expanded(sp.Tuple(*(e.left - e.right for e in self.system.equations))))
        return [x for x in self.system.unknowns if x not in own]

    @cached_property
    def static(self) -> System:
        """The time is a parameter here, and the initial values lie in their ranges."""
        calendar, system = self.calendar, self.system
        static = calendar.without_paths()
        variables = (
            replace(v, role=Role.PARAMETER) if v.symbol in self.tied else v
            for v in static.variables
        )
        inside = [
            Assumption(relation, f"{name} starts in its range")
            for (name, lead), value in calendar.given.items()
            for relation in system.paths[name].range.relations(value)
            if symbols(value) and not (self.is_continuous and lead)
        ]
        assumptions = (*system.assumptions, *dict.fromkeys(inside))
        return replace(static, variables=tuple(variables), assumptions=assumptions)

    @cached_property
    def domain(self) -> Domain:
        """It tells signs of formulas in the parameters and in values of paths."""
        paths = tuple(self.system.paths.values())
        return definitions_of(replace(self.static, functions=self.static.functions + paths)).loose

    def written(self, formula: sp.Basic) -> sp.Basic:
        """Opened, with the constants written out and each plain mean as a forecast."""
        return self.with_constants(with_calls(self.calendar.opened(formula)))

    def with_constants(self, formula: sp.Basic) -> sp.Basic:
        def rule(node: sp.Basic) -> sp.Basic | None:
            if isinstance(node, At | Total):
                return node
            if isinstance(node, Expectation) and self.values(node) and not self._has_other_shocks:
                return Forecast(rewritten(node.args[0], rule), START)
            return self._constants.get(node)

        found = rewritten(formula, rule)
        return found if self.is_random else without_forecasts(found)

    def values(self, *formulas: sp.Basic) -> list[Call]:
        paths = self.system.paths
        return [n for n in nodes(*formulas) if isinstance(n, Call) and n.name in paths]

    def value(self, name: str, origin: sp.Expr | int, lead: int = 0) -> Call:
        """So many dates after the origin; in continuous time, that derivative there."""
        if self.is_continuous:
            return Call.of(name, sp.S(origin)).differentiated(0, lead)
        return Call.of(name, sp.S(origin + lead))

    def place(self, value: Call) -> tuple[sp.Expr, int]:
        """The origin and the lead of a value."""
        if self.is_continuous:
            return value.arguments[0], value.order
        lead, origin = value.arguments[0].as_coeff_Add()
        return (origin, int(lead)) if lead.is_Integer else (value.arguments[0], 0)

    def lead(self, value: Call) -> int:
        return self.place(value)[1]

    def leads(self, *formulas: sp.Basic) -> list[int]:
        """Of the values that move with the time, shocks aside."""
        own = (self.place(v) for v in self.values(*formulas) if not self.is_shock(v))
        return [lead for origin, lead in own if origin == self.time]

    def is_plain(self, formula: sp.Basic) -> bool:
        """Whether no date in it runs, as in a sum, an integral or a limit."""
        return not any(map(self.runs_over_dates, nodes(formula)))

    def runs_over_dates(self, node: sp.Basic) -> bool:
        if not isinstance(node, (*BINDERS, sp.Limit)):
            return False
        bound = node.args[1:2] if isinstance(node, sp.Limit) else node.variables
        return any(value.has(*bound) for value in self.values(node.args[0]))

    def is_shock(self, value: Call) -> bool:
        return self.system.paths[value.name].distribution is not None

    def range_of(self, value: Call) -> Range:
        return Range() if value.order else self.system.paths[value.name].range

    def advanced(self, formula: sp.Expr, steps: int = 1) -> sp.Expr:
        """So many dates later; in continuous time, differentiated so often."""
        if not self.is_continuous:
            return self.at(formula, self.time + steps)
        for _ in range(steps):
            formula = derivative(formula, self.time)
        return formula

    def at(self, formula: sp.Basic, date: sp.Expr | int) -> sp.Basic:
        return self.calendar.at(formula, date)

    def first_date(self, formula: sp.Basic) -> int:
        return self.calendar.first_date(without_calls(formula))

    def existence(self, formula: sp.Basic) -> list[sp.Basic]:
        """That each value with a symbolic date is one that its path has."""
        found = []
        for value in self.values(formula):
            date = value.arguments[0]
            if not self.is_shock(value) and symbols(date) <= symbols(formula):
                found += [date >= self.calendar.starts[value.name], date <= self._ends[value.name]]
        return [relation for relation in dict.fromkeys(found) if not self.knows(relation)]

    def knows(self, relation: sp.Basic, domain: Domain | None = None) -> bool:
        """Whether it is plainly true."""
        if relation in (sp.true, sp.false):
            return bool(relation)
        return (domain or self.domain).knows(logic.as_fact(relation))

    def symbol(self, value: sp.Expr) -> sp.Symbol:
        """What stands for a value or a forecast in an ordinary model."""
        stem = value.name if isinstance(value, Call) else "forecast"
        symbol = sp.Symbol(f"{stem}__{crc32(sp.srepr(value).encode()):08x}", real=True)
        if _MEANINGS.setdefault(symbol, value) != value:
            raise UnsupportedError("two of its values got the same name")
        return symbol

    def undated(self, formula: sp.Basic) -> sp.Basic:
        """With a symbol for each value and forecast."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            is_value = isinstance(node, Call) and node.name in self.system.paths
            return self.symbol(node) if is_value or isinstance(node, Forecast) else None

        return without_calls(rewritten(formula, rule))

    def dated(self, formula: sp.Basic) -> sp.Basic:
        """As a user writes it, from a formula in those symbols."""
        plain = substituted(formula, {s: _MEANINGS[s] for s in symbols(formula) if s in _MEANINGS})
        means = rewritten(plain, _plain_mean)
        return without_calls(means)

    def variable(
        self, value: sp.Expr, role: Role = Role.PARAMETER, formula: sp.Expr | None = None
    ) -> Variable:
        symbol = self.symbol(value)
        bounds = self.range_of(value) if isinstance(value, Call) and formula is None else Range()
        return Variable(symbol, role, bounds, sp.latex(self.dated(value)), value=formula)

    def extended(
        self,
        variables: Iterable[Variable] = (),
        assumptions: Iterable[sp.Basic] = (),
        equations: Sequence[Equation] = (),
    ) -> System:
        """The static model with more in it."""
        static, variables, assumptions = self.static, list(variables), list(assumptions)
        for variable in variables:  # a discrete shock takes only its own values
            path = self.system.paths.get(variable.name.rpartition("__")[0])
            law = variable.distribution or (path and path.distribution)
            assumptions += law.support(variable.symbol) if law else ()
        added = (Assumption(r) for r in dict.fromkeys(assumptions) if r != sp.true)
        return replace(
            static,
            variables=(*static.variables, *variables),
            assumptions=(*static.assumptions, *added),
            equations=(*static.equations, *equations),
        )

    def with_tied(self, system: System) -> System:
        """Where it has their equations, the tied unknowns are unknowns again."""
        own = (
            replace(v, role=Role.UNKNOWN) if v.symbol in self.tied else v for v in system.variables
        )
        return replace(system, variables=tuple(own))

    def with_root(self, name: str, bounds: Range, of: Callable[[sp.Expr], sp.Expr]) -> "Timeline":
        """With an unknown of this name, at which the function is zero."""
        symbol, system = sp.Symbol(name, real=True), self.system
        equation = Equation(name, without_calls(of(symbol)), sp.S.Zero)
        system = system.with_variable(Variable(symbol, Role.UNKNOWN, bounds, default_tex(name)))
        return timeline_of(system.with_equation(equation))

    def with_laws(self, laws: Iterable[Law], paths: Iterable[Path] = ()) -> "Timeline":
        """With these in place of the laws that hold at each date."""
        plain = (replace(x, left=self.dated(x.left), right=self.dated(x.right)) for x in laws)
        dynamics = replace(self.dynamics, laws=(*plain, *self.calendar.conditions))
        functions = (*self.system.functions, *paths)
        return timeline_of(replace(self.system, functions=functions, dynamics=dynamics))

    def assuming(self, *relations: sp.Basic) -> "Timeline":
        """With more assumptions on the parameters."""
        added = tuple(Assumption(without_calls(r)) for r in relations if r != sp.true)
        if not added:
            return self
        return timeline_of(replace(self.system, assumptions=self.system.assumptions + added))

    def _law(self, law: Law) -> Law:
        return replace(law, left=self.written(law.left), right=self.written(law.right))

    @cached_property
    def _ends(self) -> Mapping[str, sp.Expr]:
        ends: dict[str, list[sp.Expr]] = {path.name: [] for path in self.calendar.unknowns}
        for law in self.calendar.laws:
            for name, lead in self.calendar.leads(sp.Tuple(law.left, law.right)):
                ends[name].append(law.last + (0 if self.is_continuous else lead))
        return {name: sp.Max(*own) if own else sp.oo for name, own in ends.items()}

    @cached_property
    def _has_other_shocks(self) -> bool:
        return any(variable.distribution for variable in self.system.variables)

    @cached_property
    def _constants(self) -> Mapping[sp.Basic, sp.Expr]:
        """Closed forms, so that the algebra sees that R and 1/beta are one number."""
        static, found = self.static, {}
        named = (*static.definitions, *static.unknowns)
        for symbol in named if len(static.unknowns) <= MOST_CONSTANTS_SOLVED else ():
            with suppress(ModelError):
                closed = solve(static).closed(symbol)
                if size(closed) <= LONGEST_CONSTANT and not contains(sp.Piecewise, closed):
                    found[symbol] = with_calls(closed)
        for assumption in static.assumptions:
            if isinstance(assumption.relation, sp.Eq) and not assumption.for_all:
                left, right = assumption.relation.args
                new = self._eliminated(substituted(with_calls(left - right), found))
                found = {old: substituted(value, new) for old, value in found.items()} | new
        return found

    def _eliminated(self, residual: sp.Expr) -> dict[sp.Basic, sp.Expr]:
        """A parameter that an assumed equation fixes, with its formula."""
        if not is_rational_function(residual):
            return {}
        for x in reversed(self.static.parameters):
            slope = derivative(residual, x)
            if x not in symbols(slope) and self.domain.signs(slope) <= logic.NONZERO:
                return {} if x.is_integer else {x: -substituted(residual, {x: sp.S.Zero}) / slope}
        return {}


@lru_cache(maxsize=128)
def timeline_of(system: System) -> Timeline:
    return Timeline(system)


def _plain_mean(node: sp.Basic) -> sp.Basic | None:
    if isinstance(node, Forecast) and node.args[1] == START:
        return Expectation(rewritten(node.args[0], _plain_mean))
    return None
