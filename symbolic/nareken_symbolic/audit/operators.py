"""The rules for derivatives, other points, sums and integrals."""

from fractions import Fraction
from functools import reduce
from itertools import pairwise
from operator import mul

import sympy as sp

from nareken_symbolic.audit import calculus, roots
from nareken_symbolic.audit.arithmetic import (
    ONE,
    ZERO,
    CannotTell,
    Number,
    by_convention,
    compare,
    effort,
    whole,
)
from nareken_symbolic.audit.calculus import Curve, total
from nareken_symbolic.audit.state import State
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Tabulated
from nareken_symbolic.core.trees import BINDERS, contains, layers, sorted_symbols


def total_derivative(state: State, node: Total) -> Number:
    of, by = node.args
    rates = {x: state.value(by.coeff(x)) for x in sorted_symbols(by)}
    is_total = all(x.name in state.model.parameters for x in rates)
    if not (is_total and any(state.model.system.lookup(x.name).symbol.is_integer for x in rates)):
        return (state.at({}) if is_total and state.held else state).slope(of, rates, is_total)
    later = state.at({x.name: state.value(x) + rate for x, rate in rates.items()})
    return later.value(of) - (state.at({}) if state.held else state).value(of)


def at(state: State, node: At) -> Number:
    return state.at({x.name: state.value(new) for x, new in node.args[1:]}).value(node.args[0])


def partial_derivative(state: State, node: sp.Derivative) -> Number:
    """The derivative of a function by one of its arguments."""
    *earlier, last = node.variables
    slot = sp.Symbol(f"{last}'", real=True)
    inner = sp.Derivative(node.expr, *earlier) if earlier else node.expr
    there = state.holding({slot.name: state.value(last)})
    return there.slope(inner.xreplace({last: slot}), {slot: ONE}, adjusts=False)


def substitution(state: State, node: sp.Subs) -> Number:
    slots = {x: sp.Symbol(f"{x}''", real=True) for x in node.variables}
    values = {s.name: state.value(at) for s, at in zip(slots.values(), node.point, strict=True)}
    return state.holding(values).value(node.expr.xreplace(slots))


def series(state: State, node: sp.Sum | sp.Product) -> Number:
    term, index, first, last = layers(node)
    curve, start = _along(state, term, index), _position(state, first)
    if last is not sp.oo:
        if (end := _position(state, last)) - start > effort.steps:
            raise CannotTell("a sum is too long")
        terms = (curve(Number.of(k)) for k in range(start, end + 1))
        return total(terms) if isinstance(node, sp.Sum) else reduce(mul, terms, ONE)
    if isinstance(node, sp.Product):
        raise CannotTell("it has an endless product")
    has_data = any(
        isinstance(state.functions.get(n), Tabulated | tuple) for n in state.model.names(term)
    )
    is_smooth = state.model.is_smooth(term) and not has_data and not contains(BINDERS, term)
    return calculus.endless_sum(lambda k: curve(Number.of(start + k)), is_smooth)


def integral(state: State, node: sp.Integral) -> Number:
    if len(node.limits[-1]) != 3:
        raise CannotTell("an integral has no ends")
    term, x, first, last = layers(node)
    if first is sp.oo or last is -sp.oo:
        return -integral(state, sp.Integral(term, (x, last, first)))
    low, high = (None if end.is_infinite else state.value(end) for end in (first, last))
    if low and high and (order := compare(low, high)) >= 0:
        return -integral(state, sp.Integral(term, (x, last, first))) if order else ZERO
    ends = (e if v is None else sp.Rational(float(v.real)) for e, v in ((first, low), (last, high)))
    breaks = breaks_of(state, term, x, roots.grid(Range(*ends)), lambda position: position)
    curve = _along(state, term, x)
    return total(calculus.integral(curve, *piece) for piece in pairwise([low, *breaks, high]))


def breaks_of(
    state: State, term: sp.Expr, x: sp.Symbol, places: list[Fraction], put: Curve
) -> list[Number]:
    """Where the term may have a kink or a jump as x runs."""
    if state.model.is_smooth(term):
        return []
    if any(
        isinstance(part, sp.floor | sp.ceiling | sp.Mod | sp.frac)
        for part in state.model.parts(term)
    ):
        by_convention("an integrand has many jumps")
    found: list[Number] = []
    for switch in (s for s in state.model.switches(term) if x.name in state.model.names(s)):
        curve = _along(state, switch, x)
        found += roots.zeros(lambda z: curve(put(z)), places)  # noqa: B023
    ordered = sorted(found, key=lambda number: number.real)
    return [a for n, a in enumerate(ordered) if not n or not (a - ordered[n - 1]).seems_zero]


def _along(state: State, node: sp.Expr, index: sp.Symbol) -> Curve:
    """The node as the index runs. To a parameter of the model, the unknowns adjust."""
    move = state.moved if index.name in state.model.parameters else state.holding
    return lambda position: move({index.name: position}).value(node)


def _position(state: State, end: sp.Expr) -> int:
    if end.is_infinite or (position := whole(state.value(end))) is None:
        raise CannotTell("an end of a sum is not a whole number")
    return position
