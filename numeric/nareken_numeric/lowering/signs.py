"""Signs that the ranges show at once, which spare checks and choose the form of a power."""

import sympy as sp

from nareken_symbolic.system import System

LARGEST_FORMULA = 200  # sympy's reasoning is slow on more parts than this


def is_positive(expression: sp.Expr, system: System, or_zero: bool = False) -> bool:
    """True only if it holds wherever the parameters are in their ranges."""
    parts = zip(range(LARGEST_FORMULA + 1), sp.preorder_traversal(expression), strict=False)
    if sum(1 for _ in parts) > LARGEST_FORMULA or expression.has(sp.Sum, sp.Product, sp.Piecewise):
        return False
    placed = {}
    for symbol in expression.free_symbols & set(system.parameters):
        bounds = system.by_symbol[symbol].range
        if bounds.low.is_finite:
            above = sp.Dummy(positive=True) if bounds.low_open else sp.Dummy(nonnegative=True)
            placed[symbol] = bounds.low + above
    shifted = expression.xreplace(placed)
    return bool(shifted.is_nonnegative if or_zero else shifted.is_positive)
