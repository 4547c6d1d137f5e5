"""The rules for arithmetic, cases and the elementary functions."""

from contextlib import suppress
from functools import reduce
from math import inf
from operator import mul
from typing import Any

import mpmath as mp
import sympy as sp

from nareken_symbolic.audit import arithmetic
from nareken_symbolic.audit.arithmetic import (
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    by_convention,
    compare,
    floor,
    sign,
)
from nareken_symbolic.audit.state import State, constant
from nareken_symbolic.core.primitives import PRIMITIVES

_BY_CASES: dict[Any, Any] = {
    sp.Max: lambda *values: reduce(_larger, values),
    sp.Min: lambda *values: -reduce(_larger, (-x for x in values)),
    sp.sign: lambda x: Number.of(sign(x)),
    sp.Heaviside: lambda x, middle: (ZERO, middle, ONE)[sign(x) + 1],
    sp.KroneckerDelta: lambda x, y: ZERO if compare(x, y) else ONE,
    sp.floor: floor,
    sp.ceiling: lambda x: -floor(-x),
    sp.frac: lambda x: x - floor(x),
    sp.Mod: lambda x, y: x - y * floor(x / y),
}


def product_of(state: State, node: sp.Mul) -> Number:
    """A call outside its domain counts for nothing beside one that is zero."""
    try:
        return reduce(mul, map(state.value, node.args))
    except NoValue:
        for call in filter(state.model.system.has_domain, node.args):
            with suppress(NoValue):
                if (value := state.value(call)).is_exact and not value.value:
                    return ZERO
        raise


def power(state: State, node: sp.Pow) -> Number:
    base = state.value(node.base)
    if base.value < 0 and not node.exp.is_integer and not node.exp.is_Rational:
        by_convention("a negative base has an exponent that is not declared whole")
    return arithmetic.power(base, state.value(node.exp))


def absolute(state: State, node: sp.Abs) -> Number:
    """Of a complex number, such as a root of a quadratic, it is the modulus."""

    def complex_value(part: sp.Expr) -> Any:
        if part.is_Add or part.is_Mul:
            return (mp.fsum if part.is_Add else mp.fprod)(map(complex_value, part.args))
        if part.is_Pow and part.exp is sp.S.Half:
            return mp.sqrt(state.value(part.base).real)
        formula = state.model.system.definitions.get(part)
        return state.value(part).real if formula is None else complex_value(formula)

    try:
        value = state.value(node.args[0])
    except NoValue:
        modulus = abs(complex_value(node.args[0]))
        return Number(modulus, max(arithmetic.magnitude(modulus), 0) - arithmetic.bits())
    return -value if value.value < 0 else value


def piecewise(state: State, node: sp.Piecewise) -> Number:
    for value, condition in node.args:
        if state.truth(condition):
            return state.value(value)
    raise NoValue


def primitive(state: State, node: sp.Function) -> Number:
    arguments = [state.value(argument) for argument in node.args]
    if node.func in _BY_CASES:
        value: Number = _BY_CASES[node.func](*arguments)
        return value
    if all(x.is_exact and x.value.denominator == 1 and abs(x.value) < 200 for x in arguments):
        exact = node.func(*(int(x.value) for x in arguments))
        if exact.is_Rational:
            return constant(exact.p, exact.q)
    if node.func is sp.log and sign(arguments[0]) <= 0:
        raise NoValue
    return arithmetic.applied(getattr(mp, PRIMITIVES[node.func].method), *arguments)


def decimal(state: State, node: sp.Float) -> Number:
    value = mp.mpf(node._mpf_)
    return Number(value, arithmetic.magnitude(value) - min(node._prec, mp.mp.prec))


def other(state: State, node: sp.Basic) -> Number:
    if node in (sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
        raise NoValue
    if isinstance(node, sp.NumberSymbol):
        return decimal(state, node.evalf(mp.mp.dps + 3))
    raise CannotTell(f"it does not know {type(node).__name__}")


def _larger(a: Number, b: Number) -> Number:
    return (a if (a - b).value > 0 else b).blurred(
        max(a.noise, b.noise) if (a - b).seems_zero else -inf
    )
