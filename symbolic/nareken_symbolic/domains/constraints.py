"""An interval for each variable, and facts that hold together."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Protocol, Self

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import (
    FALSE,
    NONNEGATIVE,
    TRUE,
    Fact,
    Oracle,
    Signed,
    Signs,
    signed,
)
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, nodes, parts, sorted_symbols, symbols
from nareken_symbolic.domains.functions import Theory
from nareken_symbolic.domains.sign_evidence import Finding


class SignOracle(Oracle, Protocol):
    assumed: dict[sp.Expr, Signs]

    def plainly(self, expression: sp.Expr) -> Signs: ...
    def finding(self, factor: sp.Expr) -> Finding: ...
    def learned(self) -> dict[sp.Expr, Finding]: ...


class Sample(Protocol):
    found: list[Point]

    def signs(self, expression: sp.Expr, count: int) -> Signs: ...


@dataclass(frozen=True, eq=False)
class Constraints(ABC):
    """A set of points, whose variables are symbols and calls of unspecified functions.

    Finding signs and points takes narrower sets in turn, so `Domain` supplies those two.

    `implicit` symbols are the ones to solve remaining equations for. `hints` are points worth
    trying first, such as the calibration; they need not lie in the domain.
    """

    box: Mapping[sp.Expr, Interval]
    facts: tuple[Fact, ...] = ()
    theory: Theory = field(default_factory=Theory)
    implicit: tuple[sp.Symbol, ...] = ()
    hints: tuple[Point, ...] = ()
    learned: Mapping[sp.Expr, Finding] = field(default_factory=dict)

    @property
    @abstractmethod
    def finder(self) -> SignOracle: ...

    @property
    @abstractmethod
    def sampler(self) -> Sample: ...

    @cached_property
    def calls(self) -> list[Call]:
        return [variable for variable in self.box if isinstance(variable, Call)]

    @property
    def equations(self) -> list[sp.Expr]:
        return [f.value for f in self.facts if isinstance(f, Signed) and f.signs == logic.ZERO]

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that the expression can have where it is defined; perhaps more."""
        return self.finder.signs(expression)

    def interval_signs(self, expression: sp.Expr) -> Signs:
        return self.finder.interval_signs(expression)

    def learn(self, expression: sp.Expr, signs: Signs) -> None:
        self.finder.learn(expression, signs)

    def knows(self, fact: Fact) -> bool:
        """Whether the signs alone show that the fact holds."""
        if isinstance(fact, Signed):
            cheap_first = (self.finder.plainly, self.signs)
            return any(signs(fact.value) <= fact.signs for signs in cheap_first)
        return (all if isinstance(fact, logic.All) else any)(map(self.knows, fact.parts))

    def given(self, *facts: Fact) -> Self:
        """The part of the domain where the facts hold as well."""
        return self.about(*logic.values(*facts))._narrowed(facts)

    def about(self, *expressions: sp.Expr) -> Self:
        """The domain with the expressions' variables, and what is assumed of their calls."""
        new = [symbol for symbol in sorted_symbols(*expressions) if symbol not in self.box]
        calls = self._new_calls(*expressions)
        if not new and not calls:
            return self
        box = {**self.box, **dict.fromkeys(new, Interval())}
        if not calls:
            return self._with(box=box)
        facts = [self._discharged(fact) for fact in self._assumed_of(calls)]
        values = logic.values(*facts)
        box |= {call: self.theory.range(call) for call in [*calls, *self._new_calls(*values)]}
        for symbol in sorted_symbols(*values):
            box.setdefault(symbol, Interval())
        widened = self._with(box=box)
        facts += map(self._discharged, self.theory.congruences(widened.calls, self.calls))
        return widened._narrowed(facts)

    def with_variable(self, symbol: sp.Symbol, interval: Interval) -> Self:
        if interval.is_empty:
            return self._with(box={**self.box, symbol: Interval()}, facts=(*self.facts, FALSE))
        return self._with(box={**self.box, symbol: interval})

    def inside(self, index: sp.Symbol, first: sp.Expr, last: sp.Expr) -> Self:
        """The domain of a sum's term."""
        low, high = (enclosure(end, self.box) for end in (first, last))
        span = Interval(low.low, high.high, low.low_open, high.high_open)
        bounds = (signed(index - first, NONNEGATIVE), signed(last - index, NONNEGATIVE))
        return self.with_variable(index, span).given(*bounds)

    def between(self, x: sp.Symbol, one: sp.Expr, other: sp.Expr) -> Self:
        """The domain of an integrand: strictly between the ends, whichever is the greater."""
        path = logic.every(in_order(one, x), in_order(x, other))
        if not self.knows(in_order(one, other, NONNEGATIVE)):
            path = logic.either(path, logic.every(in_order(other, x), in_order(x, one)))
        return self.about(x).given(path)

    def keeping(self, facts: Iterable[Fact]) -> Self:
        """A wider domain, with these facts in place of its own."""
        return replace(self, facts=tuple(facts), learned={})

    def without_universals(self, keeping_local: bool = False) -> Self:
        """With the facts that were drawn from them, but drawing no more."""
        kept = tuple(
            u for u in self.theory.universals if keeping_local and u.is_local and not u.is_equation
        )
        return replace(self, theory=replace(self.theory, universals=kept))

    def substituted(self, changes: Mapping[sp.Expr, sp.Expr]) -> Self:
        """The domain in which formulas stand for some variables, or for any other parts."""
        if not changes:
            return self
        moved = [
            variable
            for variable in self.box
            if variable in changes
            or (isinstance(variable, Call) and not changes.keys().isdisjoint(nodes(variable)))
        ]
        facts = [*(within(variable, self.box[variable]) for variable in moved), *self.facts]
        rest = type(self)(
            {variable: self.box[variable] for variable in self.box if variable not in moved},
            theory=self.theory.substituted(changes),
            implicit=tuple(symbol for symbol in self.implicit if symbol not in changes),
            hints=self.hints,
        )
        changed = [logic.replaced(fact, changes) for fact in facts]
        plain = [fact for fact in changed if not contains(Call, *logic.values(fact))]
        return rest.given(*plain).given(*changed)

    def near(self, *expressions: sp.Expr) -> Self:
        """A wider domain, of just the variables that facts link to these expressions."""
        facts = self.related(*expressions)
        found = nodes(*expressions, *logic.values(*facts))
        box = {node: self.box[node] for node in found if node in self.box}
        return type(self)(box, tuple(facts), self.theory, self.implicit).about(*expressions)

    def related(self, *expressions: sp.Expr) -> list[Fact]:
        """The facts that share variables with the expressions, directly or through other facts."""
        reach = {fact: _names(*logic.values(fact)) for fact in self.facts}
        linked, before = _names(*expressions), None
        while linked and linked != before:
            before = linked
            linked = linked.union(*(names for names in reach.values() if names & linked))
        return [fact for fact, names in reach.items() if not linked or not names or names & linked]

    def _new_calls(self, *expressions: sp.Expr) -> list[Call]:
        return [call for call in parts(Call, *expressions) if call not in self.box]

    def _assumed_of(self, calls: list[Call]) -> list[Fact]:
        """What the theory says of new calls, and of the calls that this brings in."""
        facts = self.theory.facts(calls, self.calls)
        for _ in self.theory.universals:  # each round may bring in one more function
            beside = self._new_calls(*logic.values(*facts))
            further = [f for f in dict.fromkeys(self.theory.local_facts(beside)) if f not in facts]
            if not further:
                break
            facts += further
        return facts

    def _discharged(self, fact: Fact) -> Fact:
        """An implication without the conditions that are known to hold."""
        if not isinstance(fact, logic.Either):
            return fact
        kept = []
        for part in fact.parts:
            if isinstance(part, Signed) and not contains(Call, part.value):
                signs = self.finder.plainly(part.value)
                if not part.value.is_integer and len(signs) > 1 and not self._has_new(part.value):
                    signs = self.signs(part.value)
                if signs <= part.signs:
                    return TRUE
                if not signs & part.signs:
                    continue
            kept.append(part)
        return logic.either(*kept)

    def _has_new(self, expression: sp.Expr) -> bool:
        return not symbols(expression) <= self.box.keys()

    def _with(self, **changes: Any) -> Self:
        """A part of this domain, which inherits the points and signs found so far."""
        inherited: dict[str, Any] = {}
        if "sampler" in vars(self) and self.sampler.found:
            inherited["hints"] = tuple(self.sampler.found)
        if "finder" in vars(self):
            inherited["learned"] = self.finder.learned()
        return replace(self, **inherited, **changes)

    def _narrowed(self, facts: Iterable[Fact]) -> Self:
        box, kept = dict(self.box), dict.fromkeys(self.facts)
        for stated in facts:
            undecided = logic.with_leaves(stated, lambda leaf: _simplified(leaf, box))
            for fact in logic.conjuncts(undecided):
                bound = _as_bound(fact)
                if bound is None:
                    kept[fact] = None
                    continue
                variable, interval = bound
                interval = interval.meet(box[variable])
                if variable.is_integer:
                    interval = interval.whole()
                if interval.is_empty:
                    kept[FALSE] = None
                    continue
                box[variable] = interval
                if interval.low == interval.high:
                    kept[Signed(variable - sp.Rational(interval.low), logic.ZERO)] = None
        return self._with(box=box, facts=tuple(kept))


