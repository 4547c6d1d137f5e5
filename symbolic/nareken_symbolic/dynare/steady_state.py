"""A file's steady state as a system: its own formulas, or else the root near its `initval`."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import sympy as sp

from nareken_symbolic.core import system as declared
from nareken_symbolic.core.files import Location
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Input, Role, System, Variable
from nareken_symbolic.core.trees import sorted_symbols, substituted
from nareken_symbolic.dynamics.residuals import residuals_of
from nareken_symbolic.dynare.equations import Equation
from nareken_symbolic.dynare.initval import nearest_root
from nareken_symbolic.dynare.labels import tex_of
from nareken_symbolic.dynare.macros import is_file
from nareken_symbolic.dynare.statements import ModFile
from nareken_symbolic.dynare.steady_state_files import SteadyStateFile, UnreadError
from nareken_symbolic.dynare.workspace import symbol
from nareken_symbolic.syntax.reading.text import read_text

_NOT_RUN = "and no MATLAB is run"


@dataclass(frozen=True)
class SteadyState:
    """`equations` are the model's at rest, by name, and `means` the values of the shocks.

    `gaps` says for some symbols why they have no value. With an `obstacle`, no steady state is
    known, and the system holds the bare equations. One that `is_given` is in formulas, which may
    come from a MATLAB `script`.
    """

    system: System
    equations: Mapping[str, Equation]
    means: Mapping[sp.Symbol, sp.Expr]
    gaps: Mapping[sp.Symbol, str]
    is_given: bool = False
    obstacle: str = ""
    script: Path | None = None

    @property
    def holds_nearby(self) -> bool:
        residuals = residuals_of(self.system)
        return all(residuals.holds_nearby(e.left, e.right) for e in self.equations.values())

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
    script = file.path.with_name(f"{file.path.stem}_steadystate.m")
    if is_file(script) and not file.is_loaded:
        return _from_script(script, file, equations)
    for assignment in file.steady_state or ():
        file.workspace.assign(symbol(assignment.name), assignment.formula, assignment.location)
    if file.steady_state is None and (place := file.steady_state_in_matlab):
        return _unknown(file, equations, f"the MATLAB statement at {place} sets the steady state")
    given = _as_given(file, equations)
    is_complete = file.steady_state is not None and file.discount is None
    if obstacle := next(
        (why for x, why in given.gaps.items() if file.kinds.get(x.name) == "var"), ""
    ):
        return replace(_with_unknowns(file, equations), obstacle=obstacle)
    if is_complete or given.holds_nearby:
        return replace(given, is_given=True)
    return _solved(file, equations, given)


def _from_script(path: Path, file: ModFile, equations: Mapping[str, Equation]) -> SteadyState:
    """What is read of it counts only if it solves the model, so it never gives a finding."""
    cause = f"the steady state is in {path.name}"
    cause += f", which {file.command} calls" if file.command else ""

    def unread(why: str) -> SteadyState:
        """The parameters that it may set have no known value."""
        for name in set(re.findall(r"(\w+)\s*=(?!=)", read_text(path))) & {
            *file.named("parameters")
        }:
            file.workspace.lose(symbol(name), Location(path, 1), cause)
        return _unknown(file, equations, f"{cause}; {why}")

    try:
        script = SteadyStateFile(path, file)
    except UnreadError as error:
        return unread(f"{error} is more than plain assignments")
    read = replace(file, workspace=script.workspace, switches=script.switches)
    given = _as_given(read, equations)
    if lacking := given.lacking(*given.sides, *map(symbol, file.named("var"))):
        return unread(lacking.removesuffix(f", {_NOT_RUN}"))
    residuals = residuals_of(given.system)
    if not all(residuals.is_accepted(e.left, e.right) for e in given.equations.values()):
        return unread("as far as it was read, it does not solve the model")
    if given.holds_nearby and not script.roots:
        return replace(given, is_given=True, script=path)
    found = {
        root.name: Equation(script.workspace.values[residual], sp.S.Zero, Location(path, 1))
        for root, residual in script.roots.items()
    }
    return replace(_solved(read, {**equations, **found}, given, list(script.roots)), script=path)


def _unknown(file: ModFile, equations: Mapping[str, Equation], cause: str) -> SteadyState:
    _as_given(file, equations)
    obstacle = (
        f"{cause}, {_NOT_RUN}. In Dynare, call save_params_and_steady_state, and read the result "
        "with load_params_and_steady_state"
    )
    return replace(_with_unknowns(file, equations), obstacle=obstacle)


def _as_given(file: ModFile, equations: Mapping[str, Equation]) -> SteadyState:
    """With each variable defined by its last assignment."""
    workspace, shocks = file.workspace, file.named("varexo")
    for name, equation in file.model.auxiliary.items():
        workspace.values[symbol(name)] = equation.at_rest().right
    workspace.values |= {_mean(name): symbol(name) for name in shocks}
    for x in (*map(symbol, shocks), *file.model.constants, symbol(file.model.time.name)):
        if x in workspace.values:
            workspace.remove(x)
    for name in file.named("var"):
        workspace.values.setdefault(symbol(name), sp.S.Zero)
    return _assembled(file, equations, ())


def _with_unknowns(
    file: ModFile, equations: Mapping[str, Equation], roots: Sequence[sp.Symbol] = ()
) -> SteadyState:
    """A parameter that was computed from a variable keeps that variable's formula."""
    workspace, unknowns = file.workspace, list(map(symbol, file.named("var")))
    kept = set(workspace.behind(workspace.values.keys() - unknowns))
    for x in unknowns:
        if x in kept:
            workspace.remove(x)
        else:
            del workspace.values[x]
    return _assembled(file, equations, [*unknowns, *roots])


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
    others = [*means.values(), *file.moments.values(), *(e.left for e in resting.values())]
    others += [e.right for e in resting.values()]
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
        elif (
            formula.is_number and file.kinds.get(x.name) == "parameters" and x not in file.switches
        ):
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


def _solved(
    file: ModFile,
    equations: Mapping[str, Equation],
    given: SteadyState,
    roots: Sequence[sp.Symbol] = (),
) -> SteadyState:
    """From the values that were given."""
    state = _with_unknowns(file, equations, roots)
    if obstacle := state.lacking(*state.sides):
        return replace(state, obstacle=obstacle)
    start = {x: residuals_of(given.system).value(x) for x in state.system.unknowns}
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

    square = tuple(e for n, e in enumerate(system.equations) if n not in root.spare)
    variables = tuple(map(settled, system.variables))
    return replace(state, system=replace(system, variables=variables, equations=square))


def _tidied(values: Sequence[float], start: Sequence[sp.Rational | None]) -> Iterator[sp.Rational]:
    """What has not moved stays exact."""
    for value, first in zip(values, start, strict=True):
        is_kept = first is not None and abs(value - float(first)) <= 1e-14 * (1 + abs(value))
        yield first if is_kept else sp.Rational(f"{value:.15g}")
