"""Limits in which the normal distribution runs into a tail, which no leading term can resolve."""

from collections.abc import Callable

import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import fresh, parts, substituted


def limit_with_tails(expression: sp.Expr, limit: Callable[[sp.Expr], sp.Expr]) -> sp.Expr | None:
    """With erf(z) as 1 less its tail, term by term. None if no tail is reached."""
    changes: dict[sp.Expr, sp.Expr] = {}
    sizes: dict[sp.Symbol, sp.Expr] = {}
    for node in parts(sp.erf, expression):
        if (end := limit(node.args[0])) in (sp.oo, -sp.oo):
            z, tail = sp.sign(end) * node.args[0], fresh("tail", [expression, *sizes])
            changes[node] = sp.sign(end) * (1 - tail)
            sizes[tail] = sp.exp(-(z**2)) / (sp.sqrt(sp.pi) * z)
    if not sizes:
        return None
    polynomial = substituted(expression, changes).as_poly(*sizes, domain="EX", expand=True)
    if polynomial is None:
        return None
    total = sp.S.Zero
    for powers, expanded in polynomial.terms():
        coefficient = sp.powsimp(expanded, combine="exp")
        if not any(powers):
            total += limit(coefficient)
        elif limit(coefficient) in (sp.oo, -sp.oo):
            total += limit(coefficient * sp.Mul(*map(sp.Pow, sizes.values(), powers)))
    if total is sp.nan:
        raise UnsupportedError("two infinite terms of the limit offset each other")
    return total
