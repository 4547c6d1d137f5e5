"""Parsing lexemes with formula.lark, and looking into the tree."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes

Node = Tree[Token]


def parse(source: Source, stream: Lexemes) -> Node:
    parser = _grammar().parse_interactive()
    for index, lexeme in enumerate([*stream, Lexeme("$END", len(source.text.rstrip(" $\n")))]):
        try:
            tree: Node = parser.feed_token(Token(lexeme.type, lexeme))
        except UnexpectedToken:
            raise _unexpected(source, stream[:index], lexeme) from None
    return tree


def subtrees(node: Node) -> list[Node]:
    return [child for child in node.children if isinstance(child, Tree)]


def lexemes(node: Node) -> Lexemes:
    return [child.value for child in node.children if isinstance(child, Token)]


def first_lexeme(node: Node) -> Lexeme:
    first = node.children[0]
    while isinstance(first, Tree):
        first = first.children[0]
    lexeme: Lexeme = first.value
    return lexeme


def operands(term: Node) -> list[tuple[str, Node]]:
    """Each factor with the type of the operator before it, or "" where there is none."""
    return [
        (before.type if isinstance(before, Token) else "", child)
        for before, child in pairwise([None, *term.children])
        if isinstance(child, Tree)
    ]


class _NoLexer(Lexer):
    """The parser is fed lexemes one by one, so lark has nothing to scan."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, *state: Any) -> Iterator[Token]:
        return iter(())


@cache
def _grammar() -> Lark:
    text = (files(__package__) / "formula.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", lexer=_NoLexer, maybe_placeholders=False)


def _unexpected(source: Source, before: Lexemes, lexeme: Lexeme) -> ReadError:
    differentials = [other for other in (*before, lexeme) if other.type == "D"]
    if len(differentials) % 2 and differentials[-1].value == "undeclared d":
        return source.error(
            differentials[-1].start,
            "d is not declared, and is not part of a derivative here.",
            "Declare the symbol in the model, or write dy/dx.",
        )
    if lexeme.type in ("$END", "CLOSE", "COMMA"):
        return source.error(lexeme.start, "Something is missing here.")
    return source.error(lexeme.start, "This cannot follow what comes before it.")
