"""What calamine leaves out: a workbook's size before it is loaded, its errors, and merges."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.text import MEGABYTE

LARGEST_UNPACKED = 300 * MEGABYTE
MOST_CELLS = 20_000_000
_MOST_REPEATED_MERGES = 1000

_XLSX_TAG = re.compile(
    rb"<(?:\w+:)?(?:(row)|c)(?=[\s/>])"
    rb"(?:[^<>]*?\sr\s*=\s*['\"]([A-Za-z]{0,9})(\d{1,20}))?[^<>]*?(/?)>"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_REPEATS = re.compile(rb"-repeated\s*=\s*['\"](\d{1,20})")
_SHARED_TEXT = re.compile(rb"t=['\"]s['\"][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})")
_UNCALCULATED = re.compile(rb'<c (r="\w+")[^>/]*><f[^>/]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_FORMULA = re.compile(
    rb"<table:table-cell\s(?=[^<>]*(?:table:formula|value-type=['\"]error))([^<>]*?)"
    rb"(?:/>|>((?:(?!</?table:).)*+)</table:table-cell>)",
    re.DOTALL,
)
_ODS_ERROR = re.compile(rb"<text:p>\s*(#[^\s<]*|\w+:\d{3})\s*<")
_ODS_LAYOUT = re.compile(rb"table:number-[\w-]+\s*=\s*['\"]\d+['\"]")
_XLS_ERROR = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_FAILED_FORMULA = re.compile(
    rb"(\x06\x00.[\x00-\x1f].{6})\x02\x00%s\x00\x00\x00\xff\xff" % _XLS_ERROR, re.DOTALL
)
_XLS_ERROR_VALUE = re.compile(rb"(\x05\x02\x08\x00.{6}%s)\x01" % _XLS_ERROR, re.DOTALL)

XLS_ERROR = -1.2345678912345e-300
Range = tuple[tuple[int, int], tuple[int, int]]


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
    if b"<table:table" in part:
        return _ODS_FORMULA.sub(_ods_error_as_text, part)
    if b"</f>" not in part:
        return part

    def as_text(cell: re.Match[bytes]) -> bytes:
        gives_empty_text = b't="str"' in cell[0]
        return cell[0] if gives_empty_text else b'<c %s t="str"><v>=%s</v></c>' % cell.groups()

    return _UNCALCULATED.sub(as_text, part)


def _ods_error_as_text(cell: re.Match[bytes]) -> bytes:
    """Programs store an error as 0, as empty text or as nothing, and only show what it is."""
    attributes, content = cell[1], cell[2] or b""
    shown = _ODS_ERROR.search(content)
    has_result = b"value-type" in attributes or b"<text:p" in content
    if has_result and not (shown or re.search(rb"value-type=['\"]error", attributes)):
        return cell[0]
    layout = b" ".join(_ODS_LAYOUT.findall(attributes))
    text = shown[1] if shown else b"#ERROR" if has_result else b"=(not calculated)"
    opening = b'<table:table-cell %s office:value-type="string">' % layout
    return b"%s<text:p>%s</text:p></table:table-cell>" % (opening, text)


def xls_with_visible_errors(content: bytes) -> io.BytesIO:
    """The old format has no room for text: a failed formula gives XLS_ERROR, an error a truth."""
    number = struct.pack("<d", XLS_ERROR)
    content = _XLS_FAILED_FORMULA.sub(lambda record: record[1] + number, content)
    return io.BytesIO(_XLS_ERROR_VALUE.sub(lambda record: record[1] + b"\0", content))


def ods_merges(workbook: io.BytesIO) -> list[list[Range]]:
    """The first and last cell of each merged range, sheet by sheet; nothing for other formats."""
    with zipfile.ZipFile(workbook) as archive:
        part = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    workbook.seek(0)
    merges: list[list[Range]] = []
    top = bottom = column = 0
    for tag in _ODS_TAG.finditer(part if b"-spanned" in part else b""):
        name, attributes = tag.groups()
        count = int(repeats[1]) if (repeats := _REPEATS.search(attributes)) else 1
        if name == b"table":
            merges.append([])
            bottom = 0
        elif name == b"table-row":
            top, bottom, column = bottom, bottom + count, 0
        else:
            spans = dict(re.findall(rb"(rows|columns)-spanned\s*=\s*['\"](\d{1,9})", attributes))
            height, width = (int(spans.get(side, 1)) for side in (b"rows", b"columns"))
            if height * width > 1 and merges:
                rows = range(top, min(bottom, top + _MOST_REPEATED_MERGES))
                merges[-1] += [((k, column), (k + height - 1, column + width - 1)) for k in rows]
            column += count
    return merges
