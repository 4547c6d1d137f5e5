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
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    contains,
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

_TRIES_PER_POINT = 6
_TRIES_BEFORE_SOLVER = 40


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
        reduced, changes = self.reduction
        chosen = {v: values[v] if v in values else self._plainest(v) for v in self.free}
        try:
            if not all(self._is_in_range(variable, value) for variable, value in chosen.items()):
                return
            for roots in self._finder.roots(chosen) if self._rooted else ({},):
                point = Point({**changes, **chosen, **roots})
                if all(self._is_in_range(*pair) for pair in roots.items()) and all(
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

    def _is_exhausted(self, count: int) -> bool:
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
                fits = all(self._is_in_range(*pair) for pair in hint.values.items())
                return iter([hint] if fits and all(map(hint.holds, self._domain.facts)) else [])
            except UnsupportedError:
                return iter(())
        numbers = {v: x for v, x in hint.values.items() if isinstance(x, sp.Rational)}
        return self.completed({**self._drawn(), **numbers})

    def _keep(self, points: Iterator[Point]) -> None:
        for point in islice(points, 8):
            key = tuple(str(point.values[v]) for v in self._rooted) + tuple(
                point.values[variable] for variable in self.free
            )
            if key not in self._seen:
                self._seen.add(key)
                self.found.append(point)

    def _drawn(self) -> Values:
        box, wildness = (
            self.reduction[0].box,
            min(0.9, max(0, len(self.found) + self._tries / 4 - 8) / 40),
        )
        values = {v: draw(box[v], bool(v.is_integer), wildness, self._random) for v in self.free}
        # Sequences are often assumed to be monotone, which chance alone seldom gives.
        for name in sorted({v.name for v in self.free if isinstance(v, Call)}):
            own = [v for v in self.free if isinstance(v, Call) and v.name == name]
            if len(own) > 2 and all(v.arguments[0].is_Rational for v in own):
                own.sort(key=lambda call: call.arguments[0])
                if (order := self._random.randrange(3)) < 2:
                    values.update(
                        zip(own, sorted(map(values.get, own), reverse=bool(order)), strict=True)
                    )
        return {variable: sp.Rational(value) for variable, value in values.items()}

    def _plainest(self, variable: sp.Expr) -> sp.Expr:
        return sp.Rational(
            plain_values(self.reduction[0].box[variable], bool(variable.is_integer))[0]
        )

    def _is_in_range(self, variable: sp.Expr, value: Any) -> bool:
        interval = self.reduction[0].box[variable]
        if isinstance(value, sp.Rational):
            is_whole_enough = value.q == 1 or not variable.is_integer
            return is_whole_enough and interval.holds(Fraction(value.p, value.q))
        point, ends = Point({variable: value}), ((interval.low, 1), (interval.high, -1))
        return not variable.is_integer and all(
            point.sign(variable - sp.Rational(end)) == side
            for end, side in ends
            if isinstance(end, Fraction)
        )
