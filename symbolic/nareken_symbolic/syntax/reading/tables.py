"""The one reader of tables: workbooks, CSV, HTML, Markdown, LaTeX and text aligned with spaces."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from nareken_symbolic.syntax.reading.aligned import aligned_rows
from nareken_symbolic.syntax.reading.delimited import (
    SAMPLE_LINES,
    delimited_rows,
    find_delimiter,
    uncommented,
)
from nareken_symbolic.syntax.reading.grid import Row, Table, tidy
from nareken_symbolic.syntax.reading.html_tables import html_tables, is_html
from nareken_symbolic.syntax.reading.markup_tables import latex_tables, markdown_tables
from nareken_symbolic.syntax.reading.text import open_text, read_text
from nareken_symbolic.syntax.reading.thousands import with_whole_numbers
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
    if is_html(text):
        pages = html_tables(text, source)
        names = [f"table {k}" * (len(pages) > 1) for k in range(1, len(pages) + 1)]
        return [Table(source, tuple(rows), name) for rows, name in zip(pages, names, strict=True)]
    lines = list(uncommented(io.StringIO(text, newline=None)))
    found = latex_tables(text) if "\\\\" in text or "\\begin" in text else []
    found = found or markdown_tables(lines) or [_plain_rows(lines, source)]
    return [Table(source, tuple(rows)) for rows in found]


def stream_tables(path: Path) -> Iterator[RowStream]:
    """The tables of a file that may be large. CSV is read a row at a time, and has no limit."""
    if is_workbook(path):
        for name, grid in sheets(path):
            yield RowStream(f"{path.name}, sheet {name}", enumerate(grid, 1))
        return
    with open_text(path) as file:
        sample = list(islice(uncommented(file), SAMPLE_LINES))
    delimiter = find_delimiter(sample)
    if delimiter is None and not any(re.search(r"\w\S*\s+\S*\w", line) for line in sample[1:]):
        delimiter = ";"  # one column
    start = "".join(sample)
    is_page = is_html(start) or start.lstrip().lower().startswith(("<!doctype", "<html"))
    if delimiter is None or is_page or markdown_tables(sample) or latex_tables(start):
        for table in read_tables(path):
            yield RowStream(str(table), [(row.number, row.cells) for row in table.rows])
    else:
        yield RowStream(path.name, _streamed_rows(path, delimiter), delimiter)


def _streamed_rows(path: Path, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    with open_text(path) as file:
        yield from delimited_rows(uncommented(file), delimiter, path.name)


def _plain_rows(lines: list[str], source: str) -> list[Row]:
    delimiter = find_delimiter(lines)
    if delimiter is None:
        return with_whole_numbers(aligned_rows(lines), source)
    records = delimited_rows(lines, delimiter, source)
    rows = (Row(number, tuple(map(tidy, cells))) for number, cells in records)
    return [row for row in rows if any(row.cells)]
