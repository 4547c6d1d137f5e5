"""That a root at one point is the only one in the ranges of its unknowns.

The ranges are cut into boxes. A box holds no other root if a residual is nowhere zero in it, if it
breaks an assumption, or if no matrix of slopes is singular between it and the known root.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from math import inf

import sympy as sp
from flint import arb, fmpq, fmpq_mat

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number
from nareken_symbolic.algebra.facts import All, Fact, Signed, as_fact
from nareken_symbolic.algebra.intervals import End, Interval, enclosure
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_BOXES, MOST_INTERVALS
from nareken_symbolic.core.primitives import BY_CASES, JUMPS, SMOOTH_EVERYWHERE, primitive
from nareken_symbolic.core.trees import layers
from nareken_symbolic.solve import sparse
from nareken_symbolic.solve.enclosures import Enclosures
from nareken_symbolic.solve.jacobians import Row, jacobian
from nareken_symbolic.solve.stages import AtPoint, Stage

_BITS = 64
_MOST_SIDES = 4  # of a box that is worth cutting


def is_only_root(block: Stage, point: Enclosures) -> bool:
    """True only if that is proved."""
    system, conditions = point.staging.system, list(map(as_fact, point.conditions_on(block)))
    root = [_Span.of(point(unknown)).interval for unknown in block.unknowns]
    boxes = [[Interval.of(system.by_symbol[unknown].range) for unknown in block.unknowns]]
    spent = [0]
    with suppress(ImpreciseError, NoValueError, UnsupportedError):
        for _ in range(MOST_BOXES if len(root) <= _MOST_SIDES else 1):
            box = boxes.pop()
            inside = _Intervals(block, point, box, spent)
            wider = [side.hull(x) for side, x in zip(box, root, strict=True)]
            if not inside.has_no_root(conditions):
                around = inside if wider == box else _Intervals(block, point, wider, spent)
                boxes += [] if around.is_one_to_one() else _halves(box)
            if not boxes:
                return True
    return False


@dataclass(frozen=True, slots=True)
class _Span:
    """An interval with the operators of a number. Its ends are rounded outward to stay short."""

    interval: Interval

    @classmethod
    def of(cls, value: Number) -> "_Span":
        ends = (value, value) if isinstance(value, fmpq) else (value.lower(), value.upper())
        low, high = map(_fraction, ends)
        return cls(Interval(low, high, False, False))

    @classmethod
    def rounded(cls, interval: Interval) -> "_Span":
        return cls(interval._replace(low=_short(interval.low), high=-_short(-interval.high)))

    def __add__(self, other: "_Span") -> "_Span":
        return _Span.rounded(self.interval.plus(other.interval))

    def __mul__(self, other: "_Span") -> "_Span":
        return _Span.rounded(self.interval.times(other.interval))

    def __neg__(self) -> "_Span":
        return _Span(self.interval.negated())

    def __sub__(self, other: "_Span") -> "_Span":
        return self + -other

    def __truediv__(self, other: "_Span") -> "_Span":
        return self * _Span(other.interval.power(-1))


class _Intervals(AtPoint[_Span]):
    """Every real value as the block's unknowns range over a box, with all else at the point."""

    def __init__(
        self, block: Stage, point: Enclosures, box: Sequence[Interval], spent: list[int]
    ) -> None:
        super().__init__(point.stages, dict(zip(block.unknowns, map(_Span, box), strict=True)))
        self._block, self._point, self._spent = block, point, spent
        self._moving = self.stages.bits(block.unknowns)
        self._breaks: list[sp.Basic] = []  # parts that may jump or lack a value

    def __call__(self, expression: sp.Basic) -> _Span:
        if expression not in self._known and not self.stages.reach(expression) & self._moving:
            self._known[expression] = _Span.of(self._point(expression))
        return super().__call__(expression)

    def has_no_root(self, conditions: Sequence[Fact]) -> bool:
        try:
            if any(0 not in self(r).interval.signs for r in self._block.residuals):
                return True
        except _NowhereRealError:
            return True
        # A copy, because a jump in a condition is no jump in the equations.
        sides = [self(unknown).interval for unknown in self._block.unknowns]
        return any(map(_Intervals(self._block, self._point, sides, self._spent)._fails, conditions))

    def is_one_to_one(self) -> bool:
        """By the mean value theorem, if no matrix of slopes in the box is singular."""
        zero = _Span.of(fmpq(0))
        with suppress(ZeroDivisionError, _NowhereRealError):
            for residual in self._block.residuals:
                self(residual)
            if not self._breaks:
                slopes = jacobian(self._block, self)
                return _is_definite(slopes) or bool(sparse.eliminated(slopes, _surest_first, zero))
        return False

    def computed(self, expression: sp.Basic) -> _Span:
        self._spent[0] += 1
        if self._spent[0] > MOST_INTERVALS:
            raise ImpreciseError
        if expression.is_Add or expression.is_Mul:
            join = _Span.__add__ if expression.is_Add else _Span.__mul__
            return reduce(join, map(self, expression.args))
        if isinstance(expression, sp.Sum | sp.Product):
            return self._series(expression)
        if expression.is_Pow:
            return self._power(expression)
        if isinstance(expression, JUMPS):
            self._breaks.append(expression)
        if expression.is_Piecewise:
            return _Span(
                reduce(Interval.hull, (self._piece(value) for value, _ in expression.args))
            )
        primitive(expression)
        slots = {sp.Dummy(real=True): self(argument).interval for argument in expression.args}
        if isinstance(expression, sp.log):
            self._require(expression, self(expression.args[0]).interval, {1})
        elif not isinstance(expression, (*SMOOTH_EVERYWHERE, *BY_CASES)):
            self._breaks.append(expression)
        return _Span.rounded(enclosure(expression.func(*slots, evaluate=False), slots))

    def _power(self, power: sp.Expr) -> _Span:
        base, times = self(power.base).interval, self(power.exp).interval
        if times.low == times.high and Fraction(times.low).denominator == 1:
            if times.low < 0:
                self._require(power, base, {-1, 1})
            return _Span.rounded(base.power(int(times.low)))
        if base.low < 0 and not times.whole().is_empty:
            self._breaks.append(power)
            return _Span(Interval())
        if base.signs != {-1, 0}:
            self._require(power, base, {0, 1} if times.low > 0 else {1})
        x, y = sp.Dummy(real=True), sp.Dummy(real=True)
        if base.low < 0:
            self._breaks.append(power)
        return _Span.rounded(enclosure(x**y, {x: base.meet(_NOT_NEGATIVE), y: times}))

    def _require(self, part: sp.Basic, argument: Interval, signs: set[int]) -> None:
        if not argument.signs & signs:
            raise _NowhereRealError
        if not argument.signs <= signs:
            self._breaks.append(part)

    def _piece(self, value: sp.Expr) -> Interval:
        with suppress(_NowhereRealError, NoValueError):
            return self(value).interval
        return Interval()

    def _series(self, series: sp.Expr) -> _Span:
        term, index, first, last = layers(series)
        if self.stages.reach(sp.Tuple(first, last)) & self._moving:
            raise UnsupportedError("the length of a sum moves")
        start = int(self._point(first))
        end = self._point.last_index(series) if last is sp.oo else int(self._point(last))
        is_sum = isinstance(series, sp.Sum)
        total = _Span.of(fmpq(not is_sum))
        for position in map(fmpq, range(start, end + 1)):
            inner = self.given({index: _Span.of(position)})
            inner._point = self._point.given({index: position})
            total = total + inner(term) if is_sum else total * inner(term)
        return total

    def _fails(self, fact: Fact) -> bool:
        if isinstance(fact, Signed):
            with suppress(UnsupportedError, NotImplementedError, _NowhereRealError):
                return not self(fact.value).interval.signs & fact.signs
            return False
        return (any if isinstance(fact, All) else all)(map(self._fails, fact.parts))


