"""The tokens of a formula, and ways to look at a row of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto


class Kind(Enum):
    LETTER = auto()
    DIGIT = auto()
    WORD = auto()  # set in a font of its own, so never a product of letters
    SIGN = auto()
    GROUP = auto()


class Space(IntEnum):
    NONE = 0
    NARROW = 1
    WIDE = 2


@dataclass(frozen=True, slots=True)
class Token:
    """`space` is what comes before it. A group's `text` is its opening bracket.

    A reader that knows more than the grammar gives it a `meaning`: a value or an operation.
    """

    kind: Kind
    text: str
    start: int
    end: int
    space: Space = Space.NONE
    inner: tuple["Token", ...] = ()
    closer: str = ""
    meaning: object = None

    @property
    def key(self) -> str:
        """What is printed, whatever the braces and spaces."""
        if self.kind is not Kind.GROUP:
            return self.text
        return key(self.inner) if self.text == "{" else self.text + key(self.inner) + self.closer

    @property
    def is_typed(self) -> bool:
        """Whether it could be part of a longer plain name."""
        return self.kind in (Kind.LETTER, Kind.DIGIT) and len(self.text) == 1 and self.text < "~"


NOTHING = Token(Kind.SIGN, "", 0, 0, Space.NARROW)


def key(tokens: Sequence[Token]) -> str:
    return "".join(token.key for token in tokens)


def at(tokens: Sequence[Token], index: int) -> Token:
    return tokens[index] if 0 <= index < len(tokens) else NOTHING


def braced(tokens: Sequence[Token]) -> Token:
    first, last = at(tokens, 0), at(tokens, len(tokens) - 1)
    return Token(Kind.GROUP, "{", first.start, last.end, first.space, tuple(tokens), "}")


def split(tokens: Sequence[Token], *separators: str) -> list[list[Token]]:
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.text in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def run_end(tokens: Sequence[Token], index: int, kind: Kind | None = None) -> int:
    """The end of the letters and digits that are typed without a break from the index on."""
    end = index + 1
    while joined(tokens, end) and kind in (None, tokens[end].kind):
        end += 1
    return end


def joined(tokens: Sequence[Token], index: int) -> bool:
    token = at(tokens, index)
    return not token.space and token.is_typed and at(tokens, index - 1).is_typed
