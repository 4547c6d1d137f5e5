"""A point of the domain, as a user sees it."""

from collections.abc import Iterable

import mpmath as mp
import sympy as sp

from nareken_symbolic.algebra.calls import Call, without_calls
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.algebra.trees import nodes, size
from nareken_symbolic.checking.case import Case
from nareken_symbolic.checking.replay import DIGITS, FAILURES, Replay
from nareken_symbolic.results import Witness
from nareken_symbolic.system import substituted

_MOST_UNKNOWNS_SHOWN = 12
_SHOWN_DIGITS = 20
_LONGEST_FRACTION = 10**12


def witness(case: Case, found: Point, with_unknowns: bool) -> Witness:
    """`with_unknowns` is for a model whose parameters leave a choice of solutions."""
    point, system = case.whole(found), case.closure.system
    relations = (node for node in nodes(case.relation, skip=sp.Expr) if node.is_Relational)
    sides = [side for relation in relations for side in relation.args if side.free_symbols]
    used = set(case.closure.sources(case.closure.writer.written(case.relation)))
    unknowns = [u for u in system.unknowns if u in used or u in point.values][
        -_MOST_UNKNOWNS_SHOWN:
    ]
    exact = {
        symbol: _exact(point, symbol) for symbol in system.parameters if symbol in point.values
    }
    undeclared = [key for key in point.values if key.is_Symbol and key not in system.by_symbol]
    exact |= {symbol: _exact(point, symbol) for symbol in undeclared if case.relation.has(symbol)}
    if with_unknowns or case.closure.implicit:
        exact |= {
            u: x
            for u in unknowns
            if not (x := _exact(point, case.closed(u))).has(sp.Float, Call) and x.is_number
        }
    for call in _calls(case, point):
        exact[without_calls(call)] = _exact(point, call)
    shown = {
        quantity: _value(case, point, quantity)
        for quantity in (*sides, *unknowns)
        if quantity not in exact
    }
    return Witness(
        exact, {without_calls(q): value for q, value in shown.items() if value is not None}
    )


def _calls(case: Case, point: Point) -> Iterable[Call]:
    calls = [key for key in point.values if isinstance(key, Call)]
    stated = [call for call in calls if call in case.domain.box]
    known = {(call.args[:2], *map(point.shown, call.arguments)) for call in stated}
    rest = [c for c in calls if (c.args[:2], *map(point.shown, c.arguments)) not in known]
    return sorted(
        [*stated, *rest],
        key=lambda c: (c.name, sum(c.orders), *(float(point.shown(a)) for a in c.arguments)),
    )


def _exact(point: Point, expression: sp.Expr) -> sp.Expr:
    """A fraction or a closed form; a Float only for a root that has neither."""
    try:
        shown = point.shown(expression, 30)
    except FAILURES:
        return expression
    formulas = {key: value for key, value in point.values.items() if isinstance(value, sp.Basic)}
    for _ in range(3 if not shown.is_Rational else 0):
        expression = substituted(expression, formulas)
    return (
        expression
        if expression.is_number and not shown.is_Rational and size(expression) < 200
        else shown
    )


def _value(case: Case, point: Point, quantity: sp.Expr) -> sp.Expr | None:
    try:
        value = point.shown(case.closed(quantity))
        is_long = value.is_Rational and max(abs(value.p), value.q) > _LONGEST_FRACTION
        return value.evalf(_SHOWN_DIGITS) if is_long else value
    except FAILURES:
        pass
    try:
        with mp.workdps(DIGITS[0]):
            replay = Replay.at(case.closure, point, case.calibration.settings)
            number = sp.Float(replay.value(case.closure.writer.written(quantity)), _SHOWN_DIGITS)
    except FAILURES:
        return None
    plain = sp.Rational(number).limit_denominator(10**6)
    return plain if abs(plain - number) < 1e-18 * abs(number) or not number else number
