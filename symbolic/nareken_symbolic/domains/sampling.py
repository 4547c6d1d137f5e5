"""Exact points of a domain, the same ones in every run."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import islice
from random import Random
from typing import TYPE_CHECKING, Any

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import FALSE, ZERO, Signed, Signs
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    contains,
    degree,
    is_rational_function,
    parts,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.draws import draw, nudge, plain_values
from nareken_symbolic.domains.elimination import Changes, eliminated
from nareken_symbolic.domains.roots import RootFinder
from nareken_symbolic.system import substituted

if TYPE_CHECKING:
    from nareken_symbolic.domains.domain import Domain

Values = Mapping[sp.Expr, Any]

_MOST_TERMS = 1200
_TRIES_PER_POINT = 6
_TRIES_BEFORE_SOLVER = 40
_MANY_EQUATIONS = 3


class Sampler:
    """Chooses the free variables; equations then give the others, by formula or as a root."""

    def __init__(self, domain: "Domain") -> None:
        self._domain = domain
        self.found: list[Point] = []
        self._seen: set[tuple[Any, ...]] = set()
        self._random = Random(1)
        self._tries = 0
        self._hints = iter(domain.hints)
        self._is_preparing = False

    def points(self, count: int) -> Iterator[Point]:
        """Up to so many points; fewer if they are hard to find."""
        position = 0
        while position < count:
            if position < len(self.found):
                yield self.found[position]
                position += 1
            elif self._is_exhausted(count):
                return
            else:
                self._try_another()

    def signs(self, expression: sp.Expr, count: int) -> Signs:
        """The signs that the expression shows at the first points."""
        seen = set()
        for point in self.points(count):
            try:
                seen.add(point.sign(expression))
            except (NoValueError, UnsupportedError):
                continue
        return frozenset(sign for sign in seen if sign is not None)

    def completed(self, values: Values) -> Iterator[Point]:
        """The points of the domain with these values, or plain ones, for the free variables."""
        if self.is_dense:
            yield from self._as_they_are(values)
            return
        reduced, changes = self.reduction
        chosen = {
            v: x if isinstance(x := values.get(v), sp.Basic) and x.is_number else self._plainest(v)
            for v in self.free
        }
        try:
            free = Point(chosen)
            if not all(in_interval(free, v, reduced.box[v]) for v in chosen):
                return
            for roots in self._finder.roots(chosen) if self._rooted else ({},):
                point = Point({**changes, **chosen, **roots}, terms=_MOST_TERMS)
                if all(in_interval(point, v, reduced.box[v]) for v in roots) and all(
                    point.holds(fact) for fact in self._checked
                ):
                    yield point
        except UnsupportedError:
            return

    def varied(self, point: Point, random: Random) -> Iterator[Point]:
        """Points that differ from this one in a variable or two."""
        values = {variable: point.values[variable] for variable in self.free}
        for variable in random.sample(self.free, min(len(self.free), random.choice((1, 1, 2)))):
            interval, old = self.reduction[0].box[variable], values[variable]
            if old.is_Rational and random.random() < 0.7:
                new = nudge(Fraction(old.p, old.q), interval, bool(variable.is_integer), random)
            else:
                new = draw(interval, bool(variable.is_integer), 0.7, random)
            values[variable] = sp.Rational(new)
        return self.completed(values)

    @cached_property
    def reduction(self) -> tuple["Domain", Changes]:
        self._is_preparing = True
        reduced, changes = eliminated(self._domain, generic=True)
        self._is_preparing = False
        moved = {call: substituted(call, changes) for call in self._domain.calls}
        return reduced, {**{c: new for c, new in moved.items() if new != c}, **changes}

    @cached_property
    def free(self) -> list[sp.Expr]:
        return [variable for variable in self.reduction[0].box if variable not in self._rooted]

    @cached_property
    def _rooted(self) -> dict[sp.Symbol, sp.Expr]:
        """For each equation that remains, a symbol to solve it for."""
        reduced = self.reduction[0]
        chosen: dict[sp.Symbol, sp.Expr] = {}
        in_calls = frozenset().union(*map(symbols, reduced.calls))
        for equation in sorted(reduced.equations, key=lambda e: len(symbols(e))):
            options = [
                s for s in sorted_symbols(equation) if not s.is_integer and s not in in_calls
            ]
            options.sort(key=lambda symbol: symbol not in reduced.implicit)
            if (symbol := next((s for s in options if s not in chosen), None)) is not None:
                chosen[symbol] = equation
        return chosen

    @cached_property
    def _finder(self) -> RootFinder:
        box = self.reduction[0].box
        return RootFinder(list(self._rooted.values()), {s: box[s] for s in self._rooted})

    @cached_property
    def _checked(self) -> list[Any]:
        solved = {Signed(equation, ZERO) for equation in self._rooted.values()}
        return [fact for fact in self.reduction[0].facts if fact not in solved]

    @cached_property
    def _is_blind(self) -> bool:
        """A sum over an unspecified sequence has no value until it is written out."""
        return contains(Call, *parts((sp.Sum, sp.Product), *logic.values(*self._domain.facts)))

    @cached_property
    def is_dense(self) -> bool:
        """Many polynomial equations among the parameters: points come from the solver alone."""
        domain = self._domain
        is_polynomial = all(map(is_rational_function, logic.values(*domain.facts)))
        nonlinear = [equation for equation in domain.equations if degree(equation) > 1]
        return is_polynomial and not domain.implicit and len(nonlinear) >= _MANY_EQUATIONS

    def _as_they_are(self, values: Values) -> Iterator[Point]:
        box = self._domain.box
        plain = {v: sp.Rational(plain_values(box[v], bool(v.is_integer))[0]) for v in box}
        point = Point({**plain, **values})
        inside = (in_interval(point, variable, interval) for variable, interval in box.items())
        if all(inside) and all(map(point.holds, self._domain.facts)):
            yield point

    def _is_exhausted(self, count: int) -> bool:
        if self.is_dense:
            return self._tries > 0
        allowed = _TRIES_BEFORE_SOLVER + _TRIES_PER_POINT * min(count, 1 + 3 * len(self.found))
        is_single = self._tries > 0 and not self.free
        return (
            self._is_blind
            or self._is_preparing
            or is_single
            or FALSE in self._domain.facts
            or self._tries > allowed
        )

    def _try_another(self) -> None:
        if self.is_dense:
            self._tries += 1
            self._keep(point for hint in self._hints for point in self._as_they_are(hint.values))
            model = None if self.found else smt.example(self._domain, FALSE, smt.THOROUGH)
            self._keep(self._as_they_are(model) if model is not None else iter(()))
            return
        if (hint := next(self._hints, None)) is not None:
            self._keep(self._from_hint(hint))
            return
        self._tries += 1
        if self._tries == _TRIES_BEFORE_SOLVER and not self.found:
            model = smt.example(self.reduction[0], FALSE, smt.NORMAL)
            self._keep(self.completed(model) if model is not None else iter(()))
        elif self.found and self.free and self._tries > 3 * len(self.found) and self._tries % 3:
            self._keep(self.varied(self._random.choice(self.found), self._random))
        else:
            self._keep(self.completed(self._drawn() if self._tries > 1 else {}))

    def _from_hint(self, hint: Point) -> Iterator[Point]:
        if not self._domain.equations and hint.values.keys() == self._domain.box.keys():
            # The same point again saves evaluating what it has already seen.
            try:
                box = self._domain.box
                fits = hint.box is box or all(in_interval(hint, *pair) for pair in box.items())
                return iter([hint] if fits and all(map(hint.holds, self._domain.facts)) else [])
            except UnsupportedError:
                return iter(())
        numbers = {v: x for v, x in hint.values.items() if isinstance(x, sp.Rational)}
        return self.completed({**self._drawn(), **numbers})

    def _keep(self, points: Iterator[Point]) -> None:
        for point in islice(points, 8):
            key = tuple(x if isinstance(x, sp.Basic) else str(x) for x in point.values.values())
            if key not in self._seen:
                self._seen.add(key)
                self.found.append(point)
                point.box = point.box or self._domain.box

    def _drawn(self) -> Values:
        box, wildness = (
            self.reduction[0].box,
            min(0.9, max(0, len(self.found) + self._tries / 4 - 8) / 40),
        )
        values = {v: draw(box[v], bool(v.is_integer), wildness, self._random) for v in self.free}
        numbers = {variable: sp.Rational(value) for variable, value in values.items()}
        for name in sorted({v.name for v in self.free if isinstance(v, Call)}):
            own = [
                v for v in self.free if isinstance(v, Call) and v.name == name and not any(v.orders)
            ]
            if len(own) > 1 and (order := self._random.randrange(3)) < 2:
                numbers |= _monotone(own, numbers, is_falling=bool(order))
        return numbers

    def _plainest(self, variable: sp.Expr) -> sp.Expr:
        return sp.Rational(
            plain_values(self.reduction[0].box[variable], bool(variable.is_integer))[0]
        )


def _monotone(calls: list[Call], numbers: Values, is_falling: bool) -> dict[sp.Expr, sp.Expr]:
    """The same values in order. Sequences are often assumed monotone, which chance seldom gives."""
    places = {call: call.arguments[0].xreplace(numbers) for call in calls}
    if not all(place.is_Rational for place in places.values()):
        return {}
    ordered = sorted((numbers[call] for call in calls), reverse=is_falling)
    by_place = dict(zip(sorted(places.values()), ordered, strict=True))
    return {call: by_place[place] for call, place in places.items()}


def in_interval(point: Point, variable: sp.Expr, interval: Interval) -> bool:
    value = point.values[variable]
    if isinstance(value, sp.Rational):
        is_whole_enough = value.q == 1 or not variable.is_integer
        return is_whole_enough and interval.holds(Fraction(value.p, value.q))
    ends = (
        (end, side)
        for end, side in zip(interval[:2], (1, -1), strict=True)
        if isinstance(end, Fraction)
    )
    return not variable.is_integer and all(
        point.sign(variable - sp.Rational(e)) == side for e, side in ends
    )
