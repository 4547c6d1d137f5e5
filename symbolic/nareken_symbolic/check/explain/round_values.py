"""Values that an economist would choose for a parameter."""

import re
from collections.abc import Iterator

import sympy as sp

from nareken_symbolic.core.system import Variable

Q = sp.Rational
_RATE = re.compile(r"\b(rate|growth|return|interest|inflation|yield|indexation)\b", re.IGNORECASE)
_RATES = [Q(n, 100) for n in (3, 2, 1, 4, 5)]
_RATE_NAMES = ("i", "r", "g", "n", "pi", "delta")
_USUAL = {"R": Q(104, 100), "G": Q(102, 100), "beta": Q(9, 10)}  # gross rates, and patience
_SHARES = [Q(n, 10) for n in (5, 4, 8, 3, 6, 2, 7)]
_STEPS = [Q(1, 10), Q(1, 4), Q(1, 2), Q(3, 4), 1, Q(3, 2), 2, 3, 5, 10, 30, 100]


def modest(variable: Variable, turn: int) -> sp.Expr:
    """Well inside its range, and a few percent if it is a rate. Each turn gives another value."""
    bounds = variable.range
    start = bounds.low if bounds.low.is_finite else min(bounds.high - 5, sp.S.Zero)
    if variable.integer:
        options = [sp.Max(start, 0) + 2 + turn % 3, start + 1, bounds.low, bounds.high]
    else:
        is_rate = bounds.low == -1 or variable.name in _RATE_NAMES or _RATE.search(variable.about)
        share = _SHARES[turn % len(_SHARES)]
        options = [_USUAL[variable.name]] if variable.name in _USUAL and bounds.low >= 0 else []
        options += [_RATES[turn % len(_RATES)]] * bool(is_rate) + [share, start + 2 * share]
        options += [bounds.high - share, (bounds.low + bounds.high) / 2]
    return next(value for value in options if value.is_finite and value in bounds)


def scale(variable: Variable, value: sp.Expr) -> sp.Expr:
    """A change of this size is a large one: the value itself, but at least five points or steps."""
    return max(abs(value), sp.Integer(5) if variable.integer else Q(1, 20))


def outward(variable: Variable, value: sp.Expr, side: int) -> Iterator[sp.Expr]:
    """Round values ever farther to one side, up to the end of the range."""
    end, size = variable.range.high if side > 0 else variable.range.low, scale(variable, value)
    found = [value + side * step * size for step in _STEPS]
    if end.is_finite:
        found += [end + (value - end) * share for share in (Q(1, 2), Q(1, 5), Q(1, 20), 0)]
    rounded = {_rounded(variable, each, 2 if value else 1, size) for each in found}
    inside = (each for each in rounded if each in variable.range and side * (each - value) > 0)
    yield from sorted(inside, key=lambda each: side * each)


def between(
    variable: Variable, near: sp.Expr, far: sp.Expr, size: sp.Expr, digits: int = 2
) -> sp.Expr | None:
    """A round value about halfway, if there is one strictly between the two."""
    middle = _rounded(variable, (near + far) / 2, digits, size)
    return middle if min(near, far) < middle < max(near, far) else None


def around(variable: Variable, value: sp.Expr) -> Iterator[sp.Expr]:
    """The round values on both sides of it, ever closer."""
    size = scale(variable, value)
    for digits in range(1, 7):
        steps = (side * size / 10**digits for side in (1, -1))
        yield from (_rounded(variable, value + step, digits + 1, size) for step in steps)


def _rounded(variable: Variable, value: sp.Expr, digits: int, size: sp.Expr) -> sp.Expr:
    """To so many digits. A value far below `size` gets no finer steps than one near it."""
    magnitude = max(abs(value), size / 4)
    unit = sp.Integer(10) ** (int(f"{float(magnitude):e}".partition("e")[2]) - digits + 1)
    unit = max(unit, 1) if variable.integer else unit
    return sp.floor(value / unit + sp.S.Half) * unit
