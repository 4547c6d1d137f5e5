"""A file's variables as paths, and its equations as their laws."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Dynamics, Law, Path, Role, System, Variable
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.dynare.equations import Equation, dated, lead
from nareken_symbolic.dynare.shocks import shocks_of
from nareken_symbolic.dynare.statements import ModFile
from nareken_symbolic.dynare.steady_state import SteadyState
from nareken_symbolic.dynare.workspace import symbol


@dataclass(frozen=True)
class Paths:
    """A path takes the name of its variable, so the steady state gets a name of its own."""

    file: ModFile
    equations: Mapping[str, Equation]
    steady_state: SteadyState

    @cached_property
    def levels(self) -> dict[sp.Symbol, sp.Symbol]:
        """k_ss for k."""
        return {symbol(name): self._new(f"{name}_ss") for name in self.file.named("var")}

    @cached_property
    def sides(self) -> sp.Basic:
        """Of all equations, which may need what drops out at rest."""
        return sp.Tuple(*(side for e in self.equations.values() for side in (e.left, e.right)))

    def around(self, resting: System) -> System:
        """The model in time that has this steady state."""
        levels, time = self.levels, self.file.model.time
        variables = [*map(self._renamed, resting.variables)]
        variables.append(Variable(time, Role.PARAMETER, Range.read("[0, inf)"), "t", "time"))
        paths = []
        for x, level in levels.items():
            own = resting.by_symbol[x]
            given = dict(self._initial_values(own))
            variables += given.values()
            initial = tuple((date, value.symbol) for date, value in given.items())
            paths.append(Path(x.name, Range(), own.tex, own.about, initial=initial, level=level))
        equations = (
            replace(e, left=substituted(e.left, levels), right=substituted(e.right, levels))
            for e in resting.equations
        )
        laws = (
            Law(name, self._expected(e.left), self._expected(e.right), e.name)
            for name, e in self.equations.items()
        )
        calibration = ((levels.get(symbol(n), symbol(n)).name, s) for n, s in resting.calibration)
        return System(
            self.file.path.stem,
            tuple(variables),
            (*paths, *shocks_of(self.file, self._means, levels)),
            tuple(equations),
            calibration=tuple(calibration),
            dynamics=Dynamics(time, tuple(laws)),
            has_ranges=False,
        )

    @cached_property
    def _means(self) -> dict[sp.Symbol, sp.Expr]:
        return {x: substituted(mean, self.levels) for x, mean in self.steady_state.means.items()}

    @cached_property
    def _earliest(self) -> dict[str, int]:
        values = sorted(dated(self.sides), key=lead, reverse=True)
        return {value.name: lead(value) for value in values}

    def _renamed(self, variable: Variable) -> Variable:
        if variable.value is not None:
            variable = replace(variable, value=substituted(variable.value, self.levels))
        if (level := self.levels.get(variable.symbol)) is None:
            return variable
        return replace(variable, symbol=level, tex=rf"\bar{{{variable.tex}}}")

    def _expected(self, side: sp.Expr) -> sp.Expr:
        """An equation with a lead holds in expectation."""
        is_ahead = any(lead(x) > (x.name in self.file.predetermined) for x in dated(side))
        named = substituted(side, {**self.levels, **self._means})
        return Forecast(named, self.file.model.time) if is_ahead else named

    def _initial_values(self, own: Variable) -> Iterator[tuple[int, Variable]]:
        """A parameter for each date that is given."""
        name = own.name
        for date in range(self._earliest.get(name, 1), int(name in self.file.predetermined)):
            value = self._new(f"{name}_lag{-date}" if date else f"{name}_start")
            tex, about = f"{{{own.tex}}}_{{{date}}}", f"{name} at date {date}"
            yield date, Variable(value, Role.PARAMETER, Range(), tex, about)

    def _new(self, name: str) -> sp.Symbol:
        while name in self.steady_state.system.declared or name in self.file.kinds:
            name += "_"
        return symbol(name)
