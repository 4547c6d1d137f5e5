"""One relation on one branch of the solution."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed, as_fact, signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import UnsupportedError, parts, symbols
from nareken_symbolic.checking.calibration import Calibration
from nareken_symbolic.checking.replay import confirms
from nareken_symbolic.domains.domain import Domain, within
from nareken_symbolic.proving.decide import Decider, Doubt, Outcome
from nareken_symbolic.proving.horizons import horizons
from nareken_symbolic.proving.proof import Proof
from nareken_symbolic.solving.closure import Notes
from nareken_symbolic.solving.region import Kind, Limitation, Region
from nareken_symbolic.system import substituted


@dataclass(frozen=True)
class Gap:
    """A point of an open part of the domain where something has no value, as `need` fails."""

    point: Point
    need: Fact


class Case:
    """`outer` is where the claim speaks; `domain` is the part where all of it has a value."""

    def __init__(
        self,
        region: Region,
        relation: sp.Basic,
        given: sp.Basic,
        calibration: Calibration,
        is_one_of_several: bool,
    ) -> None:
        self.region, self.relation, self.given, self.calibration = (
            region,
            relation,
            given,
            calibration,
        )
        self.closure = region.closure
        self._notes, self._given_notes = Notes(), Notes()
        self.goal = as_fact(relation, lambda side: self.closed(side, self._notes))
        self.condition = as_fact(given, lambda side: self.closed(side, self._given_notes))
        self._is_one_of_several = is_one_of_several

    def closed(self, expression: sp.Expr, notes: Notes | None = None) -> sp.Expr:
        return self.calibration.applied(self.closure.closed(expression, notes))

    @cached_property
    def outer(self) -> Domain:
        return self._restricted(self.region.fresh())

    @cached_property
    def domain(self) -> Domain:
        return self.outer.given(*self._real, *self._poles).about(*logic.values(self.goal))

    @cached_property
    def conditions(self) -> list[Fact]:
        """Under which a proof holds: no pole, and a solution."""
        own = [x.fact for x in self._used(self.region.conditions) if not self._selects(x)]
        strict = [f for f in self._real if logic.with_boundary(f) != f and not self.outer.knows(f)]
        found = [*(logic.mapped(f, self.calibration.applied) for f in own), *strict, *self._poles]
        return [fact for fact in dict.fromkeys(found) if fact != logic.TRUE]

    @cached_property
    def sample(self) -> Point | None:
        """Evidence that the domain is not empty."""
        return sample_of(self.domain)

    def decide(self, tell: Callable[[Doubt], None]) -> Outcome | Gap:
        doubt = None
        for domain, need in self._obligations():
            confirm = self._confirm_failure(need)
            outcome = Decider(domain, need, confirm).decide()
            if isinstance(outcome, Point):
                return Gap(outcome, need)
            doubt = doubt or (outcome if isinstance(outcome, Doubt) else None)
        if gap := self._flat_pole():
            return gap
        decided = Decider(self.domain, self.goal, self.confirm, tell).decide()
        if isinstance(decided, Proof) and doubt:
            return replace(
                doubt, reason="it is proved where it has a real value, which may not be everywhere"
            )
        return decided

    def counterexample(self, effort: int) -> Point | None:
        decider = Decider(self.domain, self.goal, self.confirm)
        return decider.counterexample(thorough=effort > 1) if effort else decider.glance()

    def confirm(self, point: Point) -> bool:
        wrong = sp.Not(self.relation, evaluate=False) if self.relation.args else ~self.relation
        return confirms(
            self.closure, self.whole(point), self.calibration.settings, wrong, self.given
        )

    def whole(self, point: Point) -> Point:
        return Point({**self.calibration.numbers, **point.values})

    def _restricted(self, domain: Domain) -> Domain:
        shifted = [
            logic.replaced(fact, moves)
            for moves in (*self._notes.moves, *self._given_notes.moves)
            for fact in (*domain.facts, *(within(symbol, domain.box[symbol]) for symbol in moves))
        ]
        stated = [
            logic.mapped(f, self.calibration.applied)
            for f in (*shifted, *self._given_notes.needs.both)
        ]
        narrowed = self.calibration.narrowed(domain).given(*stated)
        return narrowed.given(self.condition)

    @cached_property
    def _real(self) -> list[Fact]:
        return [logic.mapped(fact, self.calibration.applied) for fact in self._notes.needs.real]

    @cached_property
    def _poles(self) -> list[Fact]:
        """That no denominator is zero, factor by factor, where that is not known."""
        wanted = list(self._notes.needs.regular)
        if self._is_one_of_several:
            borders = logic.values(
                *(x.fact for x in self._used(self.region.limitations) if x.kind is Kind.SOLVABLE)
            )
            directions = self._notes.directions | self._given_notes.directions
            wanted += [
                signed(border, NONZERO) for border in borders if symbols(border) & directions
            ]
        domain, found = self.outer.given(*self._real), []
        for fact in (
            logic.mapped(fact, self.calibration.applied) for fact in dict.fromkeys(wanted)
        ):
            if not domain.knows(fact):
                found += _by_factor(fact, domain)
        return list(dict.fromkeys(found))

    def _obligations(self) -> Iterator[tuple[Domain, Fact]]:
        """That the equations, and then the claim's own formulas, are real but for a thin set."""
        own = [x for x in self._used(self.region.conditions) if x.kind is Kind.REAL]
        if own and not self._is_one_of_several:
            kept = [x for x in self.region.limitations if x.kind is Kind.DECLARED]
            if not self.closure.implicit:
                domain = self._restricted(self.region.within(kept))
                yield from (
                    (domain, logic.with_boundary(logic.mapped(x.fact, self.calibration.applied)))
                    for x in own
                )
        domain = self.outer
        for need in self._real:
            if not domain.knows(need):
                yield domain, logic.with_boundary(need)
                domain = domain.given(need)

    def _flat_pole(self) -> Gap | None:
        """A denominator that is zero on one whole side of a kink, or everywhere."""
        for pole in (
            self._poles if not self.outer.equations and not self.calibration.settings else ()
        ):
            if pole == logic.FALSE and (point := sample_of(self.outer)):
                return Gap(point, pole)
            for kink in parts(KINKS, pole.value) if isinstance(pole, Signed) else ():
                for value, when in cases(kink):
                    side = self.outer.given(
                        logic.negation(logic.with_boundary(logic.negation(when)))
                    )
                    is_open = not side.equations
                    if (
                        is_open
                        and is_zero(substituted(pole.value, {kink: value}), side)
                        and (point := sample_of(side))
                    ):  # type: ignore[union-attr]
                        return Gap(point, pole)
        return None

    def _confirm_failure(self, need: Fact) -> Callable[[Point], bool]:
        fails = logic.as_relation(logic.negation(need))
        settings = self.calibration.settings
        return lambda point: confirms(self.closure, self.whole(point), settings, fails, whole=False)

    def _used(self, limitations: Sequence[Limitation]) -> list[Limitation]:
        used = set(self.closure.sources(self.closure.writer.written(self.relation)))
        return [x for x in limitations if not x.unknowns or used & set(x.unknowns)]

    def _selects(self, limitation: Limitation) -> bool:
        """Whether it only tells this branch from the others."""
        steps = (s for s in self.closure.steps if s.unknowns == limitation.unknowns)
        is_by_cases = any(step.method == "cases" for step in steps)
        return self._is_one_of_several and limitation.kind is Kind.SOLVABLE and is_by_cases


def sample_of(domain: Domain) -> Point | None:
    for point in domain.sampler.points(1):
        return point
    # That an infinite sum is not zero cannot be evaluated, and takes away only a thin set.
    thin = [
        f
        for f in domain.facts
        if isinstance(f, Signed) and f.signs == NONZERO and f.value.has(sp.oo)
    ]
    wide = domain.keeping(fact for fact in domain.facts if fact not in thin)
    if thin or parts((sp.Sum, sp.Product), *logic.values(*wide.facts)):
        for horizon in horizons(wide, logic.TRUE):
            for point in horizon.domain.sampler.points(1):
                return Point({**horizon.lengths, **point.values})
    return None


def _by_factor(fact: Fact, domain: Domain) -> list[Fact]:
    if isinstance(fact, Signed) and fact.signs == NONZERO:
        with suppress(NoValueError, UnsupportedError):
            number, found = factors(fact.value, domain)
            tops = [factor for factor, times in found if times > 0 and 0 in domain.signs(factor)]
            return [signed(factor, NONZERO) for factor in tops] if number else [logic.FALSE]
    return [fact]
