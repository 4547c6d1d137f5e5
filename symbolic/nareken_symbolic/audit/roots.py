"""Roots of equations that can only be evaluated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from nareken_symbolic.audit.arithmetic import (
    HALF,
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    bits,
    compare,
    lenient,
)
from nareken_symbolic.audit.calculus import Curve, total
from nareken_symbolic.core.ranges import Range

Vector = list[Number]
Residuals = Callable[[Vector], Vector]

_DISTANCES = [
    Fraction(d)
    for d in [
        "1e-9",
        "1e-4",
        "0.01",
        "0.1",
        "0.3",
        "0.6",
        "1",
        "1.5",
        "2",
        "3",
        "5",
        "10",
        "30",
        "100",
        "1e4",
        "1e9",
    ]
]
_BESIDE_A_ROOT = [Fraction(n, 100) for n in (-25, -15, -5, -1, 1, 5, 15, 25)]
_NEWTON_STEPS, _HALVINGS, _BISECTIONS = 40, 12, 8
_PLAIN_DENOMINATOR = 10**6


def is_within(x: Number, bounds: Range) -> bool:
    for end, is_open, side in (
        (bounds.low, bounds.low_open, 1),
        (bounds.high, bounds.high_open, -1),
    ):
        if end.is_Rational and compare(x, Number(Fraction(end.p, end.q))) * side < is_open:
            return False
    return True


@lru_cache(maxsize=1000)
def grid(bounds: Range) -> list[Fraction]:
    """Values all over a range, with its ends."""
    low, high = (Fraction(e.p, e.q) if e.is_Rational else None for e in (bounds.low, bounds.high))
    if low is not None and high is not None:
        found = [low, high, *((low + high * d) / (1 + d) for d in _DISTANCES)]
    elif low is not None:
        found = [low + d for d in (Fraction(0), *_DISTANCES)]
    elif high is not None:
        found = [high - d for d in (Fraction(0), *_DISTANCES)]
    else:
        found = [side * d for d in _DISTANCES[2:] for side in (-1, 1)]
    return sorted({x for x in (Fraction(0), *found) if sp.Rational(x) in bounds})


def linear_root(residuals: Residuals, count: int) -> Vector:
    at_zero = residuals([ZERO] * count)
    units = ([ONE if i == j else ZERO for j in range(count)] for i in range(count))
    columns = [[a - b for a, b in zip(residuals(unit), at_zero, strict=True)] for unit in units]
    return [-x for x in _eliminated(columns, at_zero)]


def root_near(residuals: Residuals, start: Vector, ranges: Sequence[Range] = ()) -> Vector:
    """By Newton's method, in steps that stay in the ranges and bring the residuals down."""
    with lenient():
        x = [v if v.is_exact else Number(v.value) for v in start]
        errors = residuals(x)
        for _ in range(_NEWTON_STEPS):
            if all(e.is_exact and not e.value for e in errors):
                return x if all(v.is_exact for v in x) else _plain(residuals, x) or x
            try:
                step = _eliminated(
                    [_column(residuals, x, n, errors) for n in range(len(x))], errors
                )
            except CannotTell:
                if all(e.seems_zero for e in residuals(start)):
                    return start
                raise
            scale = max(v.size for v in x) - bits()
            pairs = list(zip(x, step, strict=True))
            if all(s.seems_zero or s.size < max(v.size, scale) - bits() for v, s in pairs):
                root = [(v - s).blurred(s.size) for v, s in pairs]
                return _plain(residuals, root) or root
            x, errors = _damped(residuals, x, step, errors, ranges)
        if root := _plain(residuals, x) or []:
            return root
    raise CannotTell("Newton's method finds no root")


def all_roots(
    residuals: Residuals, ranges: Sequence[Range], starts: Sequence[Vector] = ()
) -> list[Vector]:
    """Those that a search finds, or Newton's method from these starts."""
    found: list[Vector] = []
    if len(ranges) == 1:
        found = [[x] for x in zeros(lambda x: residuals([x])[0], grid(ranges[0]))]
    for share in (0.5, 0.3, 0.7) if ranges[1:] else ():
        places = [(grid(bounds), share + n % 3 / 16) for n, bounds in enumerate(ranges)]
        starts = [*starts, [Number(values[int(place * len(values))]) for values, place in places]]
    for start in starts:
        with suppress(NoValue, CannotTell):
            root = root_near(residuals, start, ranges)
            if not any(all(map(_is_same, root, other)) for other in found):
                found.append(root)
    return found


