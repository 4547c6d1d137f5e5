"""The signs that a paper can claim."""

from enum import StrEnum

import sympy as sp


class Sign(StrEnum):
    """`+` and `-` are strict everywhere; `+/-` says that both occur."""

    POSITIVE = "+"
    NEGATIVE = "-"
    NONNEGATIVE = ">=0"
    NONPOSITIVE = "<=0"
    ZERO = "0"
    BOTH = "+/-"

    @property
    def word(self) -> str:
        return "of either sign" if self is Sign.BOTH else self.name.lower()

    def relation(self, value: sp.Expr) -> sp.Basic:
        """That the value has this sign. No one relation says `+/-`."""
        kind = {"+": sp.Gt, "-": sp.Lt, ">=0": sp.Ge, "<=0": sp.Le, "0": sp.Eq}[self]
        return kind(value, 0, evaluate=False)
