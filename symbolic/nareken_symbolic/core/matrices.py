"""Formulas in matrices, written out in their entries once the sizes are numbers."""

from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from nareken_symbolic.core.errors import ModelError


def is_matrix(value: object) -> bool:
    return isinstance(value, sp.MatrixBase | sp.MatrixExpr)


def has_matrices(*stated: sp.Basic) -> bool:
    return any(formula.has(sp.MatrixBase, sp.MatrixExpr) for formula in stated)


def sizes_in(*stated: sp.Basic) -> list[sp.Symbol]:
    """The parameters on which the sizes of its matrices depend."""
    shapes = (m.shape for formula in stated for m in formula.atoms(sp.MatrixExpr))
    return sorted({x for shape in shapes for x in sp.Tuple(*shape).free_symbols}, key=str)


def entries(name: str, rows: int, columns: int) -> sp.ImmutableMatrix:
    """A_1_2 stands in the first row and the second column."""
    return sp.ImmutableMatrix(
        rows, columns, lambda i, j: sp.Symbol(f"{name}_{i + 1}_{j + 1}", real=True)
    )


def by_entries(node: sp.Basic, sizes: dict[sp.Symbol, sp.Integer] | None = None) -> Any:
    """An inverse divides by its determinant, so that it keeps its pole."""
    if not has_matrices(node):
        return node.xreplace(sizes or {})
    if isinstance(node, sp.MatrixBase):
        return sp.ImmutableMatrix(*node.shape, [by_entries(x, sizes) for x in node])
    parts = [by_entries(part, sizes) for part in node.args]
    if isinstance(node, sp.MatrixSymbol):
        return entries(node.name, *parts[1:])
    if isinstance(node, sp.MatPow):
        return _power(*parts)
    if isinstance(node, sp.Eq | sp.Ne) and is_matrix(parts[0]):
        if not is_matrix(parts[1]) or parts[0].shape != parts[1].shape:
            raise ModelError(f"The two sides of {node} differ in size.\nLook for a transpose.")
        equal = sp.And(*(sp.Eq(a, b, evaluate=False) for a, b in zip(*parts, strict=True)))
        return equal if isinstance(node, sp.Eq) else sp.Not(equal)
    if type(node) in _RULES:
        return _RULES[type(node)](*parts)
    parts = [part[0] if is_matrix(part) and part.shape == (1, 1) else part for part in parts]
    if is_matrix(node) or any(map(is_matrix, parts)):
        raise ModelError(f"{type(node).__name__} of a matrix is not supported.\nUse its entries.")
    return node.func(*parts, **({"evaluate": False} if node.is_Relational else {}))


def _determinant(matrix: sp.MatrixBase) -> sp.Expr:
    """By cofactors, which divide by nothing."""
    if matrix.rows <= 1:
        return sp.Mul(*matrix)
    row = ((j, x) for j, x in enumerate(matrix[0, :]) if x != 0)
    return sp.Add(*((-1) ** j * x * _determinant(matrix.minor_submatrix(0, j)) for j, x in row))


def _power(matrix: sp.MatrixBase, exponent: sp.Expr) -> sp.MatrixBase:
    if not exponent.is_Integer:
        raise ModelError(f"The power {exponent} of a matrix is not supported.\nGive a number.")
    if exponent < 0:
        whole = _determinant(matrix)
        if whole == 0:
            raise ModelError("This matrix has no inverse.\nIts determinant is zero.")

        def entry(i: int, j: int) -> sp.Expr:
            minor = _determinant(matrix.minor_submatrix(j, i)) if matrix.rows > 1 else 1
            return (-1) ** (i + j) * minor / whole

        matrix = sp.ImmutableMatrix(*matrix.shape, entry)
    return reduce(mul, [matrix] * abs(int(exponent)), sp.eye(matrix.rows).as_immutable())


_RULES: dict[type, Any] = {
    sp.MatAdd: lambda *terms: reduce(add, terms),
    sp.MatMul: lambda *factors: reduce(mul, factors),
    sp.Transpose: lambda matrix: matrix.T,
    sp.Identity: lambda size: sp.eye(size).as_immutable(),
    sp.ZeroMatrix: lambda *shape: sp.zeros(*shape).as_immutable(),
    sp.Determinant: _determinant,
    sp.Trace: lambda matrix: sp.Add(*matrix.diagonal()),
    MatrixElement: lambda matrix, i, j: matrix[i, j],
}
