"""Tables rearranged so that ages run down a column of their own, under their header."""

import re
from dataclasses import replace
from itertools import pairwise

from nareken_numeric.life_tables.vocabulary import names_age, read_age
from nareken_symbolic.syntax.reading.grid import Row, Table, looks_numeric

_FLAG = re.compile(r"(?<=[\d:]) [a-z]{1,3}$")


def unpacked(table: Table) -> Table:
    """A first column such as "sex,age,geo" split up, and flags such as "0.01 p" dropped."""
    names = table.rows[0][0].split(",") if table.rows else []
    is_packed = len(names) > 1 and any(map(names_age, names))
    if not is_packed or any(row[0].count(",") != len(names) - 1 for row in table.rows):
        return table
    rows = (
        replace(row, cells=(*row[0].split(","), *(_FLAG.sub("", cell) for cell in row.cells[1:])))
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def with_corners(table: Table) -> Table:
    """Each header that has no cell above the first column, as R writes them, moved one over."""
    rows = [
        replace(row, cells=("", *row.cells)) if _lacks_corner(row, below) else row
        for row, below in pairwise(table.rows)
    ]
    return replace(table, rows=(*rows, *table.rows[-1:]))


def transposed(table: Table) -> Table:
    """The table turned over, from the first row that holds mostly ages."""
    for start, row in enumerate(table.rows):
        ages = sum(read_age(cell) is not None for cell in row.texts)
        if row.placed and ages > max(2, len(row.texts) / 2):
            body = table.rows[start:]
            turned = [Row(k + 1, tuple(r[k] for r in body)) for k in range(table.width)]
            titles = [Row(0, (" ".join(above.texts),)) for above in table.rows[:start]]
            return replace(table, rows=(*titles, *(line for line in turned if line.texts)))
    return replace(table, rows=())


def _lacks_corner(row: Row, below: Row) -> bool:
    if not 1 < len(row.cells) == len(below.cells) - 1 or not all(row.cells) or read_age(row[0]):
        return False
    is_above_values = read_age(below[0]) is not None and looks_numeric(below.cells[-1])
    has_row_numbers = below[0] == "1" and read_age(below[1]) is not None
    return is_above_values and (has_row_numbers or not names_age(row[0]))
