"""The steady state of a model in time, and its first-order approximation around it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core import blocks as ordering
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.paths import Calendar, Forecast, calendar_of, without_forecasts
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import (
    Assumption,
    Dynamics,
    Equation,
    Function,
    Law,
    Path,
    Role,
    System,
    Variable,
)
from nareken_symbolic.core.trees import contains, rewritten, substituted, symbols
from nareken_symbolic.solve.jacobians import slope_off_kinks
from nareken_symbolic.solve.stages import Provided

Levels = Mapping[str, sp.Expr]
"""What stands for each path in the steady state."""


def require_square(system: System) -> None:
    """An error unless each path can have a law of its own."""
    calendar = calendar_of(system)
    uses = {
        law.name: list(dict.fromkeys(sp.Symbol(x) for x, _ in calendar.leads(_sides(law))))
        for law in calendar.laws
    }
    ordering.blocks(uses, [sp.Symbol(path.name) for path in calendar.unknowns])


def at_rest(calendar: Calendar, formula: sp.Basic, levels: Levels) -> sp.Basic:
    """The formula with each path at its level, and each shock at its mean."""

    def resting(node: sp.Basic) -> sp.Basic | None:
        if (path := calendar.path_of(node)) is None:
            return None
        if isinstance(node, sp.Derivative | sp.Subs):
            return sp.S.Zero
        return levels[path.name] if path.distribution is None else path.distribution.mean

    certain = without_forecasts(calendar.opened(formula))
    return substituted(certain, {v: resting(v) for v in calendar.values(certain)})


def steady_state(system: System) -> System:
    """An ordinary system, in which each path is an unknown of the same name."""
    calendar = calendar_of(system)
    levels = {p.name: p.level or sp.Symbol(p.name, real=True) for p in calendar.unknowns}
    added = [
        Variable(levels[p.name], Role.UNKNOWN, p.range, _undated(p.tex), p.about)
        for p in calendar.unknowns
        if p.level is None
    ]
    declared: tuple[Variable | Function, ...] = (*system.variables, *system.functions)
    resting = [_resting(calendar, item, levels) for item in declared]
    functions = [item for item in resting if isinstance(item, Function)]
    variables = [*added, *(item for item in resting if isinstance(item, Variable))]
    variables.sort(key=lambda variable: variable.role is not Role.PARAMETER)
    bounds = [at_rest(calendar, a.relation, levels) for a in calendar.dynamics.bounds]
    rest = replace(
        system,
        title=f"{system.title}, in the steady state",
        variables=tuple(variables),
        functions=tuple(functions),
        equations=(*system.equations, *_equations(calendar, levels)),
        assumptions=(
            *system.assumptions,
            *(
                Assumption(bound, declared.about)
                for bound, declared in zip(bounds, calendar.dynamics.bounds, strict=True)
                if declared.for_all and calendar.time not in symbols(bound)
            ),
        ),
        calibration=tuple(s for s in system.calibration if s[0] != calendar.time.name),
        dynamics=None,
    )
    return _named_as_paths(rest, [p for p in calendar.unknowns if p.level is not None])


def _named_as_paths(system: System, paths: list[Path]) -> System:
    """Each declared level, such as k_ss, gets its path's name. Their initial values go."""
    names = {path.level: sp.Symbol(path.name, real=True) for path in paths}
    printed = {path.level: _undated(path.tex) for path in paths}
    idle = {value for path in paths for _, value in path.initial}
    idle -= symbols(
        sp.Tuple(*system.definitions.values(), *(a.relation for a in system.assumptions))
    )

    def named(formula: Any) -> Any:
        return None if formula is None else substituted(formula, names)

    variables = (
        replace(v, symbol=named(v.symbol), value=named(v.value), tex=printed.get(v.symbol, v.tex))
        for v in system.variables
        if v.symbol not in idle
    )
    return (
        replace(
            system,
            variables=tuple(variables),
            equations=tuple(
                replace(e, left=named(e.left), right=named(e.right)) for e in system.equations
            ),
            assumptions=tuple(replace(a, relation=named(a.relation)) for a in system.assumptions),
            calibration=tuple(
                s for s in system.calibration if system.lookup(s[0]).symbol not in idle
            ),
        )
        if paths
        else system
    )


def linearised(system: System, logs: Collection[str] = (), known: Levels | None = None) -> System:
    """Each path now stands for its deviation, in logarithms if it is in `logs`.

    The levels that the coefficients need are unknowns, such as k_ss, unless they are `known`.
    """
    calendar = calendar_of(system)
    require_square(system)
    if known is None and all(p.level for p in calendar.unknowns):
        known = {p.name: p.level for p in calendar.unknowns}
    names = {p.name: sp.Symbol(_level_name(p, system), real=True) for p in calendar.unknowns}
    levels = names if known is None else known

    def first_order(formula: sp.Expr) -> sp.Expr:
        terms = []
        for value, slope in slopes(calendar, formula, levels).items():
            name = "" if isinstance(value, Forecast) else calendar.name_of(value)
            change = Forecast(first_order(value.args[0]), value.args[1]) if not name else value
            terms.append(slope * (levels[name] if name in logs else 1) * change)
        return sp.Add(*terms)

    def deviation(path: Path) -> Path:
        if path.distribution is not None:
            return replace(path, range=Range(), distribution=path.distribution.centred())
        level = levels[path.name]
        initial = [
            (date, sp.log(value / level) if path.name in logs else value - level)
            for date, value in path.initial
        ]
        return replace(path, range=Range(), initial=tuple(initial), level=None)

    laws = [
        replace(law, left=first_order(law.left), right=first_order(law.right))
        for law in calendar.laws
    ]
    added = [
        Variable(levels[p.name], Role.UNKNOWN, p.range, rf"\bar{{{_undated(p.tex)}}}", p.about)
        for p in (calendar.unknowns if known is None else ())
    ]
    kept = [v for v in system.variables if not calendar.values(calendar.opened(v.symbol))]
    functions = [
        deviation(f) if isinstance(f, Path) else f
        for f in system.functions
        if f.body is None or not calendar.values(calendar.opened(f.body.expr))
    ]
    return replace(
        system,
        title=f"{system.title}, linearised",
        variables=(*kept, *added),
        functions=tuple(functions),
        equations=(*system.equations, *(_equations(calendar, levels) if known is None else ())),
        dynamics=Dynamics(calendar.time, tuple(laws), no_bubbles=calendar.dynamics.no_bubbles),
    )


