"""Every curve in a sheet: rates by maturity, down a column or along a row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from nareken_numeric.labels import folded
from nareken_numeric.life_tables.vocabulary import names_age, names_maturity
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grid import Row, Table, looks_numeric

_LONGEST = 200  # years
_MONTHS = r"m|mo|months?|maand(?:en)?|mnd|monate?|mois"
_MATURITY = re.compile(
    rf"(\d{{1,4}}(?:[.,]\d+)?(?:e[-+]\d\d)?)[ -]?"
    rf"(?:({_MONTHS})|y|yrs?|years?|j|jr|jaar|jaren|jahre?|ans?)?\.?"
)
_TIME = re.compile(r"\W*(t|n|k|time|years?|jaar|jaren|jahre?|months?|maanden)\W*")
_RATES = re.compile(r"spot|zero|yield|interest|rente|zins|\brts\b|rfr")
_OTHER = re.compile(r"forward|\bpar\b|swap")


class Quote(NamedTuple):
    place: str
    maturity: Fraction
    cell: str


@dataclass(frozen=True)
class Listing:
    """One curve as the file has it. `texts` are all that is said about it, nearest first."""

    source: str
    quotes: tuple[Quote, ...]
    labels: tuple[str, ...]
    texts: tuple[str, ...]
    is_named: bool  # as a curve; else only its shape suggests one


def find_listings(table: Table) -> list[Listing]:
    return list(_listings(table, "row")) or list(_listings(_turned(table), "column"))


@lru_cache(maxsize=4096)
def read_maturity(cell: str, in_months: bool = False) -> Fraction | None:
    """The years in 10, 0,5, "10 jaar", 10Y or 6M."""
    if not (found := _MATURITY.fullmatch(cell.lower())):
        return None
    years = Fraction(found[1].replace(",", ".")) / (12 if found[2] or in_months else 1)
    return years if years <= _LONGEST else None


def _listings(table: Table, unit: str) -> Iterator[Listing]:
    if (found := _maturities(table)) is None:
        return
    column, start, in_months = found
    above, body = table.rows[:start], _body(table, column, start, in_months, unit)
    years = [read_maturity(row[column], in_months) or Fraction(0) for row in body]
    titles = [row.texts[0] for row in reversed(above) if len(row.texts) == 1 and row[0]]
    headers = [row for row in reversed(above) if len(row.texts) > 1 or not row[0]]
    others = [k for k in range(table.width) if k != column and any(row[k] for row in body)]
    are_repeated = len(set(years)) < len(years)
    keys = [k for k in others if _holds_labels([row[k] for row in body], are_repeated)]
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, row in enumerate(body):
        groups.setdefault(tuple(_label(row[k]) for k in keys), []).append(index)
    corner = [row[column] for row in headers]
    for k in (k for k in others if k not in keys):
        own = [_label(row[k]) for row in headers if row[k]]
        words = [text for text in own if not looks_numeric(text)] or own
        is_row_number = k < column and not own
        if is_row_number or _is_no_zero_rate([*words, *titles]):
            continue
        for key, members in groups.items():
            texts = (*words, *key, *titles, table.sheet, *corner)
            quotes = (Quote(f"{unit} {body[i].number}", years[i], body[i][k]) for i in members)
            yield Listing(
                str(table),
                tuple(quote for quote in quotes if quote.cell),
                tuple(filter(None, (table.sheet, *key, *words[::-1], f"column {k + 1}"))),
                texts,
                any(names_maturity(text) or _RATES.search(folded(text)) for text in texts),
            )


def _maturities(table: Table) -> tuple[int, int, bool] | None:
    """Their column, their first row and whether they are months. Unnamed, they come first."""
    options = []
    for column in range(table.width):
        rows = (k for k, row in enumerate(table.rows) if _is_quote(row, column))
        if (start := next(rows, None)) is not None:
            while start and read_maturity(table.rows[start - 1][column], True) is not None:
                start -= 1  # its rate is missing or mistyped
            headers = [folded(row[column]) for row in table.rows[:start] if len(row.texts) > 1]
            options.append((column, start, headers[-3:]))
    for is_name in (names_maturity, _TIME.fullmatch):
        for column, start, headers in options:
            if header := next(filter(is_name, headers), None):
                return column, start, bool(re.search(r"month|maand|mnd|monat|mois", header))
    for column, start, headers in options[:1]:
        rows_below = table.rows[start:]
        years = [t for row in rows_below if (t := read_maturity(row[column])) is not None]
        is_first = not any(any(row.cells[:column]) for row in rows_below)
        rise = len(years) > 1 and all(one < other for one, other in pairwise(years))
        if is_first and rise and not any(map(names_age, headers)):
            return column, start, False
    return None


def _is_quote(row: Row, column: int) -> bool:
    has_value = any(looks_numeric(cell) for k, cell in enumerate(row.cells) if k != column)
    return has_value and read_maturity(row[column], True) is not None


def _body(table: Table, column: int, start: int, in_months: bool, unit: str) -> list[Row]:
    """The rows with a maturity. A row with numbers among or beside them must have one."""
    body = []
    for k, row in enumerate(table.rows[max(start - 1, 0) :], max(start - 1, 0)):
        if k >= start and read_maturity(row[column], in_months) is not None:
            body.append(row)
        elif any(map(looks_numeric, row.cells[column + 1 :])) and (
            k > start or re.match(r"\d{1,3}\b", row[column])
        ):
            raise ReadError(
                f"{table}, {unit} {row.number}: {row[column]!r} is not a maturity.\n"
                f"Write years up to {_LONGEST}, such as 10, 0.5, 10Y or 6M."
            )
    return body


def _holds_labels(cells: Sequence[str], are_repeated: bool) -> bool:
    """Text, such as a date or a currency; or a year, where the maturities come round again."""
    filled = list(filter(None, cells))
    if are_repeated and all(re.fullmatch(r"\d{4,8}", cell) for cell in filled):
        return True
    has_number = any(looks_numeric(cell) and cell.count(".") < 2 for cell in filled)
    return len(filled) == len(cells) and not has_number


def _is_no_zero_rate(texts: Sequence[str]) -> bool:
    """The nearest text that names a kind of rate decides."""
    for text in map(folded, texts):
        if re.search(r"continu|stetig|semi.?annual|fa[ck]tor|\bdf\b", text):
            return True
        if re.search(r"spot|zero", text):
            return False
        if _OTHER.search(text):
            return True
    return False


def _label(cell: str) -> str:
    return cell.removesuffix(" 00:00:00")


def _turned(table: Table) -> Table:
    """The table turned over, from the first row that holds mostly maturities."""
    for start, row in enumerate(table.rows):
        if sum(read_maturity(cell) is not None for cell in row.texts) > max(len(row.texts) / 2, 1):
            body = table.rows[start:]
            titles = [Row(0, (" ".join(above.texts),)) for above in table.rows[:start]]
            turned = [Row(k + 1, tuple(line[k] for line in body)) for k in range(table.width)]
            return replace(table, rows=(*titles, *(line for line in turned if line.texts)))
    return replace(table, rows=())
