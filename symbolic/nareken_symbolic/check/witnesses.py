"""A point of the domain, as a user sees it."""

import sympy as sp

from nareken_symbolic.algebra.facts import mentioned
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.check.case import Case
from nareken_symbolic.check.results import Witness
from nareken_symbolic.check.trial_laws import is_spread
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.limits import SHOWN_DIGITS
from nareken_symbolic.core.operators import Expectation, indicator
from nareken_symbolic.core.trees import nodes, size, substituted
from nareken_symbolic.elaborate.problem import Problem

_MOST_UNKNOWNS_SHOWN, _LONG_CHAIN = 12, 50
_LONGEST_FRACTION = 10**12
_LONGEST_FORMULA = 200


def witness(case: Case, found: Point) -> Witness:
    problem, point = case.problem, case.whole(found)
    system = problem.elaborator.system
    added = [
        s for s in point.values if s not in system.by_symbol and s in case.relation.free_symbols
    ]
    exact = {s: _exact(point, s) for s in (*system.parameters, *added) if s in point.values}

    exact |= {s: _exact(point, problem.closed(s)) for s in system.special}

    used = problem.elaborator.sources(problem.elaborator.definitions.written(case.relation))
    unknowns = [u for u in system.unknowns if u in used or u in point.values]
    unknowns = unknowns[-1:] if len(unknowns) > _LONG_CHAIN else unknowns[-_MOST_UNKNOWNS_SHOWN:]
    if (
        problem.is_one_of_several or problem.elaborator.implicit
    ):  # the parameters may leave a choice
        chosen = {unknown: _exact(point, problem.closed(unknown)) for unknown in unknowns}
        exact |= {u: x for u, x in chosen.items() if x.is_number and not x.has(sp.Float)}
    exact |= {without_calls(call): _exact(point, call) for call in _calls(problem, point)}

    idle = set(system.tried) - mentioned(problem.goal, problem.condition)
    exact = {k: x for k, x in exact.items() if not is_spread(k) and k not in idle} | _laws(
        problem, point
    )
    for name, body in problem.calibration.settings.items():
        if isinstance(body, sp.Lambda):
            exact[system.lookup(name).symbol(*body.variables)] = body.expr
    relations = (node for node in nodes(case.relation, skip=sp.Expr) if node.is_Relational)
    sides = [side for relation in relations for side in relation.args if not side.is_number]
    shown = {q: _value(case, point, q) for q in (*sides, *unknowns) if q not in exact}
    values = {without_calls(q): x for q, x in shown.items() if x is not None}
    return Witness(exact, values, case.valuation(found))


def _laws(problem: Problem, point: Point) -> dict[sp.Expr, sp.Expr]:
    """The chance of each outcome of a shock that was given a law."""
    system, found = problem.elaborator.system, dict[sp.Expr, sp.Expr]()
    for shock in system.tried:
        for outcome in getattr(system.by_symbol[shock].distribution, "outcomes", ()):
            x, p = (_exact(point, problem.closed(part)) for part in outcome)
            chance = Expectation(indicator(sp.Eq(shock, x, evaluate=False)))
            found[chance] = found.get(chance, 0) + p
    return found


def _calls(problem: Problem, point: Point) -> list[Call]:
    """Each value of a function once, under the name that the claim gives it if there is one."""
    calls = [key for key in point.values if isinstance(key, Call)]
    places = {call: tuple(float(point.shown(a)) for a in call.arguments) for call in calls}
    stated = [call for call in calls if call in problem.domain.box]
    known = {(call.name, call.orders, places[call]) for call in stated}
    rest = [call for call in calls if (call.name, call.orders, places[call]) not in known]
    return sorted([*stated, *rest], key=lambda call: (call.name, sum(call.orders), places[call]))


def _exact(point: Point, expression: sp.Expr) -> sp.Expr:
    """A fraction or a closed form; a Float only for a root that has neither."""
    try:
        shown = point.shown(expression, 30)
    except FAILURES:
        return expression
    if shown.is_Rational:
        return shown
    formulas = {key: value for key, value in point.values.items() if isinstance(value, sp.Basic)}
    for _ in range(3):  # eliminated variables are formulas in the free ones
        expression = substituted(expression, formulas)
    return expression if expression.is_number and size(expression) < _LONGEST_FORMULA else shown


def _value(case: Case, point: Point, quantity: sp.Expr) -> sp.Expr | None:
    try:
        value = point.shown(case.problem.closed(quantity))
    except FAILURES:  # a sum over a sequence has its terms in the point only by their numbers
        value = case.auditor.value(case.valuation(point), without_calls(quantity))
    if value is None or (value.is_Rational and max(abs(value.p), value.q) <= _LONGEST_FRACTION):
        return value
    return value.evalf(SHOWN_DIGITS)
