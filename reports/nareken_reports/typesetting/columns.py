"""Fitting tables and rows to a page. Widths are generous estimates, in em."""

import re
import unicodedata
from dataclasses import replace

from nareken_reports.blocks import Entry, EquationNumber, Inline, Math, Table, Text
from nareken_reports.mathtex import parse, width

LINE = 45.0
GAP = 1.2
_SMALL_PRINT = 0.76  # of the header under a group
_HALF_ROW = 17.0  # beside a label
_NARROWEST = 9.0  # a column is not squeezed below this


def text_width(text: str) -> float:
    return sum(map(_character_width, text))


def _character_width(character: str) -> float:
    if character in " .,:;'()ijlt":
        return 0.34
    if character in "mwMW%@&" or not character.isascii():
        return 4.8 if unicodedata.east_asian_width(character) == "W" else 1.0
    return 0.78 if character.isupper() else 0.5 if character.isdigit() else 0.58


def is_side_by_side(entry: Entry) -> bool:
    return entry.compares and all(_cell_width(text) <= _HALF_ROW for _, text in entry.rows[:2])


def span(table: Table) -> int:
    """The number of columns that belong together."""
    return (len(table.header) - 1) // len(table.groups) if table.groups else 1


def fitted(table: Table) -> list[tuple[Table, list[float]]]:
    """The table with the widths of its columns; in parts, if it is too wide for one line."""
    wanted = _widths(table, whole=True)
    least = [
        min(natural, max(word, _NARROWEST))
        for natural, word in zip(wanted, _widths(table, whole=False), strict=True)
    ]
    spare = LINE - sum(least) - GAP * len(least)
    runs = (len(table.header) - 1) // span(table)
    if spare < 0 and runs > 1:
        half = (runs + 1) // 2
        return fitted(_part(table, 0, half)) + fitted(_part(table, half, runs))
    if spare < 0:
        return [(table, [column * (1 + spare / sum(least)) for column in least])]
    share = min(1, spare / (sum(wanted) - sum(least) or 1))
    return [(table, [low + share * (high - low) for low, high in zip(least, wanted, strict=True)])]


def _widths(table: Table, whole: bool) -> list[float]:
    """Of each column's widest cell, or else of its widest word."""
    measure = _cell_width if whole else _word_width
    size = _SMALL_PRINT if table.groups else 1
    widths = [
        max(1, size * measure(heading), *map(measure, cells))
        for heading, *cells in zip(table.header, *table.rows, strict=True)
    ]
    for number, group in enumerate(table.groups):
        for column in range(1 + number * span(table), 1 + (number + 1) * span(table)):
            widths[column] = max(widths[column], measure(group) / span(table))
    return widths


def _cell_width(cell: Text) -> float:
    return sum(map(_inline_width, cell)) + 0.3


def _word_width(cell: Text) -> float:
    words = [w for part in cell for w in (re.split(" ", part) if type(part) is str else [part])]
    return min(max(map(_inline_width, words), default=0) + 0.3, LINE / 4)


def _inline_width(part: Inline) -> float:
    if isinstance(part, Math):
        return width(parse(part.tex))
    if isinstance(part, EquationNumber):
        return 2.2
    return (
        text_width(part) + 2 * (type(part) is not str)
        if isinstance(part, str)
        else 1.1 * text_width(part.text)
    )


def _part(table: Table, first: int, last: int) -> Table:
    """The first column, with these runs of the others."""
    kept = [0, *range(1 + first * span(table), 1 + last * span(table))]
    header, *rows = (tuple(row[column] for column in kept) for row in (table.header, *table.rows))
    align = "".join(table.align[column] for column in kept)
    return replace(
        table, header=header, rows=tuple(rows), align=align, groups=table.groups[first:last]
    )
