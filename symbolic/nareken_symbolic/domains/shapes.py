"""The mean value theorem, for a function with a bound on one of its derivatives."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact, Signed, Signs, every, implies, signed
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.ranges import Range

Arguments = tuple[sp.Expr, ...]


@dataclass(frozen=True)
class Shape:
    """`call - bound` has these signs for all arguments in their ranges."""

    running: Mapping[sp.Symbol, Range]
    call: Call
    bound: sp.Rational
    signs: Signs

    @property
    def side(self) -> int:
        """1 for a lower bound, -1 for an upper bound, 0 for an equation."""
        return sum(self.signs)

    def between(self, a: Arguments, b: Arguments) -> Iterator[Fact]:
        """What the bound says about the chord and the tangents of two points on one axis."""
        if not len(a) == len(b) == len(self.call.arguments):
            return
        moved = [n for n, (x, y) in enumerate(zip(a, b, strict=True)) if x != y]
        if len(moved) != 1 or not self.call.orders[moved[0]]:
            return
        axis, step = moved[0], b[moved[0]] - a[moved[0]]
        apart = every(signed(step, logic.NONZERO), self._inside(a, axis), self._inside(b, axis))
        slope = self.call.differentiated(axis, -1)
        chord = slope.at(*b) - slope.at(*a) - self.bound * step
        yield implies(apart, signed(chord * step, self.signs))
        if slope.orders[axis]:
            level = slope.differentiated(axis, -1)
            for x, y, h in ((a, b, step), (b, a, -step)):
                gap = level.at(*y) - level.at(*x) - slope.at(*x) * h - self.bound * h**2 / 2
                yield implies(apart, signed(gap, self.signs))

    def at_the_ends(self, point: Arguments, others: Sequence["Shape"]) -> Iterator[Fact]:
        """A concave function lies under its tangent, so at a finite end that meets its floor."""
        for axis, floor, end in self._floors(point, others):
            if end.is_finite:
                slope, step = self.call.differentiated(axis, -1).at(*point), end - point[axis]
                tangent = floor.call.at(*point) + slope * step - floor.bound
                applies = every(self._inside(point), signed(step, logic.NONZERO))
                yield implies(applies, signed(tangent, logic.times(self.signs, logic.NEGATIVE)))

    def at_infinity(self, point: Arguments, others: Sequence["Shape"]) -> Iterator[Fact]:
        """The same at an infinite end, unless the slope is assumed: papers then mean it locally."""
        for axis, _, end in self._floors(point, others):
            slope = self.call.differentiated(axis, -1)
            if end.is_infinite and all(other.call.orders != slope.orders for other in others):
                yield signed(-self.side * sp.sign(end) * slope.at(*point), logic.POSITIVE)

    def far_out(self, point: Arguments, others: Sequence["Shape"]) -> Iterator[Fact]:
        """That as a fact: strict only if the curvature is."""
        for fact in self.at_infinity(point, others):
            yield implies(
                self._inside(point), logic.with_boundary(fact) if 0 in self.signs else fact
            )

    def with_room(self, calls: Sequence[Call], others: Sequence["Shape"]) -> Iterator[Fact]:
        """What values need beyond the facts above, for a function to pass through them."""
        order = self.call.order
        is_binding = self.side * self.bound > 0 or (order > 1 and self.bound != 0)
        if is_binding and any(other.call.order < order for other in others):
            yield logic.FALSE  # a slope that stays clear of zero runs into the other bound
        if 0 not in self.signs or not self.side:
            return
        own = [call for call in calls if len(call.arguments) == len(self.call.arguments)]
        # Where a weak bound is touched, the next derivatives have to vanish.
        for higher in (call for call in own if call.order > order):
            bounded, vanishes = self.call.at(*higher.arguments), signed(higher, logic.ZERO)
            if bounded in calls:
                yield logic.either(signed(bounded - self.bound, logic.NONZERO), vanishes)
            elif order:
                yield vanishes
        if not order:
            return
        strict = replace(self, signs=self.signs - logic.ZERO)
        for a, b in combinations(dict.fromkeys(call.arguments for call in own), 2):
            flat = every(*(signed(self.call.at(*p) - self.bound, logic.ZERO) for p in (a, b)))
            yield logic.either(every(*strict.between(a, b)), flat)

    def _floors(
        self, point: Arguments, others: Sequence["Shape"]
    ) -> Iterator[tuple[int, "Shape", sp.Expr]]:
        """If this bounds a curvature: each opposite bound two orders lower, at each end."""
        if len(point) != len(self.call.arguments) or self.bound != 0 or not self.side:
            return
        for axis, slot in enumerate(self.call.arguments):
            level = self.call.differentiated(axis, -2).orders
            for other in others:
                is_floor = other.call.orders == level and other.side == -self.side
                if is_floor and other._ranges == self._ranges:
                    yield axis, other, self.running[slot].low
                    yield axis, other, self.running[slot].high

    @property
    def _ranges(self) -> list[Range]:
        return [self.running[slot] for slot in self.call.arguments]

    def _inside(self, point: Arguments, closed_axis: int | None = None) -> Fact:
        ranges = [
            replace(bounds, low_open=False, high_open=False) if axis == closed_axis else bounds
            for axis, bounds in enumerate(self._ranges)
        ]
        return every(*map(in_range, point, ranges))


def shapes_of(running: Mapping[sp.Symbol, Range], fact: Fact) -> list[Shape]:
    """The fact as constant bounds on a function or a derivative; none if it says more."""
    found = []
    for part in logic.conjuncts(fact):
        if not isinstance(part, Signed) or part.signs == logic.NONZERO:
            return []
        offset, term = part.value.as_coeff_Add()
        scale, call = term.as_coeff_Mul()
        if not isinstance(call, Call) or Counter(call.arguments) != Counter(running.keys()):
            return []
        if call.order and any(symbol.is_integer for symbol in running):
            return []
        signs = logic.times(part.signs, frozenset({int(sp.sign(scale))}))
        found.append(Shape(running, call, -offset / scale, signs))
    return found


def in_range(value: sp.Expr, bounds: Range) -> Fact:
    return every(*map(logic.as_fact, bounds.relations(value)))
