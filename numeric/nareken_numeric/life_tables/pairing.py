"""The probabilities of death and the survivors of one table, checked against each other."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from nareken_numeric.life_tables.choosing import several_tables
from nareken_numeric.life_tables.columns import Column
from nareken_numeric.life_tables.series import Series, check_survivors, read_series
from nareken_numeric.life_tables.vocabulary import HIGH_AGE, Kind
from nareken_symbolic.core.errors import ReadError

_ARITHMETIC_SLACK = 1e-6  # publishers compute in single precision, or round along the way
_SCALES = (100, 1000, 10_000, 100_000)
_HIGH_RISK = 0.4


def deaths_and_survivors(
    columns: Sequence[Column], source: str
) -> tuple[Series, Series, list[Column]]:
    """Either may be empty. With them come the columns that gave them."""
    rates = [column for column in columns if column.kind in (Kind.DEATH, Kind.SURVIVAL)]
    counts = [column for column in columns if column not in rates]
    if len(rates) > 1:
        raise several_tables(columns, source)
    if rates and rates[0].kind is Kind.SURVIVAL and _is_cumulative(rates[0]):
        rates, counts = [], [replace(rates[0], kind=Kind.SURVIVORS)]
    options = [(column, read_series(column)) for column in counts]
    deaths: Series = {}
    if rates:
        deaths, rates[0] = _deaths(rates[0], [series for _, series in options])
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
    return deaths, survivors, [*rates, *(column for column, _ in living)]


def _deaths(column: Column, counts: Sequence[Series]) -> tuple[Series, Column]:
    """The probabilities. If they are too large, survivors beside them may show their scale."""
    try:
        return read_series(column), column
    except ReadError:
        for scale in _SCALES:
            with suppress(ReadError):
                deaths = read_series(replace(column, scale=scale))
                if any(min(s) == min(deaths) and not _disagreements(deaths, s) for s in counts):
                    return deaths, replace(column, scale=scale)
        raise


def _is_cumulative(column: Column) -> bool:
    """A "survival probability" is for one year, or for all years since the first age."""
    deaths = read_series(column)
    values = [point.value for point in deaths.values()]
    if re.search(r"(?i)(?<![a-z])p(?![a-w])", column.heading) or any(
        later < earlier for earlier, later in pairwise(values)
    ):
        return False
    is_steep = any(p.value > _HIGH_RISK for age, p in deaths.items() if age <= HIGH_AGE)
    if is_steep != (values[0] == 0):
        raise ReadError(
            f"{column.source}: {column.heading} could be for one year, or for all years so far.\n"
            "Head the column px for one year, or lx for the share that is still alive."
        )
    return is_steep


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
    if min(deaths) != min(survivors):
        longer, shorter = (deaths, counts) if min(deaths) < min(survivors) else (survivors, rates)
        problem = f"{longer[min(longer)].place}: there is no number under {shorter.heading}"
    elif ages := _disagreements(deaths, survivors):
        problem = f"{deaths[ages[0]].place}: the probability of death does not fit the survivors"
    else:
        return
    one, other = (
        c.position if rates.heading == counts.heading else c.heading for c in (rates, counts)
    )
    raise ReadError(
        f'{problem}.\nCorrect the row, or read one column alone: table="{one}" or table="{other}".'
    )
