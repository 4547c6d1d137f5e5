"""Formulas as plain text, for the terminal and JSON."""

import re
from collections.abc import Sequence
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from nareken_symbolic.core.system import SLOT
from nareken_symbolic.syntax.printing.layout import POWER, PRODUCT, SUM, Layout


def plain(expression: sp.Basic) -> str:
    """The formula as one line that `model.parse` can read: (a + d*t)/(1 - d)^2."""
    return str(PlainText({"full_prec": False}).doprint(expression))


def label(quantity: sp.Expr) -> str:
    """The name of an output that was given none: as Python shows it, unless that has slots."""
    return plain(quantity) if SLOT in str(quantity) else str(quantity)


class PlainText(Layout, StrPrinter):
    words: ClassVar = {
        **{sign: sign for sign in ("!=", "<", "<=", ">", ">=")},
        **{"==": "=", "And": "and", "Or": "or", "Not": "not", "Implies": "=>", "Equivalent": "<=>"},
        "too long": "(a formula too long to print)",
    }

    def brackets(self, text: str) -> str:
        return f"({text})"

    def product(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        top, bottom = (
            "*".join(self.parenthesize(factor, PRODUCT) for factor in side)
            for side in (above, below)
        )
        return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}" if below else top

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent == sp.S.Half:
            return f"sqrt({self._print(base)})"
        is_bare = exponent.is_Atom and self.binding(exponent) > POWER
        raised = self._print(exponent) if is_bare else self.brackets(self.counted(exponent))
        return f"{self.parenthesize(base, POWER)}^{raised}"

    def function_name(self, name: str, orders: Sequence[int]) -> str:
        if len(orders) > 1:
            return f"{name}^({','.join(map(str, orders))})"
        return name + "'" * sum(orders)

    def _print_AppliedUndef(self, call: AppliedUndef) -> str:
        first, *rest = call.name.partition(" ")[0].split(SLOT)
        if not rest:
            return super()._print_AppliedUndef(call)
        for argument, following in zip(call.args, rest, strict=True):
            first += self.counted(argument) + following
        return re.sub(r"_\{(\w)\}$", r"_\1", first)

    def derivative(self, derivative: sp.Derivative) -> str:
        steps = [by if n == 1 else sp.Tuple(by, n) for by, n in derivative.variable_count]
        return f"diff({self.listed([derivative.expr, *steps])})"

    def evaluated_at(self, of: sp.Expr, settings: str) -> str:
        return f"({self._print(of)} at {settings})"

    def parenthesize(self, item: Any, level: int, strict: bool = False, **_: Any) -> str:
        if level > POWER and not item.is_Symbol:  # d(log(y))/dt, where dlog would be one word
            return self.brackets(self._print(item))
        return super().parenthesize(item, level, strict)

    def binding(self, part: sp.Basic) -> int:
        is_call = isinstance(part, sp.Derivative | sp.Subs | sp.Sum | sp.Product)
        return POWER + 1 if is_call else super().binding(part)

    def _print_Sum(self, series: sp.Sum | sp.Product) -> str:
        text, name = self._print(series.function), "sum" if isinstance(series, sp.Sum) else "prod"
        for index, first, last in series.limits:
            ends = "..".join(self.counted(end) for end in (first, last))
            text = f"{name}({text}, {self._print(index)} = {ends})"
        return text

    _print_Product = _print_Sum

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = [
            f"{self._print(value)} "
            + ("otherwise" if when is sp.true else f"if {self._print(when)}")
            for value, when in cases.args
        ]
        return f"cases({'; '.join(rows)})"

    def _print_Abs(self, call: sp.Expr) -> str:
        return f"{type(call).__name__.lower()}({self.listed(call.args)})"

    _print_Max = _print_Min = _print_Abs

    def _print_UnevaluatedExpr(self, held: sp.UnevaluatedExpr) -> str:
        return self.parenthesize(held.args[0], SUM)

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(symbol.name)

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return "-inf"

    def _print_BooleanTrue(self, truth: sp.Basic) -> str:
        return "true" if truth else "false"

    _print_BooleanFalse = _print_BooleanTrue
