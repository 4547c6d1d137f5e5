"""Redistribution between generations by a projection rate that is not the risk-free rate.

`model`, `three_payments` and `entry` hold the primitives. Each `part_` module states what that
part of the note prints. `simulate(Fund(...))` runs the note's fund with your own parameters.
"""

from . import part_1_bonus, part_2_horizons, part_3_entry, part_4_generations  # noqa: F401
from .entry import pot
from .rules import BONUS, summary
from .simulation import Fund, simulate
from .title import paper

__all__ = ["Fund", "paper", "simulate"]

paper.offer("bonus", summary, BONUS)
paper.offer("entry", pot, ["dW", "w_next"])
