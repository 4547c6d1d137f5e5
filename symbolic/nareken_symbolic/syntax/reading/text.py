"""Text files in the encodings that editors and spreadsheets write."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TextIO

from nareken_symbolic.core.backups import digest
from nareken_symbolic.core.errors import ReadError, suggestion
from nareken_symbolic.core.files import note_input

MEGABYTE = 2**20
LARGEST_FILE = 50 * MEGABYTE

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_TABLE_NAME = re.compile(r"(?i)\.(csv|tsv|txt|xlsx?|ods|html?)$")
_LOST_BACKSLASH = re.compile(r"[\x00-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Latin, Greek and Cyrillic letters, punctuation and mathematics. Windows-1252 can form other
# UTF-8 characters by chance: ß before a closing quote, or é before a space and a guillemet.
_LIKELY_UTF8 = re.compile("[\xa0-\u017f\u0300-\u045f\u2000-\u2bff\U0001d400-\U0001d7ff]")


def read_text(path: Path) -> str:
    """The whole file, with every line ending as \\n."""
    check_size(path)
    with open_text(path) as file:
        return file.read()


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """The file as a stream of text, of any size."""
    encoding = _encoding(path)
    try:
        with io.TextIOWrapper(open_bytes(path), encoding=encoding) as file:
            yield file
    except UnicodeError as error:
        raise _not_text(path) from error


def open_bytes(path: Path) -> BinaryIO:
    """The file, or the only file in a zip archive; or an error that says why it cannot be read."""
    try:
        if path.is_file():
            note_input(path)
            return _unzipped(path) or path.open("rb")
        if path.exists():
            raise ReadError(f"{path} is a folder or a stream, not a file.\nName a file.")
        if _LOST_BACKSLASH.search(str(path)):
            raise ReadError(
                f"Python has turned a backslash in {str(path)!r} into a control character.\n"
                'Write / between folders, or a raw string: r"...".'
            )
        neighbours = [other.name for other in path.parent.glob("*") if other.is_file()]
    except OSError as error:
        raise ReadError(
            f"Cannot read {path}: {error.strerror}.\n"
            "Check the name, and close the file if another program has it open."
        ) from error
    raise ReadError(
        f"There is no file {path}.{suggestion(path.name, neighbours)}\n"
        "A relative name is looked up beside the paper's file, then in the working folder."
    )


def fingerprint(path: Path) -> bytes:
    """What tells whether the file's content is still the same."""
    check_size(path)
    return digest(path)


def check_size(path: Path) -> None:
    """Refuse a file that is too large to hold in memory whole."""
    with open_bytes(path) as file:
        _check_fits(path, file.seek(0, io.SEEK_END))


def _unzipped(path: Path) -> BinaryIO | None:
    """A workbook is an archive too, but not of one table."""
    damage = (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError)
    with suppress(*damage), zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        if len(entries) == 1 and _TABLE_NAME.search((only := entries[0]).filename):
            _check_fits(path, only.file_size)
            if only.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                with archive.open(only) as file:
                    return io.BytesIO(file.read(only.file_size))
    return None


def _check_fits(path: Path, size: int) -> None:
    if size > LARGEST_FILE:
        raise ReadError(
            f"{path.name} has {size / MEGABYTE:.0f} MB, and the limit is "
            f"{LARGEST_FILE // MEGABYTE} MB.\nSave the part that you need as a file of its own."
        )


def _encoding(path: Path) -> str:
    with open_bytes(path) as file:
        start = file.read(4096)
        if start.startswith(b"%PDF-"):
            raise ReadError(f"{path.name} is a PDF.\nCopy the part that you need into a text file.")
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding
        if b"\0" in start:
            return _unmarked_utf16(start, path)
        if _is_utf8(file):
            return "utf-8"
        _refuse_damaged_utf8(file, path)
        return "cp1252"


def _unmarked_utf16(start: bytes, path: Path) -> str:
    """In UTF-16, most characters of a Western text have a zero as their high byte."""
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2 and b"\0\0\0" not in start:
            return encoding
    raise _not_text(path)


def _is_utf8(file: BinaryIO) -> bool:
    try:
        for _ in codecs.iterdecode(_blocks(file), "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _refuse_damaged_utf8(file: BinaryIO, path: Path) -> None:
    """As Windows-1252, each of its other characters would silently become two or three."""
    has_utf8, line, stray_line = False, 1, 0
    for text in codecs.iterdecode(_blocks(file), "utf-8", "surrogateescape"):
        has_utf8 = has_utf8 or _LIKELY_UTF8.search(text) is not None
        if not stray_line and (stray := _STRAY_BYTE.search(text)):
            stray_line = line + text.count("\n", 0, stray.start())
        line += text.count("\n")
    if has_utf8:
        raise ReadError(
            f"{path.name} is UTF-8 text, but line {stray_line} has a byte that is not.\n"
            "Retype the odd character on that line, and save the file as UTF-8."
        )


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    while block := file.read(MEGABYTE):
        yield block


def _not_text(path: Path) -> ReadError:
    return ReadError(
        f"{path.name} is not text in UTF-8, UTF-16 or Windows-1252.\nSave it as UTF-8 text."
    )
