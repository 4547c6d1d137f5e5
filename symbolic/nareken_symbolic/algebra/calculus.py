"""Derivatives of real expressions."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.kinks import jump_tests, pieces
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import BY_CASES, PRIMITIVES
from nareken_symbolic.core.trees import Series, layers, rewritten, substituted, symbols


@lru_cache(maxsize=20_000)
def derivative(expression: sp.Expr, variable: sp.Expr) -> sp.Expr:
    """The partial derivative, away from kinks and jumps."""
    if expression == variable:
        return sp.S.One
    if not expression.args or not symbols(variable) <= symbols(expression):
        return sp.S.Zero
    if expression.is_Add:
        return sp.Add(*(derivative(term, variable) for term in expression.args))
    if expression.is_Mul:
        factors = expression.args
        slopes = _slopes(factors, variable)
        return sp.Add(*(sp.Mul(*factors[:n], slope, *factors[n + 1 :]) for n, slope in slopes))
    if expression.is_Pow:
        return _of_power(expression.base, expression.exp, variable)
    if isinstance(expression, BY_CASES):
        return sp.Piecewise(*((derivative(v, variable), when) for v, when in pieces(expression)))
    if isinstance(expression, sp.Integral) and len(expression.limits[-1]) == 3:
        return _of_integral(expression, variable)
    if isinstance(expression, Series):
        return _of_series(expression, variable)
    if isinstance(expression, Call):
        slopes = _slopes(expression.arguments, variable)
        return sp.Add(*(expression.differentiated(n) * slope for n, slope in slopes))
    if isinstance(expression, sp.Function):
        row, arguments = PRIMITIVES.get(type(expression)), expression.args
        if row and row.formula and (formula := row.formula(*arguments)) is not None:
            return derivative(formula, variable)
        if row and row.slope and not arguments[1:]:
            return row.slope(*arguments) * derivative(arguments[0], variable)
        return sp.Add(
            *(expression.fdiff(n + 1) * slope for n, slope in _slopes(arguments, variable))
        )
    raise UnsupportedError(f"the derivative of {type(expression).__name__} is not supported")


def change(expression: sp.Expr, rates: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The rate of change as each symbol moves at its rate."""
    return sp.Add(*(derivative(expression, symbol) * rate for symbol, rate in rates.items()))


def implicit_rates(
    unknowns: Sequence[sp.Symbol], residuals: Sequence[sp.Expr], rates: Mapping[sp.Symbol, sp.Expr]
) -> dict[sp.Symbol, sp.Expr]:
    """The implicit function theorem, by Cramer's rule so that only the determinant divides."""
    slopes = [[derivative(residual, unknown) for unknown in unknowns] for residual in residuals]
    pushes = [-change(residual, rates) for residual in residuals]
    determinant = _determinant(slopes)
    found = {}
    for n, unknown in enumerate(unknowns):
        rows = [[*row[:n], push, *row[n + 1 :]] for row, push in zip(slopes, pushes, strict=True)]
        found[unknown] = _determinant(rows) / determinant
    return found


def with_calls(expression: sp.Basic) -> sp.Basic:
    """The expression with sympy's undefined functions and derivatives as `Call`s.

    A primitive that has a formula in others gives way to it.
    """

    def rule(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, AppliedUndef):
            return Call.of(node.name, *map(with_calls, node.args))
        if isinstance(node, sp.Subs):
            points = dict(zip(node.variables, map(with_calls, node.point), strict=True))
            return substituted(with_calls(node.expr), points)
        if isinstance(node, sp.Derivative):
            value = with_calls(node.expr)
            for variable in node.variables:
                value = derivative(value, with_calls(variable))
            return value
        if (row := PRIMITIVES.get(type(node))) and row.formula:
            return row.formula(*map(with_calls, node.args))
        return None

    return rewritten(expression, rule)


def with_functions(expression: sp.Basic, bodies: Mapping[str, sp.Lambda]) -> sp.Basic:
    """The expression with a formula in place of each of the named functions."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Call) or node.name not in bodies:
            return None
        slots, value = bodies[node.name].variables, bodies[node.name].expr
        for slot, order in zip(slots, node.orders, strict=True):
            for _ in range(order):
                value = derivative(value, slot)
        arguments = [with_functions(argument, bodies) for argument in node.arguments]
        return substituted(value, dict(zip(slots, arguments, strict=True)))

    return rewritten(expression, rule) if bodies else expression


def _slopes(arguments: Sequence[sp.Expr], variable: sp.Expr) -> Iterator[tuple[int, sp.Expr]]:
    """The position and derivative of each argument that moves with the variable."""
    for position, argument in enumerate(arguments):
        if (slope := derivative(argument, variable)) != 0:
            yield position, slope


def _of_power(base: sp.Expr, exponent: sp.Expr, variable: sp.Expr) -> sp.Expr:
    total = sp.S.Zero
    if (by_base := derivative(base, variable)) != 0:
        total += exponent * base ** (exponent - 1) * by_base
    if (by_exponent := derivative(exponent, variable)) != 0:
        total += base**exponent * sp.log(base) * by_exponent
    return total


def _of_integral(integral: sp.Expr, variable: sp.Expr) -> sp.Expr:
    """Leibniz's rule."""
    integrand, x, low, high = layers(integral)
    if x != variable and any({x, variable} <= symbols(test) for test in jump_tests(integrand)):
        raise UnsupportedError(f"a jump in an integrand moves with {variable}")
    total = sp.S.Zero
    for term in sp.Add.make_args(derivative(integrand, variable) if x != variable else sp.S.Zero):
        fixed, moving = term.as_independent(x, as_Add=False)
        total += fixed * sp.Integral(moving, (x, low, high))
    for end, side in ((high, 1), (low, -1)):
        if variable in symbols(end):
            total += side * substituted(integrand, {x: end}) * derivative(end, variable)
    return total


def _of_series(series: sp.Expr, variable: sp.Expr) -> sp.Expr:
    term, index, first, last = layers(series)
    if variable in symbols(first) | symbols(last):
        raise UnsupportedError(f"the length of a sum or product depends on {variable}")
    slope = derivative(term, variable)
    if isinstance(series, sp.Sum):
        return sp.Sum(slope, (index, first, last))
    return series * sp.Sum(slope / term, (index, first, last))


def _determinant(rows: list[list[sp.Expr]]) -> sp.Expr:
    """By cofactors of the first row."""
    if not rows:
        return sp.S.One
    terms = []
    for n, entry in enumerate(rows[0]):
        if entry != 0:
            minor = [[*row[:n], *row[n + 1 :]] for row in rows[1:]]
            terms.append((-1) ** n * entry * _determinant(minor))
    return sp.Add(*terms)
