"""Picking one life table from the columns of a file."""

from collections.abc import Sequence

from nareken_numeric.labels import fits, shortest_request
from nareken_numeric.life_tables.columns import Column
from nareken_numeric.life_tables.vocabulary import Kind, Period, read_periods, read_sex
from nareken_symbolic.core.errors import ReadError, listed


def narrowed(
    columns: Sequence[Column],
    source: str,
    sex: str | None,
    year: int | str | None,
    table: str | None,
) -> list[Column]:
    """The columns for this sex, year and label. A file that states no sex or year fits any."""
    chosen = list(columns)
    if sex is not None and read_sex(str(sex)) is None:
        raise ReadError(f'{sex!r} is not a sex.\nGive "male", "female" or "both".')
    if sex is not None and any(column.sex for column in chosen):
        matching = [column for column in chosen if column.sex == read_sex(sex)]
        chosen = _or_refuse(matching, f'sex="{sex}"', chosen, source)
    if year is not None and any(column.periods for column in chosen):
        chosen = _or_refuse(_in_year(chosen, year), f"{year=}", chosen, source)
    if table is not None:
        matching = [column for column in chosen if fits(str(table), _labels(column))]
        chosen = _or_refuse(matching, f'table="{table}"', chosen, source)
    return chosen


def several_tables(columns: Sequence[Column], source: str) -> ReadError:
    return ReadError(f"{source} holds several life tables.\nChoose with {_choices(columns)}.")


def without_expectancies(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.kind is not Kind.EXPECTANCY]


def _in_year(columns: Sequence[Column], year: int | str) -> list[Column]:
    """The tables of just that period; or, for a single year, the periods that hold it."""
    wanted = read_periods(str(year))
    exact = [column for column in columns if column.periods & wanted]
    years = [period.first for period in wanted if period.first == period.last]
    return exact or [
        column
        for column in columns
        if any(period.first <= year <= period.last for period in column.periods for year in years)
    ]


def _labels(column: Column) -> list[str]:
    return list(dict.fromkeys(filter(None, (*column.tags, column.heading, column.position))))


def _or_refuse(
    chosen: list[Column], request: str, columns: Sequence[Column], source: str
) -> list[Column]:
    if not without_expectancies(chosen):
        argument = request.partition("=")[0]
        options = listed(_options(without_expectancies(columns), argument), "or")
        raise ReadError(f"{source} has no life table with {request}.\nIt has {argument}={options}.")
    return chosen


def _choices(columns: Sequence[Column]) -> str:
    """The arguments that tell the columns apart; table= only once the others no longer do."""
    options = {name: _options(columns, name) for name in ("sex", "year")}
    useful = {name: values for name, values in options.items() if len(values) > 1}
    if len({column.periods for column in columns}) == 1:
        useful.pop("year", None)
    useful = useful or {"table": _options(columns, "table")}
    return "; and ".join(f"{name}={listed(values, 'or')}" for name, values in useful.items())


def _options(columns: Sequence[Column], argument: str) -> list[str]:
    if argument == "sex":
        return [f'"{sex}"' for sex in dict.fromkeys(column.sex for column in columns) if sex]
    if argument == "year":
        return _years(sorted({period for column in columns for period in column.periods}))
    return list(dict.fromkeys(f'"{_shortest_label(column, columns)}"' for column in columns[:200]))


def _years(periods: Sequence[Period]) -> list[str]:
    names = [str(period) if period.first == period.last else f'"{period}"' for period in periods]
    return names if len(names) <= 8 else [*names[:3], "...", *names[-3:]]


def _shortest_label(column: Column, columns: Sequence[Column]) -> str:
    """The labels that set the column's table apart; its heading only if its rows do not."""
    rivals = [other for other in columns if other.origin != column.origin] or [
        other for other in columns if other is not column
    ]
    return shortest_request(_labels(column), list(map(_labels, rivals))) or column.heading
