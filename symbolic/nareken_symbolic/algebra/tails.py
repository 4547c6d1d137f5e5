"""A bound on the rest of an endless sum or integral, once its parameters are numbers."""

from collections.abc import Callable
from functools import lru_cache
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import arb

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import symbols

Value = Callable[[sp.Expr], arb]
"""At the index from which the rest is taken, which is positive."""

_UNBOUNDED = "an infinite sum or product has no closed form"


class _Majorant(NamedTuple):
    """At any distance j further on, the term is at most size * ratio^j."""

    size: arb
    ratio: arb


def tail(term: sp.Expr, index: sp.Symbol, value: Value) -> arb | None:
    """At least the sum or integral of its size from here on; None if it may not fall yet."""
    size, ratio = _majorant(term, index, value)
    if size == 0:
        return size
    return (size / (1 - ratio)).upper() if ratio < 1 else None


def _majorant(term: sp.Expr, index: sp.Symbol, value: Value) -> _Majorant:
    if index not in symbols(term):
        return _Majorant(abs(value(term)), arb(1))
    if term == index:
        return _Majorant(value(index), (1 / value(index)).exp())
    if term.is_Add or term.is_Mul:
        sizes, ratios = zip(*(_majorant(part, index, value) for part in term.args), strict=True)
        if term.is_Mul:
            return _Majorant(prod(sizes), prod(ratios))
        return _Majorant(sum(sizes), max(ratio.upper() for ratio in ratios))
    if isinstance(term, sp.Max) and len(term.args) == 2 and term.args[0] == 0:
        slope = derivative(term.args[1], index)
        if slope.is_Rational and slope < 0:
            return _Majorant(value(term), arb(1))
    base, exponent = term.as_base_exp()
    if exponent.is_Integer and exponent > 1:
        return _Majorant(*(x ** int(exponent) for x in _majorant(base, index, value)))
    if index in symbols(base) or not value(base) > 0:
        raise UnsupportedError(_UNBOUNDED)
    steepest = arb(0)
    for slope, growth in _slopes(exponent * sp.log(base), index):
        here, pace = value(slope), value(growth)
        if (here <= 0 and pace >= 0) or (here >= 0 and pace <= 0) or growth == 0:
            steepest += here
        elif not here <= 0:
            raise UnsupportedError(_UNBOUNDED)
    return _Majorant(abs(value(term)), steepest.exp())


@lru_cache(maxsize=256)
def _slopes(logarithm: sp.Expr, index: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]]:
    """The terms of its derivative, each with the fixed rate at which that term grows."""
    found = []
    for slope in sp.Add.make_args(sp.expand_mul(derivative(logarithm, index))):
        powers = (f.as_base_exp() for f in sp.Mul.make_args(slope) if index in symbols(f))
        growth = sp.Add(*(derivative(n * sp.log(base), index) for base, n in powers))
        if index in symbols(growth):
            raise UnsupportedError(_UNBOUNDED)
        found.append((slope, growth))
    return found
