"""A document of any format, as the headings, prose and formulas that it has in reading order."""

from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from nareken_symbolic.core.files import Location

REFERENCE = "⟦{}⟧"
"""How prose refers to the formula with a label, whatever the format."""


class Kind(Enum):
    HEADING = auto()
    EXAMPLE = auto()  # the start of an example or an exercise, which brings its own numbers
    PARAGRAPH = auto()  # the end of one
    PROSE = auto()
    INLINE = auto()
    DISPLAY = auto()


@dataclass(frozen=True)
class Tag:
    """How a row of a display is known. `last_line` counts from the display's first, which is 0."""

    number: str
    labels: tuple[str, ...]
    last_line: int


@dataclass(frozen=True)
class Passage:
    """A formula's `text` is LaTeX with its macros written out; with a `fault`, that failed.

    In Word, all of a formula stands in one paragraph, so it does not `span_lines`.
    """

    kind: Kind
    text: str
    location: Location
    level: int = 0
    tags: tuple[Tag, ...] = ()
    fault: str = ""
    spans_lines: bool = True

    def at(self, line: int) -> Location:
        """Where the text's line of this number, from 0, stands in the file."""
        return Location(self.location.file, self.location.line + line * self.spans_lines)


@dataclass(frozen=True)
class Comment:
    """What follows "nareken:" in a comment."""

    text: str
    location: Location


@dataclass(frozen=True)
class Text:
    """A whole document. `problems` are the files and macros that could not be followed."""

    path: Path
    title: str
    passages: tuple[Passage, ...]
    comments: tuple[Comment, ...] = ()
    problems: tuple[str, ...] = ()
