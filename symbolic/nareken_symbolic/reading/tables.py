"""The one reader of tables: workbooks, CSV, Markdown, LaTeX and text aligned with spaces."""

import io
from pathlib import Path

from nareken_symbolic.reading.aligned import aligned_rows
from nareken_symbolic.reading.delimited import delimited_rows, find_delimiter
from nareken_symbolic.reading.grid import Row, Table, tidy
from nareken_symbolic.reading.markup_tables import latex_tables, markdown_tables
from nareken_symbolic.reading.text import read_text
from nareken_symbolic.reading.workbooks import is_workbook, workbook_tables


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


def _plain_rows(lines: list[str], source: str) -> list[Row]:
    delimiter = find_delimiter(lines)
    if delimiter is None:
        return aligned_rows(lines)
    records = delimited_rows(lines, delimiter, source)
    rows = (Row(number, tuple(map(tidy, cells))) for number, cells in records)
    return [row for row in rows if any(row.cells)]