def slopes(calendar: Calendar, formula: sp.Expr, levels: Levels) -> dict[sp.Expr, sp.Expr]:
    """The derivative at the steady state by each value and each forecast in an opened formula."""
    slots: dict[sp.Expr, sp.Symbol] = {}

    def slotted(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, Forecast) or calendar.path_of(node):
            return slots.setdefault(node, sp.Dummy(real=True))
        if isinstance(node, sp.Derivative):  # of a function such as u, at a path's value
            inner = {x: sp.Dummy(real=True) for x in node.variables if not x.is_Symbol}
            places = [rewritten(x, slotted) for x in inner]
            bare = node.xreplace(inner)
            bare = bare.xreplace({v: slotted(v) for v in calendar.values(bare)})
            return sp.Subs(bare, list(inner.values()), places) if inner else bare
        return None

    if any(calendar.lead(value) is None for value in calendar.values(formula)):
        raise ModelError(
            f"{formula} has a path at a fixed date or under a sum, so it cannot be linearised.\n"
            "State it as a recursion."
        )
    plain = rewritten(formula, slotted)
    back = {slot: at_rest(calendar, value, levels) for value, slot in slots.items()}
    slope = sp.diff if contains((AppliedUndef, sp.Subs), plain) else _slope
    return {value: substituted(slope(plain, slot), back) for value, slot in slots.items()}


def _slope(formula: sp.Expr, by: sp.Symbol) -> sp.Expr:
    """It has no value at a kink."""

    def off_edge(part: sp.Basic) -> sp.Expr | None:
        if not isinstance(part, Provided):
            return None
        return sp.Piecewise((part.args[0], sp.Ne(1 / part.args[1], 0, evaluate=False)))

    found = slope_off_kinks(formula, by)
    return rewritten(found, off_edge) if contains(Provided, found) else found


_ZERO = sp.S.Zero


def _equations(calendar: Calendar, levels: Levels) -> list[Equation]:
    require_square(calendar.system)
    title, equations = calendar.system.title, []
    for law in calendar.laws:
        if all(calendar.system.paths[name].level for name, _ in calendar.leads(_sides(law))):
            continue  # the declared levels solve it
        left, right = (at_rest(calendar, side, levels) for side in (law.left, law.right))
        if calendar.time in symbols(left - right):
            raise ModelError(
                f"{title!r} has no steady state: {law.name!r} changes with {calendar.time}.\n"
                "Divide the paths by their trend, or make what moves a path."
            )
        equations.append(Equation(law.name, left, right, law.about))
    for equation in equations:
        gap = equation.left - equation.right
        if not symbols(gap) & set(levels.values()) or _vanishes(gap):
            paths = listed(dict(calendar.leads(_sides(_named(calendar, equation.name)))))
            cause = (
                f"has many steady states: at rest {equation.name!r} holds for any {paths}"
                if _vanishes(gap)
                else f"has no steady state: at rest {equation.name!r} leaves {gap} = 0, "
                f"whatever {paths} may be"
            )
            raise ModelError(
                f"{title!r} {cause}.\nThis is a unit root. State the model in differences or "
                "ratios, or make claims on the paths themselves."
            )
    return equations


def _vanishes(gap: sp.Expr) -> bool:
    return bool(gap == 0 or (not contains(sp.Function, gap) and sp.expand_mul(gap) == 0))


def _named(calendar: Calendar, name: str) -> Law:
    return next(law for law in calendar.laws if law.name == name)


def _resting(
    calendar: Calendar, item: Variable | Function, levels: Levels
) -> Variable | Function | None:
    """What is left of a declaration. A function of the time becomes a plain definition."""
    if isinstance(item, Path) or item.symbol == calendar.time:
        return None
    if isinstance(item, Variable):
        if item.value is None or calendar.opened(item.symbol) == item.symbol:
            return item
        value = at_rest(calendar, item.value, levels)
        return None if calendar.time in symbols(value) else replace(item, value=value)
    if item.body is None or not calendar.values(calendar.opened(item.body.expr)):
        return item
    value = at_rest(calendar, item.body.expr, levels)
    if calendar.time in symbols(value):
        return None
    if item.body.variables != (calendar.time,):
        return replace(item, body=sp.Lambda(item.body.variables, value))
    symbol = sp.Symbol(item.name, real=True)
    return Variable(symbol, Role.DEFINITION, item.range, _undated(item.tex), item.about, value)


def _sides(law: Law) -> sp.Tuple:
    return sp.Tuple(law.left, law.right)


def _undated(tex: str) -> str:
    return tex.replace(r",\cdot", "").replace(r"_{\cdot}", "").replace(r"_\cdot", "")


def _level_name(path: Path, system: System) -> str:
    name = f"{path.name}_ss"
    while name in system.declared:
        name += "s"
    return name
