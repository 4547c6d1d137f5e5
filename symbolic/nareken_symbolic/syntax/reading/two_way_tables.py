"""A number for each pair of whole numbers, such as a probability by age and year."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import (
    Row,
    StoredNumber,
    Table,
    decimal_marks,
    looks_numeric,
)
from nareken_symbolic.syntax.reading.numbers import read_number
from nareken_symbolic.syntax.reading.tables import read_tables

Cell = tuple[Row, int, int, str]

_WHOLE = re.compile(r"(-?\d{1,6})(?:[.,]0+)?")
_FIX = (
    "Put the first argument down the side and the second along the top, or give three columns "
    "under their names. nk.LifeTable.projection reads a publisher's table of mortality."
)


def read_two_way_table(path: Path) -> dict[tuple[int, int], sp.Rational]:
    """The values as they stand, by row and column. An empty cell has none."""
    found = [(table, cells) for table in read_tables(path) if (cells := list(_cells(table)))]
    if len(found) != 1:
        count = "several tables" if found else "no table"
        raise ReadError(f"{path.name} holds {count} by two whole numbers.\n{_FIX}")
    ((table, cells),) = found
    marks = decimal_marks([text for *_, text in cells])
    mark = marks.pop() if len(marks) == 1 else None
    values = {}
    for row, first, second, text in cells:
        place = f"{table}, row {row.number}"
        if (first, second) in values:
            raise ReadError(f"{place}: ({first}, {second}) occurs a second time.\n{_FIX}")
        try:
            number = read_number(text, "." if isinstance(text, StoredNumber) else mark)
        except ReadError as error:
            cause = str(error).partition("\n")[0]
            raise ReadError(f"{place}: {cause}\nWrite it plainly, or leave it empty.") from None
        values[first, second] = number.value
    return values


def _cells(table: Table) -> Iterator[Cell]:
    rows = table.rows
    start = next((k for k, row in enumerate(rows) if _is_header(row, rows[k + 1 : k + 2])), None)
    if start is None:
        return
    columns = list(map(_whole, rows[start].cells[1:]))
    is_long = not any(column is not None for column in columns)
    for row in rows[start + 1 :]:
        if not any(map(looks_numeric, row.cells[1:])):
            continue  # a note
        pairs = [(_whole(row[1]), row[2])] if is_long else zip(columns, row.cells[1:], strict=False)
        first = _whole(row[0])
        for second, text in pairs:
            if first is None or (text and second is None) or any(row.cells[len(columns) + 1 :]):
                raise ReadError(f"{table}, row {row.number} does not fit its header.\n{_FIX}")
            if text and second is not None:
                yield row, first, second, text


def _is_header(row: Row, following: Sequence[Row]) -> bool:
    """A corner and whole numbers, or three names, with a whole number below the first."""
    labels = list(filter(None, row.cells[1:]))
    is_wide = len(labels) > 1 and all(_whole(label) is not None for label in labels)
    is_long = len(labels) == 2 and row[0] != "" and not any(map(looks_numeric, labels))
    is_above = bool(following) and _whole(following[0][0]) is not None
    return is_above and not looks_numeric(row[0]) and (is_wide or is_long)


def _whole(cell: str) -> int | None:
    return int(found[1]) if (found := _WHOLE.fullmatch(cell)) else None
