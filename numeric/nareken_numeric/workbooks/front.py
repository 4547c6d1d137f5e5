"""The pages that every workbook has: its inputs and outputs, and the checks behind its status."""

from collections.abc import Iterable, Sequence

from nareken_numeric.languages.header import SIGNATURE, values_of
from nareken_numeric.languages.spreadsheet import Spreadsheet
from nareken_numeric.workbooks.book import Book, Styled
from nareken_numeric.workbooks.calculation import Formula
from nareken_numeric.workbooks.xlsx import Style

_USAGE = "Change the yellow cells. Unless the status is OK, every output is #N/A."


def front_pages(
    spreadsheet: Spreadsheet, outputs: Sequence[str], checks: Iterable[tuple[str, str]]
) -> Book:
    """`outputs` are formulas. A check is a formula that has to be true, and what to say if not."""
    book, program = Book(), spreadsheet.program
    model, page = book.page("Model", 22, 22, 42, 60), book.page("Checks", 12, 80, 80)

    # A spreadsheet reads an empty cell as 0.
    required = (name for name, parameter in spreadsheet.arguments() if not parameter.is_optional)
    filled = [(f"ISNUMBER({name})", f"{name} needs a number") for name in required]
    # A chain, because LibreOffice's MATCH can read a cell before a long loop has reached it.
    page.headings("Holds", "If not", "Status so far")
    page.add(None, None, "OK")
    for row, (formula, problem) in enumerate([*filled, *checks], len(page.rows) + 1):
        so_far = f'IF(C{row - 1}<>"OK",C{row - 1},IF(A{row},"OK",B{row}))'
        page.add(Formula(formula), problem, Formula(so_far))

    model.title(program.title)
    model.add(f"{SIGNATURE} {_USAGE}")
    model.add()
    model.headings("Parameter", "Value", "Range", "About")
    for name, parameter in spreadsheet.arguments():
        cell = Styled(None if parameter.is_optional else parameter.default, Style.INPUT)
        about = _about(name, parameter.name, parameter.variable.about)
        model.add_named(name, cell, values_of(parameter), about)
    model.add()
    model.headings("Output", "Value", "About")
    for name, output, formula in zip(spreadsheet.fields, program.outputs, outputs, strict=True):
        guarded = Formula(f'IF({spreadsheet.status}="OK",{formula},NA())')
        model.add_named(name, guarded, _about(name, output.name, output.about))
    model.add()
    model.add_named(spreadsheet.status, Formula(f"Checks!C{len(page.rows)}"))
    if program.assumptions:
        model.add()
        model.headings("Assumptions")
        for assumption in program.assumptions:
            model.add(assumption)
    return book


def _about(name: str, declared: str, about: str) -> str:
    return "; ".join(filter(None, (about, f"{declared} in the model" * (name != declared))))
