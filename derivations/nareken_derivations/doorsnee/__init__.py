"""Abolishing uniform pension accrual, in a fund with two working generations.

`model` holds the primitives, and `closures` the ways in which the paper uses them. Each
`section_` module states what that part of the paper prints.
"""

from . import (  # noqa: F401
    section_2_formulas,
    section_2_signs,
    section_3_numbers,
    section_4_1_own_ladder,
    section_4_2_national_ladder,
    section_5_buffer,
)
from .closures import annual, economy, factors
from .title import paper

__all__ = ["paper"]

paper.offer("annual", annual, ["D", "V", "Bo", "Bt", "T"])
paper.offer("table-2", factors, ["D", "V", "Bo", "T"])
paper.offer("table-3", economy, ["D", "V", "Bo", "T"])
