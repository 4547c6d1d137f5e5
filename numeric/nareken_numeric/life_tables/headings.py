"""What the text above a block of ages says about each of its columns."""

import re
from collections.abc import Sequence
from itertools import groupby

from nareken_numeric.life_tables.blocks import Block, is_metadata
from nareken_numeric.life_tables.vocabulary import is_unit, names_age, read_kind, read_sex
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Row, Table

LONGEST_TITLE = 250  # longer text is commentary, which may name any sex or year

_SYMBOL = re.compile(r"[qlpe][_(]?([xy])\)?", re.IGNORECASE)


class Headings:
    """The text above a block. A block lower down inherits what it does not restate."""

    def __init__(self, table: Table, block: Block, top: Block) -> None:
        self.table, self.block = table, block
        rows = block.headers if block is top else [*top.headers, *block.headers]
        width = max(len(row.cells) for row in block.rows[:3])
        self.column_rows: list[Row] = []
        titles = []
        for row in reversed(rows):
            is_title = row.texts == [row[0]]
            if is_metadata(row) or is_title or not (row.placed or len(row.cells) == width):
                titles.append(" ".join(row.texts))
            else:
                self.column_rows.append(row)
        self.titles = [title for title in (table.sheet, *titles) if len(title) <= LONGEST_TITLE]
        if self.column_rows and names_age(self.column_rows[0][block.age_column]):
            self._check_width(len(self.column_rows[0].cells))

    def own(self, column: int) -> list[str]:
        """The cells straight above a column, nearest first; but a bare unit comes last."""
        cells = [row[column] for row in self.column_rows if row[column]]
        has_name = any(read_kind(cell) and not is_unit(cell) for cell in cells)
        return sorted(cells, key=is_unit) if has_name else cells

    def spanning(self, column: int, peers: Sequence[int]) -> list[str]:
        """The cells above a column or the group that it is in, nearest first.

        `peers` are the columns of the same kind: as many labels as peers belong to them in order,
        even if each label is centred over its group.
        """
        labels = []
        for row in self.column_rows:
            cells = [row[k] for k in sorted({self.block.age_column, *self.block.columns})]
            sexes = [cell for cell, _ in groupby(cells) if read_sex(cell)]
            if len(sexes) == len(peers) > 1:
                labels.append(sexes[peers.index(column)])
            left = (row[k] for k in range(column, -1, -1) if row[k])
            labels.append(next(left, ""))
        return [label for label in labels if 0 < len(label) <= LONGEST_TITLE]

    def corner(self) -> list[str]:
        """The headers that are over no column of values, such as "Year of birth"."""
        return [cell for row in self.column_rows for cell in row.cells[:2] if cell]

    def sex_by_letter(self, column: int) -> str | None:
        """Where qx stands beside qy, actuaries mean men by x and women by y."""
        nearest = self.column_rows[0].cells if self.column_rows else ()
        symbols = {k: _SYMBOL.fullmatch(cell) for k, cell in enumerate(nearest)}
        letters = {k: symbol[1].lower() for k, symbol in symbols.items() if symbol}
        if column not in letters or len(set(letters.values())) < 2:
            return None
        return {"x": "male", "y": "female"}[letters[column]]

    def caption(self, stack: Sequence[Block]) -> list[str]:
        """What tells this block from those above and below it."""
        position = next(k for k, block in enumerate(stack, 1) if block is self.block)
        captions = [row.texts[0] for row in self.block.headers if len(row.texts) == 1]
        return [*captions[-1:], f"table {position}"]

    def _check_width(self, width: int) -> None:
        for row in self.block.rows:
            if row.placed and row[width].isdigit():
                raise ReadError(
                    f"{self.table}, row {row.number} has more cells than its header.\nName every "
                    'column, and put quotes around a number with a decimal comma: "0,01".'
                )
