"""Gaussian elimination on a sparse matrix, in any arithmetic."""

import heapq
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat

from nareken_symbolic.solve.jacobians import Row

Pivoting = Callable[[list[Row], int], None]
"""Rearranges the rows that hold a column so that the first is the pivot row."""

RIGHT = -1  # the column of the right-hand side
_LONGEST_SPARSE_ROW = 10  # on average


def with_right_side(rows: Sequence[Row], right: Sequence[Any]) -> list[Row]:
    """Copies of the rows. The right-hand side is 0 where `right` has ended."""
    return [{**row, RIGHT: right[n]} if n < len(right) else dict(row) for n, row in enumerate(rows)]


def eliminated(rows: Sequence[Row], pivoting: Pivoting, zero: Any) -> list[Any]:
    """The solution. The emptiest column goes first; ZeroDivisionError if one is empty."""
    waiting = dict(enumerate(rows))
    holders: dict[int, set[int]] = {column: set() for column in (*waiting, RIGHT)}
    for number, row in waiting.items():
        for column in row:
            holders[column].add(number)
    queue = sorted((len(holders[column]), column) for column in waiting)
    pivots: dict[int, Row] = {}
    while queue:
        count, column = heapq.heappop(queue)
        if column in pivots or count != len(holders[column]):
            continue
        if not count:
            raise ZeroDivisionError
        numbers = sorted(holders[column])
        candidates = [waiting.pop(number) for number in numbers]
        touched = set[int]().union(*candidates)
        for other in touched:
            holders[other].difference_update(numbers)
        pivoting(candidates, column)
        pivot = pivots[column] = candidates[0]
        for number, row in zip(numbers[1:], candidates[1:], strict=True):
            factor = row.pop(column) / pivot[column]
            row |= {c: row.get(c, zero) - factor * x for c, x in pivot.items() if c != column}
            waiting[number] = row
            for other in row:
                holders[other].add(number)
        for other in touched - {column, RIGHT}:
            heapq.heappush(queue, (len(holders[other]), other))
    values: dict[int, Any] = {}
    for column, row in reversed(pivots.items()):
        rest = row.get(RIGHT, zero)
        for other in (other for other in row if other not in (column, RIGHT)):
            rest = rest - row[other] * values[other]
        values[column] = rest / row[column]
    return [values[column] for column in range(len(rows))]


def enclosed(rows: Sequence[Row], right: Sequence[Any]) -> list[Any]:
    """The solution in fractions or balls; ZeroDivisionError if the matrix may be singular."""
    rows, size = with_right_side(rows, right), len(rows)
    if sum(map(len, rows)) <= _LONGEST_SPARSE_ROW * size:
        return eliminated(rows, _largest_first, fmpq(0))
    is_exact = all(isinstance(entry, fmpq) for row in rows for entry in row.values())
    kind: Any = fmpq_mat if is_exact else arb_mat
    matrix = kind([[row.get(column, 0) for column in range(size)] for row in rows])
    return list(matrix.solve(kind([[row.get(RIGHT, 0)] for row in rows])).entries())


def _largest_first(rows: list[Row], column: int) -> None:
    """Of the pivots that are surely not zero and not much too small, that in the shortest row."""
    sizes = [arb(row[column]).abs_lower() for row in rows]
    useful = [n for n, size in enumerate(sizes) if size > 0 and not size * 16 < max(sizes)]
    if not useful:
        raise ZeroDivisionError
    rows.insert(0, rows.pop(min(useful, key=lambda n: len(rows[n]))))
