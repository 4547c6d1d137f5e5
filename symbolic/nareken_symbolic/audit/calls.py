"""The rule for a call of a function: by its formula, recurrence, data or known values."""

from fractions import Fraction
from functools import lru_cache, reduce
from math import factorial
from operator import mul

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import arithmetic, roots
from nareken_symbolic.audit.arithmetic import CannotTell, NoValue, Number, by_convention, whole
from nareken_symbolic.audit.calculus import total
from nareken_symbolic.audit.dependencies import Dependencies
from nareken_symbolic.audit.state import State, fits
from nareken_symbolic.core.operators import OPERATORS, At, Total
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, Tabulated
from nareken_symbolic.core.trees import applied, nodes, unevaluated
from nareken_symbolic.core.valuations import Jet


class OutOfRange(CannotTell):
    """The formula that stands in for a function is no fit."""


def call_of(state: State, call: AppliedUndef) -> Number:
    function = state.model.system.declared[call.name]
    assert isinstance(function, Function)
    if function.body is not None:
        return _applied(state, function.body, call)
    given, arguments = state.functions.get(call.name), list(map(state.value, call.args))
    if isinstance(given, tuple):
        value = _from_recurrence(state, call.name, arguments[0])
        return value or _from_jets(state, given, arguments, function.range)
    if isinstance(given, Tabulated):
        exact = [x.value if type(x.value) is Fraction else whole(x) for x in arguments]
        place = [x for x in exact if x is not None]
        found = given.at(*place) if len(place) == len(arguments) else None
        if found is None:
            raise CannotTell(f"the data for {call.name} do not reach that far")
        return state.value(found)
    if (value := _from_recurrence(state, call.name, arguments[0])) is None:
        if given is None or len(given.variables) != len(arguments):
            raise CannotTell(f"{call.name} has no formula")
        try:
            value = _applied(state, given, call)
        except NoValue:
            by_convention(f"the formula for {call.name} has no value there")
            raise
    if not roots.is_within(value, function.range) and not value.seems_zero:
        raise OutOfRange(f"the formula for {call.name} leaves its range")
    return value


def _applied(state: State, body: sp.Lambda, call: AppliedUndef) -> Number:
    """Under a mean or a derivative, an argument goes in as written."""
    names = {x.name for x in body.variables}
    is_random = any(state.model.shocks.keys() & state.model.names(a) for a in call.args)
    if not _has_operators(state.model, body) or (not is_random and names <= state.model.parameters):
        try:
            values = {
                x.name: state.value(a) for x, a in zip(body.variables, call.args, strict=True)
            }
        except NoValue:
            pass  # the formula may do without that argument
        else:
            return state.holding(values).value(body.expr)
    reaching = (
        p
        for p in nodes(body.expr)
        if p in state.model.system.definitions or isinstance(p, At | Total)
    )
    if names & state.model.system.declared.keys() and any(
        names & state.model.names(p) for p in reaching
    ):
        raise CannotTell("an argument goes under a mean or a derivative")
    return state.value(applied(body, call.args, unevaluated))


def _from_recurrence(state: State, name: str, argument: Number) -> Number | None:
    if name not in state.model.recurrences:
        return None
    rule = state.model.recurrences[name]
    (k,), (call, formula) = rule.for_all, rule.relation.args
    position, declared = (
        argument - state.value(call.args[0] - k),
        state.model.system.by_symbol.get(k),
    )
    if declared is not None and not fits(position, declared):
        return None
    owner = state
    while owner.parent and not owner.adjusts:
        owner = owner.parent
    if (key := (name, position.value)) not in owner.known:
        owner.known[key] = owner.holding({k.name: position}).value(formula)
    return owner.known[key]


def _from_jets(state: State, jets: tuple[Jet, ...], point: list[Number], bounds: Range) -> Number:
    """The function is its Taylor polynomial around each place where something is known."""
    terms = {}
    for place, orders, value in jets:
        shifts = [x - state.value(centre) for x, centre in zip(point, place, strict=False)]
        is_near = all(s.size < max(x.size, -20) - 24 for s, x in zip(shifts, point, strict=False))
        if is_near and len(place) == len(point):
            powers = (
                arithmetic.power(s, Number.of(n)) / Number.of(factorial(n))
                for s, n in zip(shifts, orders, strict=True)
            )
            terms[orders] = reduce(mul, powers, state.value(value))
    ordinary = roots.grid(bounds)
    terms.setdefault((0,) * len(point), Number(ordinary[len(ordinary) // 2]))
    return total(terms.values())


@lru_cache(maxsize=1000)
def _has_operators(model: Dependencies, body: sp.Lambda) -> bool:
    return any(isinstance(p, OPERATORS) for p in model.parts(body.expr, solved=False))
