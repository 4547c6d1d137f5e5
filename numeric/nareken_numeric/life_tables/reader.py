"""From a file to one checked table."""

from collections.abc import Sequence
from pathlib import Path

from nareken_numeric.life_tables.choosing import narrowed, several_tables, without_expectancies
from nareken_numeric.life_tables.closing import Mortality, closed
from nareken_numeric.life_tables.columns import Column, find_columns
from nareken_numeric.life_tables.series import Series, check_survivors, read_series
from nareken_numeric.life_tables.vocabulary import Kind
from nareken_numeric.life_tables.xtbml import xtbml_table
from nareken_symbolic.errors import ReadError
from nareken_symbolic.reading.grid import Table
from nareken_symbolic.reading.tables import text_tables
from nareken_symbolic.reading.text import read_text
from nareken_symbolic.reading.workbooks import is_workbook, workbook_tables

_ARITHMETIC_SLACK = 1e-6  # publishers compute in single precision, or round along the way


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
    deaths, survivors = _deaths_and_survivors(usable, path.name)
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
    """Within each table: named columns before guessed ones, q before p, and lx before Lx."""
    tables: dict[object, list[Column]] = {}
    for column in columns:
        tables.setdefault(_identity(column), []).append(column)
    best = []
    for table in tables.values():
        named = [column for column in table if column.is_named] or table
        kinds = {column.kind for column in named}
        outranked = {Kind.SURVIVAL} if kinds != {Kind.SURVIVAL} else set()
        outranked |= {Kind.SURVIVORS_OR_YEARS} if Kind.SURVIVORS in kinds else set()
        best += [column for column in named if column.kind not in outranked]
    return best


def _deaths_and_survivors(columns: Sequence[Column], source: str) -> tuple[Series, Series]:
    rates = [column for column in columns if column.kind in (Kind.DEATH, Kind.SURVIVAL)]
    counts = [column for column in columns if column not in rates]
    if len(rates) > 1:
        raise several_tables(columns, source)
    deaths = read_series(rates[0]) if rates else {}
    options = [(column, read_series(column)) for column in counts]
    living = [(c, series) for c, series in options if _are_survivors(c, series, deaths)]
    if len(living) > 1:
        raise several_tables(columns, source)
    if not living and not deaths:
        raise ReadError(
            f"{counts[0].source}: the column {counts[0].heading} does not start from a round "
            "number, so it may hold years lived.\nIf it holds survivors, head it lx."
        )
    survivors = living[0][1] if living else {}
    if deaths and survivors:
        check_survivors(survivors)
        _check_agreement(deaths, survivors, rates[0], living[0][0])
    return deaths, survivors


def _are_survivors(column: Column, series: Series, deaths: Series) -> bool:
    """Lx is years lived in most tables and survivors in some; the values tell which."""
    if column.kind is Kind.SURVIVORS and (column.is_named or not deaths):
        return True
    first = next(iter(series.values())).value
    starts_round = str(first).rstrip("0") == "1"
    return starts_round or bool(deaths and not _disagreements(deaths, series))


def _disagreements(deaths: Series, survivors: Series) -> list[int]:
    """The ages at which l(x + 1) differs from l(x) (1 - q(x)) by more than rounding explains."""
    ages = [age for age in deaths if age in survivors and age + 1 in survivors]
    return [
        age
        for age in ages
        for q, now, then in [(deaths[age], survivors[age], survivors[age + 1])]
        if abs(now.value * (1 - q.value) - then.value)
        > now.step + then.step + now.value * (q.step + _ARITHMETIC_SLACK)
    ]


def _check_agreement(deaths: Series, survivors: Series, rates: Column, counts: Column) -> None:
    ages = _disagreements(deaths, survivors)
    if min(deaths) != min(survivors):
        ages = [min(deaths)]
    if ages:
        one, other = (
            c.position if rates.heading == counts.heading else c.heading for c in (rates, counts)
        )
        raise ReadError(
            f"{deaths[ages[0]].place}: the probability of death does not fit the survivors.\n"
            f'Correct the row, or read one column alone: table="{one}" or table="{other}".'
        )


def _expectancies(columns: Sequence[Column]) -> Series:
    """Life expectancies only help to close a table, so a column with faults is left out."""
    try:
        return read_series(columns[0]) if len(columns) == 1 else {}
    except ReadError:
        return {}
