"""The index and limits of sums and products."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.scripts import take_limits
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream, bracketed
from nareken_symbolic.syntax.reading.grammar.tokens import Token, key, split

SERIES = {
    **dict.fromkeys(("∑", "Sum", "sum"), sp.Sum),
    **dict.fromkeys(("∏", "Product", "prod"), sp.Product),
}


def typeset_series(stream: Stream, where: Token) -> Lexemes:
    r"""\sum_{k=1}^n, \sum_{k \geq 1} or \sum_{1 \leq k < n}, from just after the sign."""
    lower, upper = take_limits(stream)
    rows = [lower]
    if len(lower) == 2 and lower[0].text == "\\substack":
        rows = _outermost_first(split(lower[1].inner, "\\\\"))
    return [lexeme for row in rows for lexeme in _limits(stream, where, row, upper)]


def stacked_series(stream: Stream) -> Lexemes | None:
    r"""\underset{k=1}{\overset{n}{\sum}}, as some editors write it, from just after \underset."""
    lower, stack = stream.peek().inner, stream.peek(1).inner
    if len(stack) != 3 or stack[0].text != "\\overset" or stack[2].key not in ("∑", "∏"):
        return None
    stream.position += 2
    return _limits(stream, stack[2], lower, stack[1].inner)


def called_series(stream: Stream, name: str, where: Token) -> Lexemes:
    """sum(term, k = first..last) or Sum(term, (k, first, last)), from just after the name."""
    term, *limits = split(stream.take().inner, ",")
    triples = [_index_and_ends(limit) for limit in limits]
    if not triples or any(len(triple) != 3 for triple in triples):
        raise stream.error(where, f"Write this as {name}(term, k = first..last).")
    outside, lexemes = stream.vocabulary, []
    for index, first, last in reversed(triples):
        bounds = stream.read(first), stream.read(last)
        lexemes += _opening(stream, SERIES[name], where, index, *bounds)
    lexemes += stream.enclosed(where, term)
    stream.vocabulary = outside
    return bracketed(where, lexemes)


def _index_and_ends(limit: list[Token]) -> list[list[Token]]:
    if len(limit) == 1:
        return split(limit[0].inner, ",")
    return [part for side in split(limit, "=") for part in split(side, "..")]


def _limits(
    stream: Stream, where: Token, lower: Sequence[Token], upper: Sequence[Token]
) -> Lexemes:
    parts = split(lower, *RELATIONS)
    signs = "".join(token.text for token in lower if token.text in RELATIONS)
    if signs in ("=", "≥", ">") and (upper or signs != "="):
        index, first = parts[0], _moved(stream, where, parts[1], int(signs == ">"))
        last = stream.read(upper) if upper else [Lexeme("CONSTANT", where.start, sp.oo)]
    elif signs in ("≤≤", "≤<", "<≤", "<<") and not upper:
        index, first = parts[1], _moved(stream, where, parts[0], int(signs[0] == "<"))
        last = _moved(stream, where, parts[2], -int(signs[1] == "<"))
    else:
        raise stream.error(
            where,
            "The limits of this sum or product are not stated in full.",
            r"Write them as _{k=1}^{n} or _{k \geq 1}.",
        )
    return _opening(stream, SERIES[where.key], where, index, first, last)


def _opening(
    stream: Stream, kind: type, where: Token, index: Sequence[Token], first: Lexemes, last: Lexemes
) -> Lexemes:
    stream.vocabulary, name = stream.vocabulary.with_index(stream.source, index)
    return [Lexeme("SERIES", where.start, (kind, name)), *bracketed(where, first, last)]


def _moved(stream: Stream, where: Token, limit: Sequence[Token], step: int) -> Lexemes:
    """A strict limit as the whole number next to it."""
    if not step:
        return stream.read(limit)
    added = [Lexeme("SIGN", where.start, "+"), Lexeme("CONSTANT", where.start, sp.Integer(step))]
    return [*stream.enclosed(where, limit), *added]


def _outermost_first(rows: list[list[Token]]) -> list[Sequence[Token]]:
    """People list the outer index first and sympy the inner; the limits tell which it is."""
    first = split(rows[0], *RELATIONS)
    index = key(first[len(first) // 3])
    is_outer = any(token.key == index for row in rows[1:] for token in row)
    return list(rows if is_outer else reversed(rows))
