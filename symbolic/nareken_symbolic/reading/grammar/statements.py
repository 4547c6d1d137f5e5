"""Several rows or equations as one line, without the words and punctuation around them."""

from dataclasses import replace

from nareken_symbolic.reading.grammar.rows import continues
from nareken_symbolic.reading.grammar.stream import Stream
from nareken_symbolic.reading.grammar.tokens import Kind, Space, Token, at, split
from nareken_symbolic.system import Role, Variable

PUNCTUATION = (".", ",", ";")
_ARROWS = ("⇒", "⇔", "\\therefore")
_DETERMINED = (Role.UNKNOWN, Role.DEFINITION)
_AND = ("and", "en")
_OPENING_WORDS = (*_AND, "where", "with", "so", "hence", "thus", "met", "waarbij", "dus")


def trimmed(stream: Stream) -> list[Token]:
    """The whole formula without what ties it into its sentence."""
    tokens = list(stream.tokens)
    while tokens and (
        tokens[-1].key in (*PUNCTUATION, "\\\\") or _is_word(stream, tokens[-1], _AND)
    ):
        tokens.pop()
    for start, token in enumerate(tokens):
        if not (token.text in (*_ARROWS, "&") or _is_word(stream, token, _OPENING_WORDS)):
            return tokens[start:]
    return []


def on_one_line(stream: Stream) -> list[Token]:
    """An alignment or a list of results, with `and` between its formulas."""
    tokens = stream.tokens
    if any(token.text in ("&", "\\\\") for token in tokens):
        tokens = _joined_rows(stream)
    line: list[Token] = []
    has_equation = False
    for position, token in enumerate(tokens):
        is_apart = token.space is Space.WIDE or at(tokens, position - 1).text in (",", ";")
        if _is_word(stream, token, _AND):
            _add_and(line, token)
            continue
        if has_equation and is_apart and _starts_result(stream, tokens, position):
            _add_and(line, token)
        elif token.text in _ARROWS and line and line[-1].text in (*PUNCTUATION, "∧"):
            line.pop()
        has_equation |= token.text == "="
        line.append(token)
    return line


def _joined_rows(stream: Stream) -> list[Token]:
    line: list[Token] = []
    start, text = 0, stream.source.formula
    for row in filter(None, split(stream.tokens, "\\\\")):
        if not line:
            start = row[0].start
        elif not continues(text[start : line[-1].end], text[row[0].start : row[-1].end]):
            _add_and(line, row[0])
            start = row[0].start
        for cell in filter(None, split(row, "&")):
            line += [replace(cell[0], space=Space.WIDE), *cell[1:]]
    return line


def _add_and(line: list[Token], where: Token) -> None:
    while line and line[-1].text in (*PUNCTUATION, "∧"):
        line.pop()
    line.append(replace(where, kind=Kind.SIGN, text="∧"))


def _starts_result(stream: Stream, tokens: list[Token], start: int) -> bool:
    """Whether an equation for an unknown starts here. One for a parameter may be a condition."""
    before = tokens[start - 1]
    if before.kind is Kind.SIGN and before.text not in (*PUNCTUATION, "*", "'", "!", "%"):
        return False
    if before.text == "*" and at(tokens, start - 2).text != "^":
        return False
    match = stream.vocabulary.longest(stream.source, tokens, start)
    if match is None:
        is_derivative = tokens[start].text == "\\frac" and at(tokens, start + 1).key[:1] in "∂d"
        return is_derivative and at(tokens, start + 3).text == "="
    declared = stream.system.declared.get(match.spelling.name)
    is_determined = isinstance(declared, Variable) and declared.role in _DETERMINED
    return is_determined and at(tokens, match.end).text == "="


def _is_word(stream: Stream, token: Token, words: tuple[str, ...]) -> bool:
    is_listed = token.kind is Kind.WORD and token.text in words
    return is_listed and stream.vocabulary.longest(stream.source, [token], 0) is None
