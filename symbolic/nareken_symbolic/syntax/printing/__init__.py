"""Formulas as plain text and as LaTeX, laid out as a paper would print them."""

from nareken_symbolic.syntax.printing.plain_text import plain
from nareken_symbolic.syntax.printing.typeset import latex

__all__ = ["latex", "plain"]
