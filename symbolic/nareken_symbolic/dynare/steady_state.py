"""A file's steady state as a system: its own formulas, or else the root near its `initval`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.core import system as declared
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Input, Role, System, Variable
from nareken_symbolic.core.trees import sorted_symbols, substituted
from nareken_symbolic.dynamics.residuals import residuals_of
from nareken_symbolic.dynare.equations import Equation
from nareken_symbolic.dynare.initval import nearest_root
from nareken_symbolic.dynare.labels import tex_of
from nareken_symbolic.dynare.macros import is_file
from nareken_symbolic.dynare.statements import ModFile
from nareken_symbolic.dynare.workspace import symbol


@dataclass(frozen=True)
class SteadyState:
    """`equations` are the model's at rest, by name, and `means` the values of the shocks.

    `gaps` says for some symbols why they have no value. With an `obstacle`, no steady state is
    known, and the system holds the bare equations.
    """

    system: System
    equations: Mapping[str, Equation]
    means: Mapping[sp.Symbol, sp.Expr]
    gaps: Mapping[sp.Symbol, str]
    is_given: bool = False
    obstacle: str = ""

    def lacking(self, *formulas: sp.Expr) -> str:
        """Why these have no value at the calibration; or nothing."""
        used = residuals_of(self.system).used_by(*formulas)
        return self.obstacle or next((why for x, why in self.gaps.items() if x in used), "")

    def bare(self, unknowns: Collection[sp.Symbol]) -> System:
        """With the equations in place of the formulas for these."""
        variables = (
            replace(v, role=Role.UNKNOWN, value=None) if v.symbol in unknowns else v
            for v in self.system.variables
        )
        equations = (declared.Equation(name, e.left, e.right) for name, e in self.equations.items())
        return replace(self.system, variables=tuple(variables), equations=tuple(equations))

    @property
    def sides(self) -> list[sp.Expr]:
        return [side for e in self.equations.values() for side in (e.left, e.right)]


def steady_state_of(file: ModFile, equations: Mapping[str, Equation]) -> SteadyState:
    """It uses up the file's workspace."""
    workspace, unknowns = file.workspace, list(map(symbol, file.named("var")))
    for assignment in file.steady_state or ():
        workspace.assign(symbol(assignment.name), assignment.formula, assignment.location)
    for name in file.named("varexo"):
        workspace.values[_mean(name)] = symbol(name)
    for x in (
        *map(symbol, file.named("varexo")),
        *file.model.constants,
        symbol(file.model.time.name),
    ):
        if x in workspace.values:
            workspace.remove(x)
    for x in unknowns:
        workspace.values.setdefault(x, sp.S.Zero)

    given = _assembled(file, equations, ())
    residuals = residuals_of(given.system)
    obstacle = _in_matlab(file) or next((why for x, why in given.gaps.items() if x in unknowns), "")
    is_complete = file.discount is None and not file.model.auxiliary
    if not obstacle and (
        (file.steady_state is not None and is_complete)
        or all(residuals.holds_nearby(e.left, e.right) for e in given.equations.values())
    ):
        return replace(given, is_given=True)

    start = {x: residuals.value(x) for x in unknowns}
    obstacle = obstacle or given.lacking(*given.sides)
    others = [x for x in workspace.values if x not in start]
    kept = set(workspace.behind(others))
    for x in unknowns:
        workspace.remove(x) if x in kept else workspace.values.pop(x)
    found = _assembled(file, equations, unknowns)
    return replace(found, obstacle=obstacle) if obstacle else _solved(found, start)


def _in_matlab(file: ModFile) -> str:
    advice = (
        "and no MATLAB is run; in Dynare, call save_params_and_steady_state, and read the "
        "result with load_params_and_steady_state"
    )
    if (
        is_file(script := file.path.with_name(f"{file.path.stem}_steadystate.m"))
        and not file.is_loaded
    ):
        asked = f", which {file.command} calls" if file.command else ""
        return f"the steady state is in {script.name}{asked}, {advice}"
    if file.steady_state_in_matlab and file.steady_state is None:
        return (
            f"the MATLAB statement at {file.steady_state_in_matlab} sets the steady state, {advice}"
        )
    return ""


