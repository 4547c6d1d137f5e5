"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from nareken_symbolic.core.errors import ReadError

SAMPLE_LINES = 200

# A comma comes last: in a file with another delimiter, it is a decimal mark.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_NUMBERS_ONLY = re.compile(r"(?:[-+\d.eE,;|\s]|nan)+")
_QUOTED_NAMES = re.compile(r'"[^",;\t]*"(?: "[^"]*")+\s*')  # as R's write.table starts
_SPACED_NUMBERS = re.compile(r"\s*\d+\+?( [^\W\d]+)*(\s+\d+([.,]\d+)*)+\s*")


def uncommented(lines: Iterable[str]) -> Iterator[str]:
    """The lines, without the # that NumPy puts before a header that stands above numbers."""
    rest, top = iter(lines), list[str]()
    for line in rest:
        top.append(line)
        if not line.startswith("#"):
            break
    if len(top) > 1 and _NUMBERS_ONLY.fullmatch(top[-1]):
        top[:-1] = [line.removeprefix("#").lstrip(" ") for line in top[:-1]]
    return chain(top, rest)


def find_delimiter(lines: Sequence[str]) -> str | None:
    """The character that splits most of the first lines alike; None if spaces do."""
    sample = [line for line in lines[:SAMPLE_LINES] if line.strip()]
    if sample and (declared := _DECLARATION.fullmatch(sample[0])):
        return declared[1]
    if sample and _QUOTED_NAMES.fullmatch(sample[0]):
        return " "
    counts = {delimiter: _rows_split_alike(sample, delimiter) for delimiter in _DELIMITERS}
    best = max(counts.values())
    if best <= sum(map(_looks_spaced, sample)) / 2:
        return None
    return next(delimiter for delimiter, count in counts.items() if count >= 0.6 * best)


def delimited_rows(
    lines: Iterable[str], delimiter: str, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Each record with its row number in a spreadsheet program. Lines keep their endings."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):
            if reader.line_num > line + 1 and _swallows_rows(cells, delimiter):
                raise _open_quote(source, number)
            line = reader.line_num
            if number > 1 or not _DECLARATION.fullmatch(delimiter.join(cells)):
                yield number, cells
    except csv.Error:
        raise _open_quote(source, number + 1) from None


def _rows_split_alike(sample: Sequence[str], delimiter: str) -> int:
    if delimiter == ",":
        sample = [line for line in sample if not _SPACED_NUMBERS.fullmatch(line)]
    unquoted = re.sub(r'"[^"]*"', "text", "\n".join(line.rstrip("\n") for line in sample))
    counts = Counter(line.count(delimiter) for line in unquoted.split("\n"))
    return max((rows for count, rows in counts.items() if count), default=0)


def _looks_spaced(line: str) -> bool:
    """Whether spaces alone split the line into numbers, signs or aligned cells."""
    words = line.split()
    has_values = any(not re.search(r"[^\W\d]", word) for word in words[1:])
    return has_values and not re.search(r"[\t;|]|\D,|,\D|,\d*\.", line)


def _swallows_rows(cells: Sequence[str], delimiter: str) -> bool:
    """A quote that is never closed takes in the rest of the file, last line end included."""
    return cells[-1].endswith("\n") and delimiter in cells[-1].partition("\n")[2]


def _open_quote(source: str, number: int) -> ReadError:
    return ReadError(
        f'{source}, row {number}: a cell opens a quote (") and does not close it, or is over '
        f'{csv.field_size_limit():,} characters long.\nClose the quote; inside a cell, write "".'
    )
