"""An Excel workbook: named cells to fill in, live formulas with their values, and no macros."""

from contextlib import suppress
from pathlib import Path

from nareken_numeric.languages.spreadsheet import Spreadsheet
from nareken_numeric.workbooks.as_declared import NoLayout, as_declared
from nareken_numeric.workbooks.from_program import from_program


def write_workbook(spreadsheet: Spreadsheet, path: Path) -> None:
    """A model on tables of data is laid out as it was declared, if it can be."""
    book = None
    if spreadsheet.program.tables:
        with suppress(NoLayout):
            book = as_declared(spreadsheet)
    book = book or from_program(spreadsheet)
    book.save(path, book.calculation())
