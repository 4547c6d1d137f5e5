"""What follows from assumptions that an unspecified function meets everywhere."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Fact, either, implies, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.core.calls import Call, points_of
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.domains.shapes import Shape, in_range, shapes_of
from nareken_symbolic.domains.universals import Universal

__all__ = ["Theory", "Universal"]


@dataclass(frozen=True)
class Theory:
    """The ranges of the unspecified functions, and the assumptions that hold everywhere."""

    ranges: Mapping[str, Range] = field(default_factory=dict)
    universals: tuple[Universal, ...] = ()
    decaying: frozenset[str] = frozenset()

    @cached_property
    def shapes(self) -> list[Shape]:
        return [shape for universal in self.universals for shape in universal.shapes]

    def range(self, call: Call) -> Interval:
        return Interval() if call.order else Interval.of(self.ranges.get(call.name, Range()))

    def bounds(self, call: Call, running: Mapping[sp.Symbol, Range]) -> list[Shape]:
        """All constant bounds on the function and its derivatives, its range included."""
        level = Call.of(call.name, *call.arguments)
        own = shapes_of(running, in_range(level, self.ranges.get(call.name, Range())))
        return [*own, *(shape for shape in self.shapes if shape.call.name == call.name)]

    def substituted(self, changes: Mapping[sp.Expr, sp.Expr]) -> "Theory":
        changed = (replace(u, fact=logic.replaced(u.fact, changes)) for u in self.universals)
        return replace(self, universals=tuple(changed))

    def facts(self, new: Sequence[Call], old: Sequence[Call]) -> list[Fact]:
        """What holds at the new calls, and between them and any others."""
        calls = [*old, *new]
        found: list[Fact] = []
        for universal in self.universals:
            if not universal.trend:
                found += (implies(*instance) for instance in universal.instances(new, old))
        for universal in self.universals:
            found += universal.steps(calls)
        for shape in self.shapes:
            points = points_of(shape.call.name, calls)
            for one, other in combinations(points, 2):
                found += shape.between(one, other)
            for point in points:
                bounds = self.bounds(shape.call, shape.running)
                found += [*shape.at_the_ends(point, bounds), *shape.far_out(point, bounds)]
        return logic.informative(found)

    def local_facts(self, calls: Sequence[Call]) -> list[Fact]:
        """What holds at each call by itself."""
        local = (universal for universal in self.universals if universal.is_local)
        return [implies(*pair) for universal in local for pair in universal.instances(calls, ())]

    def congruences(self, calls: Sequence[Call], old: Sequence[Call]) -> Iterator[Fact]:
        """Equal arguments give equal values."""
        known = set(old)
        for one, other in combinations(calls, 2):
            if one.is_like(other) and not {one, other} <= known:
                pairs = zip(one.arguments, other.arguments, strict=True)
                apart = [signed(a - b, NONZERO) for a, b in pairs]
                yield either(*apart, signed(one - other, ZERO))

    def applies(self, calls: Sequence[Call]) -> list[Fact]:
        """That each call lies where the assumptions on its derivatives hold."""
        smooth = [u for u in self.universals if u.is_local and u.order]
        return logic.informative(
            in_range(argument, universal.running[slot])
            for universal in smooth
            for slot, argument in universal.matches(calls)
            if not argument.is_number
        )

    def is_at_open_end(self, call: Call) -> bool:
        """Whether it lies just outside the range of the assumptions, as 0 does for a logarithm."""
        return any(
            (argument == bounds.low and bounds.low_open)
            or (argument == bounds.high and bounds.high_open)
            for universal in self.universals
            for stated in universal.calls
            if stated.name == call.name
            for slot, argument in zip(stated.arguments, call.arguments, strict=False)
            if (bounds := universal.running.get(slot))
        )
