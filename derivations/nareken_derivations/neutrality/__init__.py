"""Actuarial neutrality: the cut in a pension that is taken early.

`model` holds the primitives. Each `section_` module states what that part of the note prints.
"""

from . import section_4_lump_sum, section_5_annuity, section_6_shortcuts  # noqa: F401
from .model import annuity, lump_sum
from .section_5_annuity import COEFFICIENTS
from .title import paper

__all__ = ["paper"]

paper.offer("annuity", annuity, ["rho"])
paper.offer("lump-sum", lump_sum, ["rho"])
paper.offer("coefficients", annuity, COEFFICIENTS)
