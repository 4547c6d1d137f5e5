"""The data that a user gives for a function, in whatever form, as a `Tabulated`."""

import os
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import sympy as sp

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.files import located
from nareken_symbolic.core.system import Function, Tabulated
from nareken_symbolic.syntax.reading.two_way_tables import read_two_way_table

_MOST_CELLS = 1_000_000


def tabulated(declared: Function, data: Any, number: Callable[[Any], sp.Expr]) -> Tabulated:
    """The data, checked against the function's range. `number` reads one value."""
    if (table := _table(data, number)) is None:
        raise ModelError(
            f"{declared.name} is a function, and this value is not one.\nGive a life table, a "
            "curve, a dict from consecutive whole numbers to values, or a sp.Lambda; for two "
            "arguments, a dict by pairs, a dict of tables, a DataFrame or a file."
        )
    known = [value for value in table.values if value is not None]
    for value in (min(known, key=float), max(known, key=float)):
        if value not in declared.range:
            row, column = divmod(table.values.index(value), table.end - table.first)
            place = f"{table.rows[row]}, " if table.rows else ""
            raise ModelError(
                f"{declared.name}({place}{table.first + column}) = {value} lies outside its range "
                f"{declared.range}.\nChange the data, or the range in the declaration."
            )
    return table


def _table(data: Any, number: Callable[[Any], sp.Expr]) -> Tabulated | None:
    if isinstance(data, str | os.PathLike) and located(data).suffix[1:2].isalpha():
        data = read_two_way_table(located(data))
    elif hasattr(data, "tabulated"):
        data = data.tabulated()
    elif hasattr(data, "iterrows"):  # pandas, in which nan is a gap
        data = {(x, t): v for x, row in data.iterrows() for t, v in row.items() if v == v}
    elif hasattr(data, "to_dict"):
        data = data.to_dict()
    if isinstance(data, Tabulated):
        return data
    if not (isinstance(data, Mapping) and data):
        return None
    if all(isinstance(key, tuple) and len(key) == 2 for key in data):
        return _two_way({key: number(value) for key, value in data.items()})
    if all(isinstance(row, Mapping) or hasattr(row, "tabulated") for row in data.values()):
        return _stacked({key: _table(row, number) for key, row in data.items()})
    values = {_whole(key): value for key, value in data.items()}
    indices = sorted(index for index in values if index is not None)
    if len(indices) < len(data) or indices[-1] - indices[0] >= len(data):
        return None
    return Tabulated(indices[0], tuple(number(values[index]) for index in indices))


def _stacked(tables: Mapping[Any, Tabulated | None]) -> Tabulated | None:
    """A table for each value of the first argument, such as a life table for each year of birth."""
    rows = {key: table for key, table in tables.items() if table and not table.rows}
    if len(rows) < len(tables):
        return None
    end, afters = max(row.end for row in rows.values()), {row.after for row in rows.values()}
    cells = {(key, k): row.at(k) for key, row in rows.items() for k in range(row.first, end)}
    return _two_way(cells, afters.pop() if len(afters) == 1 else None)


def _two_way(cells: Mapping[Any, Any], after: sp.Rational | None = None) -> Tabulated | None:
    values: dict[tuple[int, int], Any] = {}
    for key, value in cells.items():
        row, column = map(_whole, key)
        if row is None or column is None:
            return None
        values[row, column] = value
    rows, columns = (range(min(side), max(side) + 1) for side in zip(*values, strict=True))
    if len(rows) * len(columns) > _MOST_CELLS:
        raise ModelError(
            f"The table spans {len(rows):,} by {len(columns):,} whole numbers, and the limit is "
            f"{_MOST_CELLS:,} cells.\nNumber its rows and columns consecutively."
        )
    grid = tuple(values.get((row, column)) for row in rows for column in columns)
    return Tabulated(columns.start, grid, after, rows)


def _whole(key: object) -> int | None:
    """pandas reads the years in a header as text."""
    if isinstance(key, str):
        return int(key) if key.strip().isdecimal() else None
    return int(float(key)) if isinstance(key, Real) and float(key).is_integer() else None
