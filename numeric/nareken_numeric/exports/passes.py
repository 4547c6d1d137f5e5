"""How many rows a spreadsheet gives each loop."""

from collections import defaultdict

import numpy as np

from nareken_numeric.arrays import defined_in
from nareken_numeric.exports.points import comparison_points
from nareken_numeric.graph import Loop, Node
from nareken_numeric.languages.printer import INDENT
from nareken_numeric.languages.python import NumPy
from nareken_numeric.languages.spreadsheet import Spreadsheet
from nareken_numeric.program import Program
from nareken_symbolic.errors import OutputError

MOST_CELLS = 500_000  # beyond this, a workbook is too slow to open and to recalculate
LONG_LOOP = 150  # rows; a loop that asks for this many has no near end in its ranges
LONG_LOOP_ROWS = 500  # forty years by the month, which is cheap unless loops are nested


def fit_rows(spreadsheet: Spreadsheet) -> None:
    """Leave room beyond what the calibration needs, and refuse a workbook that is too large."""
    sheets = spreadsheet.sheets.values()
    needed = _passes_at_calibration(spreadsheet.program) if sheets else {}
    for sheet in sheets:
        is_nested = sheet.outer or any(other.outer is sheet for other in sheets)
        if sheet.passes >= LONG_LOOP and not is_nested:
            sheet.passes = max(sheet.passes, LONG_LOOP_ROWS)
        if needed[sheet.loop] > sheet.passes:
            sheet.passes = needed[sheet.loop] * 5 // 4

    cells = {sheet: sheet.height * len(sheet.columns) for sheet in sheets}
    if sum(cells.values()) > MOST_CELLS:
        nest = [max(cells, key=cells.__getitem__)]
        while outer := nest[-1].outer:
            nest.append(outer)
        raise OutputError(
            f"A workbook needs {sum(cells.values()):,} cells for "
            f"{' inside '.join(sheet.about for sheet in nest)}, which is too many to work with.\n"
            "Give the limits of sums a narrower range, or export to .py, .R, .m or .c."
        )


def _passes_at_calibration(program: Program) -> dict[Loop, int]:
    """Without a full calibration, at another point of the domain."""
    counting = _Counting(program)
    most: dict[Loop, int] = defaultdict(int)

    def record(number: int, passes: int) -> None:
        most[counting.loops[number]] = max(most[counting.loops[number]], passes)

    function = defined_in(counting.kernel(), _record=record, _require=lambda *_: None)
    required = [parameter.name for parameter in program.parameters if parameter.default is None]
    with np.errstate(all="ignore"):
        for point in comparison_points(program, required)[:1]:
            function(*point)
    return most


class _Counting(NumPy):
    """Calls _record after each loop."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.loops: list[Loop] = []

    def _loop(self, loop: Loop, outer: frozenset[Node], outer_mask: str) -> list[str]:
        number, count = len(self.loops), self.names.new("passes")
        self.loops.append(loop)
        lines = super()._loop(loop, outer, outer_mask)
        return [f"{count} = 0", *lines, f"{INDENT}{count} += 1", f"_record({number}, {count})"]
