"""Operators that only a solved model can evaluate."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean


class Total(sp.Expr):
    """Total(y, x): the change in y as parameter x rises and the unknowns adjust."""

    is_commutative = True
    is_real = True

    def _sympystr(self, printer: Any) -> str:
        of, by = (printer.parenthesize(part, 100) for part in self.args)
        return f"d{of}/d{by}"

    def _latex(self, printer: Any) -> str:
        of, by = (printer.parenthesize(part, 100) for part in self.args)
        return rf"\frac{{\mathrm{{d}} {of}}}{{\mathrm{{d}} {by}}}"


class Expectation(sp.Expr):
    """Expectation(y): the mean of y over the model's shocks."""

    is_commutative = True
    is_real = True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Expectation(self.args[0].diff(symbol))

    def _sympystr(self, printer: Any) -> str:
        return f"E[{printer.doprint(self.args[0])}]"

    def _latex(self, printer: Any) -> str:
        return rf"\mathrm{{E}}\left[{printer._print(self.args[0])}\right]"


class Approximately(Boolean):
    """Approximately(a, b): a ≈ b as it was read. It has no truth until a claim says how near."""

    def _sympystr(self, printer: Any) -> str:
        return " ≈ ".join(map(printer.doprint, self.args))

    def _latex(self, printer: Any) -> str:
        return r" \approx ".join(map(printer._print, self.args))


class At(sp.Expr):
    """At(y, (x, a), ...): the value that y takes when parameter x is a instead."""

    is_commutative = True
    is_real = True

    def _sympystr(self, printer: Any) -> str:
        settings = ", ".join(f"{x} = {printer.doprint(a)}" for x, a in self.args[1:])
        return f"({printer.doprint(self.args[0])} at {settings})"

    def _latex(self, printer: Any) -> str:
        settings = ", ".join(f"{printer._print(x)} = {printer._print(a)}" for x, a in self.args[1:])
        return rf"\left. {printer.parenthesize(self.args[0], 50)} \right|_{{{settings}}}"
