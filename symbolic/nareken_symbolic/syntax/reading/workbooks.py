"""The sheets of xlsx, xls and ods workbooks."""

import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.exact import TYPED_DIGITS
from nareken_symbolic.syntax.reading.archives import (
    XLS_ERROR,
    Range,
    checked_archive,
    ods_merges,
    xls_with_visible_errors,
)
from nareken_symbolic.syntax.reading.grid import Row, StoredNumber, Table, tidy
from nareken_symbolic.syntax.reading.text import check_size, open_bytes

Grid = list[list[Any]]

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """Whether the content is a workbook; downloads often have the wrong suffix."""
    with open_bytes(path) as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


def sheets(path: Path) -> Iterator[tuple[str, Grid]]:
    """The name and cells of each sheet that is not hidden. A merged cell fills all it covers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    check_size(path)
    with open_bytes(path) as file:
        content = file.read()
    try:
        is_zipped = content.startswith(_ZIP)
        checked = (
            checked_archive(content, path.name) if is_zipped else xls_with_visible_errors(content)
        )
        merges = dict(enumerate(ods_merges(checked) if is_zipped else ()))
        with CalamineWorkbook.from_filelike(checked) as workbook:
            for k, sheet in enumerate(workbook.sheets_metadata):
                is_shown = sheet.visible == SheetVisibleEnum.Visible
                if is_shown and sheet.typ == SheetTypeEnum.WorkSheet:
                    cells = workbook.get_sheet_by_name(sheet.name)
                    grid: Grid = cells.to_python(skip_empty_area=False)
                    if not is_zipped:
                        grid = [["#ERROR" if v == XLS_ERROR else v for v in row] for row in grid]
                    _fill(grid, merges.get(k) or cells.merged_cell_ranges or ())
                    yield sheet.name, grid
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ReadError(
            f"{path.name} is not a workbook, or is damaged or locked with a password.\n"
            "Open it in a spreadsheet program and save it as .xlsx or .csv."
        ) from error


def workbook_tables(path: Path) -> list[Table]:
    """A table for each sheet."""
    return [Table(path.name, tuple(_rows(grid)), name) for name, grid in sheets(path)]


def cell_text(value: object) -> str:
    """A cell's value as text; a number with the digits that a spreadsheet keeps."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(f"{value:.{TYPED_DIGITS}g}")
    return tidy(str(value))


def _fill(grid: Grid, merges: Iterable[Range]) -> None:
    for (top, left), (bottom, right) in merges:
        for row in grid[top : bottom + 1]:
            for column in range(left, min(right + 1, len(row))):
                row[column] = grid[top][left]


def _rows(grid: Grid) -> Iterator[Row]:
    for number, values in enumerate(grid, 1):
        cells = tuple("" if value == "" else cell_text(value) for value in values)
        if any(cells):
            yield Row(number, cells)
