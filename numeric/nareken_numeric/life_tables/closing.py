"""From published columns to survivors that run out."""

import math
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction

from nareken_numeric.life_tables.series import Series, check_survivors
from nareken_numeric.life_tables.vocabulary import OLDEST_AGE

RADIX = Fraction(100_000)
SURVIVOR_DIGITS = 15  # exact products of a hundred probabilities would have hundreds of digits
FEWEST_STEPS = 1000  # printed survivors with under four digits say less than the printed q
FINEST_STEP = Fraction(1, 10**9)  # more decimals than this come from a computer
NEGLIGIBLE_YEARS = Fraction(1, 1000)
_HALF = Fraction(1, 2)


@dataclass(frozen=True)
class Mortality:
    """Positive survivors from `first_age` on, and q at the same ages. The last q is 1."""

    first_age: int
    survivors: tuple[Fraction, ...]
    deaths: tuple[Fraction, ...]
    closure: str
    source: str = ""


def closed(deaths: Series, survivors: Series, expectancies: Series) -> Mortality:
    """The table from probabilities of death, survivors or both, which start at the same age."""
    if survivors:
        check_survivors(survivors)
    first = min(deaths or survivors)
    fewest = _fewest_to_keep(deaths, survivors)
    alive = [survivors[first].value if survivors else RADIX]
    rates: list[Fraction] = []
    while (age := first + len(rates)) in deaths or age + 1 in survivors:
        printed = survivors[age + 1].value if age + 1 in survivors else None
        if age not in deaths and printed is not None:
            rates.append(1 - printed / alive[-1])
            following = printed
        else:
            rates.append(deaths[age].value)
            is_precise = printed and printed >= fewest and rates[-1] < 1
            following = printed if printed and is_precise else _after(alive[-1], rates[-1])
        if following == 0:
            break
        alive.append(following)
    return _with_end(first, alive, rates, expectancies)


def _fewest_to_keep(deaths: Series, survivors: Series) -> Fraction | float:
    """Survivors below this are worked out from q; all are, if they have fewer digits than q."""
    if not (deaths and survivors):
        return 0
    step = min(point.step for point in survivors.values())
    step_of_q = max(min(point.step for point in deaths.values()), FINEST_STEP)
    return FEWEST_STEPS * step if step <= survivors[min(survivors)].value * step_of_q else math.inf


def _after(alive: Fraction, rate: Fraction) -> Fraction:
    left = alive * (1 - rate)
    return Fraction(Context(SURVIVOR_DIGITS).divide(left.numerator, left.denominator))


def _with_end(
    first: int, alive: list[Fraction], rates: list[Fraction], expectancies: Series
) -> Mortality:
    last = first + len(alive) - 1
    share = f"{float(alive[-1] / alive[0]) * 100:.3g}% of those aged {first}"
    known = rates[: len(alive) - 1]
    years = _years_left(last, dict(enumerate(known, first)), expectancies)
    if years is not None and (years - _HALF) * alive[-1] / alive[0] > NEGLIGIBLE_YEARS:
        rate = 1 / (years + _HALF)
        for _ in range(last, OLDEST_AGE):
            alive.append(_after(alive[-1], rate))
            known.append(rate)
        closure = (
            f"The data stop with {share} alive at {last}; from there to {OLDEST_AGE}, q is "
            f"{float(rate):.4f}, which matches the last life expectancy in the file."
        )
    elif len(rates) == len(alive):
        closure = f"The data close the table themselves: nobody reaches age {last + 1}."
    else:
        closure = (
            f"The data stop with {share} alive at {last}; they are taken to die before {last + 1}."
        )
    return Mortality(first, tuple(alive), (*known, Fraction(1)), closure)


def _years_left(last: int, rates: dict[int, Fraction], expectancies: Series) -> Fraction | None:
    """The life expectancy at the last age, if the file's expectancies fit its mortality there."""
    age = max(expectancies, default=0)
    if age not in (last - 1, last) or age - 1 not in expectancies or age - 1 not in rates:
        return None
    earlier, latest = expectancies[age - 1], expectancies[age]
    implied = _HALF + (1 - rates[age - 1]) * (latest.value + _HALF)
    if abs(implied - earlier.value) > max(earlier.step, latest.step, earlier.value / 50):
        return None
    return latest.value if age == last else (latest.value - _HALF) / (1 - rates[age]) - _HALF
