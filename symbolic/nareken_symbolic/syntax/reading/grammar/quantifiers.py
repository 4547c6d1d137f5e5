r"""A closing "for all": \forall t, \text{for all } t \geq 1, or t = 0, 1, \ldots, T."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.system import Variable
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.stream import Stream
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Space, Token, at, key, split

FOR_ALL = ("∀", "forall", "foreach", "forevery", "forany", "vooralle", "voorelke", "vooriedere")
_SPELLED = re.compile(r"∀|\\forall|for (?:all|each|every|any)|voor (?:alle|elke|iedere)")
_LISTED = re.compile(r"=\s*\d\s*,\s*\d\s*,.*(?:dots|\.\.\.|…)")


def is_quantified(text: str) -> bool:
    return bool(_SPELLED.search(text) or _LISTED.search(text))


def without_for_all(stream: Stream, tokens: list[Token]) -> list[Token]:
    """A claim covers all values anyway, so only a bound that the ranges do not give remains."""
    start = _start(tokens)
    if not start:
        return tokens
    formula, rest = tokens[:start], tokens[start:]
    rest = rest[rest[0].text in (*FOR_ALL, "for", "voor") :]
    while formula and formula[-1].text in (",", ";", "&"):
        formula = formula[:-1]
    bound = bound_of(rest)
    if bound is None:
        for name in split(rest, ","):
            _declared(stream, name, tokens[start])
        return formula
    if _is_in_range(stream, bound):
        return formula
    where = tokens[start]
    whole = replace(where, kind=Kind.GROUP, text="(", inner=tuple(formula), space=Space.NONE)
    return [*bound, sign(where, "⇒"), whole]


def bound_of(tokens: Sequence[Token]) -> list[Token] | None:
    r"""The condition in the tokens, with t = 1, 2, \ldots, T as 1 ≤ t ≤ T; None for bare names."""
    name, *values = split(tokens, "=")
    items = split(values[0], ",") if len(values) == 1 else []
    if items and at(items[-1], 0).text == "…":  # 1, 2, ...T
        items[-1:] = [items[-1][:1], items[-1][1:]]
    if any(key(item) == "…" for item in items[1:]) and name and items[0]:
        low = [*items[0], sign(name[0], "≤"), *name]
        is_endless = key(items[-1]) in ("…", "", "∞")
        return low if is_endless else [*low, sign(name[0], "≤"), *items[-1]]
    return list(tokens) if any(token.text in (*RELATIONS, "∈") for token in tokens) else None


def sign(where: Token, text: str) -> Token:
    return replace(where, kind=Kind.SIGN, text=text, inner=(), space=Space.NONE)


def _start(tokens: Sequence[Token]) -> int:
    for place, token in enumerate(tokens):
        if token.text in FOR_ALL:
            return place
        is_apart = token.space is Space.WIDE or at(tokens, place - 1).text == ","
        is_word = token.text in ("for", "voor")
        listed = key(tokens[place + is_word :]) if is_apart or is_word else ""
        if place and re.fullmatch(r"\w=\d,(?:\d,)*…(?:,[^=]*)?", listed):
            return place
    return 0


def _declared(stream: Stream, name: Sequence[Token], where: Token) -> None:
    if not name:
        raise stream.error(where, "Something is missing here.")
    match = stream.vocabulary.longest(stream.source, name, 0)
    if match is None or match.end < len(name):
        raise stream.vocabulary.undeclared(stream.source, name, 0)


def _is_in_range(stream: Stream, bound: list[Token]) -> bool:
    """Whether this is t ≥ 0 for a t that is declared to start at 0 or later."""
    parts = max(split(bound, "≥"), split(bound, "≤")[::-1], key=len)
    if len(parts) != 2:
        return False
    name, low = parts
    match = stream.vocabulary.longest(stream.source, name, 0) if name else None
    declared = stream.system.declared.get(match.spelling.name) if match else None
    is_plain = match and match.end == len(name) and key(low).isdecimal()
    return bool(
        is_plain and isinstance(declared, Variable) and declared.range.low >= sp.Integer(key(low))
    )
