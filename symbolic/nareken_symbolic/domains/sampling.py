"""Exact points of a domain, the same ones in every run."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from random import Random
from typing import Any

import sympy as sp
from flint import arb

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_functions
from nareken_symbolic.algebra.facts import FALSE, ZERO, Fact, Signed, Signs
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import NoValueError, Point, Values
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    MOST_POINTS_PER_TRY,
    MOST_TERMS_IN_A_SAMPLE,
    TRIES_BEFORE_CURVES,
    TRIES_BEFORE_SOLVER,
    TRIES_PER_POINT,
)
from nareken_symbolic.core.trees import contains, parts, sorted_symbols, substituted, symbols
from nareken_symbolic.domains import dense, smt
from nareken_symbolic.domains.constraints import Constraints
from nareken_symbolic.domains.draws import draw, nudge, plainest
from nareken_symbolic.domains.elimination import Changes, eliminated
from nareken_symbolic.domains.roots import RootFinder

__all__ = ["Sampler", "Values"]

_X = sp.Symbol("x", real=True)
_CURVES = [sp.Lambda(_X, c) for c in (_X / (1 + _X), 1 / (1 + _X), _X**2, 100 - (10 - _X) ** 2)]


class Sampler:
    """Chooses the free variables; equations then give the others, by formula or as a root."""

    def __init__(self, domain: Constraints) -> None:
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
            yield from dense.completed(self._domain, values)
            return
        _, changes = self.reduction
        chosen = {variable: self._number(variable, values.get(variable)) for variable in self.free}
        for variable, options in self._options.items():
            numbers = [x for option in options if (x := option.xreplace(chosen)).is_Rational]
            if numbers and chosen[variable].is_Rational:
                chosen[variable] = min(numbers, key=lambda x: abs(x - chosen[variable]))
        with suppress(UnsupportedError):
            if not Point(chosen).lies_in({variable: self._box[variable] for variable in chosen}):
                return
            solutions = self._finder.roots(chosen, values) if self._rooted else [{}]
            for roots in solutions:
                point = Point({**changes, **chosen, **roots}, terms=MOST_TERMS_IN_A_SAMPLE)
                is_inside = point.lies_in({variable: self._box[variable] for variable in roots})
                if is_inside and all(map(point.holds, self._checked)):
                    yield point

    def all_roots(self) -> list[Point]:
        """The first points, and those at the other roots if one equation is left to solve."""
        found = list(self.points(2))
        if len(found) == 1 and len(self._rooted) == 1 and not self.is_dense:
            (x,), values = self._rooted, {v: found[0].values[v] for v in self.free}
            starts = (self.completed({**values, x: near}) for near in self._finder.isolated(values))
            others = (point for points in starts for point in islice(points, 1))
            found += islice(
                (p for p in others if not arb(p.value(x)).overlaps(arb(found[0].value(x)))), 1
            )
        return found

    def varied(self, point: Point, random: Random) -> Iterator[Point]:
        """Points that differ from this one in a variable or two."""
        values = {variable: point.values[variable] for variable in self.free}
        for variable in random.sample(self.free, min(len(self.free), random.choice((1, 1, 2)))):
            interval, old = self._box[variable], values[variable]
            if old.is_Rational and random.random() < 0.7:
                new = nudge(Fraction(old.p, old.q), interval, bool(variable.is_integer), random)
            else:
                new = draw(interval, bool(variable.is_integer), 0.7, random)
            values[variable] = sp.Rational(new)
        return self.completed(values)

    @cached_property
    def reduction(self) -> tuple[Constraints, Changes]:
        """The domain without its linear equations, and formulas for the variables that went."""
        self._is_preparing = True
        reduced, changes = eliminated(self._domain, generic=True)
        self._is_preparing = False
        moved = {call: substituted(call, changes) for call in self._domain.calls}
        return reduced, {**{c: new for c, new in moved.items() if new != c}, **changes}

    @cached_property
    def free(self) -> list[sp.Expr]:
        return [variable for variable in self._box if variable not in self._rooted]

    @cached_property
    def is_dense(self) -> bool:
        """Many polynomial equations among the parameters: points come from the solver alone."""
        return dense.is_dense(self._domain)

    @property
    def _reduced(self) -> Constraints:
        reduced, _ = self.reduction
        return reduced

    @property
    def _box(self) -> Mapping[sp.Expr, Interval]:
        return self._reduced.box

    @cached_property
    def _rooted(self) -> dict[sp.Symbol, sp.Expr]:
        """For each equation that remains, a symbol to solve it for."""
        reduced = self._reduced
        chosen: dict[sp.Symbol, sp.Expr] = {}
        taken = set(sorted_symbols(*reduced.calls))
        for equation in sorted(reduced.equations, key=lambda e: len(symbols(e))):
            options = [s for s in sorted_symbols(equation) if not s.is_integer and s not in taken]
            if options and not contains(sp.floor, equation):  # no search finds a whole number
                symbol = min(options, key=lambda option: option not in reduced.implicit)
                chosen[symbol] = equation
                taken.add(symbol)
        return chosen

    @cached_property
    def _options(self) -> dict[sp.Symbol, list[sp.Expr]]:
        """The few values that a symbol may take, as in x = 0 or x = a."""
        found = {}
        for fact in self._reduced.facts:
            if isinstance(fact, logic.Either) and all(
                isinstance(part, Signed) and part.signs == ZERO for part in fact.parts
            ):
                gaps = logic.values(fact)
                for x in (x for x in sorted_symbols(*gaps) if x in self.free):
                    if all(gap.diff(x) in (1, -1) for gap in gaps):
                        found[x] = [x - gap * gap.diff(x) for gap in gaps]
                        break
        return found

    @cached_property
    def _finder(self) -> RootFinder:
        return RootFinder(list(self._rooted.values()), {s: self._box[s] for s in self._rooted})

    @cached_property
    def _checked(self) -> list[Fact]:
        solved = {Signed(equation, ZERO) for equation in self._rooted.values()}
        return [fact for fact in self._reduced.facts if fact not in solved]

    @cached_property
    def _is_blind(self) -> bool:
        """A sum over an unspecified sequence has no value until it is written out."""
        return contains(Call, *parts((sp.Sum, sp.Product), *logic.values(*self._domain.facts)))

    def _is_exhausted(self, count: int) -> bool:
        if any(interval.is_empty for interval in self._domain.box.values()):
            return True
        if self.is_dense:
            return self._tries > 0
        if self._is_blind or self._is_preparing or FALSE in self._domain.facts:
            return True
        allowed = TRIES_BEFORE_SOLVER + TRIES_PER_POINT * min(count, 1 + 3 * len(self.found))
        return self._tries > 0 and (not self.free or self._tries > allowed)

    def _try_another(self) -> None:
        if self.is_dense:
            self._tries += 1
            self._keep(dense.hinted(self._domain))
            if not self.found:
                self._keep(dense.solved(self._domain))
        elif (hint := next(self._hints, None)) is not None:
            self._keep(self._from_hint(hint))
        else:
            self._tries += 1
            self._keep(self._guesses())

    def _guesses(self) -> Iterable[Point]:
        """Plain values, then random ones. If few fit: the solver's, or neighbours of a point."""
        if self._tries == TRIES_BEFORE_SOLVER and not self.found:
            model = smt.example(self._reduced, FALSE, smt.NORMAL)
            return () if model is None else chain(self.completed(model), self._as_given(model))
        if self.found and self.free and self._tries > 3 * len(self.found) and self._tries % 3:
            return self.varied(self._random.choice(self.found), self._random)
        return self.completed(self._drawn() if self._tries > 1 else {})

    def _as_given(self, values: Values) -> Iterator[Point]:
        """Where an equation holds whatever the symbol that it is solved for, no root is found."""
        with suppress(UnsupportedError):
            for point in dense.completed(self._reduced, values) if not self.found else ():
                yield Point({**self.reduction[1], **point.values}, terms=MOST_TERMS_IN_A_SAMPLE)

    def _from_hint(self, hint: Point) -> Iterable[Point]:
        domain = self._domain
        if domain.equations or hint.values.keys() != domain.box.keys():
            numbers = {v: x for v, x in hint.values.items() if isinstance(x, sp.Rational)}
            return self.completed({**self._drawn(), **numbers})
        # The same point again saves evaluating what it has already seen.
        with suppress(UnsupportedError):
            if hint.lies_in(domain.box) and all(map(hint.holds, domain.facts)):
                return [hint]
        return ()

    def _keep(self, points: Iterable[Point]) -> None:
        for point in islice(points, MOST_POINTS_PER_TRY):
            if point.key not in self._seen:
                self._seen.add(point.key)
                self.found.append(point)

    def _drawn(self) -> Values:
        """Random values for the free variables, wilder as the search goes on."""
        wildness = min(0.9, max(0, len(self.found) + self._tries / 4 - 8) / 40)
        numbers = {}
        for variable in self.free:
            value = draw(self._box[variable], bool(variable.is_integer), wildness, self._random)
            numbers[variable] = sp.Rational(value.numerator, value.denominator)
        levels = [v for v in self.free if isinstance(v, Call) and not v.order]
        for name in sorted({call.name for call in levels}):
            own = [call for call in levels if call.name == name]
            if len(own) > 1 and (trend := self._random.choice(("rising", "falling", None))):
                numbers |= _monotone(own, numbers, is_falling=trend == "falling")
        if not self.found and self._tries > TRIES_BEFORE_CURVES and self._domain.theory.shapes:
            numbers |= self._on_curves(numbers)
        return numbers

    def _on_curves(self, numbers: Values) -> dict[sp.Expr, sp.Expr]:
        """Values and slopes that belong together, as concavity asks and chance seldom gives."""
        calls = [v for v in self.free if isinstance(v, Call) and not v.mean and not v.arguments[1:]]
        bodies = {name: self._random.choice(_CURVES) for name in sorted({c.name for c in calls})}
        plain = {x: number for x, number in numbers.items() if x.is_Symbol}
        found = {call: with_functions(call, bodies).xreplace(plain) for call in calls}
        return {call: value for call, value in found.items() if value.is_Rational}

    def _number(self, variable: sp.Expr, given: object) -> sp.Expr:
        if isinstance(given, sp.Basic) and given.is_number:
            return given
        return plainest(variable, self._box[variable])


def _monotone(calls: list[Call], numbers: Values, is_falling: bool) -> dict[sp.Expr, sp.Expr]:
    """The same values in order. Sequences are often assumed monotone, which chance seldom gives."""
    places = {call: call.arguments[0].xreplace(numbers) for call in calls}
    if not all(place.is_Rational for place in places.values()):
        return {}
    ordered = sorted((numbers[call] for call in calls), reverse=is_falling)
    by_place = dict(zip(sorted(places.values()), ordered, strict=True))
    return {call: by_place[place] for call, place in places.items()}
