"""When values at finitely many calls belong to functions that meet the assumptions everywhere.

A counterexample needs this. It is known for the kinds of assumption whose consequences
`Theory.facts` states in full; for any other kind the answer is never.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import sympy as sp

from nareken_symbolic.algebra.facts import FALSE, NONZERO, Fact, every, interior, signed
from nareken_symbolic.core.calls import Call, points_of
from nareken_symbolic.core.limits import MOST_STEPS_OF_A_RECURRENCE
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.domains.functions import Theory
from nareken_symbolic.domains.shapes import Arguments, in_range
from nareken_symbolic.domains.universals import Universal


def realisable(theory: Theory, calls: Sequence[Call]) -> Fact:
    if any(call.mean for call in calls):  # a witness has to name a law
        return FALSE
    for universal in theory.universals:
        points = {call.arguments for call in calls if call.name in universal.names}
        if not universal.calls or (points and not _is_understood(theory, universal, points)):
            return FALSE
    rooms = (_off_open_ends, _room_to_go_on, _room_between)
    return every(*(fact for room in rooms for fact in room(theory, calls)))


def _off_open_ends(theory: Theory, calls: Sequence[Call]) -> Iterator[Fact]:
    """Just outside the range of an assumption, it still binds a smooth function.

    The facts see to that only through a call at another point.
    """
    unbound = [c for c in calls if len(points_of(c.name, calls)) == 1]
    for universal in (u for u in theory.universals if u.order):
        for assumed, call in product(universal.calls, unbound):
            slots = zip(assumed.arguments, call.arguments, strict=False)
            for slot, argument in slots if call.name == assumed.name else ():
                span = universal.running.get(slot, Range())
                for end, is_open in ((span.low, span.low_open), (span.high, span.high_open)):
                    if is_open and end.is_finite:
                        yield signed(argument - end, NONZERO)


def _room_to_go_on(theory: Theory, calls: Sequence[Call]) -> Iterator[Fact]:
    """A strictly monotone sequence cannot touch its bounds, nor a curve head for them."""
    for universal in theory.universals:
        if universal.trend and 0 not in universal.trend:
            for call in calls:
                if call.name in universal.names:
                    yield interior(in_range(call, theory.ranges[call.name]))
    for shape in theory.shapes:
        for point in points_of(shape.call.name, calls):
            yield from shape.at_infinity(point, theory.bounds(shape.call, shape.running))


def _room_between(theory: Theory, calls: Sequence[Call]) -> Iterator[Fact]:
    for name in dict.fromkeys(call.name for call in calls):
        own = [call for call in calls if call.name == name]
        slots = sp.symbols(f"x:{len(own[0].arguments)}", real=True)
        bounds = theory.bounds(Call.of(name, *slots), dict.fromkeys(slots, Range()))
        for shape in bounds:
            yield from shape.with_room(own, bounds)


def _is_understood(theory: Theory, universal: Universal, points: set[Arguments]) -> bool:
    """Whether the facts drawn from the assumption at these points are all that follows."""
    is_discrete = all(symbol.is_integer for symbol in universal.running)
    if is_discrete and not all(argument.is_integer for point in points for argument in point):
        return False
    related = [other for other in theory.universals if other.names & universal.names]
    if universal.trend is not None:
        is_alone = all(other.trend or _bounds_the_level(other) for other in related)
        return is_alone and all(point[0].is_integer for point in points)
    if not universal.is_local:
        is_near = all(
            point[0].is_Integer and point[0] <= MOST_STEPS_OF_A_RECURRENCE for point in points
        )
        return is_near and _is_free_recurrence(theory, universal)
    if universal.order == 0:
        return bool(universal.shapes) or all(other.order == 0 for other in related)
    is_curve = len(universal.running) == 1 and bool(universal.shapes)
    return len(points) == 1 or (is_curve and universal.order <= 2)


def _bounds_the_level(universal: Universal) -> bool:
    return bool(universal.shapes) and universal.calls[0].order == 0


def _is_free_recurrence(theory: Theory, universal: Universal) -> bool:
    """Whether it defines a sequence whose later values nothing else can contradict."""
    name = universal.defines
    if name is None or sum(name in other.names for other in theory.universals) != 1:
        return False
    is_explicit = len(universal.calls) == 1
    return is_explicit or theory.ranges.get(name) == Range()
