"""The numbers of a table's rows and columns, such as (1) (2) or (a) (b), which are no factors."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from string import ascii_lowercase

from nareken_symbolic.syntax.headers import Headers
from nareken_symbolic.syntax.reading.grid import Table
from nareken_symbolic.syntax.sign_tables.layout import is_mostly_signs

_SERIES = (
    [str(k) for k in range(1, 200)],
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"],
    list(ascii_lowercase),
)
_FORMS = [
    re.compile(form)
    for form in (
        r"\$?[(\[]?(?P<mark>\w+)[)\]]\$?(?: ?(?P<rest>.+))?",
        r"(?P<mark>\d+)(?:\.(?: (?P<rest>.+))?)?",
        r"(?P<rest>.+) \$?[(\[](?P<mark>\d+|[IV]+)[)\]]\$?",
    )
]


def without_numbering(table: Table, headers: Headers, named: Collection[str]) -> Table:
    """The table without them, unless they are its only headers or `named` gives them a meaning."""
    rows = list(table.rows)
    body = next((k for k, row in enumerate(rows) if is_mostly_signs(row)), 0)
    for k, row in enumerate(rows[:body]):
        has_others = any(len(other.texts) > 1 for other in rows[:body] if other is not row)
        for start in (0, 1):
            rest = _unnumbered(row.cells[start:], named)
            is_labelled = start and headers.meaning(row[0]) is not None
            if rest and (any(rest) or (has_others and not is_labelled)):
                rows[k] = replace(row, cells=(*row.cells[:start], *rest))
                break
    signed = [k for k in range(body, len(rows)) if is_mostly_signs(rows[k])]
    if (labels := _unnumbered([rows[k][0] for k in signed], named)) and all(labels):
        for k, label in zip(signed, labels, strict=True):
            rows[k] = replace(rows[k], cells=(label, *rows[k].cells[1:]))
    return replace(table, rows=tuple(row for row in rows if row.texts))


def _unnumbered(cells: Sequence[str], named: Collection[str]) -> list[str] | None:
    """What is left of the cells, if the filled ones count up."""
    filled = list(dict.fromkeys(filter(None, cells)))
    if not filled or set(filled) & set(named):
        return None
    for form in _FORMS:
        found = {cell: parts for cell in filled if (parts := form.fullmatch(cell))}
        marks = [parts["mark"].lower() for parts in found.values()]
        if len(found) == len(filled) and any(_counts_up(marks, series) for series in _SERIES):
            return [found[cell]["rest"] or "" if cell else "" for cell in cells]
    return None


def _counts_up(marks: list[str], series: list[str]) -> bool:
    """Digits may carry on from an earlier table; letters could then as well be symbols."""
    start = series.index(marks[0]) if marks[0].isdecimal() and marks[0] in series else 0
    return marks == series[start : start + len(marks)]
