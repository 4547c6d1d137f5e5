"""An assumption that holds for all arguments, and its instances at given calls."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise, permutations, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import Fact, Signed, every, implies, signed
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import MOST_INSTANCES, MOST_STEPS_OF_A_RECURRENCE
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import is_arithmetic, nodes, parts, symbols
from nareken_symbolic.domains.shapes import Shape, in_range, shapes_of


@dataclass(frozen=True)
class Universal:
    """A fact that holds for all values of the `running` symbols in their ranges."""

    running: Mapping[sp.Symbol, Range]
    fact: Fact

    @cached_property
    def calls(self) -> list[Call]:
        return parts(Call, *logic.values(self.fact))

    @cached_property
    def names(self) -> set[str]:
        return {call.name for call in self.calls}

    @cached_property
    def order(self) -> int:
        """That of its highest derivative."""
        return max((call.order for call in self.calls), default=0)

    @cached_property
    def shapes(self) -> list[Shape]:
        return shapes_of(self.running, self.fact)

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
        if not isinstance(self.fact, Signed) or self.fact.signs == logic.NONZERO:
            return None
        if len(self.calls) != 2 or len(self.running) != 1:
            return None
        (index,) = self.running
        for early, late in permutations(self.calls):
            if len(early.arguments) != 1 or early.order:
                continue
            (place,) = early.arguments
            if late != early.at(place + 1) or not (place - index).is_Integer:
                continue
            if self.fact.value == late - early:
                return self.fact.signs
            if self.fact.value == early - late:
                return logic.times(self.fact.signs, logic.NEGATIVE)
        return None

    @cached_property
    def defines(self) -> str | None:
        """The name of the sequence, if this is a recurrence that gives its next value."""
        if not self.is_equation or self.is_local or len(self.running) != 1:
            return None
        ((index, bounds),) = self.running.items()
        if not (index.is_integer and bounds.low.is_finite):
            return None
        (residual,) = logic.values(self.fact)
        shifts = {c: c.arguments[0] - index for c in self.calls if len(c.arguments) == 1}
        for call, shift in shifts.items():
            rivals = [other for other in self.calls if other.name == call.name and other != call]
            is_latest = all(r in shifts and (shift - shifts[r]).is_positive for r in rivals)
            if shift.is_Integer and is_latest and derivative(residual, call).is_Rational:
                return call.name
        return None

    def instances(self, new: Sequence[Call], old: Sequence[Call]) -> Iterator[tuple[Fact, Fact]]:
        """The fact at the arguments of these calls, each with the condition for it to apply."""
        options = [self._candidates(symbol, [*new, *old]) for symbol in self.running]
        fresh = {value for symbol in self.running for value in self._candidates(symbol, new)}
        if self.defines and (earlier := self._leading_up_to(options[0])):
            options = [earlier]
            fresh.update(earlier)
        forms = self._differentiated(max((call.order for call in new), default=0))
        for chosen in islice(product(*options), MOST_INSTANCES):
            if fresh.isdisjoint(chosen):
                continue
            point = dict(zip(self.running, chosen, strict=True))
            inside = every(*map(in_range, chosen, self.running.values()))
            for form in forms:
                yield inside, logic.replaced(form, point)
            closure = every(*map(in_range, chosen, map(_closed, self.running.values())))
            if self._is_continuous and closure != inside:
                yield closure, logic.replaced(logic.with_boundary(self.fact), point)

    @cached_property
    def _is_continuous(self) -> bool:
        """Then it holds weakly at an open end of the range too, where the function has a value."""
        if any(symbol.is_integer for symbol in self.running) or not isinstance(self.fact, Signed):
            return False
        stated = nodes(
            self.fact.value, *(a for call in self.calls for a in call.arguments), skip=Call
        )
        is_polynomial = (
            n.is_Symbol
            or isinstance(n, Call)
            or (is_arithmetic(n) and not (n.is_Pow and n.exp < 0))
            for n in stated
        )
        return self.fact.signs != logic.NONZERO and all(is_polynomial)

    def steps(self, calls: Sequence[Call]) -> Iterator[Fact]:
        """A monotone sequence, compared between any two of the calls."""
        if self.trend is None:
            return
        ((index, bounds),) = self.running.items()
        shift = min(_place(call) - index for call in self.calls)
        own = [c for c in calls if c.is_like(self.calls[0]) and _place(c).is_integer]
        numbered = sorted((call for call in own if _place(call).is_Integer), key=_place)
        pairs = list(pairwise(numbered))
        pairs += [(a, b) for a, b in permutations(own, 2) if a not in numbered or b not in numbered]
        for early, late in pairs:
            first, last = _place(early) - shift, _place(late) - shift - 1
            ends = (
                in_range(first, replace(bounds, high=sp.oo, high_open=True)),
                in_range(last, replace(bounds, low=-sp.oo, low_open=True)),
            )
            fewest = 0 if 0 in self.trend else 1  # steps between them
            condition = every(signed(last - first + 1 - fewest, logic.NONNEGATIVE), *ends)
            yield implies(condition, signed(late - early, self.trend))

    def matches(self, calls: Sequence[Call]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Each argument of its own calls, with what the given calls have in its place."""
        for pattern in self.calls:
            count = len(pattern.arguments)
            alike = [c for c in calls if c.name == pattern.name and len(c.arguments) == count]
            for position, slot in enumerate(pattern.arguments):
                for call in alike:
                    yield slot, call.arguments[position]

    def _candidates(self, symbol: sp.Symbol, calls: Sequence[Call]) -> list[sp.Expr]:
        """The values of a running symbol at which the fact mentions one of the calls."""
        found = dict.fromkeys(
            argument - (slot - symbol)
            for slot, argument in self.matches(calls)
            if symbol in symbols(slot) and symbols(slot - symbol).isdisjoint(self.running)
        )
        found = found or dict.fromkeys(self._scales(symbol, calls))
        return [value for value in found if value.is_integer or not symbol.is_integer]

    def _scales(self, symbol: sp.Symbol, calls: Sequence[Call]) -> Iterator[sp.Expr]:
        """For s in F(s K, s L): 1, and each factor between the arguments of two calls."""
        slots = (slot for call in self.calls for slot in call.arguments)
        if any(slot != symbol and slot / symbol in self.running for slot in slots):
            yield sp.S.One
            for one, other in permutations(calls, 2):
                pairs = zip(one.arguments, other.arguments, strict=False)
                ratios = {a / b if b != 0 else sp.nan for a, b in pairs}
                if one.name == other.name and len(ratios) == 1 and sp.nan not in ratios:
                    yield from ratios

    def _leading_up_to(self, indices: list[sp.Expr]) -> list[sp.Expr]:
        """A recurrence ties a numbered value to all those before it. Empty if none is numbered."""
        numbered = [index for index in indices if index.is_Integer]
        if not numbered:
            return []
        (bounds,) = self.running.values()
        earlier = range(bounds.low, min(max(numbered), MOST_STEPS_OF_A_RECURRENCE))
        return list(dict.fromkeys([*map(sp.Integer, earlier), *indices]))

    def _differentiated(self, order: int) -> list[Fact]:
        """An identity stays one when it is differentiated."""
        if not self.is_equation:
            return [self.fact]
        smooth = [symbol for symbol in self.running if not symbol.is_integer]
        latest = logic.values(self.fact)
        found = list(latest)
        for _ in range(order):
            latest = [derivative(value, symbol) for value in latest for symbol in smooth]
            found += latest
        return [signed(value, logic.ZERO) for value in found]


def _place(call: Call) -> sp.Expr:
    return call.arguments[0]


def _closed(bounds: Range) -> Range:
    return replace(bounds, low_open=False, high_open=False)
