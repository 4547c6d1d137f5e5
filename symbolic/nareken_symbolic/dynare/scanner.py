"""The words, numbers and signs of an expanded file, read one at a time."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.dynare.macros import Line

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
NUMBER = re.compile(r"([0-9]+(?:\.(?!\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD]([+-]?[0-9]+))?")
_COMMENT = r"//.*|%.*|/\*[\s\S]*?(?:\*/|\Z)"
_GAP = re.compile(rf"(?:\s+|{_COMMENT}|\.\.\..*)*+")
_TOKEN = re.compile(
    rf"""{NAME.pattern}|{NUMBER.pattern}|'[^']*'|"[^"\n]*"|\$[^$]*\$|[<>=!]=|[\s\S]|\Z"""
)
# In MATLAB a quote after a name or a closing bracket transposes.
_MATLAB = re.compile(
    rf"""(?P<gap>\.\.\..*\n?|{_COMMENT})|(?<![\w)\]}}.'])'[^'\n]*'|"[^"\n]*"|\w+|[^\n]"""
)


class Scanner:
    """`next` is the token that has not been taken yet; it is empty at the end."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = lines
        self._text = "\n".join(line.text for line in lines)
        self._starts = [0, *accumulate(len(line.text) + 1 for line in lines)]
        self.move(0)

    @property
    def location(self) -> Location:
        return self._lines[bisect_right(self._starts, self.position) - 1].location

    def move(self, position: int) -> None:
        gap = _GAP.match(self._text, position)
        token = gap and _TOKEN.match(self._text, gap.end())
        assert token
        self.position, self.next = token.start(), token[0]

    def take(self) -> str:
        token = self.next
        if not token:
            raise self.error("the file ends in the middle of a statement", "Look for a lost end;")
        self.move(self.position + len(token))
        return token

    def accept(self, *tokens: str) -> str:
        """The next token if it is one of these, in any case; and else nothing."""
        return self.take().lower() if self.next.lower() in tokens else ""

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(token)

    def name(self) -> str:
        if not NAME.fullmatch(self.next):
            raise self.unexpected("a name")
        return self.take()

    def until(self, last: str) -> list[str]:
        """The tokens before this one, which is taken too."""
        return list(iter(self.take, last))

    def options(self, brackets: str = "()") -> dict[str, str]:
        """Those in `(name, name = value)`, if they come next. A string loses its quotes."""
        items: list[list[str]] = [[]]
        depth = int(bool(self.accept(brackets[0])))
        while depth:
            token = self.take()
            depth += (token in "([") - (token in ")]")
            if token == "," and depth == 1:
                items.append([])
            elif depth:
                items[-1].append(token[1:-1] if token[0] in "'\"" else token)
        return {item[0].lower(): "".join(item[2:]) for item in items if item}

    def matlab_line(self) -> list[str]:
        """The pieces of the rest of the line and its continuations, without comments."""
        pieces, position = [], self.position
        while found := _MATLAB.match(self._text, position):
            pieces.append(" " if found["gap"] else found[0])
            position = found.end()
        self.move(position)
        return pieces

    def unexpected(self, wanted: str) -> ReadError:
        found = repr(self.next[:30]) if self.next else "the end of the file"
        return self.error(f"expected {wanted}, but found {found}", "Look for a lost ; or bracket")

    def error(self, cause: str, fix: str) -> ReadError:
        return ReadError(f"{self.location}: {cause}.\n{fix}.")
