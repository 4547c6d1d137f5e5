"""Refusing what people read in different ways when factors stand side by side."""

import re
from collections.abc import Callable
from itertools import pairwise

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.trees import (
    Node,
    first_lexeme,
    lexemes,
    operands,
    subtrees,
)
from nareken_symbolic.syntax.reading.numbers import DASHES

_OPEN_ENDED = ("operation", "differentiation")
_ONE_WORD = re.compile(r"\(\s*\\?\w+\s*(?:\\right)?\)")
_LAG = re.compile(rf"[(\[]\s*(?P<date>t\s*)?[{DASHES}+]\s*\d+\s*(?:\\right\s*)?[)\]]")
_DELIMITED = ("bracketed", "derivative")


def check_term(source: Source, term: Node, value: Callable[[Node], sp.Expr]) -> None:
    factors = operands(term)
    for _, factor in factors:
        _check_visible(source, factor, "sum")
    for (earlier, left), (operator, right) in pairwise(factors):
        left = _unsigned(left)
        if left.data in _OPEN_ENDED and operator != "TIMES" and not _is_operator(right):
            raise _error(source, right, "It is unclear if this is part of the argument before it.")
        if right.data == "evaluation" and subtrees(right)[0].data not in _DELIMITED:
            raise _error(source, right, "It is unclear how much of this product is evaluated.")
        if operator == "SLASH":
            _check_visible(source, right, "term")
        if operator:
            continue
        if earlier == "SLASH":
            raise _error(source, right, "This could be above or below the line of the division.")
        if left.data == "power" and subtrees(left)[1].data == "sign":
            raise _error(source, right, "It is unclear if this is part of the exponent.")
        _check_numbers(source, left, right, is_last=right is factors[-1][1])
        is_call = _looks_like_arguments(source, right) or _looks_like_date(source, right, value)
        if left.data == "name" and is_call:
            name = first_lexeme(left).value.name
            raise source.error(
                first_lexeme(left).start,
                f"{name} is declared as a symbol, but written like a function.",
                r"Declare it with model.function, or multiply with * or \cdot.",
            )


def check_sum(source: Source, node: Node) -> None:
    terms = subtrees(node)[-len(lexemes(node)) :]
    for sign, term in zip(lexemes(node), terms, strict=True):
        if sign.value != "-":
            continue
        _check_visible(source, term, "sum")
        following = first_lexeme(term)
        if source.is_latex and following.type == "SIGN" and following.value == "-":
            raise _error(source, term, "This could be a second minus, or the first one repeated.")


def check_power(source: Source, power: Node) -> None:
    base, exponent = subtrees(power)
    _check_visible(source, base, "sum", "term", "sign")
    is_typeset = exponent.data == "power" and source.text[first_lexeme(exponent).start] not in "("
    if is_typeset and subtrees(exponent)[0].data == "bracketed":
        raise _error(source, exponent, "This has two superscripts.")


def check_fraction(source: Source, fraction: Node) -> None:
    """Where d is a declared symbol, dp/dt would silently be p/t."""
    halves = subtrees(fraction)
    starts = [first_lexeme(half) for half in halves]
    has_d = all(start.type == "NAME" and start.value.head == "d" for start in starts)
    is_bare = not any(start.type == "NAME" and start.value.scripts for start in starts)
    if has_d and is_bare and halves[0].data != "sum" and halves[1].data == "term":
        raise source.error(
            starts[0].start,
            "d is a declared symbol, so this could be a ratio or a derivative.",
            r"Write \partial or \mathrm{d} for a derivative, or cancel the d.",
        )


def _check_numbers(source: Source, left: Node, right: Node, is_last: bool) -> None:
    start = first_lexeme(right).start
    is_spaced = source.text[start - 1].isspace()
    if is_last and is_spaced and right.data == "bracketed" and _is_number(subtrees(right)[0]):
        raise source.number_or_factor(start)
    follows_number = _is_number(left) and first_lexeme(right).type == "NUMBER"
    is_vulgar = "¼" <= source.text[start] <= "¾" or "⅐" <= source.text[start] <= "⅞"
    is_numeric = right.data == "fraction" and all(map(_is_whole, subtrees(right)))
    if _is_whole(left) and (is_vulgar or is_numeric):
        raise source.error(
            start, "This could be a mixed number or a product.", r"Write + or \cdot before it."
        )
    if follows_number or (_is_whole(right) and left.data != "fraction"):
        raise source.error(
            start,
            "This number could be a factor, or a script that has lost its place.",
            "Write *, ^ or _ before it.",
        )


def _check_visible(source: Source, node: Node, *rules: str) -> None:
    """TeX prints no braces, so {a + b} c shows as a + bc."""
    inside = node
    while inside.data == "braced":
        inside = subtrees(inside)[0]
    if inside is not node and inside.data in rules:
        raise source.error(
            first_lexeme(node).start,
            "These braces group the formula, but would not be printed.",
            r"Use ( ) or \{ \}.",
        )


def _unsigned(node: Node) -> Node:
    while node.data == "sign":
        node = subtrees(node)[0]
    return node


def _is_operator(node: Node) -> bool:
    return node.data in (*_OPEN_ENDED, "series", "integral", "limit") or (
        node.data == "built_in" and first_lexeme(node).value in ("ln", "log", "exp")
    )


def _is_number(node: Node) -> bool:
    return node.data == "constant" and first_lexeme(node).type == "NUMBER"


def _is_whole(node: Node) -> bool:
    return _is_number(node) and bool(first_lexeme(node).value.is_Integer)


def _looks_like_arguments(source: Source, node: Node) -> bool:
    """Brackets around one name or number group nothing, except in (p^*)^2 or (1.02)^n."""
    if node.data == "bracketed":
        return subtrees(node)[0].data == "name" or _is_number(subtrees(node)[0])
    is_raised = node.data == "power" and _ONE_WORD.match(source.text, first_lexeme(node).start)
    return bool(is_raised) and _looks_like_arguments(source, subtrees(node)[0])


def _looks_like_date(source: Source, node: Node, value: Callable[[Node], sp.Expr]) -> bool:
    """Whether this is the lag or lead of K(-1), K(t + 1) or K(-1)^a, and not the sign (-1)^n."""
    start = first_lexeme(node).start
    lag = _LAG.match(source.text, start)
    if lag is None:
        return False
    if node.data == "power":
        exponent = value(subtrees(node)[1])
        if exponent.is_integer and exponent.free_symbols and not lag["date"]:
            return False
    is_attached = not source.text[:start].removesuffix("\\left")[-1:].isspace()
    return is_attached or not (lag["date"] or node.data == "power")


def _error(source: Source, node: Node, cause: str) -> ReadError:
    return source.error(first_lexeme(node).start, cause, "Add brackets.")
