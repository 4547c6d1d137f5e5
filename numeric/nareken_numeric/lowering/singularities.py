"""Removing removable singularities."""

import sympy as sp


def stabilised(expression: sp.Expr) -> sp.Expr:
    return expression
