"""The workbook of any program: a named cell for each step, and a page for each loop."""

from collections.abc import Iterator

from nareken_numeric.exports.rows import fit_rows
from nareken_numeric.graph import walk
from nareken_numeric.languages.spreadsheet import FIRST_ROW, Spreadsheet
from nareken_numeric.workbooks.book import Book
from nareken_numeric.workbooks.calculation import Formula
from nareken_numeric.workbooks.front import front_pages


def from_program(spreadsheet: Spreadsheet) -> Book:
    fit_rows(spreadsheet)
    outputs = [spreadsheet.text(output.node) for output in spreadsheet.program.outputs]
    book = front_pages(spreadsheet, outputs, _checks(spreadsheet))
    if spreadsheet.steps:
        page = book.page("Steps", 22, 22)
        page.headings("Step", "Value")
        for name, node in spreadsheet.steps:
            page.add_named(name, Formula(spreadsheet.definition(node)))
    for number, (table, name) in enumerate(spreadsheet.tables.items(), 1):
        page = book.page(f"Table_{number}", 12, 22)
        page.headings("Position", table.name)
        for position, value in enumerate(table.values):
            page.add(position, value)
        page.define(name, f"$B$2:$B${len(page.rows)}")
    for sheet in spreadsheet.sheets.values():
        page = book.page(sheet.name, *[14] * len(sheet.columns), frozen=FIRST_ROW - 1)
        blocks = f", in a block for each row of {sheet.outer.name}" if sheet.outer else ""
        page.add(f"A row for each pass of {sheet.about}{blocks}.")
        page.headings(*(heading for heading, _ in sheet.columns))
        for formulas in spreadsheet.rows(sheet):
            page.add(*map(Formula, formulas))
    return book


def _checks(spreadsheet: Spreadsheet) -> Iterator[tuple[str, str]]:
    """Formulas that have to be true, causes before their effects."""
    after_loops = []
    for check in spreadsheet.program.checks:
        stated = (spreadsheet.text(check.condition), check.problem)
        if any(node.op == "loop" for node in walk([check.condition])):
            after_loops.append(stated)
        else:
            yield stated
    for sheet in spreadsheet.sheets.values():
        problem = f"With these inputs, {sheet.about} needs more than {sheet.passes} rows"
        yield spreadsheet.has_finished(sheet), f"{problem} (sheet {sheet.name})"
    yield from after_loops
