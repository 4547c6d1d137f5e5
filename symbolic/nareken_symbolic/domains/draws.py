"""Numbers to try: plain fractions first, then ordinary, extreme and boundary values."""

from fractions import Fraction
from functools import lru_cache
from math import inf
from random import Random

import sympy as sp

from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.core.limits import LONGEST_HORIZON

_PLAINEST_FIRST = """
    1 2 1/2 0 3 -1 1/4 3/4 4 1/3 2/3 3/2 -1/2 5 -2 1/5 1/10 10 9/10 -1/4 -3 1/20 1/100 100
"""
_PLAIN = [Fraction(text) for text in _PLAINEST_FIRST.split()]


@lru_cache(maxsize=1000)
def plain_values(interval: Interval, whole: bool) -> list[Fraction]:
    """The plainest numbers in the interval, in that order."""
    found = [value for value in _PLAIN if interval.holds(value)]
    low, high = interval.low, interval.high
    ends = [end for end in (low, high) if isinstance(end, Fraction)]
    near = [end + side * step for step in (0, 1, 2, 3, 10) for end in ends for side in (1, -1)]
    if len(ends) == 2:
        near += [ends[0] + (ends[1] - ends[0]) * Fraction(k, 4) for k in (2, 1, 3)]
    found += [value for value in near if interval.holds(value)]
    kept = [v for v in dict.fromkeys(found) if not whole or v.denominator == 1]
    return kept or ends[:1]  # for an empty interval, a value that its caller will reject


def plainest(variable: sp.Expr, interval: Interval) -> sp.Rational:
    return sp.Rational(plain_values(interval, bool(variable.is_integer))[0])


def draw(interval: Interval, whole: bool, wildness: float, random: Random) -> Fraction:
    """A number in the interval; the wilder, the more often a tiny, huge or boundary one."""
    plain = plain_values(interval, whole)
    if random.random() >= wildness:
        return plain[int(len(plain) * random.random() ** 2)]
    is_extreme = random.random() < wildness / 2
    decades = (3 if whole else 12) if is_extreme else 1
    scale = random.randint(1, 99) * Fraction(10) ** random.randint(-decades - 1, decades - 1)
    low, high = interval.low, interval.high
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        share = min(scale, 1 / scale) / 2 if is_extreme else Fraction(random.randint(1, 199), 400)
        value = low + (high - low) * (share if random.random() < 0.5 else 1 - share)
    else:
        end, side = _way_out(interval, random)
        anchor = random.choice(plain) if random.random() < 0.3 else end
        value = anchor + side * (min(scale, Fraction(LONGEST_HORIZON)) if whole else scale)
    if whole:
        value = Fraction(round(value))
    return value if interval.holds(value) else plain[0]


def nudge(value: Fraction, interval: Interval, whole: bool, random: Random) -> Fraction:
    """A number near the value, at a random scale."""
    step = (abs(value) or 1) * Fraction(random.randint(-99, 99), 10 ** random.randint(1, 7))
    if whole:
        moved = Fraction(round(value + step) + random.randint(-1, 1))
        if abs(moved) > max(abs(value), Fraction(10 * LONGEST_HORIZON)):
            return value
    else:
        moved = Fraction(f"{float(value + step):.12e}")
    return moved if interval.holds(moved) else value


def _way_out(interval: Interval, random: Random) -> tuple[Fraction, int]:
    """A start and a direction in which an unbounded interval goes on for ever."""
    if interval.low > -inf:
        return Fraction(interval.low), 1
    if interval.high < inf:
        return Fraction(interval.high), -1
    return Fraction(0), random.choice((-1, 1))
