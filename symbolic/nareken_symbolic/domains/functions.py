"""What follows from assumptions that an unspecified function meets everywhere."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, pairwise, permutations, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import Fact, Signed, either, every, implies, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.trees import parts, symbols
from nareken_symbolic.domains.shapes import Shape, in_range, shapes_of
from nareken_symbolic.ranges import Range

_MOST_INSTANCES = 400
_MOST_STEPS = 30


@dataclass(frozen=True)
class Universal:
    """A fact that holds for all values of the `running` symbols in their ranges."""

    running: Mapping[sp.Symbol, Range]
    fact: Fact

    @cached_property
    def calls(self) -> list[Call]:
        return parts(Call, *logic.values(self.fact))

    @cached_property
    def is_local(self) -> bool:
        """Whether it speaks of one point at a time."""
        points = (call.arguments for call in self.calls)
        return all(len(p) == len(self.running) and set(p) == set(self.running) for p in points)

    @property
    def is_equation(self) -> bool:
        return isinstance(self.fact, Signed) and self.fact.signs == logic.ZERO

    @cached_property
    def trend(self) -> logic.Signs | None:
        """The signs of f(x + 1) - f(x), if that is all it says."""
        if not isinstance(self.fact, Signed) or len(self.calls) != 2 or len(self.running) != 1:
            return None
        for early, late in (self.calls, self.calls[::-1]):
            if len(early.arguments) == 1 and not any(early.orders):
                for side in (1, -1) if late == early.at(early.arguments[0] + 1) else ():
                    is_plain = (early.arguments[0] - next(iter(self.running))).is_Integer
                    if is_plain and self.fact.value == side * (late - early):
                        signs = logic.times(self.fact.signs, frozenset({side}))
                        return None if signs == logic.NONZERO else signs
        return None

    @cached_property
    def defines(self) -> str | None:
        """The name of the sequence, if this is a recurrence that gives its next value."""
        if not isinstance(self.fact, Signed) or self.fact.signs != logic.ZERO:
            return None
        (index, bounds), *others = self.running.items()
        shifts = {c: c.arguments[0] - index for c in self.calls if c.arguments[1:] == ()}
        for call, shift in shifts.items() if not others and bounds.low.is_finite else ():
            rivals = (other for other in self.calls if other.name == call.name and other != call)
            is_latest = shift.is_Integer and all(
                (shift - shifts.get(c, shift)).is_positive for c in rivals
            )
            slope = derivative(self.fact.value, call)
            if index.is_integer and is_latest and slope.is_Rational and not self.is_local:
                return call.name
        return None

    def instances(self, new: Sequence[Call], old: Sequence[Call]) -> Iterator[tuple[Fact, Fact]]:
        """The fact at the arguments of these calls, each with the condition for it to apply."""
        options = [self._candidates(symbol, [*new, *old]) for symbol in self.running]
        fresh = {value for symbol in self.running for value in self._candidates(symbol, new)}
        if self.defines and (whole := [value for value in options[0] if value.is_Integer]):
            # A recurrence ties a value to all those before it.
            earlier = range(next(iter(self.running.values())).low, min(max(whole), _MOST_STEPS))
            options[0] = list(dict.fromkeys([*map(sp.Integer, earlier), *options[0]]))
            fresh |= set(options[0])
        forms = self._differentiated(max((sum(call.orders) for call in new), default=0))
        for chosen in list(product(*options))[:_MOST_INSTANCES]:
            if fresh & set(chosen):
                point = dict(zip(self.running, chosen, strict=True))
                inside = every(*(in_range(point[s], bounds) for s, bounds in self.running.items()))
                yield from ((inside, logic.replaced(form, point)) for form in forms)

    def steps(self, calls: Sequence[Call]) -> Iterator[Fact]:
        """A monotone sequence, compared between any two of the calls."""
        if self.trend is None:
            return
        ((running, bounds),) = self.running.items()
        shift = min(call.arguments[0] - running for call in self.calls)
        own = [
            c for c in calls if c.args[:2] == self.calls[0].args[:2] and c.arguments[0].is_integer
        ]
        numbered = sorted(
            (c for c in own if c.arguments[0].is_Integer), key=lambda c: c.arguments[0]
        )
        pairs = list(pairwise(numbered))
        pairs += [(a, b) for a, b in permutations(own, 2) if a not in numbered or b not in numbered]
        for early, late in pairs:
            first, last = early.arguments[0] - shift, late.arguments[0] - shift - 1
            ends = in_range(first, bounds), in_range(last, bounds)
            condition = every(signed(last - first, logic.NONNEGATIVE), *ends)
            yield implies(condition, signed(late - early, self.trend))

    def _candidates(self, symbol: sp.Symbol, calls: Sequence[Call]) -> list[sp.Expr]:
        found = (
            call.arguments[position] - (slot - symbol)
            for pattern in self.calls
            for position, slot in enumerate(pattern.arguments)
            if symbol in symbols(slot) and not symbols(slot - symbol) & set(self.running)
            for call in calls
            if call.name == pattern.name and len(call.arguments) == len(pattern.arguments)
        )
        return [
            value for value in dict.fromkeys(found) if value.is_integer or not symbol.is_integer
        ]

    def _differentiated(self, order: int) -> list[Fact]:
        """An identity stays one when it is differentiated."""
        if not isinstance(self.fact, Signed) or self.fact.signs != logic.ZERO:
            return [self.fact]
        layers = [[self.fact.value]]
        for _ in range(order):
            smooth = [symbol for symbol in self.running if not symbol.is_integer]
            layers.append([derivative(value, symbol) for value in layers[-1] for symbol in smooth])
        return [signed(value, logic.ZERO) for layer in layers for value in layer]


@dataclass(frozen=True)
class Theory:
    """The ranges of the unspecified functions, and the assumptions that hold everywhere."""

    ranges: Mapping[str, Range] = field(default_factory=dict)
    universals: tuple[Universal, ...] = ()

    @cached_property
    def shapes(self) -> list[Shape]:
        return [shape for u in self.universals for shape in shapes_of(u.running, u.fact)]

    def range(self, call: Call) -> Interval:
        return Interval() if any(call.orders) else Interval.of(self.ranges.get(call.name, Range()))

    def substituted(self, changes: Mapping[sp.Expr, sp.Expr]) -> "Theory":
        changed = (replace(u, fact=logic.replaced(u.fact, changes)) for u in self.universals)
        return replace(self, universals=tuple(changed))

    def facts(self, new: Sequence[Call], old: Sequence[Call]) -> list[Fact]:
        """What holds at the new calls, and between them and any others."""
        found = [
            implies(*pair) for u in self.universals if not u.trend for pair in u.instances(new, old)
        ]
        found += [step for universal in self.universals for step in universal.steps([*old, *new])]
        for shape in self.shapes:
            points = _points(shape.call.name, [*old, *new])
            found += [fact for a, b in combinations(points, 2) for fact in shape.between(a, b)]
            found += [f for point in points for f in shape.at_the_ends(point, self._bounds(shape))]
        return [fact for fact in dict.fromkeys(found) if fact != logic.TRUE]

    def local_facts(self, calls: Sequence[Call]) -> list[Fact]:
        """What holds at each call by itself."""
        local = (universal for universal in self.universals if universal.is_local)
        return [implies(*pair) for universal in local for pair in universal.instances(calls, ())]

    def congruences(self, calls: Sequence[Call], old: Sequence[Call]) -> Iterator[Fact]:
        """Equal arguments give equal values."""
        known = set(old)
        for one, other in combinations(calls, 2):
            if one.args[:2] == other.args[:2] and not {one, other} <= known:
                gaps = (a - b for a, b in zip(one.arguments, other.arguments, strict=True))
                yield either(
                    *(signed(gap, logic.NONZERO) for gap in gaps), signed(one - other, logic.ZERO)
                )

    def applies(self, calls: Sequence[Call]) -> list[Fact]:
        """That each call lies where the assumptions on its derivatives hold."""
        smooth = [u for u in self.universals if u.is_local and any(sum(c.orders) for c in u.calls)]
        found = (
            in_range(value, universal.running[slot])
            for universal in smooth
            for pattern in universal.calls
            for call in calls
            if call.name == pattern.name and len(call.arguments) == len(pattern.arguments)
            for slot, value in zip(pattern.arguments, call.arguments, strict=True)
            if not value.is_number
        )
        return [fact for fact in dict.fromkeys(found) if fact != logic.TRUE]

    def realisable(self, calls: Sequence[Call]) -> Fact:
        """When values for these calls that meet `facts` belong to functions that exist.

        That is so for the kinds of assumption whose consequences `facts` states in full.
        """
        needed = []
        for universal in self.universals:
            names = {call.name for call in universal.calls}
            points = list(dict.fromkeys(p for name in sorted(names) for p in _points(name, calls)))
            if points and not self._is_understood(universal, points):
                return logic.FALSE
            if universal.trend and 0 not in universal.trend:  # it must have room to go on
                own = [call for call in calls if call.name in names]
                needed += [logic.interior(in_range(c, self.ranges[c.name])) for c in own]
            if not universal.calls:
                return logic.FALSE
        for shape in self.shapes:
            for point in _points(shape.call.name, calls):
                needed += shape.at_infinity(point, self._bounds(shape))
        for name in dict.fromkeys(call.name for call in calls):
            own = [call for call in calls if call.name == name]
            bounds = self._bounds_on(own[0])
            needed += [fact for shape in bounds for fact in shape.with_room(own, bounds)]
        return every(*needed)

    def _is_understood(self, universal: Universal, points: list[tuple[sp.Expr, ...]]) -> bool:
        order = max(sum(call.orders) for call in universal.calls)
        names = {call.name for call in universal.calls}
        others = [u for u in self.universals if names & {call.name for call in u.calls}]
        is_discrete = all(symbol.is_integer for symbol in universal.running)
        if is_discrete and not all(argument.is_integer for point in points for argument in point):
            return False
        if universal.trend is not None:
            is_alone = all(
                u.trend or (shapes_of(u.running, u.fact) and not any(u.calls[0].orders))
                for u in others
            )
            return is_alone and all(point[0].is_integer for point in points)
        if not universal.is_local:
            name = universal.defines
            owners = [u for u in self.universals if name in {call.name for call in u.calls}]
            is_explicit = (
                sum(call.name == name for call in universal.calls) == 1 == len(universal.calls)
            )
            is_free = len(owners) == 1 and (is_explicit or self.ranges.get(name or "") == Range())
            return is_free and all(p[0].is_Integer and p[0] <= _MOST_STEPS for p in points)
        if order == 0:
            is_bound = bool(shapes_of(universal.running, universal.fact))
            return is_bound or all(not sum(c.orders) for u in others for c in u.calls)
        is_curve = len(universal.running) == 1 and bool(
            shapes_of(universal.running, universal.fact)
        )
        return len(points) == 1 or (is_curve and order <= 2)

    def _bounds_on(self, call: Call) -> list[Shape]:
        slots = sp.symbols(f"x:{len(call.arguments)}", real=True)
        plain = in_range(Call.of(call.name, *slots), self.ranges.get(call.name, Range()))
        own = shapes_of(dict.fromkeys(slots, Range()), plain)
        return [*own, *(shape for shape in self.shapes if shape.call.name == call.name)]

    def _bounds(self, shape: Shape) -> list[Shape]:
        """All that is assumed of the same function, its range included."""
        plain = Call.of(shape.call.name, *shape.call.arguments)
        own = shapes_of(shape.running, in_range(plain, self.ranges.get(plain.name, Range())))
        return [*own, *(other for other in self.shapes if other.call.name == plain.name)]


def _points(name: str, calls: Sequence[Call]) -> list[tuple[sp.Expr, ...]]:
    return list(dict.fromkeys(call.arguments for call in calls if call.name == name))
