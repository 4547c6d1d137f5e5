"""Signs that the ranges show at once, which spare checks and choose the form of a power."""

import sympy as sp

from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import size

LARGEST_FORMULA = 100  # symbols and numbers; sympy's reasoning is slow on more


def is_positive(expression: sp.Expr, system: System, or_zero: bool = False) -> bool:
    """True only if it holds wherever parameters and unknowns are in their ranges."""
    if size(expression) > LARGEST_FORMULA or expression.has(sp.Sum, sp.Product, sp.Piecewise):
        return False
    placed = {}
    for symbol in expression.free_symbols & {*system.parameters, *system.unknowns}:
        bounds = system.by_symbol[symbol].range
        if bounds.low.is_finite:
            above = sp.Dummy(positive=True) if bounds.low_open else sp.Dummy(nonnegative=True)
            placed[symbol] = bounds.low + above
    shifted = expression.xreplace(placed)
    return bool(shifted.is_nonnegative if or_zero else shifted.is_positive)
