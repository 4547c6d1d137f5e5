"""Values for all parameters and functions, at which to try a claim on paths."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import sympy as sp

from nareken_symbolic.check.paths.questions import GLANCE, Point, Question
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import formulas_in
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Input, Role, Setting, System, Variable
from nareken_symbolic.core.trees import nodes
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.solve.solver import solve

Settings = dict[str, Setting]

_SHARES = [sp.Rational(n, 20) for n in (7, 17, 3, 11, 18, 5, 13, 9)]
_SIZES = [sp.Rational(n, 10) for n in (3, 20, 1, 14, 6, 30, 8, 2)]
_ORDINARY, _HINTS = 3, 3
_X, _Y = sp.symbols("x y", real=True)
_FORMULAS = {
    1: [sp.log(_X), sp.sqrt(_X), 1 - sp.exp(-_X), 1 + sp.S.Half**_X, _X**2, sp.exp(_X)],
    2: [sp.cbrt(_X) * sp.cbrt(_Y), sp.log(_X) - _Y**2, -sp.exp(-_X) - sp.exp(_Y)],
}


def points(question: Question) -> Iterator[Question]:
    """The claim at points of its domain: the calibration first, then hints and ordinary ones."""
    timeline, seen = question.timeline, list[Settings]()
    moving = {timeline.time, *claims.varied(question.statement)}
    own = [timeline.static.by_symbol[x] for x in timeline.static.parameters if x not in moving]
    calibration = {k: v for k, v in timeline.system.calibration if k != timeline.time.name}
    ordinary = [
        {v.name: Input(_ordinary(v, n + 3 * number)) for n, v in enumerate(own)}
        for number in range(_ORDINARY)
    ]
    hints = [settings_of(timeline, hint) for hint in question.hints[:_HINTS]]
    example = question.ask(timeline.static, claims.Possible(sp.true), patience=GLANCE).witnesses
    examples = [settings_of(timeline, witness.point) for witness in example]
    functions = _functions(question)
    tries: list[Mapping[str, Setting]] = [calibration, *hints[:1], *ordinary, *hints[1:], *examples]
    for chosen in tries:
        settings = {**ordinary[0], **functions, **chosen, **question.settings}
        settings = {
            k: v
            for k, v in settings.items()
            if k not in {x.name for x in claims.varied(question.statement)}
        }
        if settings not in seen and is_inside(question, settings):
            seen.append(settings)
            with suppress(UnsupportedError):
                yield question.pinned(settings)


def settings_of(timeline: Timeline, point: Point) -> Settings:
    """The values of the declared parameters in a point, the time aside."""
    own = set(timeline.static.parameters) - {timeline.time, *timeline.tied}
    return {
        x.name: Input(v)
        for x, v in point.items()
        if x in own and v.is_number and not v.has(sp.Float)
    }


def numbers_at(static: System, settings: Mapping[str, Setting]) -> dict[sp.Symbol, sp.Expr]:
    """For each parameter that has a value, and each definition and unknown that follows."""
    numbers = {
        x: setting.value
        for x in static.parameters
        if isinstance(setting := settings.get(x.name), Input)
    }
    for symbol in (*static.definitions, *static.unknowns):
        with suppress(ModelError, TypeError, ValueError):
            if (value := solve(static)[symbol].xreplace(numbers).evalf(20)).is_Number:
                numbers[symbol] = value
    return numbers


def _ordinary(variable: Variable, number: int) -> sp.Expr:
    bounds, share, size = variable.range, *(own[number % len(own)] for own in (_SHARES, _SIZES))
    if variable.integer:
        return min(max(bounds.low, 0) + 2 + number % 2, bounds.high)
    if bounds.low.is_finite and bounds.high.is_finite:
        return bounds.low + (bounds.high - bounds.low) * share
    return bounds.high - size if bounds.high.is_finite else max(bounds.low, 0) + size


def is_inside(question: Question, settings: Settings) -> bool:
    at = tuple({**dict(question.claim.at or ()), **settings}.items())
    asking = replace(question, claim=replace(question.claim, at=at))
    found = asking.ask(question.timeline.static, claims.Holds(sp.true), patience=GLANCE)
    return found.verdict is Verdict.PROVED


def _functions(question: Question) -> Settings:
    """For each unspecified function, a formula that meets its range and the assumptions."""
    timeline, found = question.timeline, Settings()
    stated = nodes(*formulas_in(question.claim), *(law.residual for law in timeline.laws))
    calls = {
        n.name: n for n in stated if isinstance(n, Call) and n.name not in timeline.system.paths
    }
    for name, call in calls.items():
        count = len(call.arguments)
        options = _FORMULAS.get(count, [])[3 * (timeline.time in call.arguments) :]
        bodies = (sp.Lambda((_X, _Y)[:count], formula) for formula in options)
        fitting = (body for body in bodies if _fits(question, name, body))
        found |= dict.fromkeys([name], *islice(fitting, 1)) if name not in question.settings else {}
    return {name: body for name, body in found.items() if body is not None}


def _fits(question: Question, name: str, body: sp.Lambda) -> bool:
    """Each assumption about it is a claim here, for all values that its symbols may have."""
    static = question.timeline.static
    function = static.lookup(name)
    own = [a for a in static.assumptions if a.relation.has(function.symbol)]
    slots = [sp.Symbol(f"{name}__{x}", real=True) for x in body.variables]
    added = {x: None for a in own for x in a.for_all if x not in static.by_symbol}
    positive = Range.read("(0, inf)")
    variables = [Variable(x, Role.PARAMETER, Range(), x.name) for x in added]
    variables += [Variable(x, Role.PARAMETER, positive, x.name) for x in slots]
    system = replace(
        static,
        variables=(*static.variables, *variables),
        functions=tuple(
            replace(f, body=body, range=Range()) if f.name == name else f for f in static.functions
        ),
        assumptions=tuple(a for a in static.assumptions if a not in own),
    )
    wanted = sp.And(*(a.relation for a in own), *function.range.relations(body(*slots)))
    result = question.ask(system, claims.Holds(wanted), patience=GLANCE + 2)
    return result.verdict is Verdict.PROVED and not result.conditions
