"""Systems of linear equations."""

from collections.abc import Sequence
from functools import reduce

from nareken_numeric import graph
from nareken_numeric.graph import NAN, ZERO, Node, apply, select
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.solve import sparse
from nareken_symbolic.solve.jacobians import Row

# Up to so many steps of elimination are written out; more take a call of a routine.
STEPS, STEPS_PER_ROW = 1000, 30
STEPS_WITHOUT_MATRICES = 50_000
LARGEST_CONDITION = 1e10  # six digits are left


class _TooLongError(Exception):
    pass


def solved(rows: Sequence[Row], right: Sequence[Node], has_matrices: bool) -> list[Node]:
    """By elimination with partial pivoting. The right-hand side is 0 where `right` has ended."""
    size = len(rows)
    budget = STEPS_PER_ROW * size + (STEPS if has_matrices else STEPS_WITHOUT_MATRICES)

    def pivoting(candidates: list[Row], column: int) -> None:
        nonlocal budget
        budget -= len(candidates) * max(map(len, candidates))
        if budget < 0:
            raise _TooLongError
        for place, row in enumerate(candidates[1:], 1):
            pivot = candidates[0]
            is_larger = abs(row[column]) > abs(pivot[column])
            pairs = {c: (pivot.get(c, ZERO), row.get(c, ZERO)) for c in {**pivot, **row}}
            candidates[0] = {c: select(is_larger, b, a) for c, (a, b) in pairs.items()}
            candidates[place] = {c: select(is_larger, a, b) for c, (a, b) in pairs.items()}

    try:
        if sum(map(len, rows)) > budget:
            raise _TooLongError
        return sparse.eliminated(sparse.with_right_side(rows, right), pivoting, ZERO)
    except ZeroDivisionError:
        return [NAN] * size
    except _TooLongError:
        if not has_matrices:
            raise OutputError(
                f"A spreadsheet is too slow for these {size} simultaneous equations.\n"
                "Export to .py, .R, .m or .c."
            ) from None
    entries = {(n, column): x for n, row in enumerate(rows) for column, x in row.items()}
    return graph.solution(size, entries | {(n, size): x for n, x in enumerate(right)})


def reliably_solved(rows: Sequence[Row], right: Sequence[Node], has_matrices: bool) -> list[Node]:
    """nan where the matrix is singular but for rounding.

    A second solution tells how far the first moves when each equation is off by its own size.
    """
    values = solved(rows, right, has_matrices)
    if len(rows) == 1:
        return values
    sizes = [
        (-1) ** (n * (n + 1) // 2) * (1 + n**0.5 % 1) * _size(row, values)
        for n, row in enumerate(rows)
    ]
    moves = solved(rows, sizes, has_matrices)
    is_sound = largest(moves) <= LARGEST_CONDITION * largest(values)
    return [select(is_sound, value, NAN) for value in values]


def largest(values: Sequence[Node]) -> Node:
    return reduce(lambda a, b: apply("max", a, b), map(abs, values))


def _size(row: Row, values: Sequence[Node]) -> Node:
    """Of the terms of an equation. Of a long one, a sample will do."""
    columns = list(row)[:: 1 + len(row) // 8]
    return graph.total(abs(row[column] * values[column]) for column in columns)
