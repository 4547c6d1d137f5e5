"""Results as CSV or as a workbook, in which the user's text never becomes a formula."""

import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from nareken_numeric.workbooks import xlsx
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import FileName, whole_file
from nareken_symbolic.syntax.reading.grid import looks_numeric

Columns = Sequence[Any]
"""For each column of a batch: an array of numbers, or the cells that pass through."""

_FORMULA_START = re.compile(r"\s*[-+=@]")
_NEEDS_QUOTES = re.compile(r'[",;\t\n\r]')  # some spreadsheets also split at ; and tab
_NEEDS_CARE = re.compile(r'[-+=@",;\t\n\r]')


def write(header: Sequence[str], batches: Iterable[Columns], destination: FileName | None) -> None:
    """All of the results or none of them; without a destination, CSV on standard output."""
    if destination is None:
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as spool:
            _write_csv(header, batches, spool)
            spool.seek(0)
            shutil.copyfileobj(spool, sys.stdout)
        return
    suffix = Path(destination).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise OutputError(
            f"Cannot write scenarios to {destination}.\nEnd the name in .csv or .xlsx."
        )
    with whole_file(destination) as scratch:
        if suffix == ".xlsx":
            _write_workbook(header, batches, scratch)
        else:
            with scratch.open("w", encoding="utf-8", newline="") as file:
                _write_csv(header, batches, file)


def _write_csv(header: Sequence[str], batches: Iterable[Columns], file: TextIO) -> None:
    file.write(",".join(map(_csv_cell, header)) + "\n")
    for columns in batches:
        rows = zip(*map(_csv_column, columns), strict=True)
        file.write("\n".join(map(",".join, rows)) + "\n")


def _csv_column(cells: Any) -> Iterable[str]:
    if isinstance(cells, np.ndarray):
        return map(repr, cells.tolist())
    if set(map(type, cells)) == {str} and not _NEEDS_CARE.search("".join(cells)):
        return list(cells)
    return map(_csv_cell, cells)


def _csv_cell(cell: object) -> str:
    if not isinstance(cell, str):
        return str(cell).removesuffix(".0")
    if _FORMULA_START.match(cell) and not looks_numeric(cell.strip()):
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _write_workbook(header: Sequence[str], batches: Iterable[Columns], path: Path) -> None:
    rows = (row for columns in batches for row in zip(*map(_sheet_column, columns), strict=True))
    cells = chain([map(xlsx.cell, header)], rows)
    xlsx.write(path, [xlsx.Sheet("Scenarios", map("".join, cells), frozen=1)])


def _sheet_column(cells: Any) -> list[str]:
    if not isinstance(cells, np.ndarray):
        return list(map(xlsx.cell, cells))
    if np.isfinite(cells).all():
        return [f"<c><v>{number!r}</v></c>" for number in cells.tolist()]
    return list(map(xlsx.cell, cells.tolist()))
