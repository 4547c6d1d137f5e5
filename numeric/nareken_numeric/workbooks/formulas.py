"""A formula as a spreadsheet writes it, in the order and with the brackets of plain text."""

from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.syntax.printing.layout import POWER
from nareken_symbolic.syntax.printing.plain_text import PlainText

_CALLS = {
    **{sp.exp: "EXP({})", sp.log: "LN({})", sp.Abs: "ABS({})", sp.erf: "ERF({})"},
    **{sp.floor: "INT({})", sp.ceiling: "(-INT(-({})))", sp.Mod: "MOD({})"},
    **{sp.Min: "MIN({})", sp.Max: "MAX({})", sp.And: "AND({})", sp.Or: "OR({})", sp.Not: "NOT({})"},
}
_CONSTANTS = {sp.true: "TRUE", sp.false: "FALSE", sp.E: "EXP(1)", sp.nan: "NA()"}


class NoLayout(Exception):
    """The model has no layout as it was declared."""


def spreadsheet_formula(formula: sp.Basic, cell: Callable[[sp.Expr], str]) -> str:
    """`cell` gives the reference for each symbol, call, sum, product and varying power."""
    return str(_Printer(cell).doprint(formula)).replace(" ", "")


class _Printer(PlainText):
    def __init__(self, cell: Callable[[sp.Expr], str]) -> None:
        super().__init__()
        self._cell = cell

    def _print(self, part: Any, **options: Any) -> str:
        if isinstance(part, sp.Symbol | AppliedUndef | sp.Sum | sp.Product):
            return self._cell(part)
        if part in _CONSTANTS:
            return _CONSTANTS[part]
        if part.func in _CALLS:
            return _CALLS[part.func].format(self.listed(part.args))
        if isinstance(part, sp.Piecewise):
            text = "NA()"
            for value, condition in reversed(part.args):
                chosen = self._print(value)
                text = (
                    chosen
                    if condition is sp.true
                    else f"IF({self._print(condition)},{chosen},{text})"
                )
            return text
        if not (
            part.is_Add or part.is_Mul or part.is_Pow or part.is_Rational or part.is_Relational
        ):
            raise NoLayout
        text = super()._print(part, **options).replace("!=", "<>")
        # In a spreadsheet, -x^2 is (-x)^2.
        return f"-({text[1:]})" if part.is_Mul and text[0] == "-" and "^" in text else text

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if not exponent.is_number:
            return self._cell(sp.Pow(base, exponent, evaluate=False))
        return f"{self.parenthesize(base, POWER)}^{self.parenthesize(exponent, POWER)}"

    def parenthesize(self, item: Any, level: int, strict: bool = False, **_: Any) -> str:
        is_cell = isinstance(item, AppliedUndef | sp.Sum | sp.Product)
        return self._print(item) if is_cell else super().parenthesize(item, level, strict)
