"""From a file to one checked table."""

from collections.abc import Sequence
from pathlib import Path

from nareken_numeric.life_tables.choosing import narrowed, several_tables, without_expectancies
from nareken_numeric.life_tables.closing import Mortality, closed
from nareken_numeric.life_tables.columns import Column, find_columns
from nareken_numeric.life_tables.pairing import deaths_and_survivors
from nareken_numeric.life_tables.series import Series, read_series
from nareken_numeric.life_tables.vocabulary import Kind
from nareken_numeric.life_tables.xtbml import xtbml_table
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Table
from nareken_symbolic.syntax.reading.tables import text_tables
from nareken_symbolic.syntax.reading.text import read_text
from nareken_symbolic.syntax.reading.workbooks import is_workbook, workbook_tables


def read_mortality(
    path: Path, sex: str | None, year: int | str | None, table: str | None
) -> Mortality:
    """The one table in the file that fits the request."""
    columns = [column for sheet in _tables(path) for column in find_columns(sheet)]
    if not without_expectancies(columns):
        raise ReadError(
            f"{path.name} has no column of single ages with probabilities of death or survivors "
            "beside it.\nHead the columns age and qx, or age and lx. Death rates (mx) are not "
            "probabilities, and are not read."
        )
    chosen = narrowed(columns, path.name, sex, year, table)
    usable = _best_evidence(without_expectancies(chosen))
    if len({_identity(column) for column in usable}) > 1:
        raise several_tables(usable, path.name)
    deaths, survivors = deaths_and_survivors(usable, path.name)
    beside = [
        c for c in columns if c.kind is Kind.EXPECTANCY and _identity(c) == _identity(usable[0])
    ]
    return closed(deaths, survivors, _expectancies(beside))


def _tables(path: Path) -> list[Table]:
    if is_workbook(path):
        return workbook_tables(path)
    text = read_text(path)
    if text.lstrip().startswith(("<?xml", "<XTbML", "<!DOCTYPE XTbML")):
        return [xtbml_table(text, path.name)]
    return text_tables(text, path.name)


def _identity(column: Column) -> tuple[object, ...]:
    return (column.origin, column.sex, column.periods)


def _best_evidence(columns: Sequence[Column]) -> list[Column]:
    """On a sheet, named columns before guessed ones; in a table, q before p and lx before Lx."""
    named = {(c.source, c.sex, c.periods) for c in columns if c.is_named}
    tables: dict[object, list[Column]] = {}
    for column in columns:
        if column.is_named or (column.source, column.sex, column.periods) not in named:
            tables.setdefault(_identity(column), []).append(column)
    best = []
    for table in tables.values():
        kinds = {column.kind for column in table}
        outranked = {Kind.SURVIVAL} if kinds != {Kind.SURVIVAL} else set()
        outranked |= {Kind.SURVIVORS_OR_YEARS} if Kind.SURVIVORS in kinds else set()
        best += [column for column in table if column.kind not in outranked]
    return best


def _expectancies(columns: Sequence[Column]) -> Series:
    """Life expectancies only help to close a table, so a column with faults is left out."""
    headed = [column for column in columns if column.heading != column.position] or columns
    try:
        return read_series(headed[0]) if len(headed) == 1 else {}
    except ReadError:
        return {}
