"""Intervals of real numbers, written the way a paper writes them: "(0, 1]"."""

import re
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from nareken_symbolic.core.errors import ModelError

_INTERVAL = re.compile(r"\s*([\[(\]])([^,;]+)[,;]([^,;]+)([\])\[])\s*")
_INFINITY = {"inf", "oo", "∞", "infinity", r"\infty"}


@dataclass(frozen=True)
class Range:
    """An interval whose ends are rational or infinite."""

    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    low_open: bool = True
    high_open: bool = True

    @classmethod
    def read(cls, text: str | None) -> "Range":
        """The range that the text names; all real numbers for None."""
        if text is None:
            return cls()
        match = _INTERVAL.fullmatch(text.replace("−", "-")) if isinstance(text, str) else None
        try:
            if not match:
                raise ValueError(text)
            low, high = _end(match[2]), _end(match[3])
        except (ValueError, ZeroDivisionError):
            raise ModelError(
                f"{text!r} is not a range.\n"
                'Write two numbers in brackets, such as "(0, 1]" or "[0, inf)"; '
                "a bound that depends on a symbol goes in model.assume."
            ) from None
        low_open = match[1] != "[" or bool(low.is_infinite)
        high_open = match[4] != "]" or bool(high.is_infinite)
        if low > high or (low == high and (low_open or high_open)):
            raise ModelError(f"The range {text} is empty.\nPut the lower end first.")
        return cls(low, high, low_open, high_open)

    def whole(self) -> "Range":
        """The narrowest range that holds the same whole numbers."""
        low = sp.floor(self.low) + 1 if self.low_open else sp.ceiling(self.low)
        high = sp.ceiling(self.high) - 1 if self.high_open else sp.floor(self.high)
        return Range(low, high, bool(low.is_infinite), bool(high.is_infinite))

    def relations(self, value: sp.Expr) -> tuple[sp.Basic, ...]:
        """The inequalities that put the value in this range."""
        ends = (
            (sp.Gt if self.low_open else sp.Ge, self.low),
            (sp.Lt if self.high_open else sp.Le, self.high),
        )
        return tuple(kind(value, end, evaluate=False) for kind, end in ends if end.is_finite)

    def __contains__(self, value: sp.Expr) -> bool:
        above = value > self.low if self.low_open else value >= self.low
        below = value < self.high if self.high_open else value <= self.high
        return bool(above) and bool(below)

    def __str__(self) -> str:
        ends = f"{self.low}, {self.high}".replace("oo", "inf")
        return f"{'(' if self.low_open else '['}{ends}{')' if self.high_open else ']'}"


def _end(text: str) -> sp.Expr:
    text = text.strip().lower()
    if text.lstrip("+-") in _INFINITY:
        return -sp.oo if text.startswith("-") else sp.oo
    if text.endswith("%"):
        return sp.Rational(Fraction(text[:-1].strip())) / 100
    return sp.Rational(Fraction(text))
