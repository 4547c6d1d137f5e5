"""Tables of comparative statics: a sign for each quantity and each parameter."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import sympy as sp

from nareken_symbolic.core.errors import ReadError, listed
from nareken_symbolic.core.files import FileName, Location, located
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.headers import EffectHeaders
from nareken_symbolic.syntax.inputs import Formula
from nareken_symbolic.syntax.reading.grid import Table, tidy
from nareken_symbolic.syntax.reading.tables import read_tables, text_tables
from nareken_symbolic.syntax.sign_tables.layout import SignLayout, has_sign, is_mostly_signs
from nareken_symbolic.syntax.sign_tables.numbering import without_numbering


class Excerpt(Protocol):
    """A piece of a manuscript, and where it starts."""

    @property
    def text(self) -> str: ...

    @property
    def location(self) -> Location: ...


@dataclass(frozen=True)
class SignCell:
    """The claim that the effect of `by` on `of` has this sign."""

    of: sp.Expr
    by: sp.Expr
    sign: Sign
    of_label: str
    by_label: str
    location: Location | None = None


def read_sign_table(
    source: FileName | Excerpt, system: System, names: Mapping[str, Formula | None] | None = None
) -> tuple[SignCell, ...]:
    """The filled cells, row by row. `source` is a file, the table as text, or an excerpt.

    `names` says what a header means; None leaves its row or column out.
    """
    tables, start = _tables(source)
    meanings = {header: name for header, name in (names or {}).items() if name is not None}
    table = _without(_table_with_signs(tables), (names or {}).keys() - meanings.keys())
    headers = EffectHeaders(system, meanings)
    layout = SignLayout(without_numbering(table, headers, meanings), system, headers)
    cells = []
    for row, of, by, sign in layout.cells():
        location = start and replace(start, line=start.line + row.number - 1)
        cells.append(SignCell(of, by, sign, _label(of), _label(by), location))
    return tuple(cells)


def _tables(source: FileName | Excerpt) -> tuple[list[Table], Location | None]:
    if isinstance(source, str) and ("\n" in source or "\\begin{" in source):
        return text_tables(source, "The sign table"), None
    if isinstance(source, str | os.PathLike):
        path = located(source)
        return read_tables(path), Location(path, 1)
    if not hasattr(source, "location"):
        raise ReadError(f"{source!r} is not a table.\nGive a file name, or the table as text.")
    return text_tables(source.text, f"The table at {source.location}"), source.location


def _table_with_signs(tables: Sequence[Table]) -> Table:
    signed = [table for table in tables if any(map(has_sign, table.rows))]
    if len(signed) > 1:
        signed = [table for table in signed if any(map(is_mostly_signs, table.rows))] or signed
    if len(signed) > 1:
        places = [table.sheet or f"line {table.rows[0].number}" for table in signed]
        raise ReadError(
            f"{signed[0].source} holds several sign tables: {listed(places)}.\n"
            "Keep one table in a file, or take it from the manuscript by its label."
        )
    if not signed:
        raise ReadError(
            f"{tables[0].source if tables else 'The file'} holds no table of signs.\nGive a row of "
            "headers, then rows of a name and signs such as +, -, 0 or +/-."
        )
    return signed[0]


def _without(table: Table, headers: Collection[str]) -> Table:
    """The table without the rows and columns that have one of these headers."""
    unwanted = {tidy(header).casefold() for header in headers}
    rows, emptied = [], set[int]()
    for row in table.rows:
        found = {k for k, cell in enumerate(row.cells) if cell.casefold() in unwanted}
        if found and (has_sign(row) or row.texts == [row[0]]):
            continue
        emptied |= found
        rows.append(
            replace(row, cells=tuple(c * (k not in emptied) for k, c in enumerate(row.cells)))
        )
    return replace(table, rows=tuple(row for row in rows if row.texts))


def _label(meaning: sp.Expr) -> str:
    return str(meaning).replace(" ", "")
