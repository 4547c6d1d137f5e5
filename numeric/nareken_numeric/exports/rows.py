"""How many rows a spreadsheet gives each loop."""

from collections import Counter

from nareken_numeric.exports.counting import PassCounter
from nareken_numeric.exports.points import comparison_points
from nareken_numeric.graph import Loop
from nareken_numeric.languages.spreadsheet import LoopSheet, Spreadsheet
from nareken_numeric.program import Program
from nareken_symbolic.core.errors import OutputError

MOST_CELLS = 500_000  # beyond this, a workbook is too slow to open and to recalculate
FEWEST_COLUMNS = 4
LONG_LOOP = 150  # rows; a loop that asks for this many has no near end in its ranges
LONG_LOOP_ROWS = 500  # forty years by the month, which is cheap unless loops are nested
HEADROOM = 1.25


def fit_rows(spreadsheet: Spreadsheet) -> None:
    """Leave room beyond what the calibration needs, and refuse a workbook that is too large."""
    sheets = list(spreadsheet.sheets.values())
    if not sheets:
        return
    needed = _passes_at_calibration(spreadsheet.program)
    if needed is None:
        raise _too_large(sheets)
    for sheet in sheets:
        is_nested = sheet.outer or any(other.outer is sheet for other in sheets)
        if sheet.passes >= LONG_LOOP and not is_nested:
            sheet.passes = max(sheet.passes, LONG_LOOP_ROWS)
        if needed[sheet.loop] > sheet.passes:
            sheet.passes = int(needed[sheet.loop] * HEADROOM)
    if sum(map(_cells, sheets)) > MOST_CELLS:
        raise _too_large(sheets)


def _passes_at_calibration(program: Program) -> Counter[Loop] | None:
    """Without a full calibration, at another point of the domain."""
    required = [parameter.name for parameter in program.parameters if parameter.default is None]
    points = comparison_points(program, required).tolist()
    return PassCounter(program)(points[0], MOST_CELLS // FEWEST_COLUMNS) if points else Counter()


def _cells(sheet: LoopSheet) -> int:
    return sheet.height * len(sheet.columns)


def _too_large(sheets: list[LoopSheet]) -> OutputError:
    nest = [max(sheets, key=_cells)]
    while outer := nest[-1].outer:
        nest.append(outer)
    return OutputError(
        f"A workbook has no room for {' inside '.join(sheet.about for sheet in nest)}: with a row "
        f"for each pass, it needs more than {MOST_CELLS:,} cells.\n"
        "Give the limits of sums a narrower range, or export to .py, .R, .m or .c."
    )
