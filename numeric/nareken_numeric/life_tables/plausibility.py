"""Whether what was read could be the mortality of people. If not, a column was misunderstood."""

from statistics import median

from nareken_numeric.life_tables.closing import Mortality
from nareken_symbolic.core.errors import ReadError

_WORKING_AGES, _OLD_AGES, _HIGH_AGES = range(20, 60), range(70, 90), range(85, 100)
_FEWEST_AGES = 10
_HIGHEST_AT_WORK = 0.4
_LOWEST_WHEN_OLD = 0.004


def check_plausible(mortality: Mortality) -> None:
    """The bounds are far beyond any population, and a short table passes."""
    working, old, high = (_typical(mortality, a) for a in (_WORKING_AGES, _OLD_AGES, _HIGH_AGES))
    if working is not None and working > _HIGHEST_AT_WORK:
        problem = f"{working:.0%} die each year at working age"
    elif high is not None and high < _LOWEST_WHEN_OLD:
        problem = f"only {high:.2%} die each year above the age of {_HIGH_AGES.start}"
    elif working is not None and old is not None and old < 0.9 * working:
        problem = "the old die less often than the young"
    else:
        return
    raise ReadError(
        f"{mortality.source} Read that way, {problem}.\nCheck the column's header and unit, such "
        'as qx, px, lx or "qx per 1000". LifeTable.from_q takes any probabilities.'
    )


def _typical(mortality: Mortality, ages: range) -> float | None:
    rates = [q for age, q in enumerate(mortality.deaths[:-1], mortality.first_age) if age in ages]
    return float(median(rates)) if len(rates) >= _FEWEST_AGES else None
