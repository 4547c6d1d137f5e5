"""Zipped workbooks, measured before their reader allocates memory for them."""

import io
import re
import zipfile
from collections.abc import Iterator

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.text import MEGABYTE

LARGEST_UNPACKED = 300 * MEGABYTE
MOST_CELLS = 20_000_000

_XLSX_TAG = re.compile(
    rb"<(?:\w+:)?(?:(row)|c)(?=[\s/>])"
    rb"(?:[^<>]*?\sr\s*=\s*['\"]([A-Za-z]{0,9})(\d{1,20}))?[^<>]*?(/?)>"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEATS = re.compile(rb"-repeated\s*=\s*['\"](\d{1,20})")
_SHARED_TEXT = re.compile(rb"t=['\"]s['\"][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})")
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^>/]*><f[^>/]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


def checked_archive(content: bytes, source: str) -> io.BytesIO:
    """A copy of the workbook that is known to be within the limits."""
    parts = _unpacked(content, source)
    markup = {
        name: part for name, part in parts.items() if part.lstrip(b"\xef\xbb\xbf")[:1] == b"<"
    }
    _check_size(_size_of_shared_texts(markup), source)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in parts.items():
            if name in markup:
                _check_markup(part, source)
            archive.writestr(name, _with_visible_errors(part) if name in markup else part)
    copy.seek(0)
    return copy


def _unpacked(content: bytes, source: str) -> dict[str, bytes]:
    parts = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(sum(entry.file_size for entry in archive.infolist()), source)
        for entry in archive.infolist():
            # Only these two methods stop unpacking at the size that the entry states.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(entry.file_size)
    return parts


def _check_size(size: int, source: str) -> None:
    if size > LARGEST_UNPACKED:
        raise ReadError(
            f"{source} unpacks to {size // MEGABYTE} MB, and the limit is "
            f"{LARGEST_UNPACKED // MEGABYTE} MB.\nSave the sheet that you need as CSV."
        )


def _size_of_shared_texts(markup: dict[str, bytes]) -> int:
    """A text is stored once, and copied for every cell that shows it."""
    store = b"".join(part for name, part in markup.items() if "sharedstrings" in name.lower())
    sizes = dict(enumerate(map(len, re.split(rb"<(?:\w+:)?si\b", store)[1:])))
    uses = (use for part in markup.values() for use in _SHARED_TEXT.finditer(part))
    return sum(sizes.get(int(use[1]), 0) for use in uses)


def _check_markup(part: bytes, source: str) -> None:
    if b"<!ENTITY" in part:
        raise ReadError(
            f"{source} defines XML entities, which spreadsheet programs do not write.\n"
            "Ask for the data as CSV."
        )
    height = width = 0
    for row, column in _ods_cells(part) if b"<table:table" in part else _xlsx_cells(part):
        height, width = max(height, row), max(width, column)
        if height * width > MOST_CELLS:
            raise ReadError(
                f"A sheet of {source} reaches to row {height} and column {width}; the limit is "
                f"{MOST_CELLS:,} cells.\nDelete stray cells, or save the table as CSV."
            )


def _xlsx_cells(part: bytes) -> Iterator[tuple[int, int]]:
    """The row and column of each filled cell. One without an address follows the last."""
    row = column = 0
    for tag in _XLSX_TAG.finditer(part):
        is_row, letters, digits, is_empty = tag.groups()
        if is_row:
            row, column = int(digits or row + 1), 0
            continue
        column = 0 if letters else column + 1
        for letter in letters or b"":
            column = 26 * column + letter % 32
        if not is_empty:
            yield int(digits or row), column


def _ods_cells(part: bytes) -> Iterator[tuple[int, int]]:
    row = column = 0
    for tag in _ODS_TAG.finditer(part):
        name, attributes = tag.groups()
        count = int(repeats[1]) if (repeats := _REPEATS.search(attributes)) else 1
        if name.endswith(b"cell"):
            column += count
            if b"value" in attributes or b"formula" in attributes:
                yield row, column
        else:
            row, column = row + count if name.endswith(b"row") else 0, 0


def _with_visible_errors(part: bytes) -> bytes:
    """Calamine reads #N/A and a formula without a stored result as empty: make them text."""
    part = part.replace(b' t="e"', b' t="str"').replace(b' office:string-value=""', b"")
    if b"</f>" not in part:
        return part

    def as_text(cell: re.Match[bytes]) -> bytes:
        gives_empty_text = b't="str"' in cell[0]
        return cell[0] if gives_empty_text else b'<c %s t="str"><v>=%s</v></c>' % cell.groups()

    return _UNCALCULATED.sub(as_text, part)
