"""Rows in which a space stands between the cells and also between thousands, as from a PDF."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Row, looks_numeric

Cells = tuple[str, ...]

_LEADING = re.compile(r"[-−]?\d{1,3}")
_GROUP = re.compile(r"\d{3}([.,]\d+)?")
_CLEARLY_FURTHER = 2  # orders of magnitude
_MOST_JOINTS = 14


def with_whole_numbers(rows: list[Row], source: str) -> list[Row]:
    """The rows with 85 618 as one cell, if they show that its space marks thousands.

    They do if a group starts with 0, or if they have more cells than the header or than each
    other. Where a row splits in several ways, the sizes in the row beside it decide.
    """
    numeric = [k for k, row in enumerate(rows) if not row.placed and _has_numbers(row.cells)]
    joints = {k: _joints(rows[k].cells) for k in numeric}
    if not any(joints.values()):
        return rows
    lengths = {len(rows[k].cells) for k in numeric}
    width = max(len(rows[k].cells) - len(joints[k]) for k in numeric)
    header = len(rows[numeric[0] - 1].cells) if numeric[0] else 0
    needed = {k: {j for j in joints[k] if rows[k][j][0] == "0"} for k in numeric}
    if width <= header <= min(len(rows[k].cells) - len(needed[k]) for k in numeric):
        width = header
    elif len(lengths) == 1 and not any(needed.values()):
        return rows
    ways = {k: list(_ways(rows[k].cells, joints[k], needed[k], width)) for k in numeric}
    settled = {k: options[0] for k, options in ways.items() if len(options) == 1}
    for order in (numeric, numeric[::-1]):
        for beside, k in pairwise(order):
            if (
                k not in settled
                and beside in settled
                and (way := _nearest(ways[k], settled[beside]))
            ):
                settled[k] = way
    if open_rows := [rows[k] for k in numeric if k not in settled]:
        raise ReadError(
            f"{source}, row {open_rows[0].number}: a space could separate cells or mark "
            "thousands.\nPut tabs or semicolons between the cells."
        )
    return [replace(row, cells=settled.get(k, row.cells)) for k, row in enumerate(rows)]


def _has_numbers(cells: Cells) -> bool:
    numbers = sum(map(looks_numeric, cells))
    return len(cells) > 1 and looks_numeric(cells[-1]) and numbers > (len(cells) - 1) / 2


def _joints(cells: Cells) -> list[int]:
    """The cells that could continue the one before. The first is the row's label."""
    return [
        j
        for j in range(2, len(cells))
        if _GROUP.fullmatch(cells[j]) and _LEADING.fullmatch(cells[j - 1]) and cells[j - 1] != "0"
    ]


def _ways(cells: Cells, joints: list[int], needed: set[int], width: int) -> Iterator[Cells]:
    free = [j for j in joints if j not in needed]
    if len(free) <= _MOST_JOINTS:
        for chosen in combinations(free, max(len(cells) - len(needed) - width, 0)):
            marks = (" " if j in needed or j in chosen else "\t" for j in range(len(cells)))
            yield tuple("".join(map(str.__add__, marks, cells)).split("\t")[1:])


def _nearest(ways: Sequence[Cells], beside: Cells) -> Cells | None:
    def size(cell: str) -> int:
        return len(re.split("[.,]", cell.replace(" ", ""))[0])

    def distance(way: Cells) -> int:
        return sum(abs(size(one) - size(other)) for one, other in zip(way, beside, strict=False))

    best, second, *_ = [*sorted(map(distance, ways)), math.inf, math.inf]
    return min(ways, key=distance) if second - best >= _CLEARLY_FURTHER else None
