"""A column as exact numbers at consecutive ages, checked row by row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from nareken_numeric.life_tables.columns import Column, Entry
from nareken_numeric.life_tables.guessing import SMALLEST_RADIX
from nareken_numeric.life_tables.vocabulary import HIGH_AGE, Kind, read_age
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.exact import TYPED_DIGITS
from nareken_symbolic.syntax.reading.grid import StoredNumber, decimal_marks
from nareken_symbolic.syntax.reading.numbers import read_number

_MISSING = re.compile(r"[-–—.:…*/x]*|n/?a|nan", re.IGNORECASE)
_SMALL = re.compile(r"0[.,]([0-9]{1,30})")
_DOUBLE = re.compile(r"[0-9]\.[0-9]{17,20}e[-+][0-9]{2}")  # NumPy prints more digits than it has


@dataclass(frozen=True)
class Point:
    """A value that was rounded to `step`. `place` says where it stands, for messages."""

    value: Fraction
    step: Fraction
    place: str


Series = dict[int, Point]


def read_series(column: Column) -> Series:
    """The column's values by age; probabilities of survival become those of death."""
    entries = _by_age(column)
    filled = [age for age, entry in entries.items() if not _MISSING.fullmatch(entry.value)]
    # A column may be shorter than its neighbours, but may have no hole.
    entries = {age: entry for age, entry in entries.items() if filled[0] <= age <= filled[-1]}
    for (age, _), (later, entry) in pairwise(entries.items()):
        if later > age + 1:
            raise ReadError(
                f"{_place(column, entry)}: age {later} follows age {age}.\n"
                "A life table needs a row for every age: add those that are missing."
            )
    series = _points(column, entries, _decimal_mark(column, entries))
    if column.kind is Kind.SURVIVAL:
        _check_range(series)
        series = {age: replace(point, value=1 - point.value) for age, point in series.items()}
    if column.kind in (Kind.DEATH, Kind.SURVIVAL):
        check_probabilities(series)
    return series


def _check_range(series: Series) -> None:
    for point in series.values():
        if not 0 <= point.value <= 1:
            raise ReadError(
                f"{point.place}: the probability {float(point.value):g} lies outside [0, 1].\n"
                'Correct it; if the column is scaled, put "per 1000" or "%" in its header.'
            )


def check_probabilities(series: Series) -> None:
    _check_range(series)
    for (age, point), (_, following) in pairwise(series.items()):
        if age <= HIGH_AGE and point.value == 1 and 0 < following.value < 1:
            raise ReadError(
                f"{point.place}: everyone dies, yet the table goes on.\n"
                "Correct the value, or remove the later ages."
            )


def check_survivors(series: Series) -> None:
    first = next(iter(series.values()))
    for point in series.values():
        if point.value < 0 or (point is first and point.value == 0):
            raise ReadError(
                f"{point.place}: there are {float(point.value):g} survivors.\n"
                "Start from a positive number, and go no lower than 0."
            )
    for earlier, later in pairwise(series.values()):
        if later.value > earlier.value:
            raise ReadError(
                f"{later.place}: survivors rise from {float(earlier.value):.10g} to "
                f"{float(later.value):.10g}.\nCorrect this value or the one before it."
            )


def _by_age(column: Column) -> dict[int, Entry]:
    entries: dict[int, Entry] = {}
    for entry in column.entries:
        age = read_age(entry.age)
        if age is None:
            problem = f"{entry.age!r} is not an age.\nWrite a whole number, or one like 105+."
        elif age.width not in (0, 1, None):
            problem = (
                f"{entry.age} is a group of ages.\nUse the complete table, not an abridged one."
            )
        elif age.years in entries:
            problem = (
                f"age {age.years} occurs a second time.\n"
                "Remove the row; or, if a new table starts here, put a header above it."
            )
        else:
            entries[age.years] = entry
            continue
        raise ReadError(f"{_place(column, entry)}: {problem}")
    return dict(sorted(entries.items()))


def _decimal_mark(column: Column, entries: dict[int, Entry]) -> str | None:
    """The mark that the column shows; or else, for survivors, the one that makes them fall."""
    if len(marks := decimal_marks([entry.value for entry in entries.values()])) == 1:
        return marks.pop()
    if column.kind in (Kind.SURVIVORS, Kind.SURVIVORS_OR_YEARS):
        grouping = "." if any("." in entry.value for entry in entries.values()) else ","
        options = ("," if grouping == "." else ".", grouping)
        return min(options, key=lambda mark: _rises(list(_points(column, entries, mark).values())))
    return None


def _rises(points: Sequence[Point]) -> int:
    return sum(later.value > earlier.value for earlier, later in pairwise(points))


def _points(column: Column, entries: dict[int, Entry], decimal: str | None) -> Series:
    is_probability = column.kind in (Kind.DEATH, Kind.SURVIVAL)
    series = {}
    for age, entry in entries.items():
        place = f"{_place(column, entry)} (age {age})"
        # An unscaled probability cannot have thousands, so 1.000 is one.
        own_mark = entry.value[1:2] if is_probability and column.scale == 1 else ""
        mark = "." if isinstance(entry.value, StoredNumber) else decimal
        try:
            value, step, has_unit = _number(
                entry.value, own_mark if own_mark in (".", ",") else mark
            )
        except ReadError:
            problem = (
                f"cannot be read as one number: {entry.value!r}" if entry.value else "is empty"
            )
            raise ReadError(
                f"{place}: the cell under {column.heading} {problem}.\n"
                "Fill in a number, without a mark for thousands."
            ) from None
        scale = column.scale if is_probability and not has_unit else 1
        series[age] = Point(value / scale, step / scale, place)
    if not is_probability and all(point.value.denominator == 1 for point in series.values()):
        # Whole persons, though a program may have printed them as 99948.0.
        is_count = max(point.value for point in series.values()) >= SMALLEST_RADIX
        return {x: replace(p, step=max(p.step, Fraction(is_count))) for x, p in series.items()}
    return series


def _number(cell: str, decimal: str | None) -> tuple[Fraction, Fraction, bool]:
    """The value, the step that it was rounded to, and whether it has a unit such as %."""
    if _DOUBLE.fullmatch(cell):
        cell, decimal = f"{float(cell):.{TYPED_DIGITS}g}", "."
    if plain := _SMALL.fullmatch(cell):  # a projection has tens of thousands of these
        step = Fraction(1, 10 ** len(plain[1]))
        return int(plain[1]) * step, step, False
    number = read_number(cell, decimal)
    value, step = (Fraction(x.p, x.q) for x in (number.value, number.step))
    return value, step, number.unit != 1


def _place(column: Column, entry: Entry) -> str:
    return f"{column.source}, {entry.place}" if entry.place else column.source
