"""Tokens as the terminals of the grammar, with every name and number worked out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.errors import ReadError
from nareken_symbolic.reading.grammar.calls import built_in_call, declared_call
from nareken_symbolic.reading.grammar.names import Match, Sort, Vocabulary
from nareken_symbolic.reading.grammar.notation import GREEK, RELATIONS, UNSUPPORTED
from nareken_symbolic.reading.grammar.operations import OPERATIONS
from nareken_symbolic.reading.grammar.series import SERIES, called_series, typeset_series
from nareken_symbolic.reading.grammar.source import Source, continues
from nareken_symbolic.reading.grammar.stream import Lexeme, Lexemes, Stream, bracketed, built_in
from nareken_symbolic.reading.grammar.tokens import (
    Kind,
    Space,
    Token,
    at,
    braced,
    key,
    run_end,
    split,
    tokenise,
)
from nareken_symbolic.reading.numbers import read_number
from nareken_symbolic.system import Function, System

_TERMINALS = {
    **dict.fromkeys(("+", "-"), "SIGN"),
    **dict.fromkeys(("*", "×"), "TIMES"),
    **dict.fromkeys(("^", "**"), "CARET"),
    **dict.fromkeys(("¬", "~"), "NOT"),
    **dict.fromkeys(("⇒", "⇔"), "IMPLIES"),
    **dict.fromkeys(RELATIONS, "RELATION"),
    **{"/": "SLASH", "!": "BANG", "∧": "AND", "∨": "OR", "∂": "D"},
}
_CONNECTIVES = {"and": "AND", "or": "OR", "not": "NOT"}
_CONSTANTS = {
    **dict.fromkeys(("oo", "inf", "∞"), sp.oo),
    **dict.fromkeys(("pi", "π"), sp.pi),
    **{"e": sp.E, "True": sp.true, "False": sp.false},
}
_ALIASES = {"E<double-struck>": "E", "arctan": "atan", "√": "sqrt"}
_ENCLOSING = {"\\lvert": "abs", "⌊": "floor", "⌈": "ceil"}
_CONDITION = ("if", "for", "when", "als", "voor", "indien")
_OTHERWISE = ("otherwise", "else", "elsewhere", "anders")
_OPERAND_ENDS = ("NUMBER", "CONSTANT", "NAME", "CLOSE", "BANG")
_INFIXES = ("SIGN", "TIMES", "SLASH", "RELATION", "IN", "AND", "OR", "IMPLIES")

_THOUSANDS = r"(?:(?:\\[,; ]|[~ \u00a0\u2009\u202f])[0-9]{3}(?![0-9]))"
_NUMBER = re.compile(
    rf"""
    (?:[1-9][0-9]{{0,2}}(?P<grouped>{_THOUSANDS}+)|[0-9]*)
    (?:(?:[.,]|\{{[.,]\}})[0-9]+)*
    (?P<exponent>[eE][-+−]?[0-9]+)?
    (?:(?:\s|\\[,; ]|~)*(?:\\?%|‰|\\text\{{\s*\\%\}}))?
    """,
    re.VERBOSE,
)


def lexemes_of(source: Source, system: System) -> Lexemes:
    tokens = tokenise(source, source.without_equation_number())
    while tokens and tokens[-1].key in (".", ",", ";", "\\\\"):
        tokens.pop()
    return _translate(Stream(source, system, Vocabulary.of(system), _translate, tokens))


def _translate(stream: Stream) -> Lexemes:
    if len(halves := split(stream.tokens, "\\over")) == 2:
        return _fraction(stream, stream.peek(), *halves)
    stream.tokens = _joined_rows(stream.source, stream.tokens)
    lexemes: Lexemes = []
    while stream.position < len(stream.tokens):
        token = stream.peek()
        found = _next(stream, lexemes[-1].type if lexemes else "")
        is_product = lexemes and lexemes[-1].type in _OPERAND_ENDS and found[0].type not in _INFIXES
        if is_product and token.space is Space.WIDE:
            raise stream.error(
                token,
                "This stands apart from what comes before it.",
                r"Give one formula, and write a product with * or \cdot.",
            )
        lexemes += found
    return lexemes


def _joined_rows(source: Source, tokens: list[Token]) -> list[Token]:
    """An alignment on one line, with `and` between its formulas."""
    if not any(token.text in ("&", "\\\\") for token in tokens):
        return tokens
    line: list[Token] = []
    start = 0
    for row in filter(None, split(tokens, "\\\\")):
        text = source.text[row[0].start : row[-1].end]
        if line and not continues(source.text[start : line[-1].end], text):
            if line[-1].text in (",", ";", "."):
                line.pop()
            line.append(replace(row[0], kind=Kind.SIGN, text="∧"))
            start = row[0].start
        for cell in filter(None, split(row, "&")):
            line += [replace(cell[0], space=Space.WIDE), *cell[1:]]
    return line


def _next(stream: Stream, previous: str) -> Lexemes:
    token = stream.peek()
    if token.kind is Kind.WORD and token.text == "d" and stream.peek(1).text != "_":
        return [Lexeme("D", stream.take().start, "d")]
    is_script = previous == "CARET"
    match = stream.vocabulary.longest(stream.source, stream.tokens, stream.position)
    if match:
        return _name(stream, match)
    if token.kind in (Kind.LETTER, Kind.WORD):
        return _word(stream, is_script)
    starts_fraction = token.text == "." and stream.peek(1).kind is Kind.DIGIT
    if token.kind is Kind.DIGIT or (starts_fraction and previous not in _OPERAND_ENDS):
        return _number(stream, is_script)
    stream.take()
    if token.kind is Kind.GROUP:
        return _group(stream, token, is_script)
    return _sign(stream, token)


def _name(stream: Stream, match: Match) -> Lexemes:
    name, where = match.spelling.name, stream.tokens[match.start]
    if match.passed and not stream.source.is_latex:
        _check_not_a_plain_power(stream, match)
    stream.position = match.end - len(match.passed)
    stream.tokens[stream.position : match.end] = match.passed
    if match.spelling.sort is Sort.BUILT_IN:
        if name == "d":
            return [Lexeme("D", where.start, "undeclared d")]
        return [Lexeme("CONSTANT", where.start, _CONSTANTS[name])]
    declared = stream.system.declared.get(name)
    if match.spelling.sort is Sort.FUNCTION and isinstance(declared, Function):
        return declared_call(stream, declared, where)
    return [Lexeme("NAME", where.start, match.spelling)]


def _check_not_a_plain_power(stream: Stream, match: Match) -> None:
    """In TeX k^a_1 is k_1 to the power a; in plain text it may be k to the power a_1."""
    caret = next((i for i in range(match.start, match.end) if stream.tokens[i].text == "^"), None)
    if caret and stream.vocabulary.longest(stream.source, stream.tokens, caret + 1):
        raise stream.unclear_script(stream.tokens[caret])


def _word(stream: Stream, is_script: bool) -> Lexemes:
    """Letters that are not one declared name: a built-in word, or a product of names."""
    source, tokens, start = stream.source, stream.tokens, stream.position
    where, end = tokens[start], run_end(tokens, start)
    word = key(tokens[start:end])
    word = _ALIASES.get(word, word)
    is_called = at(tokens, end).kind is Kind.GROUP
    if word in _CONNECTIVES:
        stream.position = end
        return [Lexeme(_CONNECTIVES[word], where.start)]
    is_operation = word in OPERATIONS or word in SERIES
    if word == "E" and (at(tokens, end).text == "_" or (where.is_typed and not is_called)):
        raise stream.vocabulary.undeclared(source, tokens, start)
    factors = [] if is_operation and is_called else stream.vocabulary.product(source, tokens, start)
    if factors and (is_operation or word in _CONSTANTS or (word in GREEK and not source.is_latex)):
        raise stream.error(
            where,
            f"{word} could be one word or a product of declared symbols.",
            f"Write \\{word}, or put spaces between the factors.",
        )
    if factors:
        if is_script and not source.is_latex:
            raise stream.unclear_script(where)
        return [lexeme for match in factors for lexeme in _name(stream, match)]
    stream.position = end
    if word in _CONSTANTS and at(tokens, end).text not in ("_", "'"):
        return [Lexeme("CONSTANT", where.start, _CONSTANTS[word])]
    if word in SERIES and is_called:
        return called_series(stream, word, where)
    if word in OPERATIONS:
        return built_in_call(stream, word, where)
    raise stream.vocabulary.undeclared(source, tokens, start)


def _number(stream: Stream, is_script: bool) -> Lexemes:
    source, where = stream.source, stream.peek()
    found = _NUMBER.match(source.text, where.start, stream.tokens[-1].end)
    if found is None or not found[0]:  # a raised or lowered digit, or part of a fraction like ½
        end = run_end(stream.tokens, stream.position, Kind.DIGIT)
        text, stream.position = key(stream.tokens[stream.position : end]), end
    else:
        text = found[0]
        if is_script and found["grouped"]:
            raise stream.unclear_script(where)
        if found["exponent"] and found["exponent"][0] in stream.system.declared:
            raise stream.error(
                where,
                f"{text} could be one number or hold the symbol {found['exponent'][0]}.",
                "Write a power of 10, or put spaces in.",
            )
        while stream.position < len(stream.tokens) and stream.peek().start < found.end():
            stream.take()
    decimal = source.decimal or (None if "," in text else ".")
    try:
        return [Lexeme("NUMBER", where.start, read_number(text, decimal).value)]
    except ReadError as error:
        raise stream.error(where, str(error).replace("\n", " ")) from None


def _group(stream: Stream, group: Token, is_script: bool) -> Lexemes:
    if group.text in _ENCLOSING:
        inner = group.inner
        inner = inner[0].inner if len(inner) == 1 and inner[0].text == "{" else inner
        return built_in(_ENCLOSING[group.text], group, stream.read(inner))
    if group.text == "\\begin{cases}":
        return _cases(stream, group)
    if group.text == "{" and not is_script:
        if not group.inner and stream.peek().text not in ("_", "^"):
            return _next(stream, "") if stream.position < len(stream.tokens) else _nothing(stream)
        if not group.inner:
            raise stream.vocabulary.undeclared(stream.source, stream.tokens, stream.position - 1)
        return [Lexeme("BRACE", group.start), *stream.enclosed(group, group.inner)[1:]]
    mark, after = stream.peek(1), stream.peek(2)
    is_signed_power = mark.text == "+" and after.kind is not Kind.SIGN and not after.space
    if stream.peek().text == "^" and mark.key == "+" and not is_signed_power:
        stream.position += 2
        zero = [Lexeme("CONSTANT", group.start, sp.S.Zero)]
        return built_in("max", group, stream.read(group.inner), zero)
    return stream.enclosed(group, group.inner)


def _nothing(stream: Stream) -> Lexemes:
    raise stream.error(stream.tokens[-1], "These braces are empty.")


def _cases(stream: Stream, group: Token) -> Lexemes:
    parts = []
    for row in filter(None, split(group.inner, "\\\\")):
        cells = [_without_punctuation(cell) for cell in split(row, "&") if cell]
        if len(cells) != 2:
            raise stream.error(row[0], "A case needs a value, then &, then its condition.")
        value, condition = cells
        if key(condition) in _OTHERWISE:
            parts += [stream.read(value), [Lexeme("CONSTANT", row[0].start, sp.true)]]
            continue
        if at(condition, 0).text == "{" and len(condition) == 1:
            condition = condition[0].inner
        end = run_end(condition, 0)
        condition = condition[end:] if key(condition[:end]) in _CONDITION else condition
        parts += [stream.read(value), stream.read(condition)]
    return built_in("Piecewise", group, *parts)


def _without_punctuation(tokens: Sequence[Token]) -> Sequence[Token]:
    return tokens[:-1] if tokens[-1].text in (",", ".", ";") else tokens


def _sign(stream: Stream, token: Token) -> Lexemes:
    text = token.text
    if text in _TERMINALS:
        return [Lexeme(_TERMINALS[text], token.start, text)]
    if text in _CONSTANTS:
        return [Lexeme("CONSTANT", token.start, _CONSTANTS[text])]
    if text in SERIES:
        return typeset_series(stream, token)
    if text == "\\frac":
        return _fraction(stream, token, stream.argument(), stream.argument())
    if text == "\\binom":
        arguments = stream.read(stream.argument()), stream.read(stream.argument())
        return built_in("binomial", token, *arguments)
    if text == "\\sqrt":
        degree = [stream.read(stream.take().inner)] if stream.peek().text == "[" else []
        radicand = stream.take().inner if stream.peek().text == "(" else stream.argument()
        return built_in("root" if degree else "sqrt", token, stream.read(radicand), *degree)
    if text == "∈" and stream.peek().text in ("(", "["):
        interval = stream.take()
        ends = stream.enclosed(interval, *stream.arguments(interval.inner, 2))
        return [Lexeme("IN", token.start, interval.text + interval.closer), *ends]
    name = _ALIASES.get(text.lstrip("\\"), text.lstrip("\\"))
    if name in OPERATIONS:
        return built_in_call(stream, name, token)
    if text not in UNSUPPORTED and re.fullmatch(r"\\[A-Za-z]+", text):
        raise stream.vocabulary.undeclared(stream.source, stream.tokens, stream.position - 1)
    typed = stream.source.text[token.start : token.end]
    raise stream.error(
        token,
        f"Cannot read {ascii(typed) if not typed.isprintable() else typed} here.",
        UNSUPPORTED.get(text, ""),
    )


def _fraction(
    stream: Stream, where: Token, top: Sequence[Token], bottom: Sequence[Token]
) -> Lexemes:
    halves = [
        bracketed(braced(half) if half else where, stream.read(half)) for half in (top, bottom)
    ]
    return [Lexeme("FRACTION", where.start), *halves[0], *halves[1]]
