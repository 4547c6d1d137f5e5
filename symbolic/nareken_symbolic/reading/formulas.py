"""Formulas as papers print them."""

import sympy as sp

from nareken_symbolic.system import System


def read_formula(text: str, system: System, decimal: str | None = None) -> sp.Basic:
    """Plain text, Unicode or LaTeX as sympy, over the model's own symbols."""
    raise NotImplementedError
