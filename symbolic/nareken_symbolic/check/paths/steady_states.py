"""The steady state and the roots of a model, at the numbers of one question."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError
from nareken_symbolic.check.paths.questions import BRIEF, Question
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.limits import MOST_PATHS
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.system import Input
from nareken_symbolic.dynamics.determinacy import AtParameters, Determinacy, Linearisation
from nareken_symbolic.dynamics.explicit import with_bodies
from nareken_symbolic.dynamics.residuals import residuals_of, with_roots
from nareken_symbolic.dynamics.steady_state import steady_state
from nareken_symbolic.dynamics.timeline import timeline_of
from nareken_symbolic.elaborate.calibration import specialised
from nareken_symbolic.solve.solver import solve

_SAME_LEVEL = sp.Rational(1, 10**6)
_DIGITS = 45


def determinacy_at(question: Question, stable: Stable, needs_levels: bool = False) -> Determinacy:
    """A linear model needs no steady state, unless that is asked for."""
    settings = question.settings
    model = Linearisation(system := with_bodies(stable.system, settings))
    values = {
        x: setting.value
        for x in system.parameters
        if isinstance(setting := settings.get(x.name), Input) and x != model.calendar.time
    }
    is_needed = needs_levels or not model.is_linear
    found = _steady_state(question, model, values) if is_needed and not stable.near else {}
    if any(variable.start is not None for variable in system.variables):
        calibrated = replace(
            timeline_of(system).static,
            calibration=tuple((x.name, Input(v)) for x, v in values.items()),
        )
        fixed, is_enclosed = with_roots(calibrated)
        if not is_enclosed:
            raise UnsupportedError("no steady state was found from its start")
        values |= residuals_of(fixed).calibration
    elif system.unknowns:
        solution = solve(specialised(timeline_of(system).static, values))
        values |= {x: _number(solution[x]) for x in system.unknowns}
    start = {name: found.get(name, _inside(model, name)) for name in model.levels}
    try:
        at = AtParameters(model, values)
        return at.determinacy(start | dict(stable.near), stable.radius, is_needed)
    except (NoValueError, ImpreciseError):
        raise UnsupportedError("its laws have no derivative at the steady state") from None


def _steady_state(
    question: Question, model: Linearisation, values: dict[sp.Symbol, sp.Expr]
) -> dict[str, sp.Expr]:
    """Of a small model. Several are an error."""
    if len(model.levels) > MOST_PATHS:
        return {}
    system = specialised(steady_state(model.system), values)
    solution = solve(system)
    found = {name: _number(solution[sp.Symbol(name, real=True)]) for name in model.levels}
    asking = replace(question, claim=replace(question.claim, at=None, given=None))
    for unknown in (x for step in solution.implicit for x in step.unknowns if x.name in found):
        centre = found[unknown.name].limit_denominator(10**9)
        is_close = claims.Holds(sp.Abs(unknown - centre) < _SAME_LEVEL * (1 + abs(centre)))
        if asking.ask(system, is_close, patience=BRIEF).verdict is Verdict.REFUTED:
            raise ModelError(
                f"{model.system.title!r} has several steady states, with different {unknown}.\n"
                "Give the path a range that picks one, or write model.stable(near={...})."
            )
    return found


def _number(level: sp.Expr) -> sp.Expr:
    if missing := sorted(map(str, level.free_symbols)):
        raise UnsupportedError(f"the calibration has no value for {listed(missing)}")
    with suppress(TypeError):
        return level if level.is_Rational else sp.Rational(level.evalf(_DIGITS))
    raise UnsupportedError("no steady state was found at the calibration")


def _inside(model: Linearisation, name: str) -> sp.Expr:
    bounds = model.system.paths[name].range
    if bounds.low.is_finite and bounds.high.is_finite:
        return (bounds.low + bounds.high) / 2
    return bounds.low + 1 if bounds.low.is_finite else min(bounds.high - 1, sp.S.One)
