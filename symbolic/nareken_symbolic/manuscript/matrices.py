"""Matrices as a manuscript writes them. Their names are symbols that do not commute."""

from typing import Any

import sympy as sp


class Entries(sp.Expr):
    """Entries(columns, a, b, c, d): a matrix that is written out, row by row."""

    is_commutative = False
    is_number = False

    @property
    def matrix(self) -> sp.Matrix:
        columns, *entries = self.args
        return sp.Matrix(len(entries) // int(columns), int(columns), entries)

    def _sympystr(self, printer: Any) -> str:
        rows = (", ".join(map(printer.doprint, row)) for row in self.matrix.tolist())
        return f"[{'; '.join(rows)}]"

    def _latex(self, printer: Any) -> str:
        rows = (", ".join(map(printer._print, row)) for row in self.matrix.tolist())
        return rf"\left[{'; '.join(rows)}\right]"


class Transposed(sp.Expr):
    is_commutative = False
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        return f"({printer.doprint(self.args[0])})'"

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.args[0])}\right)^{{\top}}"


class Determinant(sp.Expr):
    is_commutative = True
    is_number = False

    def _sympystr(self, printer: Any) -> str:
        return f"det({printer.doprint(self.args[0])})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{det}}\left({printer._print(self.args[0])}\right)"
