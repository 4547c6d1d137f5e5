"""The first term of a Taylor series."""

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONZERO, POSITIVE
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import HIGHEST_TAYLOR_ORDER
from nareken_symbolic.core.primitives import ENTIRE
from nareken_symbolic.core.trees import nodes, substituted, symbols
from nareken_symbolic.domains.domain import Domain

_ENTIRE = (sp.Symbol, sp.Add, sp.Mul, Call, *ENTIRE)


def first_term(expression: sp.Expr, x: sp.Symbol, domain: Domain) -> tuple[sp.Expr, int] | None:
    """(c, k) for an expression that is c x^k plus higher powers; None unless it is smooth at 0."""
    if not all(_is_smooth(node, x, domain) for node in nodes(expression) if x in symbols(node)):
        return None
    for order in range(HIGHEST_TAYLOR_ORDER + 1):
        value = factored(substituted(expression, {x: sp.S.Zero}), domain)
        if value != 0:
            return value / sp.factorial(order), order
        expression = derivative(expression, x)
    return None


def _is_smooth(node: sp.Basic, x: sp.Symbol, domain: Domain) -> bool:
    """Given that its arguments are."""
    if isinstance(node, _ENTIRE) or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        return True
    if not (node.is_Pow or isinstance(node, sp.log)):
        return False
    signs = domain.signs(substituted(node.args[0], {x: sp.S.Zero}))
    return signs <= NONZERO if node.is_Pow and node.exp.is_Integer else signs == POSITIVE
