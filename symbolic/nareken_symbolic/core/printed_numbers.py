"""A number with the digits and the layout that a paper gave it."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Style:
    """How a number is laid out."""

    mark: str = "."
    grouping: str = ""
    before: str = ""
    after: str = ""
    scientific: bool = False


@dataclass(frozen=True)
class PrintedNumber:
    """`value` to the nearest `step`; one printed unit is worth `unit` (1/100 for percentages)."""

    text: str
    value: sp.Rational
    step: sp.Rational
    unit: sp.Rational
    style: Style = Style()

    def like(self, value: sp.Rational, extra_digits: int = 2) -> str:
        """Another value in the same style, with more digits."""
        style, shown = self.style, sp.Rational(value) / self.unit
        exponent = _magnitude(self.value / self.unit) if style.scientific else 0
        places = max(exponent - _magnitude(self.step / self.unit) + extra_digits, 0)
        steps = int(abs(shown) * sp.Integer(10) ** (places - exponent) + sp.S.Half)
        whole, fraction = divmod(steps, 10**places)
        digits = f"{whole:,}".replace(",", style.grouping)
        if places:
            digits += f"{style.mark}{fraction:0{places}}"
        if style.scientific:
            digits += f"e{exponent}"
        return f"{'-' if shown < 0 else ''}{style.before}{digits}{style.after}"


def _magnitude(number: sp.Rational) -> int:
    """The power of ten of the first digit."""
    if number == 0:
        return 0
    estimate = len(str(abs(number.p))) - len(str(number.q))
    return estimate if abs(number) >= sp.Integer(10) ** estimate else estimate - 1
