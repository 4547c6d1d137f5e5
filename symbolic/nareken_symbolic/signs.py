"""The signs that a paper can claim."""

from enum import StrEnum


class Sign(StrEnum):
    """`+` and `-` are strict everywhere; `+/-` says that both occur."""

    POSITIVE = "+"
    NEGATIVE = "-"
    NONNEGATIVE = ">=0"
    NONPOSITIVE = "<=0"
    ZERO = "0"
    BOTH = "+/-"
