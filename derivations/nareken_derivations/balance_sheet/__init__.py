"""The balance sheet of the Dutch civil service pension fund ABP.

`valuation` and `accounts` hold the primitives. Each `part_` module states what that part of the
article prints.
"""

from . import part_1_balance, part_2_contribution, part_3_footnote_5  # noqa: F401
from .accounts import continuous, yearly
from .title import paper

__all__ = ["paper"]

paper.offer("contribution", continuous, ["c"])
paper.offer("yearly", yearly, ["c"])
