"""Tokens as the terminals of the grammar, with every name and number worked out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.system import Function, Path, System
from nareken_symbolic.syntax.reading.grammar.built_ins import (
    built_in_call,
    called_derivative,
    commanded_derivative,
    is_event,
)
from nareken_symbolic.syntax.reading.grammar.calculus import typeset_integral, typeset_limit
from nareken_symbolic.syntax.reading.grammar.calls import declared_call
from nareken_symbolic.syntax.reading.grammar.conditions import (
    INDICATORS,
    called_cases,
    evaluation,
    indicator,
)
from nareken_symbolic.syntax.reading.grammar.decorations import EVALUATED
from nareken_symbolic.syntax.reading.grammar.groups import group_lexemes
from nareken_symbolic.syntax.reading.grammar.names import Vocabulary
from nareken_symbolic.syntax.reading.grammar.notation import GREEK, RELATIONS, UNSUPPORTED
from nareken_symbolic.syntax.reading.grammar.numerals import numeral
from nareken_symbolic.syntax.reading.grammar.operations import OPERATIONS, Operation
from nareken_symbolic.syntax.reading.grammar.paths import (
    MOMENTS,
    dated_moment,
    dotted_path,
    is_dotted,
    path_call,
)
from nareken_symbolic.syntax.reading.grammar.quantifiers import without_for_all
from nareken_symbolic.syntax.reading.grammar.series import (
    SERIES,
    called_series,
    stacked_series,
    typeset_series,
)
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.spellings import Match, Sort
from nareken_symbolic.syntax.reading.grammar.statements import on_one_line, trimmed
from nareken_symbolic.syntax.reading.grammar.stream import (
    OPERAND_ENDS,
    Lexeme,
    Lexemes,
    Stream,
    bracketed,
    built_in,
)
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Space,
    Token,
    at,
    braced,
    key,
    run_end,
    split,
)

_TERMINALS = {
    **dict.fromkeys(("+", "-"), "SIGN"),
    **dict.fromkeys(("*", "×"), "TIMES"),
    **dict.fromkeys(("^", "**"), "CARET"),
    **dict.fromkeys(("¬", "~"), "NOT"),
    **dict.fromkeys(("⇒", "⇔"), "IMPLIES"),
    **dict.fromkeys(RELATIONS, "RELATION"),
    **{"/": "SLASH", "!": "BANG", "∧": "AND", "∨": "OR", "∂": "D", "…": "DOTS"},
}
_CONNECTIVES = {"and": "∧", "or": "∨", "not": "¬", "implies": "⇒", "iff": "⇔", "ifandonlyif": "⇔"}
_CONSTANTS = {
    **dict.fromkeys(("oo", "inf", "∞"), sp.oo),
    **dict.fromkeys(("pi", "π"), sp.pi),
    **dict.fromkeys(("True", "true"), sp.true),
    **dict.fromkeys(("False", "false"), sp.false),
    "e": sp.E,
    "\\one": sp.S.One,  # what is left above the line when \frac{dx}{x} gives up its dx
}
_ALIASES = {
    "E<double-struck>": "E",
    "\\Pr": "probability",
    "arctan": "atan",
    "arcsin": "asin",
    "arccos": "acos",
    "√": "sqrt",
}
_RESERVED = ("inf", "true", "false", "True", "False")
_PROBABILITY = ("P", "Pr", "Prob", "P<double-struck>")
_GREEK_FUNCTIONS = {
    "Φ": "normcdf",
    "Phi": "normcdf",
    "Γ": "gamma_function",
    "Gamma": "gamma_function",
}
_GREEK_SERIES = {"Σ": "∑", "Π": "∏"}
_INFIXES = ("SIGN", "TIMES", "SLASH", "RELATION", "IN", "AT", "AND", "OR", "IMPLIES")


def lexemes_of(source: Source, system: System) -> Lexemes:
    tokens = tokenise(source, source.formula)
    stream = Stream(source, system, Vocabulary.of(system), _translate, tokens)
    return stream.read(without_for_all(stream, trimmed(stream)))


def lexemes_in(source: Source, tokens: Sequence[Token]) -> Lexemes:
    """For tokens whose names have a meaning already."""
    return Stream(source, System(""), Vocabulary(()), _translate, []).read(tokens)


def _translate(stream: Stream) -> Lexemes:
    if len(halves := split(stream.tokens, "\\over")) == 2:
        bare = [h[0].inner if len(h) == 1 and h[0].text == "{" else h for h in halves]
        return _fraction(stream, stream.peek(), *bare)
    stream.tokens = on_one_line(stream)
    lexemes: Lexemes = []
    while stream.position < len(stream.tokens):
        token, previous = stream.peek(), lexemes[-1].type if lexemes else ""
        found = _next(stream, previous)
        is_product = previous in OPERAND_ENDS and found and found[0].type not in _INFIXES
        if is_product and token.space is Space.WIDE:
            raise stream.error(
                token,
                "This stands apart from what comes before it.",
                r"Give one formula, and write a product with * or \cdot.",
            )
        lexemes += found
    return lexemes


def _next(stream: Stream, previous: str) -> Lexemes:
    token = stream.peek()
    if isinstance(token.meaning, Operation):
        call = Lexeme("BUILT_IN", stream.take().start, token.meaning)
        return [call, *stream.enclosed(token, *split(stream.take().inner, ";"))]
    if token.meaning is not None:
        return [Lexeme("CONSTANT", stream.take().start, token.meaning)]
    if token.kind is Kind.WORD and token.text == "d" and stream.peek(1).text != "_":
        return [Lexeme("D", stream.take().start, "d")]
    is_script = previous == "CARET"
    match = stream.vocabulary.longest(stream.source, stream.tokens, stream.position)
    if match:
        return _name(stream, match)
    if is_dotted(token):
        return dotted_path(stream)
    if token.kind in (Kind.LETTER, Kind.WORD):
        return _word(stream, is_script)
    starts_fraction = token.text == "." and stream.peek(1).kind is Kind.DIGIT
    if token.kind is Kind.DIGIT or (starts_fraction and previous not in OPERAND_ENDS):
        return numeral(stream, is_script)
    stream.take()
    if token.kind is Kind.GROUP:
        return group_lexemes(stream, token, previous)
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
        if name == "e" and stream.peek().text not in ("^", "**"):
            raise stream.error(where, "e is not declared.", "Declare it, or write exp(1).")
        return [Lexeme("CONSTANT", where.start, _CONSTANTS[name])]
    declared = stream.system.declared.get(name)
    if match.arguments:
        call = Lexeme("FUNCTION", where.start, (declared, ()))
        return [call, *stream.enclosed(where, *match.arguments)]
    if match.spelling.sort is Sort.FUNCTION and isinstance(declared, Path):
        return path_call(stream, declared, where)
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
    if word in _PROBABILITY and is_called and is_event(at(tokens, end).inner):
        word = "probability"
    elif word in _GREEK_FUNCTIONS and at(tokens, end).text == "(":
        word = _GREEK_FUNCTIONS[word]
    if word in _CONNECTIVES:
        stream.position = end
        return _sign(stream, replace(where, text=_CONNECTIVES[word]))
    if word == "lim" and at(tokens, end).text == "_":
        stream.position = end
        return typeset_limit(stream, where)
    if word in INDICATORS:
        stream.position = end
        if lexemes := indicator(stream, where):
            return lexemes
        stream.position = start
    is_operation = word in OPERATIONS or word in SERIES or word in ("cases", "diff")
    if word in MOMENTS and at(tokens, end).text == "_":
        stream.position = end
        return dated_moment(stream, word, where)
    if word == "E" and where.is_typed and not is_called:
        raise stream.vocabulary.undeclared(source, tokens, start)
    if word in _GREEK_SERIES and re.match("_.*[=≥≤]", key(tokens[end : end + 2])):
        stream.position = end
        return typeset_series(stream, replace(where, text=_GREEK_SERIES[word]))
    is_reserved = word in _RESERVED or (is_operation and is_called)
    factors = [] if is_reserved else stream.vocabulary.product(source, tokens, start)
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
    if word == "cases" and is_called:
        return called_cases(stream)
    if word == "diff" and is_called:
        return called_derivative(stream, where)
    if word in OPERATIONS:
        return built_in_call(stream, word, where)
    if where.kind is Kind.WORD and start and " " in source.text[where.start : where.end].strip():
        raise stream.error(
            where, "Words cannot be read.", "Leave them out; a condition goes in given=."
        )
    raise stream.vocabulary.undeclared(source, tokens, start)


def _sign(stream: Stream, token: Token) -> Lexemes:
    text = token.text
    if text in _TERMINALS:
        return [Lexeme(_TERMINALS[text], token.start, text)]
    if text in _CONSTANTS:
        return [Lexeme("CONSTANT", token.start, _CONSTANTS[text])]
    if text in SERIES:
        return typeset_series(stream, token)
    if text == "∫":
        return typeset_integral(stream, token)
    if text == "\\lim":
        return typeset_limit(stream, token)
    if text == EVALUATED:
        stream.take()
        return evaluation(stream, token, stream.script())
    if text == "\\frac":
        return _fraction(stream, token, stream.argument(), stream.argument())
    if text in ("\\dv", "\\pdv"):
        return commanded_derivative(stream, token)
    if text == "\\underset" and (lexemes := stacked_series(stream)):
        return lexemes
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
    name = _ALIASES.get(text) or _ALIASES.get(text.lstrip("\\"), text.lstrip("\\"))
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
