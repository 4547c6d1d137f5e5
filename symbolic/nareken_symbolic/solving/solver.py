"""Solving a system block by block."""

from nareken_symbolic.solution import Branch, Solution
from nareken_symbolic.system import System


def solve(system: System) -> Solution:
    """All solutions of the equations inside the unknowns' ranges."""
    if system.equations:
        raise NotImplementedError
    return Solution(system, (Branch(system, ()),))
