"""The one reader of tables: workbooks, CSV, Markdown, LaTeX and text aligned with spaces."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from nareken_symbolic.syntax.reading.aligned import aligned_rows
from nareken_symbolic.syntax.reading.delimited import SAMPLE_LINES, delimited_rows, find_delimiter
from nareken_symbolic.syntax.reading.grid import Row, Table, tidy
from nareken_symbolic.syntax.reading.markup_tables import latex_tables, markdown_tables
from nareken_symbolic.syntax.reading.text import open_text, read_text
from nareken_symbolic.syntax.reading.workbooks import is_workbook, sheets, workbook_tables


@dataclass(frozen=True)
class RowStream:
    """Numbered rows, as they are stored: text, or a workbook's numbers and dates."""

    name: str
    rows: Iterable[tuple[int, Sequence[Any]]]
    delimiter: str | None = None


def read_tables(path: Path) -> list[Table]:
    """The tables of a file. Its content, not its suffix, tells the format."""
    if is_workbook(path):
        return workbook_tables(path)
    return text_tables(read_text(path), path.name)


def text_tables(text: str, source: str) -> list[Table]:
    """The tables in a text; `source` names it in messages."""
    lines = io.StringIO(text, newline=None).readlines()
    found = latex_tables(text) if "\\\\" in text or "\\begin" in text else []
    found = found or markdown_tables(lines) or [_plain_rows(lines, source)]
    return [Table(source, tuple(rows)) for rows in found]


def stream_tables(path: Path) -> Iterator[RowStream]:
    """The tables of a file that may be large. CSV is read a row at a time, and has no limit."""
    if is_workbook(path):
        for sheet in sheets(path):
            rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
            yield RowStream(f"{path.name}, sheet {sheet.name}", rows)
        return
    with open_text(path) as file:
        sample = list(islice(file, SAMPLE_LINES))
    delimiter = find_delimiter(sample)
    if delimiter is None and not any(re.search(r"\w\S*\s+\S*\w", line) for line in sample[1:]):
        delimiter = ";"  # one column
    if delimiter is None or markdown_tables(sample) or latex_tables("".join(sample)):
        for table in read_tables(path):
            yield RowStream(str(table), [(row.number, row.cells) for row in table.rows])
    else:
        yield RowStream(path.name, _streamed_rows(path, delimiter), delimiter)


def _streamed_rows(path: Path, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    with open_text(path) as file:
        yield from delimited_rows(file, delimiter, path.name)


def _plain_rows(lines: list[str], source: str) -> list[Row]:
    delimiter = find_delimiter(lines)
    if delimiter is None:
        return aligned_rows(lines)
    records = delimited_rows(lines, delimiter, source)
    rows = (Row(number, tuple(map(tidy, cells))) for number, cells in records)
    return [row for row in rows if any(row.cells)]