def within(value: sp.Expr, interval: Interval) -> Fact:
    """That the value lies in the interval."""
    facts = []
    for end, is_open, side in interval.finite_ends:
        gap = value - sp.Rational(end) if side > 0 else sp.Rational(end) - value
        facts.append(signed(gap, logic.POSITIVE if is_open else NONNEGATIVE))
    return logic.every(*facts)


def in_order(lower: sp.Expr, higher: sp.Expr, gap: Signs = logic.POSITIVE) -> Fact:
    return TRUE if lower is -sp.oo or higher is sp.oo else signed(higher - lower, gap)


@lru_cache(maxsize=10_000)
def _names(*expressions: sp.Expr) -> frozenset[str]:
    return frozenset(n.name for n in nodes(*expressions) if isinstance(n, sp.Symbol | Call))


def _simplified(fact: Signed, box: Mapping[sp.Expr, Interval]) -> Fact:
    """True or false if the box decides it; x != 0 becomes x > 0 where the box has x >= 0."""
    possible = enclosure(fact.value, box).signs
    if possible <= fact.signs:
        # An equation stays even if the box implies it, so that it can be substituted.
        return fact if fact.signs == logic.ZERO and _as_bound(fact) else TRUE
    if not fact.signs & possible:
        return FALSE
    if fact.signs == logic.NONZERO and len(possible) == 2:
        return signed(fact.value, fact.signs & possible)
    return fact


def _as_bound(fact: Fact) -> tuple[sp.Expr, Interval] | None:
    """The fact as an interval for one variable, if it says no more than that."""
    if not isinstance(fact, Signed) or fact.signs == logic.NONZERO:
        return None
    offset, term = fact.value.as_coeff_Add()
    slope, variable = term.as_coeff_Mul()
    if not (variable.is_Symbol or isinstance(variable, Call)):
        return None
    shifted = Interval.with_signs(fact.signs).plus(Interval.at(-Fraction(offset.p, offset.q)))
    return variable, shifted.times(Interval.at(Fraction(slope.q, slope.p)))
