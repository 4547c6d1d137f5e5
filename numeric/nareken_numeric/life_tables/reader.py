"""From a file to one checked table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from nareken_numeric.life_tables import xtbml
from nareken_numeric.life_tables.choosing import narrowed, several_tables, without_expectancies
from nareken_numeric.life_tables.closing import Mortality, closed
from nareken_numeric.life_tables.columns import Column, find_columns
from nareken_numeric.life_tables.pairing import deaths_and_survivors
from nareken_numeric.life_tables.plausibility import check_plausible
from nareken_numeric.life_tables.series import Series, check_survivors, read_series
from nareken_numeric.life_tables.soa import soa_columns
from nareken_numeric.life_tables.vocabulary import Kind
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.tables import text_tables
from nareken_symbolic.syntax.reading.text import fingerprint, read_text
from nareken_symbolic.syntax.reading.workbooks import is_workbook, workbook_tables


def read_mortality(
    path: Path, sex: str | None, year: int | str | None, table: str | None
) -> Mortality:
    """The one table in the file that fits the request."""
    columns = file_columns(path)
    return one_table(narrowed(columns, path.name, sex, year, table), columns, path.name)


def file_columns(path: Path) -> Sequence[Column]:
    return _file_columns(path, fingerprint(path))


def one_table(chosen: Sequence[Column], columns: Sequence[Column], source: str) -> Mortality:
    """The table that the chosen ones among a file's columns make up."""
    usable = _usable(chosen, source)
    deaths, survivors, used = deaths_and_survivors(usable, source)
    beside = [
        c for c in columns if c.kind is Kind.EXPECTANCY and _identity(c) == _identity(usable[0])
    ]
    mortality = closed(deaths, survivors, _expectancies(beside))
    ages = {*deaths, *survivors}
    mortality = replace(mortality, source=_description(used, min(ages), max(ages)))
    check_plausible(mortality)
    return mortality


def probabilities(chosen: Sequence[Column], source: str) -> Series:
    """The table's q as published, without closing it."""
    deaths, survivors, _ = deaths_and_survivors(_usable(chosen, source), source)
    if deaths:
        return deaths
    check_survivors(survivors)
    return {
        age: replace(now, value=1 - survivors[age + 1].value / now.value)
        for age, now in survivors.items()
        if age + 1 in survivors and now.value
    }


def _usable(chosen: Sequence[Column], source: str) -> list[Column]:
    usable = _best_evidence(without_expectancies(chosen))
    if len({_identity(column) for column in usable}) > 1:
        raise several_tables(usable, source)
    return usable


@lru_cache(maxsize=2)
def _file_columns(path: Path, _: bytes) -> Sequence[Column]:
    """Kept, because a paper may read one workbook for each sex and each year of birth."""
    columns: list[Column] = []
    if is_workbook(path):
        sheets = workbook_tables(path)
    elif xtbml.is_xtbml(text := read_text(path)):
        sheets, columns = [], soa_columns(xtbml.from_xml(text, path.name))
    else:
        sheets = text_tables(text, path.name)
    for sheet in sheets:
        document = xtbml.from_export(sheet)
        columns += soa_columns(document) if document else find_columns(sheet)
    if not without_expectancies(columns):
        raise ReadError(
            f"{path.name} has no column of single ages with probabilities of death or survivors "
            "beside it.\nHead the columns age and qx, or age and lx. Death rates (mx) are not "
            "probabilities, and are not read."
        )
    return columns


def _description(used: Sequence[Column], first: int, last: int) -> str:
    def described(column: Column) -> str:
        kind = Kind.SURVIVORS if column.kind is Kind.SURVIVORS_OR_YEARS else column.kind
        scale = f" per {column.scale}" * (column.scale > 1 and kind is not Kind.SURVIVORS)
        return f"{column.heading!r} as {kind.value}{scale}"

    column = used[0]
    periods = map(str, sorted(column.periods) if len(column.periods) == 1 else ())
    facts = filter(None, (column.sex, *periods, f"ages {first} to {last}"))
    return f"{column.source} gives {' and '.join(map(described, used))} ({', '.join(facts)})."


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
