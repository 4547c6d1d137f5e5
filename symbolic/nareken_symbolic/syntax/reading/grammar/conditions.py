"""Formulas that hold a condition: cases, indicators, and a value at other parameters."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.core.system import Role, Variable
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.statements import PUNCTUATION
from nareken_symbolic.syntax.reading.grammar.stream import (
    Lexeme,
    Lexemes,
    Stream,
    bracketed,
    built_in,
)
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Token,
    at,
    joined,
    key,
    run_end,
    split,
)

INDICATORS = ("I", "I<double-struck>", "1<double-struck>", "1<bold>")
_CONDITION = ("if", "for", "when", "als", "voor", "indien")
_OTHERWISE = ("otherwise", "else", "elsewhere", "anders")


def typeset_cases(stream: Stream, group: Token) -> Lexemes:
    r"""\begin{cases} a & \text{if } x > 0 \\ b & \text{otherwise} \end{cases}."""
    rows = [row for row in split(group.inner, "\\\\") if row]
    cells = [[_without_punctuation(cell) for cell in split(row, "&") if cell] for row in rows]
    if all(len(row) == 3 and key(row[1]) in _CONDITION for row in cells):
        cells = [row[::2] for row in cells]
    return _cases(stream, group, rows, [_split_at_word(row) for row in cells])


def called_cases(stream: Stream) -> Lexemes:
    """cases(a if x > 0; b otherwise), from just after the name."""
    group = stream.take()
    rows = [row for row in split(group.inner, ";") if row]
    cells: list[list[Sequence[Token]]] = []
    for row in rows:
        word = word_position(row, *_CONDITION, *_OTHERWISE)
        cells.append([row] if word is None else [row[:word], row[word:]])
    return _cases(stream, group, rows, cells)


def indicator(stream: Stream, where: Token) -> Lexemes | None:
    r"""I\{h \geq k\} or \mathbf{1}_{h \geq k} as 1 or 0, if a condition follows."""
    skipped = int(stream.peek().text == "_")
    group = stream.peek(skipped)
    while len(group.inner) == 1:
        group = group.inner[0]
    if not any(token.text in (*RELATIONS, "∈") for token in group.inner):
        return None
    stream.position += 1 + skipped
    one, zero, otherwise = ([Lexeme("CONSTANT", where.start, sp.S(v))] for v in (1, 0, True))
    return built_in("Piecewise", where, one, stream.read(group.inner), zero, otherwise)


def evaluation(stream: Stream, where: Token, settings: Sequence[Token]) -> Lexemes:
    """The t = 0, r = g of a value at other parameters."""
    parts = []
    for setting in stream.arguments(settings, len(split(settings, "=")) - 1):
        name, *values = split(setting, "=")
        match = stream.vocabulary.longest(stream.source, name, 0) if name else None
        declared = stream.system.declared.get(match.spelling.name) if match else None
        is_parameter = isinstance(declared, Variable) and declared.role is Role.PARAMETER
        if not (is_parameter and match and match.end == len(name) and len(values) == 1):
            raise stream.error(
                at(setting, 0) if setting else where,
                "A formula can only be evaluated at a value of a parameter.",
                "Write it as y|_{t = 0}.",
            )
        parts += [stream.read(name), stream.read(values[0])]
    return [Lexeme("AT", where.start), *bracketed(where, *parts)]


def word_position(tokens: Sequence[Token], *words: str) -> int | None:
    """Where one of the words first stands on its own, after something else."""
    for index in range(1, len(tokens)):
        is_apart = tokens[index].space and not joined(tokens, index)
        if is_apart and key(tokens[index : run_end(tokens, index)]) in words:
            return index
    return None


def _cases(
    stream: Stream, group: Token, rows: list[list[Token]], cells: list[list[Sequence[Token]]]
) -> Lexemes:
    parts = []
    for row, pair in zip(rows, cells, strict=True):
        if len(pair) != 2:
            raise stream.error(row[0], "A case needs a value, and then its condition.")
        value, condition = pair
        if at(condition, 0).text == "{" and len(condition) == 1:
            condition = _without_punctuation(condition[0].inner)
        end = run_end(condition, 0)
        if key(condition) in _OTHERWISE:
            parts += [stream.read(value), [Lexeme("CONSTANT", row[0].start, sp.true)]]
        else:
            start = end if key(condition[:end]) in _CONDITION else 0
            parts += [stream.read(value), stream.read(condition[start:])]
    return built_in("Piecewise", group, *parts)


def _split_at_word(cells: list[Sequence[Token]]) -> list[Sequence[Token]]:
    r"""A row without &, as in a \quad \text{if } x > 0, split at its word."""
    if len(cells) != 1:
        return cells
    [row] = cells
    words = (*_CONDITION, *_OTHERWISE)
    cut = next((i for i, t in enumerate(row) if t.kind is Kind.WORD and t.text in words), 0)
    return [_without_punctuation(row[:cut]), row[cut:]] if cut else cells


def _without_punctuation(tokens: Sequence[Token]) -> Sequence[Token]:
    return tokens[:-1] if tokens and tokens[-1].text in PUNCTUATION else tokens
