"""Spreadsheet formulas. An error value stands for nan, and a loop is a sheet with a row a pass."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from nareken_numeric.graph import NAN, Loop, Node, apply
from nareken_numeric.languages import printer
from nareken_numeric.languages.names import Names, ascii_name
from nareken_numeric.languages.printer import ATOM, CHOICE, Printer, call
from nareken_numeric.program import Program
from nareken_numeric.workbooks.xlsx import column_letters

LONGEST_INLINE = 100  # characters; this also keeps brackets within Excel's 64 levels
FIRST_ROW = 3  # of a loop's sheet, under its title and headings
_COMPARISONS = ("lt", "le", "eq")
_RESERVED = re.compile(r"r|c|rc|true|false|print_area|print_titles|criteria|extract|database", re.I)
_LIKE_A_CELL = re.compile(r"^([a-z]{1,3}(?=\d+$)|(?:rc|r|c)(?=\d))", re.I)
_PLACEHOLDER = re.compile(r"«(\d+)»")

# These read an argument more than once, so it has to be a cell. Spreadsheets have no expm1 and no
# log1p: near 0 a series takes over, and further out the rounding of 1 + x is divided away.
_REPEATING = {
    "expm1": "IF(ABS({0})<1E-5,{0}*(1+{0}/2*(1+{0}/3)),"
    "(EXP({0})-1)*IF(ABS({0})<1,{0}/LN(EXP({0})),1))",
    "log1p": "IF(ABS({0})<1E-5,{0}*(1-{0}*(1/2-{0}*(1/3-{0}/4))),LN(1+{0})*({0}/((1+{0})-1)))",
    # POWER takes odd roots of negative numbers, and may fail at 0^0 and on underflow.
    "pow": "IF({1}=0,1,IF(AND({0}<0,{1}<>INT({1})),NA(),"
    "IFERROR(POWER({0},{1}),IF({1}*LN(ABS({0}))<0,0,NA()))))",
    "lookup": "IF(AND({0}>=0,{0}<{size},{0}=INT({0})),INDEX({table},{0}+1),NA())",
}
_SAME_NAME = (
    *("exp", "sqrt", "abs", "erf", "erfc"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"),
)


@dataclass(eq=False)
class LoopSheet:
    """A loop's variables, its condition and its steps, each in a column.

    It has a block of rows for each row of `outer`: one for the start, and one for each pass.
    """

    name: str
    about: str
    loop: Loop
    outer: "LoopSheet | None"
    passes: int
    columns: list[tuple[str, Node]] = field(default_factory=list)

    @property
    def height(self) -> int:
        return (self.passes + 1) * (self.outer.height if self.outer else 1)

    @property
    def depth(self) -> int:
        return 1 + (self.outer.depth if self.outer else 0)

    def address(self, column: int, row: int) -> str:
        return f"{column_letters(column)}{row + FIRST_ROW}"


class Spreadsheet(Printer):
    """`steps` are named cells for results outside loops."""

    nan = "NA()"
    infinity = "9E+307"  # only ever compared with, or replaced by something smaller
    templates: ClassVar = {
        **{
            op: (form.replace(" ", "").replace("==", "="), binding, levels)
            for op, (form, binding, levels) in printer.arithmetic().items()
        },
        **{op: call(op.upper()) for op in _SAME_NAME},
        **{op: (form, ATOM, (ATOM,) * (1 + (op == "pow"))) for op, form in _REPEATING.items()},
        **{
            op: (f"{op.upper()}({{}},{{}})", ATOM, (CHOICE,) * 2)
            for op in ("min", "max", "and", "or")
        },
        "log": call("LN"),
        "floor": call("INT"),
        "gamma": call("_xlfn.GAMMA"),
        "lgamma": call("GAMMALN"),
        "isnan": ("NOT(ISNUMBER({}))", ATOM, (CHOICE,)),
        "select": ("IF({},{},{})", ATOM, (CHOICE,) * 3),
    }

    def __init__(self, program: Program, function: str = "function") -> None:
        super().__init__(program, function)
        self.fields = self.names.several(output.name for output in program.outputs)
        self.status = self.names.new("status")
        self.steps: list[tuple[str, Node]] = []
        self.sheets: dict[Node, LoopSheet] = {}
        self._owners = {s: n for n in program.nodes if n.op == "loop" for s in n.data.states}
        self._repeated = {a for node in program.nodes if node.op in _REPEATING for a in node.args}
        self._cells: list[tuple[LoopSheet, int]] = []
        self._definitions: dict[Node, str] = {}
        for node in program.nodes:
            self._place(node)

    def namespace(self) -> Names:
        return Names(lambda name: bool(_RESERVED.fullmatch(name)), _spelling, ignore_case=True)

    def number(self, value: float) -> str:
        return super().number(value).removesuffix(".0").replace("e", "E")

    def definition(self, node: Node, sheet: LoopSheet | None = None, row: int = 0) -> str:
        """The formula of the node's own cell, in a row of a loop's sheet or outside all loops."""
        if node.op == "result":
            inner = self.sheets[node.args[0]]
            last = (row + 1) * (inner.passes + 1) - 1
            return f"{inner.name}!{inner.address(node.data, last)}"
        return (
            self._resolved(self._definitions[node], sheet, row)
            if sheet
            else self._definitions[node]
        )

    def rows(self, sheet: LoopSheet) -> Iterator[list[str]]:
        """The formulas of a loop's sheet. Once the condition fails, the variables stay put."""
        loop, outer, size = sheet.loop, sheet.outer, len(sheet.loop.states)
        for row in range(sheet.height):
            block, passes = divmod(row, sheet.passes + 1)
            if passes:
                goes_on = sheet.address(size, row - 1)
                values = [
                    f"IF({goes_on},{self._at(new, sheet, row - 1)},{sheet.address(k, row - 1)})"
                    for k, new in enumerate(loop.updates)
                ]
            else:
                values = [self._at(start, sheet, row) for start in loop.initial]
            condition = self._at(loop.condition, sheet, row)
            if outer:
                is_needed = f"{outer.name}!{outer.address(len(outer.loop.states), block)}"
                condition = f"AND({is_needed},{condition})"
            steps = (self.definition(node, sheet, row) for _, node in sheet.columns[size + 1 :])
            yield [*values, condition, *steps]

    def has_finished(self, sheet: LoopSheet) -> str:
        """A formula that is false where the loop needs more rows than its sheet has."""
        column = len(sheet.loop.states)
        conditions = f"{sheet.address(column, 0)}:{sheet.address(column, sheet.height - 1)}"
        cells = f"{sheet.name}!{conditions}"
        is_last = f"MOD(ROW({cells})-{FIRST_ROW},{sheet.passes + 1})={sheet.passes}"
        return f"SUMPRODUCT(({is_last})*{cells})=0"

    def _spelled_out(self, node: Node) -> tuple[str, int]:
        if node.op in _COMPARISONS:
            text, binding = super()._spelled_out(node)
            may_fail = any(arg.op not in ("number", "input") for arg in node.args)
            return (f"IFERROR({text},FALSE)", ATOM) if may_fail else (text, binding)
        if not node.states and any(map(_is_infinite, node.args)):
            node = apply(
                node.op, *(NAN if _is_infinite(a) else a for a in node.args), data=node.data
            )
        return super()._spelled_out(node)

    def _place(self, node: Node) -> None:
        if node.op in ("state", "loop"):
            self._sheet(self._owners.get(node, node))
        if node in self.known or node.op == "loop":
            return
        if node.op != "result":
            self.known[node] = self._spelled_out(node)
            self._definitions[node] = self.known[node][0]
            if not self._needs_cell(node):
                return
        if sheet := self._home(node):
            self._add_column(sheet, self.labels.get(node, f"step {len(sheet.columns) + 1}"), node)
        else:
            label = self.program.labels.get(node)
            is_free = label and all(label != output.name for output in self.program.outputs)
            name = self.names.new(label) if label and is_free else self.names.temporary("step_")
            self.steps.append((name, node))
            self.known[node] = (name, ATOM)

    def _needs_cell(self, node: Node) -> bool:
        if node.op == "number":
            return False
        if self._uses[node] > 1 or node in self._repeated:
            return True
        is_long = len(self._definitions[node]) > LONGEST_INLINE
        is_named = node in self.labels or node in self._hoisted
        return (is_long or is_named) and node not in self.program.roots

    def _home(self, node: Node) -> LoopSheet | None:
        """The sheet of the innermost loop in which the node's value changes."""
        sheets = (self._sheet(self._owners[state]) for state in node.states)
        return max(sheets, key=lambda sheet: sheet.depth, default=None)

    def _sheet(self, node: Node) -> LoopSheet:
        if node not in self.sheets:
            loop, outer = node.data, self._home(node)
            kind, about = _purpose(loop)
            sheet = LoopSheet(f"{kind}_{len(self.sheets) + 1}", about, loop, outer, loop.rows)
            self.sheets[node] = sheet
            for state in loop.states:
                self._add_column(sheet, state.data, state)
            sheet.columns.append(("goes on", loop.condition))
        return self.sheets[node]

    def _add_column(self, sheet: LoopSheet, heading: str, node: Node) -> None:
        self.known[node] = (f"«{len(self._cells)}»", ATOM)
        self._cells.append((sheet, len(sheet.columns)))
        sheet.columns.append((heading, node))

    def _at(self, node: Node, sheet: LoopSheet, row: int) -> str:
        return self._resolved(self.text(node), sheet, row)

    def _resolved(self, text: str, sheet: LoopSheet, row: int) -> str:
        """The text with each placeholder as the address that it has in this row."""

        def address(match: re.Match[str]) -> str:
            home, column = self._cells[int(match[1])]
            if home is sheet:
                return sheet.address(column, row)
            return f"{home.name}!{home.address(column, row // (sheet.height // home.height))}"

        return _PLACEHOLDER.sub(address, text)


def _spelling(text: str) -> str:
    """x1 and R1C1 are addresses of cells; x_1 and R_1C1 are not."""
    return _LIKE_A_CELL.sub(r"\1_", ascii_name(text))


def _is_infinite(node: Node) -> bool:
    return node.op == "number" and math.isinf(node.data)


def _purpose(loop: Loop) -> tuple[str, str]:
    """A word for the sheet's tab, and a phrase for messages."""
    index, *others = (state.data for state in loop.states)
    if unknowns := [name.removesuffix("_guess") for name in others if name.endswith("_guess")]:
        return "Root", f"the search for {', '.join(unknowns)}"
    for variable, kind in (("total", "Sum"), ("product", "Product")):
        if variable in others:
            return kind, f"the {kind.lower()} over {index}"
    return "Search", "the search for a change of sign"
