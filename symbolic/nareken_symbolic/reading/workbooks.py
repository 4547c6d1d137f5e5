"""The sheets of xlsx, xls and ods workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from nareken_symbolic.errors import ReadError
from nareken_symbolic.exact import TYPED_DIGITS
from nareken_symbolic.reading.grid import Row, StoredNumber, Table, tidy
from nareken_symbolic.reading.text import MEGABYTE, check_size, open_bytes

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

LARGEST_UNPACKED = 300 * MEGABYTE
MOST_CELLS = 20_000_000

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^>/]*><f[^>/]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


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
        checked = _repacked(content, path) if content.startswith(_ZIP) else io.BytesIO(content)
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


def _repacked(content: bytes, path: Path) -> io.BytesIO:
    """The zipped workbook with every part checked before the reader allocates for it."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as checked:
        size = sum(part.file_size for part in archive.infolist())
        if size > LARGEST_UNPACKED:
            raise ReadError(
                f"{path.name} unpacks to {size // MEGABYTE} MB, and the limit is "
                f"{LARGEST_UNPACKED // MEGABYTE} MB.\nSave the sheet that you need as CSV."
            )
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.endswith((".xml", ".rels")):
                _check_part(part, path)
                part = _with_visible_errors(part)
            checked.writestr(name, part)
    copy.seek(0)
    return copy


def _check_part(part: bytes, path: Path) -> None:
    if b"<!ENTITY" in part:
        raise ReadError(
            f"{path.name} defines XML entities, which spreadsheet programs do not write.\n"
            "Ask for the data as CSV."
        )
    height, last_column = 0, b""
    for cell in _FILLED_CELL.finditer(part):
        height = max(height, int(cell[2]))
        if (len(cell[1]), cell[1]) > (len(last_column), last_column):
            last_column = cell[1]
    width = sum(26**k * (letter - ord("A") + 1) for k, letter in enumerate(last_column[::-1]))
    if height * width > MOST_CELLS:
        raise ReadError(
            f"A sheet of {path.name} reaches to cell {last_column.decode()}{height}, and the "
            f"limit is {MOST_CELLS:,} cells.\nDelete stray cells, or save the table as CSV."
        )


def _with_visible_errors(part: bytes) -> bytes:
    """Calamine reads #N/A and a formula without a stored result as empty: make them text."""
    part = part.replace(b' t="e"', b' t="str"').replace(b' office:string-value=""', b"")
    if b"</f>" not in part:
        return part

    def as_text(cell: re.Match[bytes]) -> bytes:
        gives_empty_text = b't="str"' in cell[0]
        return cell[0] if gives_empty_text else b'<c %s t="str"><v>=%s</v></c>' % cell.groups()

    return _UNCALCULATED.sub(as_text, part)
