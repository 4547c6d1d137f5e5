"""A Dynare file as a model in time, with the claims that Dynare itself checks in floating point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import sympy as sp

from nareken_symbolic.core import limits
from nareken_symbolic.core.claims import AtRest, Claim, Holds, Statement, Uncheckable
from nareken_symbolic.core.errors import ModelError, ReadError
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.system import Role, System, Variable
from nareken_symbolic.core.trees import allow_deep_nesting
from nareken_symbolic.dynamics.residuals import pinned_at_root, residuals_of, with_roots
from nareken_symbolic.dynamics.steady_state import require_square
from nareken_symbolic.dynare.equations import Equation, shifted
from nareken_symbolic.dynare.paths import Paths
from nareken_symbolic.dynare.ramsey import first_order_conditions
from nareken_symbolic.dynare.statements import ModFile, read_statements
from nareken_symbolic.dynare.steady_state import SteadyState, steady_state_of
from nareken_symbolic.dynare.workspace import symbol
from nareken_symbolic.syntax.printing import plain


@dataclass(frozen=True)
class DynareModel:
    """`equations` are the file's own, named by their number, and then those that Dynare adds."""

    file: ModFile
    equations: Mapping[str, Equation]
    steady_state: SteadyState

    @classmethod
    def read(cls, path: Path) -> "DynareModel":
        allow_deep_nesting()
        try:
            file = read_statements(path)
            equations = dict(_all_equations(file))
            static = file.model.static
            resting = {
                name: static.get(n, e).at_rest() for n, (name, e) in enumerate(equations.items())
            }
            return cls(file, equations, steady_state_of(file, resting))
        except RecursionError:
            raise ReadError(
                f"{path.name} has a formula that is nested too deeply.\nSplit it."
            ) from None

    @property
    def variables(self) -> list[str]:
        """The endogenous ones that the file itself declares."""
        return [name for name in self.file.named("var") if name in self.file.labels]

    @property
    def source(self) -> str:
        script = self.steady_state.script
        return f"{self.file.path.name} and {script.name}" if script else self.file.path.name

    def steady_state_claims(self) -> Iterator[Claim]:
        """About `steady_state.system`."""
        state = self.steady_state
        for number, (name, e) in enumerate(state.equations.items(), 1):
            if number <= len(self.file.model.equations):
                statement: Statement = AtRest(e.left, (e.right,), name)
                if reason := state.lacking(e.left, e.right):
                    statement = Uncheckable(f"{plain(e.left)} = {plain(e.right)}", reason)
                place = f"equation {number}"
                yield Claim(
                    f"steady-state/{number}",
                    statement,
                    place=place,
                    about=e.name,
                    location=e.location,
                )

    def determinacy_claim(self) -> tuple[System, Claim]:
        file, state = self.file, self.steady_state
        reason = state.lacking(*state.sides, self._paths.sides)
        if (
            not reason
            and residuals_of(state.system).used_by(self._paths.sides) & self._paths.levels.keys()
        ):
            reason = self._reliable[1]  # STEADY_STATE would stand for a wrong value
        if file.discretion:
            reason = f"policy under discretion, at {file.discretion}, is not supported"
        system = state.system if reason else self._paths.around(with_roots(state.system)[0])
        try:
            if not reason:
                require_square(system)
        except ModelError as error:
            reason = f"its equations do not fix its variables: {str(error).splitlines()[0]}"
        if reason:
            statement = Uncheckable("the conditions of Blanchard and Kahn hold", reason)
            return state.system, Claim("determinate", statement, location=file.command)
        stable = Stable(
            system, tuple((x.name, level) for x, level in self._paths.levels.items()), file.radius
        )
        limit = len(self.equations) if len(self.equations) > limits.MANY_EQUATIONS else None
        claim = Claim("determinate", Holds(stable), at=(), location=file.command, time_limit=limit)
        return system, claim

    @cached_property
    def system(self) -> System:
        """The model in time, as far as its steady state can be relied on."""
        return self._paths.around(self._reliable[0])

    def usable_steady_state(self) -> System:
        """For computing with; an error if the file gives none."""
        system, reason = self._reliable
        if reason := reason or self.steady_state.lacking(*self._paths.levels):
            raise ModelError(
                f"{self.file.path.name} gives no steady state: {reason}.\n"
                "`nareken check` shows each equation."
            )
        return system

    @cached_property
    def _reliable(self) -> tuple[System, str]:
        """A parameter on whose value the file's formulas rely is a constant.

        If they are wrong even at the calibration, the equations take their place.
        """
        state = self.steady_state
        system, residuals, pinned = state.system, residuals_of(state.system), set[sp.Symbol]()
        for name, e in state.equations.items() if state.is_given else ():
            if not residuals.holds_nearby(e.left, e.right) and not state.lacking(e.left, e.right):
                if not residuals.is_accepted(e.left, e.right):
                    reason = f"its formulas do not solve equation {name}, at {e.location}"
                    return state.bare(list(self._paths.levels)), reason
                pinned |= residuals.pinned(e.left, e.right).keys()
        if not (state.is_given or state.obstacle):
            solved = {e.name for e in system.equations}
            spare = [(e.left, e.right) for name, e in state.equations.items() if name not in solved]
            pinned = pinned_at_root(system, spare) if spare else pinned

        def fixed(v: Variable) -> Variable:
            about = "; ".join(filter(None, (v.about, "the steady state holds only at this value")))
            value = residuals.calibration[v.symbol]
            return replace(v, role=Role.DEFINITION, former_role=v.role, value=value, about=about)

        variables = tuple(fixed(v) if v.symbol in pinned else v for v in system.variables)
        calibration = tuple(pair for pair in system.calibration if symbol(pair[0]) not in pinned)
        return replace(system, variables=variables, calibration=calibration), ""

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self.file, self.equations, self.steady_state)


def _all_equations(file: ModFile) -> Iterator[tuple[str, Equation]]:
    model = file.model
    stated = [*model.equations, *model.auxiliary.values()]
    if file.discount is not None:
        if file.objective is None:
            raise ReadError(f"{file.path.name} has no planner_objective.\nRamsey policy needs one.")
        choices = file.named("var")
        multipliers = [model.unused(f"MULT_{n}") for n in range(1, len(stated) + 1)]
        file.kinds |= dict.fromkeys(multipliers, "var")
        constraints = list(zip(map(model.value, multipliers), stated, strict=True))
        found = first_order_conditions(file.objective, file.discount, constraints, choices)
        stated += [
            replace(e, left=shifted(e.left, 1)) if name in file.predetermined else e
            for name, e in zip(choices, found, strict=True)
        ]
    if len(stated) != len(variables := file.named("var")) and not file.discretion:
        raise ReadError(
            f"{stated[0].location}: the model has {len(stated)} equations for {len(variables)} "
            "variables.\nGive each variable in `var` one equation."
        )
    for number, equation in enumerate(stated, 1):
        if any(side.has(sp.nan, sp.zoo) for side in (equation.left, equation.right)):
            raise ReadError(f"{equation.location}: this has no real value.\nLook for 1/0.")
        yield str(number), equation
