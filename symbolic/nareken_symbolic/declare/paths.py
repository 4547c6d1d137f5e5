"""Checks on what a user declares about time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.paths import NoBubbles, Stable, calendar_of
from nareken_symbolic.core.system import Assumption, Dynamics, Law, Path, System
from nareken_symbolic.core.trees import contains, symbols
from nareken_symbolic.declare.quantifiers import running_symbols
from nareken_symbolic.dynamics.steady_state import steady_state
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.inputs import Formula, as_expression, several

Initial = Formula | Mapping[int, Formula] | None


def dynamics_of(system: System, needed_for: str) -> Dynamics:
    if system.dynamics is None:
        raise ModelError(
            f'{system.title!r} has no time, which {needed_for} needs.\nDeclare model.time("t") '
            "first, and what moves with model.path."
        )
    return system.dynamics


def with_dynamics(system: System, **changes: Any) -> System:
    return replace(system, dynamics=replace(dynamics_of(system, "this"), **changes))


def is_on_paths(formula: sp.Basic, system: System) -> bool:
    if system.dynamics is None:
        return False
    if any(getattr(part, "name", None) in system.paths for part in formula.atoms(sp.Function)):
        return True
    calendar = calendar_of(system)
    return bool(calendar.values(calendar.opened(formula)))


def initial_values(path: Path, initial: Initial, system: System) -> tuple[tuple[int, sp.Expr], ...]:
    """By date, in order. In continuous time, the key 1 gives the first derivative at date 0."""
    dynamics = dynamics_of(system, f"the path {path.name}")
    if initial is None:
        return ()
    given = initial if isinstance(initial, Mapping) else {0: initial}
    dates = sorted(date for date in given if isinstance(date, int))
    is_run = bool(dates) and dates == list(range(dates[0], dates[0] + len(given)))
    if not is_run or dates[0] > 0 or dates[-1] < -1 or (dynamics.is_continuous and dates[0]):
        raise ModelError(
            f"The initial values of {path.name} are not at consecutive dates next to 0.\n"
            "Give one value, or a dict such as {0: 1, -1: 1}."
        )
    values = {date: as_expression(given[date], system) for date in dates}
    for date, value in values.items():
        if dynamics.time in symbols(value) or is_on_paths(value, system):
            raise ModelError(f"The initial value {value} moves.\nGive a number or parameters.")
        if value.is_number and value not in path.range and not (dynamics.is_continuous and date):
            raise ModelError(
                f"The initial value {value} of {path.name} lies outside its range {path.range}.\n"
                "Change the value, or the range."
            )
    return tuple(values.items())


def with_law(system: System, name: str, relation: sp.Basic, about: str) -> System:
    """The equation may come with bounds on the time, as in "for t = 1, ..., T"."""
    dynamics = dynamics_of(system, "an equation on paths")
    bounds, equality = relation.args if isinstance(relation, sp.Implies) else (sp.true, relation)
    if not isinstance(equality, sp.Eq):
        raise ModelError(
            f"{name!r} is not one equation: {relation}.\n"
            "Write sp.Eq(left, right); an inequality goes in model.assume."
        )
    law = Law(name, equality.lhs, equality.rhs, about)
    for bound in () if bounds == sp.true else sp.And.make_args(bounds):
        ends: tuple[Any, Any] = (bound.lts, bound.gts) if hasattr(bound, "lts") else (None, None)
        strict = int(isinstance(bound, sp.Lt | sp.Gt) and not dynamics.is_continuous)
        if ends[1] == dynamics.time and ends[0].is_Integer and not dynamics.is_continuous:
            law = replace(law, first=max(0, int(ends[0]) + strict))
        elif ends[0] == dynamics.time:
            law = replace(law, last=ends[1] - strict)
        elif ends != (0, dynamics.time):
            raise ModelError(
                f"{name!r} holds only where {bound}.\n"
                "An equation on paths may have a first and a last date; else write it by cases."
            )
    return with_dynamics(system, laws=(*dynamics.laws, law))


def with_assumption(system: System, relation: sp.Basic, about: str) -> System | None:
    """None if the assumption has nothing to do with time."""
    if relation == NoBubbles():
        return with_dynamics(system, no_bubbles=True)
    if contains(NoBubbles, relation):
        raise ModelError(f"{relation} cannot be assumed.\nAssume model.no_bubbles() on its own.")
    if not is_on_paths(relation, system) and not contains(Stable, relation):
        time = system.dynamics.time if system.dynamics else None
        if time is None or not any(call.has(time) for call in relation.atoms(AppliedUndef)):
            return None
        running = {time, *symbols(relation) & set(running_symbols(relation, system))}
        at_each_date = Assumption(relation, about, tuple(sorted(running, key=str)))
        return replace(system, assumptions=(*system.assumptions, at_each_date))
    dynamics = dynamics_of(system, "an assumption of stability")
    is_general = dynamics.time in symbols(calendar_of(system).opened(relation))
    added = Assumption(relation, about, (dynamics.time,) * is_general)
    return with_dynamics(system, bounds=(*dynamics.bounds, added))


def require_steps(over: object, shock: str, system: System) -> None:
    dynamics = dynamics_of(system, f"the shock {shock}")
    if str(over) != dynamics.time.name or dynamics.is_continuous:
        raise ModelError(
            f"{shock} cannot be drawn anew over {over}.\nGive over= a time that moves in steps."
        )


def date(given: Formula, system: System) -> sp.Expr:
    time, value = dynamics_of(system, "a mean at a date").time, as_expression(given, system)
    if is_on_paths(value, system) or not (value.is_integer or value == time):
        raise ModelError(f"{value} is not a date.\nGive one such as {time}, {time} - 1 or 0.")
    return value


def holds_at_each_date(law: str, system: System) -> bool:
    return any(known.name == law for known in calendar_of(system).laws)


def guesses(near: Mapping[Any, Formula] | None, system: System) -> tuple[tuple[str, sp.Expr], ...]:
    """Values for paths by name. Without any, the model has to have a steady state."""
    if not near:
        steady_state(system)
        return tuple((path.name, path.level) for path in system.paths.values() if path.level)
    if not (paths := chosen_paths(list(near), system)):
        raise ModelError(f"near= names no path of {system.title!r}.\nGive one such as {{k: 3}}.")
    return tuple(
        (path.name, as_expression(value, system))
        for path, value in zip(paths, near.values(), strict=True)
    )


def chosen_paths(over: Any, system: System) -> list[Path]:
    """The paths among these, given as c or c(t); none if they are ordinary unknowns."""
    names = [getattr(choice, "name", choice) for choice in several(over)]
    found = [system.paths[name] for name in names if name in system.paths]
    if found and (found[len(names) - 1 :] == [] or any(path.distribution for path in found)):
        raise ModelError(f"Not all of {listed(names)} are paths to choose.\nGive only such paths.")
    return found


def in_logarithms(log: Any, system: System) -> list[str]:
    """For True: all paths but those that are zero in the steady state, which stay in levels."""
    if not isinstance(log, bool):
        return [path.name for path in chosen_paths(log, system)]
    paths = calendar_of(system).unknowns if log else []
    if not any(0 in path.range for path in paths):
        return [path.name for path in paths]
    solution = solve(steady_state(system))
    return [p.name for p in paths if solution.closed(sp.Symbol(p.name, real=True)) != 0]