def zeros(curve: Curve, places: Sequence[Fraction]) -> Vector:
    """At these places and where the sign changes between them; then closer around each root."""
    values: dict[Fraction, Number | None] = {}
    searched: set[tuple[Fraction, Fraction]] = set()
    found: Vector = []

    def value(x: Fraction) -> Number | None:
        if x not in values:
            values[x] = None
            with suppress(NoValue, CannotTell):
                values[x] = curve(Number(x))
        return values[x]

    def search(places: Sequence[Fraction]) -> Iterator[Number]:
        known = {x: y for x in places if (y := value(x)) is not None}
        yield from (Number(x) for x, y in known.items() if y.is_exact and not y.value)
        for a, b in pairwise(sorted(known)):
            is_new = (a, b) not in searched and not any(a <= _fraction(x) <= b for x in found)
            if is_new and known[a].value and known[b].value and _side(known[a]) != _side(known[b]):
                searched.add((a, b))
                with suppress(NoValue, CannotTell):
                    yield _between(curve, a, b, _side(known[a]))

    with lenient():
        found += list(search(places))
        beside = (
            _fraction(x).limit_denominator(10**12) * (1 + d) for x in found for d in _BESIDE_A_ROOT
        )
        closer = [x for x in beside if places[0] < x < places[-1]] if len(found) < 4 else []
        found += [x for x in search([*places, *closer]) if not any(_is_same(x, y) for y in found)]
    return sorted(found, key=_fraction)


def _between(curve: Curve, low: Fraction, high: Fraction, side_at_low: bool) -> Number:
    """A change of sign may also be a jump or a pole, and then there is no root."""
    residuals: Residuals = lambda x: [curve(x[0])]  # noqa: E731
    for _ in range(6):
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if _side(curve(Number(middle))) == side_at_low else (low, middle)
            )
        with suppress(NoValue, CannotTell):
            bounds = Range(sp.Rational(2 * low - high), sp.Rational(2 * high - low))
            return root_near(residuals, [Number((low + high) / 2)], [bounds])[0]
        if root := _plain(residuals, [Number(low)]):
            return root[0]
    raise CannotTell("the sign changes at a jump")


def _column(residuals: Residuals, x: Vector, n: int, errors: Vector) -> Vector:
    h = Number.of(Fraction(2) ** int((x[n].size if x[n].value else 0) - bits() // 2))
    moved = residuals([*x[:n], Number((x[n] + h).real), *x[n + 1 :]])
    slopes = ((a - b) / h for a, b in zip(moved, errors, strict=True))
    return [ZERO if slope.seems_zero else Number(slope.real) for slope in slopes]


def _damped(
    residuals: Residuals, x: Vector, step: Vector, errors: Vector, ranges: Sequence[Range]
) -> tuple[Vector, Vector]:
    length = sum(abs(e.real) for e in errors)
    for _ in range(_HALVINGS):
        moved = [Number((v - s).real) for v, s in zip(x, step, strict=True)]
        with suppress(NoValue):
            if all(map(is_within, moved, ranges)):
                found = residuals(moved)
                if sum(abs(e.real) for e in found) < length or all(e.seems_zero for e in found):
                    return moved, found
        step = [s * HALF for s in step]
    raise CannotTell("Newton's method finds no root")


def _eliminated(columns: list[Vector], right: Vector) -> Vector:
    """Gauss, with the largest pivot."""
    rows = [list(row) for row in zip(*columns, right, strict=True)]
    for n in range(len(rows)):
        usable = [i for i in range(n, len(rows)) if not rows[i][n].seems_zero]
        if not usable:
            raise CannotTell("the equations fix no single solution")
        best = max(usable, key=lambda i: rows[i][n].size)
        rows[n], rows[best] = rows[best], rows[n]
        for row in (row for row in rows[n + 1 :] if row[n].value):
            ratio = row[n] / rows[n][n]
            row[n:] = [
                a - ratio * b if b.value else a for a, b in zip(row[n:], rows[n][n:], strict=True)
            ]
    found: Vector = []
    for n, row in reversed(list(enumerate(rows))):
        known = total(a * x for a, x in zip(row[n + 1 : -1], found, strict=True) if a.value)
        found.insert(0, (row[-1] - known) / row[n])
    return found


def _plain(residuals: Residuals, x: Vector) -> Vector | None:
    """The plain fractions near x, if they are an exact root."""
    plain = [Number(_fraction(v).limit_denominator(_PLAIN_DENOMINATOR)) for v in x]
    if all((a - b).size < max(a.size, 0) - 44 for a, b in zip(x, plain, strict=True)):
        with suppress(NoValue, CannotTell):
            if all(e.is_exact and not e.value for e in residuals(plain)):
                return plain
    return None


def _fraction(x: Number) -> Fraction:
    return x.value if x.is_exact else Fraction(float(x.value))


def _side(x: Number) -> bool:
    return bool(x.value > 0)


def _is_same(a: Number, b: Number) -> bool:
    return (a - b).seems_zero or (a - b).size < a.size - bits() / 2
