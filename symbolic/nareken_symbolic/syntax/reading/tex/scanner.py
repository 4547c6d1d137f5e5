"""A TeX file as tokens that know their line, and the arguments of commands."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location

_TOKEN = re.compile(
    r"""
    (?P<unread>%.*
        |\\begin\{(?P<name>[vV]erbatim\*?|comment|lstlisting|minted|filecontents\*?)\}
            (?s:.*?)(?:\\end\{(?P=name)\}|\Z)
        |\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z{\[\n]).*?(?P=fence)
        |\\(?:url|href)\{[^{}\n]*\})
    |\\[A-Za-z@]+ | \\. | \#[1-9\#] | \s+ | [^\\%{}\[\]\#&*=$\s]+ | (?s:.)
    """,
    re.VERBOSE,
)


class Token(NamedTuple):
    """`depth` counts the macros that it came through. A `final` token is no longer a macro."""

    text: str
    location: Location
    depth: int = 0
    final: bool = False
    fault: str = ""

    @property
    def is_command(self) -> bool:
        return self.text.startswith("\\")


Tokens = Sequence[Token]


def scanned(text: str, file: Path, line: int = 1) -> Iterator[Token]:
    """Commands, brackets and runs of other characters, without comments and verbatim text."""
    location = Location(file, line)
    for found in _TOKEN.finditer(text):
        if not found["unread"]:
            yield Token(" " if found[0].isspace() else found[0], location)
        if lines := found[0].count("\n"):
            location = Location(file, location.line + lines)


def joined(tokens: Tokens) -> str:
    """The tokens as text, each on the line that it has in the file of the first."""
    if not tokens:
        return ""
    parts: list[str] = []
    file, line = tokens[0].location.file, tokens[0].location.line
    for token in tokens:
        if token.location.line > line and token.location.file == file:
            parts.append("\n" * (token.location.line - line))
            line = token.location.line
        elif parts and parts[-1][0] == "\\" and parts[-1][-1].isalpha() and token.text[0].isalpha():
            parts.append(" ")
        parts.append(token.text)
    return "".join(parts).strip()


def error(location: Location, cause: str, fix: str) -> ReadError:
    return ReadError(f"{location}: {cause}\n{fix}")


class Scanner:
    """The tokens that are still to be read."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self._pending = list(tokens)[::-1]

    def __iter__(self) -> Iterator[Token]:
        while self._pending:
            yield self._pending.pop()

    def put_back(self, tokens: Tokens) -> None:
        self._pending += reversed(tokens)

    def stop(self) -> None:
        self._pending.clear()

    def peek(self) -> str:
        """The next token that is not a space."""
        return next((token.text for token in reversed(self._pending) if token.text != " "), "")

    def follows(self, text: str) -> bool:
        """Whether this token comes next, with no space before it."""
        return bool(self._pending) and self._pending[-1].text == text

    def accept(self, text: str) -> bool:
        """Take the next token if it is this one."""
        if self.peek() != text:
            return False
        self.take()
        return True

    def take(self) -> list[Token]:
        """The next token that is not a space; none at the end."""
        return next(([token] for token in self if token.text != " "), [])

    def argument(self) -> list[Token]:
        """A group without its braces, a command, or one character."""
        if self.peek() in ("", "}"):
            return []
        [first] = self.take()
        if first.text == "{":
            return self._until("}", first)
        if first.text[0] in "\\#" or len(first.text) == 1:
            return [first]
        self._pending.append(first._replace(text=first.text[1:]))
        return [first._replace(text=first.text[0])]

    def option(self, is_nested: bool = False) -> list[Token] | None:
        """An argument in square brackets, if one follows. Only for xparse do these nest."""
        return self._until("]", self.take()[0], is_nested) if self.peek() == "[" else None

    def name(self) -> str:
        return " ".join(joined(self.argument()).split())

    def _until(self, closer: str, opener: Token, is_nested: bool = False) -> list[Token]:
        inside, depth = list[Token](), 0
        for token in self:
            if depth == 0 and token.text == closer:
                return inside
            depth += (token.text == "{") - (token.text == "}")
            depth += is_nested * ((token.text == "[") - (token.text == "]"))
            inside.append(token)
        self.put_back(inside)
        raise error(opener.location, f"This {opener.text} is never closed.", f"Add the {closer}.")
