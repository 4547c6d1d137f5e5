"""Bounds on means that hold under every law: those of Jensen, Markov and Cauchy-Schwarz."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, POSITIVE, ZERO, Fact, as_fact, signed
from nareken_symbolic.algebra.kinks import jump_tests
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.expectations import averaged_anew, opened
from nareken_symbolic.core.calls import Call, means_in, without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.means import Laws
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.trees import contains, fresh, nodes, substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_means(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Each mean becomes a number of which only its bounds are known."""
    if not (calls := means_in(*logic.values(goal))):
        return None
    calls = list(dict.fromkeys([*calls, *means_in(*logic.values(*domain.facts))]))
    bounds = [signed(call - averaged_anew(call, domain), ZERO) for call in calls]
    own = [c for c in calls if opened(c) is not None]
    averaged = [_Averaged.of(value, own, domain) for value in (*own, *_linear_parts(goal, domain))]
    found = list({each.value: each for each in averaged if each}.values())
    for each in found:
        with suppress(NoValueError, UnsupportedError):
            bounds += each.bounds(prove)
    bounds += _cauchy_schwarz([each for each in found if each.value in own])
    bounds = logic.informative(bounds)
    bounded = domain.given(*bounds)
    names: dict[sp.Expr, sp.Expr] = {}
    for call in means_in(*bounded.box):
        names[call] = fresh("mean", [*bounded.box, *names.values()])
    proof = prove(bounded.substituted(names), logic.replaced(goal, names))
    if proof is None:
        return None
    back = {name: without_calls(call) for call, name in names.items()}
    shown = [without_calls(logic.as_relation(fact)) for fact in bounds]
    steps = [say("Under every law, {}.", shown)] if shown else []
    return Proof.joined("bounds on means", *steps, proof.mapped(lambda part: part.xreplace(back)))


def _linear_parts(goal: Fact, domain: Domain) -> Iterator[sp.Expr]:
    """The sums in it, of which some may be one mean that was multiplied out."""
    for value in logic.values(goal):
        split = [factor for factor, _ in factors(value, domain)[1]]
        for part in dict.fromkeys((*nodes(value, skip=Call), *split)):
            if part.is_Add and (calls := means_in(part)):
                yield part
                yield from {part.as_independent(*calls, as_Add=True)[1]} - {part}


@dataclass(frozen=True)
class _Averaged:
    """`value` is the mean of `body`, and `domain` has the outcomes of the shocks as well."""

    value: sp.Expr
    body: sp.Expr
    laws: Laws
    domain: Domain

    @classmethod
    def of(cls, value: sp.Expr, known: list[Call], domain: Domain) -> "_Averaged | None":
        """If it is linear in means that share their laws."""
        calls = means_in(value)
        slots = {call: sp.Dummy() for call in calls}
        linear = value.xreplace(slots)
        if not set(calls) <= set(known) or contains(NOT_SMOOTH, linear):
            return None
        if any(derivative(linear, slot).has(*slots.values()) for slot in slots.values()):
            return None
        laws: Laws = {}
        bodies, support = {}, list[sp.Basic]()
        for call in calls:
            mean = opened(call)
            assert mean is not None
            own = {x: sp.Symbol(f"{x.name}~", real=True) for x in mean.shocks}
            if any(laws.setdefault(own[x], law) != law for x, law in mean.laws):
                return None
            bodies[slots[call]] = substituted(mean.body, own)
            support += [substituted(relation, own) for relation in mean.support]
        outcomes = domain.about(*laws).given(*map(as_fact, support))
        body = substituted(linear, bodies)
        return None if means_in(body) else cls(value, body, laws, outcomes)

    def bounds(self, prove: Prove) -> Iterator[Fact]:
        for side in (1, -1):
            for floor, mean in self._comparisons():
                if signs := self._above(side * (self.body - floor), prove):
                    yield signed(side * (self.value - mean), signs)
            yield from self._jensen(side, prove)

    def _above(self, gap: sp.Expr, prove: Prove) -> logic.Signs | None:
        domain = self.domain.about(gap)
        return next((s for s in (POSITIVE, NONNEGATIVE) if prove(domain, signed(gap, s))), None)

    @cached_property
    def _centre(self) -> dict[sp.Symbol, sp.Expr]:
        return {x: law.mean for x, law in self.laws.items()}

    def _has_value(self, *values: sp.Expr) -> bool:
        return all(map(self.domain.about(*values).knows, needs(*values).both))

    def _comparisons(self) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Functions with a known mean that may lie on one side of the body."""
        fixed = self.body.as_independent(*self.laws, as_Add=True)[0]
        yield sp.S.Zero, sp.S.Zero
        if jump_tests(self.body):
            yield sp.S.One, sp.S.One
        if len(self.laws) > 1:
            return
        ((x, law),) = self.laws.items()
        level, slope = (substituted(f, self._centre) for f in (self.body, derivative(self.body, x)))
        if self._has_value(level, slope):
            yield level + slope * (x - law.mean), level
        ends = [sp.Rational(end) for end, *_ in self.domain.box[x].finite_ends]
        heights = [substituted(self.body, {x: end}) for end in ends]
        if len(set(ends)) == 2 and self._has_value(*heights):
            chord = heights[0] + (heights[1] - heights[0]) * (x - ends[0]) / (ends[1] - ends[0])
            yield chord, substituted(chord, self._centre)
        # The fixed term, spread over the outcomes: Markov's inequality, and Chebyshev's.
        shares = [(x - end) / (law.mean - end) for end in ends]
        shares += [] if law.deviation is None else [(x - law.mean) ** 2 / law.deviation**2]
        for share in shares if fixed != 0 else ():
            if self._has_value(share):
                yield fixed * (1 - share), sp.S.Zero

    def _jensen(self, side: int, prove: Prove) -> Iterator[Fact]:
        """As the shocks are independent, it only has to be convex in each of them."""
        level = substituted(self.body, self._centre)
        if contains(NOT_SMOOTH, self.body) or not self._has_value(self.body, level):
            return
        bends = {
            x: self._above(side * derivative(derivative(self.body, x), x), prove) for x in self.laws
        }
        if all(bends.values()):
            gap = side * (self.value - level)
            yield signed(gap, NONNEGATIVE)
            for x, law in self.laws.items():
                if bends[x] == POSITIVE and law.deviation is not None:
                    yield logic.either(signed(law.deviation, ZERO), signed(gap, POSITIVE))


def _cauchy_schwarz(means: list[_Averaged]) -> Iterator[Fact]:
    """E[f] E[g] >= E[h]^2 where f g = h^2, and neither f nor g is ever negative."""
    for first in means:
        alike = {each.body: each.value for each in means if each.laws == first.laws}
        alike[sp.S.One] = sp.S.One
        for x, law in first.laws.items():
            alike[x] = law.mean
            if law.deviation is not None:
                alike[x**2] = law.mean**2 + law.deviation**2
        domain = first.domain.about(*alike)
        squares = [f for f in alike if domain.signs(f) <= NONNEGATIVE]
        for f, g in (pair for pair in combinations(squares, 2) if first.body in pair):
            for h in (h for h in alike if h not in (f, g) and is_zero(f * g - h**2, domain)):
                yield signed(alike[f] * alike[g] - alike[h] ** 2, NONNEGATIVE)
