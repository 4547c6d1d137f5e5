"""Formulas as papers print them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.reading.grammar.building import Builder
from nareken_symbolic.syntax.reading.grammar.lexemes import lexemes_in, lexemes_of
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokens import Token
from nareken_symbolic.syntax.reading.grammar.trees import parse
from nareken_symbolic.syntax.reading.manuscript import Excerpt
from nareken_symbolic.syntax.reading.matrices import MatrixReader
from nareken_symbolic.syntax.reading.numbers import check_decimal


def read_formula(text: str | Excerpt, system: System, decimal: str | None = None) -> sp.Basic:
    """Plain text, Unicode or LaTeX as sympy, over the model's own symbols."""
    check_decimal(decimal)
    if not isinstance(text, str | Excerpt):
        raise ReadError(f"{text!r} is not text.\nGive the formula as a string.")
    source = Source(text.text if isinstance(text, Excerpt) else text, decimal)
    source.check()
    numbers = partial(
        read_formula,
        system=replace(system, matrices=()) if system.matrices else system,
        decimal=decimal,
    )
    if (found := MatrixReader(system, numbers).read(source.text)) is not None:
        return found
    try:
        return Builder(source, system).build(parse(source, lexemes_of(source, system)))
    except RecursionError:
        raise source.too_deep(0) from None


def read_tokens(source: Source, tokens: Sequence[Token]) -> sp.Basic:
    """A part of the source, in which each name and number has been given its meaning."""
    return Builder(source, System("")).build(parse(source, lexemes_in(source, tokens)))
