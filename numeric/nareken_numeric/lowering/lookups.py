"""A calibrated table as lookups in one list, which every language has."""

from nareken_numeric.graph import NAN, Node, Table, apply, equal, select
from nareken_symbolic.core.system import Tabulated


def looked_up(name: str, data: Tabulated, *positions: Node) -> Node:
    """The value at positions that count from 0; nan where the data have none."""
    *rows, position = positions
    width = data.end - data.first
    ending = () if data.after is None else (data.after,)
    runs = (data.values[k : k + width] + ending for k in range(0, len(data.values), width))
    values = [value for run in runs for value in run]
    table = Table(name, tuple(0.0 if value is None else float(value) for value in values))
    # Not every language can list nan, so a second table tells the gaps.
    filled = Table(f"{name}_known", tuple(float(value is not None) for value in values))

    def at(place: Node) -> Node:
        if ending:
            place = select(place > width, width, place)
        for row in rows:
            is_inside = (place >= 0) & (place < width + len(ending))
            are_whole = equal(row, apply("floor", row)) & equal(place, apply("floor", place))
            place = select(is_inside & are_whole, row * (width + len(ending)) + place, -1)
        value = apply("lookup", place, data=table)
        if all(filled.values):
            return value
        return select(apply("lookup", place, data=filled) > 0, value, NAN)

    if not data.is_linear:
        return at(position)
    whole = apply("floor", position)
    return at(whole) + (position - whole) * (at(whole + 1) - at(whole))
