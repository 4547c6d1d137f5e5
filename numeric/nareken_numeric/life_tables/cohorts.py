"""The table of one generation, along a diagonal of the tables for each calendar year."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from nareken_numeric.life_tables.choosing import narrowed, several_tables, without_expectancies
from nareken_numeric.life_tables.closing import Mortality, closed
from nareken_numeric.life_tables.columns import Column
from nareken_numeric.life_tables.plausibility import check_plausible
from nareken_numeric.life_tables.reader import file_columns, one_table, probabilities
from nareken_numeric.life_tables.series import Series
from nareken_numeric.life_tables.vocabulary import OLDEST_AGE
from nareken_symbolic.core.errors import ReadError

_FEW_LEFT = 0.01


def read_cohort(path: Path, sex: str | None, table: str | None, born: int) -> Mortality:
    """q at age x is that of the year born + x; after the file's last year, that of the last."""
    columns, chosen = file_columns(path), _of_one_sex(path, sex, table)
    if all(column.is_cohort and column.periods for column in chosen):
        own = one_table(narrowed(columns, path.name, sex, born, table), columns, path.name)
        return replace(own, source=f"{own.source} Its years are years of birth.")
    years = _by_year(chosen, path.name)
    first, last = min(years), max(years)
    if not first - OLDEST_AGE <= born <= last:
        raise _outside(path.name, born, first, last)
    deaths: Series = {}
    for age in range(max(first - born, 0), OLDEST_AGE + 1):
        if (year := min(born + age, last)) not in years:
            raise ReadError(
                f"{path.name} has no table for {year}.\nA cohort needs one for every year."
            )
        period = _period(years[year], path.name)
        if age in period:
            deaths[age] = period[age]
        elif deaths or age > max(period):
            break
    if not deaths:
        raise _outside(path.name, born, first, last)
    start, end = min(deaths), max(deaths)
    facts = filter(None, (chosen[0].sex, f"born in {born}", f"ages {start} to {end}"))
    where = chosen[0].source if chosen[0].source == chosen[-1].source else path.name
    source = (
        f"{where} gives the probabilities of death of the years {born + start} to "
        f"{min(born + end, last)} ({', '.join(facts)})."
    )
    mortality = replace(closed(deaths, {}, {}), source=source)
    check_plausible(mortality)
    return _with_last_year(mortality, born, last, path.name)


def read_projection(
    path: Path, sex: str | None, table: str | None
) -> dict[tuple[int, int], Fraction]:
    """q by age and calendar year."""
    years = _by_year(_of_one_sex(path, sex, table), path.name)
    periods = {year: _period(columns, path.name) for year, columns in years.items()}
    check_plausible(replace(closed(periods[min(years)], {}, {}), source=f"{path.name} gives q."))
    return {(age, year): q.value for year, period in periods.items() for age, q in period.items()}


def _of_one_sex(path: Path, sex: str | None, table: str | None) -> list[Column]:
    chosen = without_expectancies(narrowed(file_columns(path), path.name, sex, None, table))
    if len({column.sex for column in chosen}) > 1:
        raise several_tables([replace(c, periods=frozenset()) for c in chosen], path.name)
    return chosen


def _by_year(columns: Sequence[Column], source: str) -> dict[int, tuple[Column, ...]]:
    if any(column.is_cohort is not False for column in columns):
        raise ReadError(
            f"{source} speaks of cohorts, so its years could be calendar years or years of birth.\n"
            'For years of birth, choose with year=. For calendar years, put "calendar years" in '
            "its title."
        )
    years: dict[int, tuple[Column, ...]] = {}
    for column in columns:
        for period in column.periods if len(column.periods) == 1 else ():
            for year in range(period.first, period.last + 1):
                years[year] = (*years.get(year, ()), column)
    if len({column.periods for column in columns}) < 2 or not years:
        raise ReadError(
            f"{source} is one period's table, and a cohort needs a table for each year.\n"
            "Leave out born=, or name a projection."
        )
    return years


@lru_cache(maxsize=512)
def _period(columns: tuple[Column, ...], source: str) -> Series:
    if len({column.periods for column in columns}) > 1:
        raise ReadError(
            f"{source} has periods that overlap, and a cohort needs one table for each year.\n"
            "Choose a period with year=, or name a projection."
        )
    return probabilities(columns, source)


def _with_last_year(mortality: Mortality, born: int, last: int, source: str) -> Mortality:
    """A projection that ends too soon understates annuities, so that is said aloud."""
    later = mortality.survivors[max(last + 1 - born - mortality.first_age, 0) :]
    if not later:
        return mortality
    share = float(later[0] / mortality.survivors[0])
    note = (
        f"{source} ends in {last}, with {share * 100:.3g}% of those born in {born} still alive; "
        f"from age {last + 1 - born} on, q is that of {last}."
    )
    if share > _FEW_LEFT:
        print(note, file=sys.stderr)
    return replace(mortality, closure=f"{note} {mortality.closure}")


def _outside(source: str, born: int, first: int, last: int) -> ReadError:
    return ReadError(
        f"{source} runs from {first} to {last}, and has nobody who was born in {born}.\n"
        "Give a year of birth with four digits, such as born=1960."
    )
