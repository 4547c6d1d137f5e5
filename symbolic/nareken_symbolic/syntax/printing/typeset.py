"""Formulas as LaTeX that needs only amsmath."""

import re
from collections.abc import Sequence
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.printing.layout import ATOM, POWER, PRODUCT, SUM, Layout
from nareken_symbolic.syntax.reading.grammar.notation import SLOT

_TALL = re.compile(r"\\(?:frac|sum|prod|left|binom|begin)(?![A-Za-z])")
_OPEN_ENDED = (sp.Sum, sp.Product)
_RAISED = (sp.exp, sp.log, sp.factorial, sp.factorial2, sp.subfactorial, sp.rf, sp.ff)


def latex(expression: sp.Basic, system: System) -> str:
    """The formula with each symbol and function as the model declares its tex."""
    return str(_Typeset(system).doprint(expression))


class _Typeset(Layout, LatexPrinter):
    words: ClassVar = {
        **{"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"},
        **{"And": r"\text{ and }", "Or": r"\text{ or }", "Not": r"\text{not }"},
        **{"Implies": r"\Rightarrow", "Equivalent": r"\Leftrightarrow"},
        "too long": r"\text{(a formula too long to print)}",
    }

    def __init__(self, system: System) -> None:
        super().__init__()
        self._declared = system.declared
        self._dynamics, self._paths = system.dynamics, system.paths
        self._tex = {name: declared.tex.strip() for name, declared in system.declared.items()}

    def brackets(self, text: str) -> str:
        return bracketed(text)

    def product(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        if not below:
            return self._side_by_side(above)
        top, bottom = (
            self._print(side[0]) if len(side) == 1 else self._side_by_side(side)
            for side in (above, below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        text, previous = "", None
        for position, factor in enumerate(factors, 1):
            is_last_series = isinstance(factor, _OPEN_ENDED) and position == len(factors)
            is_fraction = isinstance(factor, Total | sp.Derivative) and not text[-1:].isdigit()
            is_bare = is_last_series or is_fraction
            printed = self._print(factor) if is_bare else self.parenthesize(factor, PRODUCT)
            text += joint(previous, printed) + printed
            previous = printed
        return text

    def power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        text = self.parenthesize(base, POWER)
        is_name = base.is_Symbol or (isinstance(base, AppliedUndef) and not text.endswith(")"))
        if is_name and (_is_raised(text) or re.match(r"\\Delta[ \\]", text)):
            text = self.brackets(text)
        return f"{text}^{{{self._exponent(exponent)}}}"

    def _exponent(self, exponent: sp.Expr) -> str:
        is_short = exponent.is_Rational and max(abs(exponent.p), exponent.q) < 1000
        return str(exponent) if is_short else self.counted(exponent)

    def function_name(self, name: str, orders: Sequence[int]) -> str:
        tex = default_tex(name) if SLOT.search(self._spelled(name)) else self._spelled(name)
        if not orders:
            return tex
        tex = f"{{{tex}}}" if _is_raised(tex) else tex
        return f"{tex}^{{({','.join(map(str, orders))})}}" if orders[1:] else tex + "'" * orders[0]

    def derivative(self, derivative: sp.Derivative) -> str:
        steps = [by if n == 1 else by**n for by, n in derivative.variable_count]
        below = r" \, ".join(rf"\partial {self._print(step)}" for step in steps)
        order = derivative.derivative_count
        sign = r"\partial" if order == 1 else rf"\partial^{{{self._print(order)}}}"
        return rf"\frac{{{sign} {self.parenthesize(derivative.expr, PRODUCT)}}}{{{below}}}"

    def evaluated_at(self, of: sp.Expr, settings: str) -> str:
        return rf"\left. {self.parenthesize(of, SUM)} \right|_{{{settings}}}"

    def binding(self, part: sp.Basic) -> int:
        if isinstance(part, sp.Symbol):
            return SUM if is_formula(self._spelled(part.name)) else ATOM
        if isinstance(part, sp.Mod | sp.Limit):
            return SUM
        if isinstance(part, (*_OPEN_ENDED, At, sp.Piecewise, sp.Integral)):
            return PRODUCT
        if isinstance(part, _RAISED) or part is sp.E:
            return POWER
        return super().binding(part)

    def _spelled(self, name: str) -> str:
        if name not in self._tex and (member := self._declared.get(name)):
            return member.tex
        return self._tex.get(name) or default_tex(re.sub(r"\W", "_", name))

    def _print(self, part: sp.Basic, **options: Any) -> str:
        """sympy's own e could be taken for a symbol, and its -1/2 has a stray space."""
        if part is sp.E:
            return r"\exp(1)"
        is_fraction = isinstance(part, sp.Rational) and part.q > 1
        return self._print_Mul(part) if is_fraction else super()._print(part, **options)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return self._spelled(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_AppliedUndef(self, call: AppliedUndef) -> str:
        first, *rest = SLOT.split(self._spelled(call.name))
        if (
            not rest
            and call.name in self._paths
            and not (self._dynamics and self._dynamics.is_continuous)
        ):
            first, rest = f"{{{first}}}_" if "_" in first else f"{first}_", [""]
        if len(rest) != len(call.args):
            return super()._print_AppliedUndef(call)
        for argument, following in zip(call.args, rest, strict=True):
            text = self.counted(argument)
            first += (f"{{{text}}}" if first.endswith(("_", "^")) else text) + following
        return first

    def _print_Sum(self, series: sp.Sum | sp.Product) -> str:
        sign = r"\sum" if isinstance(series, sp.Sum) else r"\prod"
        signs = [
            f"{sign}_{{{self._print(index)} = {self.counted(first)}}}^{{{self.counted(last)}}}"
            for index, first, last in reversed(series.limits)
        ]
        term = series.function
        is_enclosed = sign == r"\prod" and term.is_Mul
        return f"{' '.join(signs)} {self.parenthesize(term, PRODUCT if is_enclosed else SUM)}"

    _print_Product = _print_Sum

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        rows = [
            f"{self._print(value)} & "
            + (r"\text{otherwise}" if when is sp.true else rf"\text{{if }} {self._print(when)}")
            for value, when in cases.args
        ]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"

    def _print_exp(self, call: sp.exp) -> str:
        exponent = self._exponent(call.exp)
        if "e" in {*self._tex, *self._tex.values()} or _TALL.search(exponent):
            return r"\exp" + self.brackets(exponent)
        return f"e^{{{exponent}}}"

    def _print_log(self, call: sp.log) -> str:
        return r"\ln" + self.brackets(self._print(call.args[0]))

    def _print_Max(self, call: sp.Expr) -> str:
        return f"\\{type(call).__name__.lower()}" + self.brackets(self.listed(call.args))

    _print_Min = _print_Max

    def _print_Limit(self, limit: sp.Limit) -> str:
        of, moving, to, side = limit.args
        mark = f"^{{{side}}}" if to.is_finite and str(side) != "+-" else ""
        approach = rf"{self._print(moving)} \to {self.parenthesize(to, POWER if mark else 0)}{mark}"
        return rf"\lim_{{{approach}}} {self.parenthesize(of, SUM)}"

    def _print_Mod(self, call: sp.Mod) -> str:
        return r" \bmod ".join(self.parenthesize(part, PRODUCT) for part in call.args)

    def _print_factorial(self, call: sp.factorial) -> str:
        return self.parenthesize(call.args[0], POWER) + "!"

    def _print_BooleanTrue(self, truth: sp.Basic) -> str:
        return r"\text{true}" if truth else r"\text{false}"

    _print_BooleanFalse = _print_BooleanTrue


def bracketed(tex: str) -> str:
    return rf"\left({tex}\right)" if _TALL.search(tex) else f"({tex})"


def joint(before: str | None, after: str) -> str:
    """What goes between two factors."""
    if before is None:
        return ""
    if after[0].isdigit():
        return r" \cdot "
    if after.startswith("{}"):
        return r" \, "
    return r" \, " if r"\mathit" in before + after or _is_word(before) or _is_word(after) else " "


def _is_word(tex: str) -> bool:
    return re.match(r"[A-Za-z]{2}", tex) is not None


def _outside_braces(tex: str) -> str:
    while (shorter := re.sub(r"\{[^{}]*\}", "x", tex)) != tex:
        tex = shorter
    return tex


def _is_raised(tex: str) -> bool:
    return re.search(r"[\^']", _outside_braces(tex)) is not None


def is_formula(tex: str) -> bool:
    """Whether a name is printed as a formula of its own, such as 1 - t or K/L."""
    return re.search(r"(?<![_^])[-+/]|\\frac", _outside_braces(tex)) is not None
