"""Numbers as papers print them."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class PrintedNumber:
    """`value` to the nearest `step`; one printed unit is worth `unit` (1/100 for percentages)."""

    text: str
    value: sp.Rational
    step: sp.Rational
    unit: sp.Rational


def read_number(text: str, decimal: str | None = None) -> PrintedNumber:
    """The number that the text prints; `decimal` is the paper's decimal mark, if stated."""
    raise NotImplementedError
