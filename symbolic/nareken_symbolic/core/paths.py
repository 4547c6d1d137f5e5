"""Time as declared: its operators, the values of paths in a formula, and the dates that exist."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.system import Dynamics, Law, Path, System
from nareken_symbolic.core.trees import applied, nodes, rebuilt, rewritten, substituted, symbols


class Forecast(sp.Expr):
    """Forecast(y, t): the mean of y, given all that is known at date t."""

    is_commutative = True
    is_real = True
    is_number = False

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = self.args[0].diff(symbol)
        return slope if slope.is_number else Forecast(slope, self.args[1])

    def _sympystr(self, printer: Any) -> str:
        of, date = map(printer.doprint, self.args)
        return f"E_{date if self.args[1].is_Atom else f'({date})'}[{of}]"

    def _latex(self, printer: Any) -> str:
        of, date = map(printer._print, self.args)
        return rf"\mathrm{{E}}_{{{date}}}\left[{of}\right]"


class NoBubbles(sp.Atom, Boolean):
    """That no path explodes, or that a plan meets its transversality condition."""

    def _sympystr(self, printer: Any) -> str:
        return "no bubbles"

    def _latex(self, printer: Any) -> str:
        return r"\text{no bubbles}"


class Stable(sp.Atom, Boolean):
    """From each start near the steady state, exactly one linearised path converges to it.

    No root may lie on the border, which in discrete time is the circle of this `radius`. `near`
    gives values, by name, that pick one of several steady states.
    """

    __slots__ = ("near", "radius", "system")
    system: System
    near: tuple[tuple[str, sp.Expr], ...]
    radius: sp.Expr

    def __new__(
        cls, system: System, near: tuple[tuple[str, sp.Expr], ...] = (), radius: sp.Expr = sp.S.One
    ) -> "Stable":
        stable: Stable = super().__new__(cls)
        stable.system, stable.near, stable.radius = system, near, radius
        return stable

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self._hashable_content()

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.system, self.near, self.radius

    def compare(self, other: sp.Basic) -> int:
        keys = self.sort_key(), other.sort_key()
        return int(keys[0] > keys[1]) - int(keys[0] < keys[1])

    def _sympystr(self, printer: Any) -> str:
        return "stable"

    def _latex(self, printer: Any) -> str:
        return r"\text{stable}"


class Calendar:
    """The dates of a model in time.

    A law holds at each date from 0 on at which all its values exist. A path starts with its
    initial values, or else where a law first speaks of it; a shock has a value at every date.
    """

    def __init__(self, system: System) -> None:
        assert system.dynamics is not None
        self.system = system
        self.dynamics: Dynamics = system.dynamics
        self.time = system.dynamics.time
        self.is_continuous = system.dynamics.is_continuous
        self.unknowns = [p for p in system.paths.values() if p.distribution is None]
        self.shocks = [p for p in system.paths.values() if p.distribution is not None]
        self._opened: dict[sp.Basic, sp.Basic] = {}

    def opened(self, formula: sp.Basic) -> sp.Basic:
        """With what depends on time written out, so that each path and date can be seen."""
        if formula not in self._opened:
            self._opened[formula] = self._open(formula)
        return self._opened[formula]

    def values(self, *formulas: sp.Basic) -> list[sp.Expr]:
        """The values of paths in opened formulas, and in continuous time their derivatives."""
        found = nodes(*formulas, skip=(sp.Derivative, sp.Subs))
        inside = [a for n in found if isinstance(n, sp.Subs | sp.Derivative) for a in n.args]
        own = [node for node in found if self.path_of(node)]
        hidden = (a for a in inside if not any(a in value.args for value in own))
        return list(dict.fromkeys([*own, *(v for a in hidden for v in self.values(a))]))

    def path_of(self, node: sp.Basic) -> Path | None:
        """The path of which this is a value or a derivative."""
        while isinstance(node, sp.Derivative | sp.Subs):
            node = node.expr
        return self.system.paths.get(node.name) if isinstance(node, AppliedUndef) else None

    def name_of(self, value: sp.Expr) -> str:
        path = self.path_of(value)
        assert path is not None
        return path.name

    def date(self, value: sp.Expr) -> sp.Expr:
        if isinstance(value, sp.Subs):
            return value.point[0]
        return (value.expr if isinstance(value, sp.Derivative) else value).args[0]

    def lead(self, value: sp.Expr) -> int | None:
        """The 2 of x(t + 2), or of a second derivative at t. None for a value at another date."""
        ahead = self.date(value) - self.time
        if self.is_continuous:
            order = value.derivative_count if isinstance(value, sp.Derivative) else 0
            return int(order) if ahead == 0 else None
        return int(ahead) if ahead.is_Integer else None

    def value(self, path: Path, lead: int) -> sp.Expr:
        return self.advanced(path.symbol(self.time), lead)

    def advanced(self, formula: sp.Expr, steps: int) -> sp.Expr:
        """So many dates later; in continuous time, differentiated so often."""
        if self.is_continuous and steps:
            return formula.diff(self.time, steps)
        return self.at(formula, self.time + steps)

    def at(self, formula: sp.Basic, date: sp.Expr | int) -> sp.Basic:
        return substituted(formula, {self.time: sp.S(date)}) if date != self.time else formula

    def is_random(self, value: sp.Expr) -> bool:
        path = self.path_of(value)
        return path is not None and path.distribution is not None

    def leads(self, formula: sp.Basic) -> list[tuple[str, int]]:
        """The name and lead of each value that moves with the time, shocks aside."""
        found = ((v, self.lead(v)) for v in self.values(formula) if not self.is_random(v))
        return [(self.name_of(value), lead) for value, lead in found if lead is not None]

    @cached_property
    def laws(self) -> list[Law]:
        """Those that hold at every date, opened, each with the date from which it holds."""
        laws = [law for law in self._laws if self.time in symbols(law.left) | symbols(law.right)]
        if self.is_continuous:
            return laws
        origins = {p.name: min([0, *dict(p.initial)]) for p in self.unknowns}
        leads = [self.leads(sp.Tuple(law.left, law.right)) for law in laws]
        firsts = [
            max([law.first, *(origins[name] - lead for name, lead in own)])
            for law, own in zip(laws, leads, strict=True)
        ]
        while idle := self._idle(leads, firsts):
            firsts = [first + (n in idle) for n, first in enumerate(firsts)]
        return [replace(law, first=first) for law, first in zip(laws, firsts, strict=True)]

    @cached_property
    def conditions(self) -> list[Law]:
        """The equations that hold once, such as a terminal condition."""
        once = [x for x in self._laws if self.time not in symbols(x.left) | symbols(x.right)]
        fixed = self.values(*(law.residual for law in once if law.free_end is None))
        return [law for law in once if law.free_end not in fixed]

    @cached_property
    def given(self) -> Mapping[tuple[str, int], sp.Expr]:
        """The initial values, by name and date; in continuous time, by name and order."""
        return {(p.name, date): value for p in self.unknowns for date, value in p.initial}

    @cached_property
    def starts(self) -> Mapping[str, int]:
        """The first date of each path."""
        seen = [*self.given]
        for law in () if self.is_continuous else self.laws:
            seen += [(x, law.first + lead) for x, lead in self.leads(sp.Tuple(law.left, law.right))]
        earliest = dict(sorted(seen, key=lambda value: -value[1]))
        return {path.name: earliest.get(path.name, 0) for path in self.unknowns}

    def without_paths(self) -> System:
        """All that is declared apart from the paths, their laws, and what is defined by them."""
        system = self.system
        variables = (
            v for v in system.variables if v.value is None or not self.values(self.opened(v.symbol))
        )
        functions = (
            f
            for f in system.functions
            if not isinstance(f, Path)
            and (f.body is None or not self.values(self.opened(f.body.expr)))
        )
        return replace(
            system, variables=tuple(variables), functions=tuple(functions), dynamics=None
        )

    def first_date(self, formula: sp.Basic) -> int:
        """From which date on all values in it exist."""
        if self.is_continuous:
            return 0
        return max([0, *(self.starts[name] - lead for name, lead in self.leads(formula))])

    @cached_property
    def _laws(self) -> list[Law]:
        return [
            replace(law, left=self.opened(law.left), right=self.opened(law.right))
            for law in self.dynamics.laws
        ]

    def _idle(self, leads: list[list[tuple[str, int]]], firsts: list[int]) -> set[int]:
        """The laws that at their first date only restate a given value, or split it in parts."""
        reach = 1 + max((abs(lead) for own in leads for _, lead in own), default=0) * 2
        counts = Counter(
            (name, date + lead)
            for own, first in zip(leads, firsts, strict=True)
            for date in range(first, max(firsts) + reach)
            for name, lead in own
        )
        idle = set()
        for number, (own, first) in enumerate(zip(leads, firsts, strict=True)):
            values = [(name, first + lead) for name, lead in own]
            latest = max((date for _, date in values), default=0)
            if any(value in self.given and value[1] == latest for value in values):
                unknown = [value for value in values if value not in self.given]
                if not unknown or sum(counts[value] == 1 for value in unknown) > 1:
                    idle.add(number)
        return idle

    def _open(self, node: sp.Basic) -> sp.Basic:
        if node in self.system.definitions:
            formula = self.opened(self.system.definitions[node])
            return formula if self.time in symbols(formula) or self.values(formula) else node
        if isinstance(node, sp.Sum | sp.Product | sp.Integral):
            return node.func(self.opened(node.function), *map(self.opened, node.limits))
        node = rebuilt(node, [self.opened(argument) for argument in node.args])
        if isinstance(node, AppliedUndef):
            body = getattr(self.system.declared.get(node.name), "body", None)
            if body is not None:
                return applied(sp.Lambda(body.variables, self.opened(body.expr)), node.args)
        if isinstance(node, sp.Derivative | sp.Subs) and not self.path_of(node):
            return node.doit(deep=False)
        if isinstance(node, Total) and node.args[1] == self.time:
            of = node.args[0]
            return self.advanced(of, 1) - (0 if self.is_continuous else of)
        if isinstance(node, At) and self.time in (moves := dict(map(tuple, node.args[1:]))):
            of = self.at(node.args[0], moves.pop(self.time))
            return At(of, *(sp.Tuple(*move) for move in moves.items())) if moves else of
        return node


@lru_cache(maxsize=64)
def calendar_of(system: System) -> Calendar:
    return Calendar(system)


def without_forecasts(formula: sp.Basic) -> sp.Basic:
    """As it reads when the future is known."""
    return rewritten(
        formula, lambda x: without_forecasts(x.args[0]) if isinstance(x, Forecast) else None
    )
