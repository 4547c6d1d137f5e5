"""From a file to one curve's rates as fractions. Their unit is never guessed in silence."""

import re
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from pathlib import Path

from nareken_numeric.curves.layout import Listing, find_listings
from nareken_numeric.labels import fits, folded, shortest_request
from nareken_symbolic.core.errors import ModelError, ReadError, listed
from nareken_symbolic.syntax.reading.grid import StoredNumber
from nareken_symbolic.syntax.reading.numbers import read_number
from nareken_symbolic.syntax.reading.tables import read_tables
from nareken_symbolic.syntax.reading.text import fingerprint

Rates = dict[Fraction, Fraction]

_UNITS = {"fraction": (1, "fractions"), "%": (100, "percentages"), "bp": (10_000, "basis points")}
_UNIT_WORDS = {
    "bp": r"\bbps?\b|basis ?p(oi|u)n",
    "%": r"(?<!\d)(?<!\d )%|per ?cent|procent|prozent|pct\b",
    "fraction": r"fracti|decima|perunage|^ufr$",  # EIOPA's sheets have a row UFR
}
_MISSING = re.compile(r"(?i)[-–—.:…]+|n/?a|nan")
_USUAL_FRACTIONS = (-0.03, 0.12)
_LOWEST_FRACTION, _HIGHEST_FACTOR, _HIGHEST_PERCENTAGE = -0.05, 1.2, 25
_MOST_CHOICES = 12


def read_rates(path: Path, table: str | None, unit: str | None) -> tuple[Rates, str]:
    """The rates by maturity, and a sentence on what was read."""
    if unit is not None and unit not in _UNITS:
        raise ModelError(f'{unit!r} is not a unit of rates.\nGive "fraction", "%" or "bp".')
    listing = _chosen(file_listings(path), table, path.name)
    values, has_signs = _values(listing)
    if has_signs and unit not in (None, "%"):
        raise ReadError(f"{listing.source} has % in its cells.\nLeave out unit=.")
    unit = "%" if has_signs else unit or _unit(listing, [float(v) for v in values.values()])
    scale, name = _UNITS[unit]
    rates = {maturity: value / scale for maturity, value in sorted(values.items())}
    if abs(worst := max(rates.values(), key=abs)) >= 1:
        raise ReadError(
            f"{listing.source}: as {name}, it has a rate of {float(worst):.0%}.\n"
            'Say what its numbers are: unit="%" or unit="bp".'
        )
    heading = " / ".join(label for label in listing.labels[:-1] if label not in listing.source)
    return rates, f"{listing.source} gives {heading or listing.labels[-1]!r} as {name}."


def file_listings(path: Path) -> Sequence[Listing]:
    return _file_listings(path, fingerprint(path))


@lru_cache(maxsize=2)
def _file_listings(path: Path, _: bytes) -> Sequence[Listing]:
    listings, failures = [], []
    for sheet in read_tables(path):
        try:
            listings += [listing for listing in find_listings(sheet) if listing.quotes]
        except ReadError as error:
            failures.append(error)
    # Another sheet must not stand in for one with a fault, unless it has to be asked for by name.
    if failures and len(listings) < 2:
        raise failures[0]
    if not listings:
        raise ReadError(
            f"{path.name} has no column of maturities with zero rates beside it.\nHead the columns "
            "maturity and rate. Forward, par or continuous rates and factors are not read."
        )
    return listings


def _chosen(listings: Sequence[Listing], table: str | None, source: str) -> Listing:
    chosen = list(listings)
    if table is not None:
        chosen = [x for x in listings if fits(table, x.labels)] or [
            x for x in listings if fits(table, (_month(label) for label in x.labels))
        ]
    if len(chosen) == 1:
        return chosen[0]
    offered = chosen or listings
    shown = offered[:: -(-len(offered) // _MOST_CHOICES)]
    requests = (
        shortest_request(x.labels, [other.labels for other in offered if other is not x])
        for x in shown
    )
    asked = f"{table} / " if chosen and table else ""
    options = listed((f'"{asked}{request or shown[0].labels[0]}"' for request in requests), "or")
    problem = f"holds {len(chosen)} curves" if chosen else f'has no curve with table="{table}"'
    raise ReadError(f"{source} {problem}.\nChoose one, such as table={options}.")


def _month(label: str) -> str:
    return label[:7] if re.fullmatch(r"\d{4}-\d\d-\d\d", label) else label


def _values(listing: Listing) -> tuple[Rates, bool]:
    """The numbers as they stand, and whether they carry a %."""
    values: Rates = {}
    signs = set()
    for place, maturity, cell in listing.quotes:
        if _MISSING.fullmatch(cell):
            continue
        try:  # a rate has no thousands, so any mark is a decimal mark
            number = read_number(cell, "," if "," in cell else ".")
        except ReadError:
            problem = f"{cell!r} is not a rate.\nWrite one such as 0.025 or 2,5%, or leave a gap."
        else:
            if number.value:
                signs.add(number.unit != 1)
            if maturity in values:
                problem = f"maturity {float(maturity):g} occurs a second time.\nKeep one."
            elif len(signs) > 1:
                problem = "some rates have a % and others have none.\nWrite them all alike."
            else:
                value = number.value * (100 if number.unit != 1 else 1)
                values[maturity] = Fraction(value.p, value.q)
                continue
        raise ReadError(f"{listing.source}, {place}: {problem}")
    if not values:
        raise ReadError(
            f"{listing.source} has no rates under {listing.labels[0]}.\nChoose another."
        )
    return values, True in signs


def _unit(listing: Listing, values: Sequence[float]) -> str:
    """What the file says; or else the only unit in which the numbers are rates."""
    said = next(
        (u for text in listing.texts for u, w in _UNIT_WORDS.items() if re.search(w, folded(text))),
        None,
    )
    low, high = min(values), max(values)
    are_small = _USUAL_FRACTIONS[0] <= low and high <= _USUAL_FRACTIONS[1]
    # Under "rate (%)", a workbook may show 2.5% and store 0.025.
    may_be_formatted = (
        said == "%" and are_small and isinstance(listing.quotes[0].cell, StoredNumber)
    )
    if said and not may_be_formatted:
        return said
    if are_small and not said:
        return "fraction"
    are_large = low < _LOWEST_FRACTION or high > _HIGHEST_FACTOR
    if are_large and max(high, -low) <= _HIGHEST_PERCENTAGE:
        print(
            f"{listing.source} states no unit. Its rates, from {low:g} to {high:g}, are read as "
            "percentages.",
            file=sys.stderr,
        )
        return "%"
    raise ReadError(
        f"{listing.source}: rates from {low:g} to {high:g} could be percentages or fractions.\n"
        'Say which: unit="%" or unit="fraction".'
    )
