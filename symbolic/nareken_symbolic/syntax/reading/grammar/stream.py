"""A cursor over tokens, and the lexemes that the grammar is given in their place."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.reading.grammar.names import Vocabulary
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, run_end, split


class Lexeme(NamedTuple):
    """`type` is a terminal of formula.lark."""

    type: str
    start: int
    value: Any = None


Lexemes = list[Lexeme]
OPERAND_ENDS = ("NUMBER", "CONSTANT", "NAME", "CLOSE", "BANG")
_THOUSANDS = re.compile(r"(?<![\w.^])[1-9]\d{0,2}(?:,\d{3})+(?!\d)")


@dataclass
class Stream:
    """The tokens of one group. `translate` turns a whole stream into lexemes."""

    source: Source
    system: System
    vocabulary: Vocabulary
    translate: Callable[["Stream"], Lexemes]
    tokens: list[Token]
    position: int = 0

    def peek(self, ahead: int = 0) -> Token:
        return at(self.tokens, self.position + ahead)

    def take(self) -> Token:
        if self.position >= len(self.tokens):
            end = self.tokens[-1].end
            raise self.source.error(end, "Something is missing here.")
        self.position += 1
        return self.tokens[self.position - 1]

    def argument(self) -> Sequence[Token]:
        """The argument of a TeX command: a group in braces, or one token."""
        token = self.take()
        return token.inner if token.text == "{" else [token]

    def script(self) -> Sequence[Token]:
        """What follows ^ or _: as in TeX, but a whole number or declared name counts as one."""
        first, start = self.peek(), self.position
        if first.text == "(":
            return self.take().inner
        if not first.is_typed:
            return self.argument()
        end = run_end(self.tokens, start, Kind.DIGIT if first.kind is Kind.DIGIT else None)
        word = self.tokens[start:end]
        if first.kind is Kind.LETTER and not self.vocabulary.longest(self.source, word, 0):
            if not self.source.is_latex and len(word) > 1:
                raise self.unclear_script(first)
            word = word[:1]
        self.position += len(word)
        return word

    def read(self, tokens: Sequence[Token]) -> Lexemes:
        return self.translate(replace(self, tokens=list(tokens), position=0))

    def enclosed(self, where: Token, *parts: Sequence[Token]) -> Lexemes:
        """The parts in brackets, with commas between them."""
        return bracketed(where, *(self.read(part) for part in parts))

    def arguments(
        self, group: Sequence[Token], count: int | None = None, several: bool = False
    ) -> list[list[Token]]:
        """The arguments of a call: `count` of them, or any number from two on if `several`.

        A comma between digits separates, unless it may belong to a number.
        """
        if any(token.text == ";" for token in group):
            return [part for piece in split(group, ";") for part in _apart(piece, _tight(piece))]
        most, fewest = split(group, ","), _apart(group, _tight(group))
        if len(most) == len(fewest) or count == len(fewest):
            return fewest
        decimal, start, end = self.source.decimal, group[0].start, group[-1].end
        is_spaced = re.search(r",\s", self.source.text[start:end]) is not None
        grouped = _apart(group, self._thousands(group))
        if decimal != "," and len(grouped) < len(most):
            if count == len(grouped) or (is_spaced and count is None and grouped == fewest):
                return grouped
            if count != len(most) and not (several and len(grouped) == 1 == len(most) - 1):
                raise self.unclear_comma(group[0])
        is_mixed = len(fewest) > 1 or (len(most) > 2 and count != len(most))
        if is_mixed and (decimal == "," or ((is_spaced or several) and not decimal)):
            raise self.unclear_comma(group[0])
        return most

    def _thousands(self, group: Sequence[Token]) -> set[int]:
        """Where the commas stand that could mark thousands, as in 12,500."""
        numbers = _THOUSANDS.finditer(self.source.text, group[0].start, group[-1].end)
        return {place for number in numbers for place in range(*number.span())}

    def error(self, token: Token, cause: str, fix: str = "") -> ReadError:
        return self.source.error(token.start, cause, fix)

    def unclear_comma(self, token: Token) -> ReadError:
        return self.error(
            token,
            "A comma here could mark thousands, be a decimal mark or separate two arguments.",
            "Put a space after each separating comma, and write a comma in a number as {,}.",
        )

    def unclear_script(self, token: Token) -> ReadError:
        return self.error(
            token, "It is unclear where this script ends.", "Put it in braces or brackets."
        )


def bracketed(where: Token, *parts: Lexemes) -> Lexemes:
    lexemes = [Lexeme("OPEN", where.start)]
    for index, part in enumerate(parts):
        lexemes += [Lexeme("COMMA", where.start), *part] if index else part
    return [*lexemes, Lexeme("CLOSE", max(where.end - 1, lexemes[-1].start))]


def built_in(name: str, where: Token, *arguments: Lexemes) -> Lexemes:
    return [Lexeme("BUILT_IN", where.start, name), *bracketed(where, *arguments)]


def _tight(tokens: Sequence[Token]) -> set[int]:
    """Where the tokens stand that have a digit directly on each side."""
    return {
        token.start
        for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
        if before.kind is after.kind is Kind.DIGIT and not (token.space or after.space)
    }


def _apart(tokens: Sequence[Token], in_numbers: set[int]) -> list[list[Token]]:
    """The tokens split at the commas that are not part of a number."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.text == "," and token.start not in in_numbers:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