class _NowhereRealError(Exception):
    pass


_NOT_NEGATIVE = Interval(Fraction(0), inf, False)


def _is_definite(rows: Sequence[Row]) -> bool:
    """Whether the symmetric part of every such matrix is, as for firms with convex costs.

    That holds if it does with the diagonal nearest zero, less what the other entries can vary.
    """
    size, nothing = len(rows), _Span.of(fmpq(0))
    if sum(map(len, rows)) < size * size // 2:  # elimination does better on a sparse matrix
        return False
    flips = rows[0].get(0, nothing).interval.signs == {-1}
    matrix = [[fmpq(0)] * size for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            low, high, *_ = (-entry if flips else entry).interval
            if isinstance(low, float) or (i != j and isinstance(high, float)):
                return False
            ends = [
                fmpq(*Fraction(end).as_integer_ratio()) for end in (low, low if i == j else high)
            ]
            for a, b in ((i, j), (j, i)):
                matrix[a][b] += ends[1] + ends[0]
                matrix[a][a] -= ends[1] - ends[0]
    # Its eigenvalues are real, so they are positive if the signs of this polynomial alternate.
    coefficients = fmpq_mat(matrix).charpoly().coeffs()
    return all(a * b < 0 for a, b in pairwise(coefficients))


def _surest_first(rows: list[Row], column: int) -> None:
    useful = [n for n, row in enumerate(rows) if 0 not in row[column].interval.signs]
    if not useful:
        raise ZeroDivisionError
    rows.insert(0, rows.pop(min(useful, key=lambda n: len(rows[n]))))


def _halves(box: list[Interval]) -> list[list[Interval]]:
    """Cut across the side that is widest on a scale on which infinity is near."""

    def squeezed(end: End) -> End:
        return (1 if end > 0 else -1) if isinstance(end, float) else end / (1 + abs(end))

    place = max(range(len(box)), key=lambda n: squeezed(box[n].high) - squeezed(box[n].low))
    side = box[place]
    middle = Fraction(squeezed(side.low) + squeezed(side.high)) / 2
    cut = middle / (1 - abs(middle))
    halves = (side._replace(high=cut, high_open=False), side._replace(low=cut, low_open=False))
    return [[*box[:place], half, *box[place + 1 :]] for half in halves]


def _fraction(exact: Number) -> Fraction:
    if isinstance(exact, arb):
        mantissa, exponent = exact.man_exp()
        return int(mantissa) * Fraction(2) ** int(exponent)
    return Fraction(int(exact.p), int(exact.q))


def _short(end: End) -> End:
    """Rounded down, with its sign kept."""
    if isinstance(end, float) or end.denominator.bit_length() <= 2 * _BITS:
        return end
    shift = max(_BITS + end.denominator.bit_length() - end.numerator.bit_length(), 0)
    return Fraction((end.numerator << shift) // end.denominator, 1 << shift)