def _mean(shock: str) -> sp.Symbol:
    return symbol(f"mean of {shock}")


def _assembled(
    file: ModFile, equations: Mapping[str, Equation], unknowns: Collection[sp.Symbol]
) -> SteadyState:
    workspace = file.workspace
    means = {symbol(name): workspace.values[_mean(name)] for name in file.named("varexo")}
    resting = {
        name: replace(e, left=substituted(e.left, means), right=substituted(e.right, means))
        for name, e in equations.items()
    }
    constants = {x: substituted(value, means) for x, value in file.model.constants.items()}
    formulas = {**workspace.values, **constants}
    others = [*means.values(), *file.moments.values(), file.discount or sp.S.One]
    wanted = [*map(symbol, file.named("parameters", "var")), *constants, *sorted_symbols(*others)]
    variables, calibration, gaps = [], [], dict[sp.Symbol, str]()
    for x in replace(workspace, values=formulas).behind(wanted):
        if x in workspace.gaps:
            continue
        formula, role = formulas.get(x), Role.PARAMETER
        if x in unknowns:
            role = Role.UNKNOWN
        elif formula is None:
            gaps[x] = _without_value(file, x.name)
        elif lost := [workspace.gaps[y] for y in sorted_symbols(formula) if y in workspace.gaps]:
            gaps[x] = lost[0] if x.name in lost[0] else f"{x} has no value, as {lost[0]}"
        elif formula.has(sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
            gaps[x] = f"the formula for {x} has no real value"
        elif formula.is_number and file.kinds.get(x.name) == "parameters":
            calibration.append((x.name, Input(formula)))
        else:
            role = Role.DEFINITION
        variables.append(_variable(file, x, role, formula if role is Role.DEFINITION else None))
    system = System(
        f"{file.path.stem}, in the steady state",
        tuple(variables),
        calibration=tuple(calibration),
        has_ranges=False,
    )
    state = SteadyState(system, resting, means, gaps)
    return replace(state, system=state.bare(unknowns)) if unknowns else state


def _without_value(file: ModFile, name: str) -> str:
    if name not in file.labels:
        return f"{name} has no value"
    before = f" before {file.command}" if file.command else ""
    return f"{name} is declared at {file.labels[name].location}, but gets no value{before}"


def _variable(file: ModFile, x: sp.Symbol, role: Role, value: sp.Expr | None) -> Variable:
    label = file.labels.get(x.name)
    return Variable(
        x, role, Range(), tex_of(x.name, label), label.long_name if label else "", value
    )


def _solved(state: SteadyState, start: Mapping[sp.Symbol, sp.Rational | None]) -> SteadyState:
    system, residuals = state.system, residuals_of(state.system)
    used = residuals.used_by(*state.sides)
    formulas = {
        x: v for x, v in (residuals.calibration | dict(system.definitions)).items() if x in used
    }
    guesses = {x: float(value or 0) for x, value in start.items()}
    root = nearest_root([e.left - e.right for e in system.equations], guesses, formulas)
    if root is None:
        return replace(state, obstacle="no steady state was found from the values in initval")
    found = dict(zip(start, _tidied(root.values, list(start.values())), strict=True))
    free = {x for n, x in enumerate(start) if n in root.free}

    def settled(variable: Variable) -> Variable:
        if variable.symbol in free:
            return replace(variable, role=Role.DEFINITION, value=found[variable.symbol])
        return replace(variable, start=found.get(variable.symbol))

    equations = tuple(e for n, e in enumerate(system.equations) if n not in root.spare)
    variables = tuple(map(settled, system.variables))
    return replace(state, system=replace(system, variables=variables, equations=equations))


def _tidied(values: Sequence[float], start: Sequence[sp.Rational | None]) -> Iterator[sp.Rational]:
    """What has not moved stays exact."""
    for value, first in zip(values, start, strict=True):
        is_kept = first is not None and abs(value - float(first)) <= 1e-14 * (1 + abs(value))
        yield first if is_kept else sp.Rational(f"{value:.15g}")
