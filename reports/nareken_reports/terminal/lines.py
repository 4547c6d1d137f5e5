"""Lines of styled text, and how they reach the screen. No text is ever read as markup."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from rich.console import Console
from rich.text import Text

_CONTROLS = re.compile(r"\s*[\x00-\x1f\x7f-\x9f]+\s*")
_NARROWEST_TEXT = 20


@dataclass(frozen=True)
class Line:
    """On a terminal, a long `body` wraps beside its `lead`, or is cut short if it is `brief`."""

    lead: Text = field(default_factory=Text)
    body: Text = field(default_factory=Text)
    brief: bool = False


BLANK = Line()


def text(words: object, style: str = "") -> Text:
    """Words on one line, with no character that a terminal would take as a command."""
    return Text.assemble((_CONTROLS.sub(" ", str(words)), style))


def paragraph(words: object, style: str = "", indent: int = 0) -> Line:
    return Line(Text(" " * indent), text(words, style))


def padded(cell: Text, width: int) -> Text:
    return cell + " " * max(width - cell.cell_len, 0)


def columns(rows: Sequence[Sequence[Text]], indent: int = 2) -> Iterator[Line]:
    """Rows of equally many cells, aligned. The last column may wrap."""
    widths = [max(cell.cell_len for cell in column) for column in zip(*rows, strict=True)]
    for *cells, last in rows:
        aligned = [padded(cell, w + 2) for cell, w in zip(cells, widths[:-1], strict=True) if w]
        yield Line(Text.assemble(" " * indent, *aligned), last)


def show(lines: Iterable[Line], console: Console | None = None) -> None:
    """Print the lines. In a file or a pipe they are neither wrapped nor cut."""
    console = console or Console()
    for line in lines:
        for row in _fitted(line, console) if console.is_terminal else [line.lead + line.body]:
            row.rstrip()
            console.print(row, soft_wrap=True)


def _fitted(line: Line, console: Console) -> list[Text]:
    room = max(console.width - line.lead.cell_len, _NARROWEST_TEXT)
    if line.brief and line.body.cell_len > room:
        return [line.lead + line.body[: room - 3] + "..."]
    first, *rest = line.body.wrap(console, room)
    return [line.lead + first, *(Text(" " * line.lead.cell_len) + row for row in rest)]
