"""Tables in a web page. Many downloads that are named .xls are one."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Row, tidy

_MOST_CELLS = 5_000_000
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6", "caption")
_BREAKS = ("br", "p", "div", "li")
_UNSEEN = ("script", "style", "annotation")
_SCRIPTS = {"sub": "_", "sup": "^"}


def is_html(text: str) -> bool:
    """A cell of a CSV file may hold tags, but then no line starts with one."""
    start = re.search(r"(?im)^[ \t]*<(!doctype|\?xml|html|head|meta|body|div|table)\b", text)
    return bool(start and re.search(r"(?i)<table\b", text) and re.search(r"(?i)<t[dh]\b", text))


def html_tables(text: str, source: str) -> list[list[Row]]:
    """The rows of each table, under its heading and caption. A spanning cell is repeated."""
    parser = _Parser(source)
    parser.feed(text)
    parser.close()
    return [rows for grid in parser.grids if (rows := grid.rows())]


@dataclass
class _Grid:
    titles: list[tuple[int, list[str]]]
    lines: list[int] = field(default_factory=list)
    cells: dict[int, dict[int, list[str]]] = field(default_factory=dict)
    column: int = 0

    def start_row(self, line: int) -> None:
        self.lines.append(line)
        self.column = 0

    def add(self, height: int, width: int) -> list[str]:
        """A new cell, as the list that collects its text."""
        top = len(self.lines) - 1
        while self.column in self.cells.get(top, ()):
            self.column += 1
        pieces: list[str] = []
        covered = dict.fromkeys(range(self.column, self.column + width), pieces)
        for row in range(top, top + height):
            self.cells.setdefault(row, {}).update(covered)
        return pieces

    def rows(self) -> list[Row]:
        rows = [Row(line, (tidy("".join(pieces)),), placed=False) for line, pieces in self.titles]
        for k, line in enumerate(self.lines):
            cells = self.cells.get(k, {})
            texts = (tidy("".join(cells.get(j, ()))) for j in range(max(cells, default=-1) + 1))
            # Rows that share a line of the file still need numbers of their own.
            rows.append(Row(max(line, rows[-1].number + 1 if rows else 0), tuple(texts)))
        return [row for row in rows if row.texts]


class _Parser(HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.grids: list[_Grid] = []
        self._source = source
        self._open: list[_Grid] = []
        self._heading: list[tuple[int, list[str]]] = []
        self._pieces: list[str] = []
        self._unseen = ""
        self._size = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        line = self.getpos()[0]
        if tag in _UNSEEN:
            self._unseen = tag
        elif tag == "table":
            self._open.append(_Grid(self._heading))
            self.grids.append(self._open[-1])
            self._heading, self._pieces = [], []
        elif tag == "tr" and self._open:
            self._open[-1].start_row(line)
        elif tag in ("td", "th") and self._open:
            self._start_cell(self._open[-1], dict(attrs), line)
        elif tag == "caption" and self._open:
            self._pieces = []
            self._open[-1].titles.append((line, self._pieces))
        elif tag in _HEADINGS and not self._open:
            self._pieces = []
            self._heading = [(line, self._pieces)]
        else:
            self._pieces.append(" " if tag in _BREAKS else _SCRIPTS.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        if tag == "table" and self._open:
            self._open.pop()
        if tag in ("table", "tr", "td", "th", "caption") or (tag in _HEADINGS and not self._open):
            self._pieces = []

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._pieces.append(data)

    def _start_cell(self, grid: _Grid, attributes: dict[str, str | None], line: int) -> None:
        spans = ((attributes.get(name) or "").strip()[:9] for name in ("rowspan", "colspan"))
        height, width = (max(int(span), 1) if span.isdecimal() else 1 for span in spans)
        self._size += height * width
        if self._size > _MOST_CELLS:
            raise ReadError(
                f"{self._source} has more than {_MOST_CELLS:,} cells.\nSave the table as CSV."
            )
        if not grid.lines:
            grid.start_row(line)
        self._pieces = grid.add(height, width)
