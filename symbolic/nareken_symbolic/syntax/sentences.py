"""Sentences that mix words and formulas, so that each report can typeset them its own way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import sympy as sp

from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.syntax.printing import plain


@dataclass(frozen=True)
class Sentence:
    """A template, never markup, and a value for each {} in it.

    A value is a formula, a sentence, text, or a tuple of those. Reports translate the template.
    """

    template: str
    values: tuple["Value", ...] = ()

    @property
    def parts(self) -> tuple[str | sp.Basic, ...]:
        """Text and formulas in reading order."""
        first, *words = self.template.split("{}")
        parts: list[str | sp.Basic] = [first]
        for value, following in zip(self.values, words, strict=True):
            parts += [*_parts(value), following]
        return tuple(part for part in parts if not (isinstance(part, str) and not part))

    def mapped(self, change: Callable[[sp.Basic], sp.Basic]) -> "Sentence":
        """With each formula changed."""

        def changed(value: Value) -> Value:
            if isinstance(value, Sentence):
                return value.mapped(change)
            if isinstance(value, tuple):
                return tuple(map(changed, value))
            return value if isinstance(value, str) else change(value)

        return Sentence(self.template, tuple(map(changed, self.values)))

    def __str__(self) -> str:
        return "".join(part if isinstance(part, str) else plain(part) for part in self.parts)


Value: TypeAlias = "str | sp.Basic | Sentence | tuple[Value, ...]"


def say(template: str, *values: object) -> Sentence:
    """Fill each {} with a formula, a sentence, text, or a list of those."""
    if template.count("{}") != len(values):
        raise ValueError(f"{template!r} has no place for each of {len(values)} values")
    return Sentence(template, tuple(map(_value, values)))


def equal(left: sp.Basic, right: sp.Basic) -> sp.Basic:
    """left = right, kept as written."""
    return sp.Eq(left, right, evaluate=False)


def _value(value: object) -> Value:
    if isinstance(value, Sentence):
        return value
    if isinstance(value, list | tuple):
        return tuple(map(_value, value))
    return without_calls(value) if isinstance(value, sp.Basic) else str(value)


def _parts(value: Value) -> list[str | sp.Basic]:
    if isinstance(value, Sentence):
        return list(value.parts)
    if not isinstance(value, tuple):
        return [value]
    parts: list[str | sp.Basic] = []
    for position, item in enumerate(value):
        joint = " and " if position == len(value) - 1 else ", "
        parts += [joint, *_parts(item)] if position else _parts(item)
    return parts
