"""The sheets of xlsx, xls and ods workbooks."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.exact import TYPED_DIGITS
from nareken_symbolic.syntax.reading.archives import checked_archive
from nareken_symbolic.syntax.reading.grid import Row, StoredNumber, Table, tidy
from nareken_symbolic.syntax.reading.text import check_size, open_bytes

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """Whether the content is a workbook; downloads often have the wrong suffix."""
    with open_bytes(path) as file:
        return file.read(4) in (_ZIP, _OLD_EXCEL)


def sheets(path: Path) -> Iterator["CalamineSheet"]:
    """The sheets that are not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    check_size(path)
    content = path.read_bytes()
    try:
        is_zipped = content.startswith(_ZIP)
        checked = checked_archive(content, path.name) if is_zipped else io.BytesIO(content)
        with CalamineWorkbook.from_filelike(checked) as workbook:
            for sheet in workbook.sheets_metadata:
                is_shown = sheet.visible == SheetVisibleEnum.Visible
                if is_shown and sheet.typ == SheetTypeEnum.WorkSheet:
                    yield workbook.get_sheet_by_name(sheet.name)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise ReadError(
            f"{path.name} is not a workbook, or is damaged or locked with a password.\n"
            "Open it in a spreadsheet program and save it as .xlsx or .csv."
        ) from error


def workbook_tables(path: Path) -> list[Table]:
    """A table for each sheet. A merged cell gives its text to every cell that it covers."""
    return [Table(path.name, tuple(_rows(sheet)), sheet.name) for sheet in sheets(path)]


def cell_text(value: object) -> str:
    """A cell's value as text; a number with the digits that a spreadsheet keeps."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(f"{value:.{TYPED_DIGITS}g}")
    return tidy(str(value))


def _rows(sheet: "CalamineSheet") -> Iterator[Row]:
    grid = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in grid[top : bottom + 1]:
            for column in range(left, min(right + 1, len(row))):
                row[column] = grid[top][left]
    for number, values in enumerate(grid, 1):
        cells = tuple("" if value == "" else cell_text(value) for value in values)
        if any(cells):
            yield Row(number, cells)
