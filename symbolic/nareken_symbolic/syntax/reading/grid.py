"""A table as rows of text, whatever kind of file it came from."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*([eE][-+−]?\d+)? ?[%‰]?")
_NOTE = re.compile(r"(notes?|sources?|legend|key|noot|bron|toelichting)\b|[*†#]|.*:$", re.I)
_TWO_MARKS = re.compile(r"\d[.,]\d{3}([.,])\d+")
_ONE_MARK = re.compile(r"(\d*)([.,])(\d+)(\s*[eE][-+−]?\d+)?")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_AROUND_NUMBER = " \t\xa0\u202f+-−–%‰€$£"


class StoredNumber(str):
    """The digits of a cell that a workbook holds as a number: its point is a decimal point."""


@dataclass(frozen=True)
class Row:
    """A row with its number in the file. Unless `placed`, its cells may be in other columns."""

    number: int
    cells: tuple[str, ...]
    placed: bool = True

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    @property
    def texts(self) -> list[str]:
        """What the row says, without empty cells or the repeats of a merged cell."""
        return list(dict.fromkeys(cell for cell in self.cells if cell))


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. `source` names the file, and `sheet` a workbook's sheet."""

    source: str
    rows: tuple[Row, ...]
    sheet: str = ""

    @property
    def width(self) -> int:
        return max((len(row.cells) for row in self.rows), default=0)

    def __str__(self) -> str:
        return f"{self.source}, sheet {self.sheet}" if self.sheet else self.source


def tidy(text: str) -> str:
    """The text with single spaces, and without characters that cannot be seen."""
    return " ".join((text if text.isascii() else _INVISIBLE.sub("", text)).split())


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def starts_note(cell: str) -> bool:
    """Whether the cell opens a note below a table, such as "Source: own calculations"."""
    return bool(_NOTE.match(cell))


def decimal_marks(cells: Collection[str], among: Iterable[str] = ".,") -> set[str]:
    """The marks that some cell shows to be decimal marks: 0,03 does, and 1,250 does not."""
    return {mark for mark in among if any(_decimal_mark(c) == mark for c in cells if mark in c)}


def _decimal_mark(cell: str) -> str | None:
    if isinstance(cell, StoredNumber):
        return None
    digits = cell.strip(_AROUND_NUMBER)
    if number := _ONE_MARK.fullmatch(digits):
        whole, mark, fraction, exponent = number.groups()
        could_group = len(fraction) == 3 and 1 <= len(whole) <= 3 and whole[0] != "0"
        return None if could_group and not exponent else mark
    if re.fullmatch(r"[\d.,]+", digits) and _TWO_MARKS.search(digits):
        first, *_, last = re.findall("[.,]", digits)
        return str(last) if last != first else None
    return None
