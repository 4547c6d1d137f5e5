"""Several rows or equations as one line, without the words and punctuation around them."""

import re
from dataclasses import replace

from nareken_symbolic.core.system import Role, Variable
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.rows import continues
from nareken_symbolic.syntax.reading.grammar.stream import Stream
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Space, Token, at, key, split

PUNCTUATION = (".", ",", ";")
_ARROWS = ("⇒", "⇔", "\\therefore")
_DETERMINED = (Role.UNKNOWN, Role.DEFINITION)
_BOUND = re.compile(r"[<≤>≥≠]-?[\d.]{1,9}|∈[(\[][-+\w.∞]{1,9},[-+\w.∞]{1,9}[)\]]")
_AND = ("and", "en")
_OPENING_WORDS = (*_AND, "where", "with", "so", "hence", "thus", "met", "waarbij", "dus")


def trimmed(stream: Stream) -> list[Token]:
    """The whole formula without what ties it into its sentence."""
    tokens = list(stream.tokens)
    while tokens and (
        tokens[-1].key in (*PUNCTUATION, "\\\\") or _is_word(stream, tokens[-1], _AND)
    ):
        tokens.pop()
    while tokens and (
        tokens[0].text in (*_ARROWS, "&") or _is_word(stream, tokens[0], _OPENING_WORDS)
    ):
        del tokens[0]
    is_system = len(tokens) == 1 and tokens[0].text == "\\begin{cases}" and _is_system(tokens[0])
    return trimmed(replace(stream, tokens=list(tokens[0].inner))) if is_system else tokens


def on_one_line(stream: Stream) -> list[Token]:
    """An alignment or a list of results, with `and` between its formulas."""
    tokens = stream.tokens
    if any(token.text in ("&", "\\\\") for token in tokens):
        tokens = _joined_rows(stream)
    tokens = _for_each_name(stream, tokens)
    line: list[Token] = []
    has_equation = False
    for position, token in enumerate(tokens):
        is_apart = token.space is Space.WIDE or at(tokens, position - 1).text in (",", ";")
        if token.text == "∧" or _is_word(stream, token, _AND):
            _add_and(line, token)
            continue
        if has_equation and is_apart and _starts_result(stream, tokens, position):
            _add_and(line, token)
        elif token.text in _ARROWS and line and line[-1].text in (*PUNCTUATION, "∧"):
            line.pop()
        has_equation |= token.text == "="
        line.append(token)
    return line


def _is_system(cases: Token) -> bool:
    """Whether the brace holds equations, rather than values and their conditions."""
    cells = split(split(cases.inner, "\\\\")[0], "&")
    return any(
        token.text in RELATIONS for token in [*cells[0], *(cells[1][:1] if cells[1:] else ())]
    )


def _for_each_name(stream: Stream, tokens: list[Token]) -> list[Token]:
    """a, b > 0 as a > 0 and b > 0."""
    cut = next((i for i, token in enumerate(tokens) if token.text in (*"<≤>≥≠", "∈")), 0)
    names, condition = split(tokens[:cut], ","), tokens[cut:]
    if len(names) == 1 or not _BOUND.fullmatch(key(condition)):
        return tokens
    line: list[Token] = []
    for name in names:
        match = stream.vocabulary.longest(stream.source, name, 0) if name else None
        if match is None or match.end < len(name):
            return tokens
        _add_and(line, name[0])
        line += [*name, *condition]
    return line[1:]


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
