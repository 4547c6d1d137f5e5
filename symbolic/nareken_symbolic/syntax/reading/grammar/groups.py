"""What brackets and braces stand for."""

import sympy as sp

from nareken_symbolic.syntax.reading.grammar.conditions import (
    evaluation,
    typeset_cases,
    word_position,
)
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.stream import (
    OPERAND_ENDS,
    Lexeme,
    Lexemes,
    Stream,
    built_in,
)
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at

_ENCLOSING = {"\\lvert": "abs", "⌊": "floor", "⌈": "ceil"}
_INFIXES = ("+", "-", "×", "/", *RELATIONS)


def group_lexemes(stream: Stream, group: Token, previous: str) -> Lexemes:
    if group.text in _ENCLOSING:
        return built_in(_ENCLOSING[group.text], group, stream.read(group.inner))
    if group.text == "\\begin{cases}":
        return typeset_cases(stream, group)
    if group.text == "{" and previous != "CARET":
        return _braces(stream, group, previous)
    if not stream.source.is_latex and (word := word_position(group.inner, "at")):
        value, settings = group.inner[:word], group.inner[word + 2 :]
        if any(token.text == "=" for token in settings):
            return [*stream.enclosed(group, value), *evaluation(stream, group, settings)]
    mark, after = stream.peek(1), stream.peek(2)
    is_signed_power = mark.text == "+" and after.kind is not Kind.SIGN and not after.space
    if stream.peek().text == "^" and mark.key == "+" and not is_signed_power:
        stream.position += 2
        zero = [Lexeme("CONSTANT", group.start, sp.S.Zero)]
        return built_in("max", group, stream.read(group.inner), zero)
    return stream.enclosed(group, group.inner)


def _braces(stream: Stream, group: Token, previous: str) -> Lexemes:
    """Braces print nothing: x {- a} shows as x - a, and a {=} b as a = b."""
    if not group.inner and stream.peek().text in ("_", "^"):
        raise stream.vocabulary.undeclared(stream.source, stream.tokens, stream.position - 1)
    first = at(group.inner, 0).text
    is_infix = first in _INFIXES and previous in OPERAND_ENDS
    if not (is_infix or _is_fragment(group)):
        return [Lexeme("BRACE", group.start), *stream.enclosed(group, group.inner)[1:]]
    stream.tokens[stream.position : stream.position] = group.inner
    return []


def _is_fragment(group: Token) -> bool:
    r"""Whether the braces hold one sign or name and its scripts: {=}, {u'} or {\sum_{k=1}^n}."""
    rest = [token for token in group.inner[1:] if token.text != "'"]
    if at(group.inner, 0).text in ("∂", "∑", "∏"):
        while at(rest, 0).text in ("_", "^"):
            del rest[:2]
    return not rest
