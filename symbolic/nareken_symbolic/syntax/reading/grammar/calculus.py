"""Integrals and limits: the variable that each binds, and its ends."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.syntax.reading.grammar.scripts import take_limits
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream, bracketed
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, braced, key, split

_SIDES = {"→": "+-", "↓": "+", "↑": "-"}


def typeset_integral(stream: Stream, where: Token) -> Lexemes:
    r"""\int_a^b f(x) dx, from just after the sign."""
    lower, upper = take_limits(stream)
    if not (lower and upper):
        raise stream.error(where, "This integral lacks an end.", r"Write it as \int_a^b f(x) dx.")
    if len(named := split(lower, "=")) == 2:
        lower = named[1]
    found = integrand(stream.tokens[stream.position :])
    if found is None:
        raise stream.error(
            where, "This integral has no variable.", r"End it with one, as in \int_a^b f(x) dx."
        )
    term, variable, length = found
    stream.position += length
    ends = stream.enclosed(where, lower, upper)
    vocabulary, name = stream.vocabulary.with_index(stream.source, variable)
    inside = replace(stream, vocabulary=vocabulary).read(term) if term else [_one(where)]
    return [Lexeme("INTEGRAL", where.start, name), *ends, *bracketed(where, inside)]


def integrand(tokens: Sequence[Token]) -> tuple[list[Token], Sequence[Token], int] | None:
    """What is integrated, its variable, and how many of the tokens these take."""
    inner = 0
    for place, token in enumerate(tokens):
        inner += token.text == "∫"
        if length := _differential(tokens, place):
            if not inner:
                term = tokens[: place - (at(tokens, place - 1).text == "×")]
                return list(term), tokens[place + 1 : place + length], place + length
            inner -= 1
    top = at(tokens, 1).inner if at(tokens, 0).text == "\\frac" else ()
    if found := top and len(tokens) > 2 and integrand(top):  # \frac{dx}{x}
        one = replace(top[0], kind=Kind.SIGN, text="\\one")
        if found[2] == len(top):
            return [tokens[0], braced(found[0] or [one]), tokens[2]], found[1], 3
    return None


def typeset_limit(stream: Stream, where: Token) -> Lexemes:
    r"""\lim_{x \to 0^+}, from just after the word. It applies to the term that follows."""
    lower, upper = take_limits(stream)
    parts = split(lower, *_SIDES)
    if upper or len(parts) != 2 or not all(parts):
        raise stream.error(where, "This limit lacks its point.", r"Write it as \lim_{x \to 0}.")
    variable, point = parts
    side = _SIDES[lower[len(variable)].text]
    if len(point) > 1 and point[-1].key in ("+", "-"):
        side, point = point[-1].key, point[: -2 if point[-2].text in ("^", "_") else -1]
    end = stream.enclosed(where, point)
    stream.vocabulary, name = stream.vocabulary.with_index(stream.source, variable)
    return [Lexeme("LIMIT", where.start, (name, side)), *end]


def _differential(tokens: Sequence[Token], place: int) -> int:
    """The length of the dx that starts here, or 0. In dF(x) there is no variable."""
    if tokens[place].key != "d" or at(tokens, place - 1).text in ("^", "_"):
        return 0
    name = at(tokens, place + 1)
    if at(name.inner, 0).kind is not Kind.LETTER and name.kind not in (Kind.LETTER, Kind.WORD):
        return 0
    if name.kind is Kind.GROUP and name.text != "{":
        return 0
    length = 4 if at(tokens, place + 2).text == "_" else 2
    length += at(tokens, place + length).text == "'"
    after = at(tokens, place + length)
    goes_on = after.text in ("(", "^") or (key([after]) != "d" and after.kind is Kind.LETTER)
    return 0 if goes_on and not after.space else length


def _one(where: Token) -> Lexeme:
    return Lexeme("CONSTANT", where.start, sp.S.One)
