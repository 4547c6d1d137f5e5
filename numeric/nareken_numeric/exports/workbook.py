"""An Excel workbook: named cells to fill in, live formulas, and no macros."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

from nareken_numeric.exports.rows import fit_rows
from nareken_numeric.graph import walk
from nareken_numeric.languages.header import SIGNATURE, one_line, values_of
from nareken_numeric.languages.spreadsheet import (
    FIRST_ROW,
    LoopSheet,
    Spreadsheet,
    column_letters,
)

CELL_CHARACTERS = 32_767
_USAGE = "Change the yellow cells. Unless the status is OK, every output is #N/A."
_BOLD = Font(name="Calibri", size=11, bold=True)
_YELLOW = PatternFill("solid", fgColor="FFF2CC")


def write_workbook(spreadsheet: Spreadsheet, path: Path) -> None:
    fit_rows(spreadsheet)
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "nareken"
    checks = list(_checks(spreadsheet))
    _write_model(_Page(workbook, "Model", 22, 22, 42, 60), spreadsheet, len(checks))

    # A chain, because LibreOffice's MATCH can read a cell before a long loop has reached it.
    page = _Page(workbook, "Checks", 12, 80, 80)
    page.headings("Holds", "If not", "Status so far")
    page.add(None, None, "OK")
    for row, (formula, problem) in enumerate(checks, page.height + 1):
        so_far = f'=IF(C{row - 1}<>"OK",C{row - 1},IF(A{row},"OK",B{row}))'
        page.add(f"={formula}", page.text(problem), so_far)
    if spreadsheet.steps:
        page = _Page(workbook, "Steps", 22, 22)
        page.headings("Step", "Value")
        for name, node in spreadsheet.steps:
            page.add_named(name, f"={spreadsheet.definition(node)}")
    for number, (table, name) in enumerate(spreadsheet.tables.items(), 1):
        page = _Page(workbook, f"Table_{number}", 12, 22)
        page.headings("Position", table.name)
        for position, value in enumerate(table.values):
            page.add(position, value)
        page.define(name, f"$B$2:$B${page.height}")
    for sheet in spreadsheet.sheets.values():
        _write_loop(_Page(workbook, sheet.name, *[14] * len(sheet.columns)), sheet, spreadsheet)
    workbook.save(path)


class _Page:
    """A worksheet that is written from top to bottom."""

    def __init__(self, workbook: Any, name: str, *widths: int) -> None:
        self._workbook = workbook
        self.sheet = workbook.create_sheet(name)
        self.height = 0
        for column, width in enumerate(widths):
            self.sheet.column_dimensions[column_letters(column)].width = width

    def text(self, text: str, font: Any = None) -> Any:
        """A cell that stays text, also if it starts with = and also after it is edited."""
        cell = WriteOnlyCell(self.sheet, one_line(text)[:CELL_CHARACTERS])
        cell.data_type, cell.quotePrefix = "s", True
        if font:
            cell.font = font
        return cell if cell.value else None

    def add(self, *cells: Any) -> None:
        self.sheet.append(cells)
        self.height += 1

    def headings(self, *texts: str) -> None:
        self.add(*(self.text(text, _BOLD) for text in texts))

    def add_named(self, name: str, value: Any, *remarks: str) -> None:
        self.add(self.text(name), value, *map(self.text, remarks))
        self.define(name, f"$B${self.height}")

    def define(self, name: str, cells: str) -> None:
        self._workbook.defined_names.add(DefinedName(name, attr_text=f"{self.sheet.title}!{cells}"))


def _write_model(page: _Page, spreadsheet: Spreadsheet, checks: int) -> None:
    program = spreadsheet.program
    page.add(page.text(program.title, Font(name="Calibri", size=14, bold=True)))
    page.add(page.text(f"{SIGNATURE} {_USAGE}"))
    page.add()
    page.headings("Parameter", "Value", "Range", "About")
    for name, parameter in spreadsheet.arguments():
        cell = WriteOnlyCell(page.sheet, None if parameter.is_optional else parameter.default)
        cell.fill = _YELLOW
        about = _about(name, parameter.name, parameter.variable.about)
        page.add_named(name, cell, values_of(parameter), about)
    page.add()
    page.headings("Output", "Value", "About")
    for name, output in zip(spreadsheet.fields, program.outputs, strict=True):
        formula = f'=IF({spreadsheet.status}="OK",{spreadsheet.text(output.node)},NA())'
        page.add_named(name, formula, _about(name, output.name, output.about))
    page.add()
    page.add_named(spreadsheet.status, f"=Checks!C{checks + 2}")
    if program.assumptions:
        page.add()
        page.headings("Assumptions")
        for assumption in program.assumptions:
            page.add(page.text(assumption))


def _about(name: str, declared: str, about: str) -> str:
    return "; ".join(filter(None, (about, f"{declared} in the model" * (name != declared))))


def _checks(spreadsheet: Spreadsheet) -> Iterator[tuple[str, str]]:
    """Formulas that have to be true, causes before their effects."""
    # A spreadsheet reads an empty cell as 0.
    for name, parameter in spreadsheet.arguments():
        if not parameter.is_optional:
            yield f"ISNUMBER({name})", f"{name} needs a number"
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


def _write_loop(page: _Page, sheet: LoopSheet, spreadsheet: Spreadsheet) -> None:
    page.sheet.freeze_panes = f"A{FIRST_ROW}"
    blocks = f", in a block for each row of {sheet.outer.name}" if sheet.outer else ""
    page.add(page.text(f"A row for each pass of {sheet.about}{blocks}."))
    page.headings(*(heading for heading, _ in sheet.columns))
    for formulas in spreadsheet.rows(sheet):
        page.add(*(f"={formula}" for formula in formulas))
