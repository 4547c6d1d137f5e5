"""Sentences that mix words and formulas, so that each report can typeset them its own way."""

from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.syntax.printing import plain


@dataclass(frozen=True)
class Sentence:
    """Text and formulas in reading order. The text is never markup."""

    parts: tuple[str | sp.Basic, ...]

    def __str__(self) -> str:
        return "".join(part if isinstance(part, str) else plain(part) for part in self.parts)


def say(template: str, *values: object) -> Sentence:
    """Fill each {} with a formula, a sentence, text, or a list of those."""
    words = template.split("{}")
    parts: list[str | sp.Basic] = [words[0]]
    for value, following in zip(values, words[1:], strict=True):
        parts += [*_parts(value), following]
    return Sentence(tuple(part for part in parts if not (isinstance(part, str) and not part)))


def equal(left: sp.Basic, right: sp.Basic) -> sp.Basic:
    """left = right, kept as written."""
    return sp.Eq(left, right, evaluate=False)


def _parts(value: object) -> list[str | sp.Basic]:
    if isinstance(value, Sentence):
        return list(value.parts)
    if isinstance(value, list | tuple):
        parts: list[str | sp.Basic] = []
        for position, item in enumerate(value):
            joint = " and " if position == len(value) - 1 else ", "
            parts += [joint, *_parts(item)] if position else _parts(item)
        return parts
    return [without_calls(value) if isinstance(value, sp.Basic) else str(value)]
