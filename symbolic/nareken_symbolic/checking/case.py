"""One relation on one branch of the solution."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.definedness import Needs, needs, without_fractions
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed, as_fact, signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import UnsupportedError, contains, fresh, layers, parts, symbols
from nareken_symbolic.checking.calibration import Calibration
from nareken_symbolic.checking.replay import confirms, lacks_value
from nareken_symbolic.domains.domain import Domain, within
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.operators import At
from nareken_symbolic.proving.decide import Decider, Doubt, Outcome
from nareken_symbolic.proving.horizons import horizons
from nareken_symbolic.proving.proof import Proof
from nareken_symbolic.solving.closure import Notes
from nareken_symbolic.solving.region import Kind, Limitation, Region
from nareken_symbolic.system import substituted

STEPS = (*KINKS, sp.floor, sp.ceiling)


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
        self.goal, self._notes.needs = self._stated(relation, self._notes)
        self.condition, self._given_notes.needs = self._stated(given, self._given_notes)
        self._is_one_of_several = is_one_of_several

    def closed(self, expression: sp.Expr, notes: Notes | None = None) -> sp.Expr:
        return self.calibration.applied(self.closure.closed(expression, notes))

    @cached_property
    def outer(self) -> Domain:
        return self._restricted(self.region.fresh())

    @cached_property
    def domain(self) -> Domain:
        thin = (*self._poles, *self._edges)
        return self._with_values.given(*thin).about(*logic.values(self.goal))

    @cached_property
    def _with_values(self) -> Domain:
        return self.outer.given(*self._real) if self._real else self.outer

    @cached_property
    def conditions(self) -> list[Fact]:
        """Under which a proof holds: no pole, and a solution."""
        used, involved = (
            self._used(self.region.conditions),
            logic.mentioned(self.goal, *self._declared_near),
        )
        relevant = (
            x for x in self.region.conditions if x in used or logic.mentioned(x.fact) & involved
        )
        own = [x.fact for x in relevant if not self._selects(x)]
        if self.relation.has(At):
            around = self.calibration.narrowed(self.region.fresh()).given(self.condition)
            moved = (
                f for fact in self._shifted(self.region.fresh()) for f in logic.conjuncts(fact)
            )
            own += [
                f for f in moved if logic.mentioned(f) <= around.box.keys() and not around.knows(f)
            ]
        strict = [f for f in self._real if logic.with_boundary(f) != f and not self.outer.knows(f)]
        found = [
            *(logic.mapped(f, self.calibration.applied) for f in own),
            *strict,
            *self._poles,
            *self._edges,
            *self._poles_in_terms,
        ]
        return [fact for fact in dict.fromkeys(found) if fact != logic.TRUE]

    @property
    def _declared_near(self) -> list[Fact]:
        declared = [x.fact for x in self.region.limitations if x.is_on_inputs]
        return self.outer.keeping([*declared, self.condition]).related(*logic.values(self.goal))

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

    def _stated(self, relation: sp.Basic, notes: Notes) -> tuple[Fact, Needs]:
        """The closed fact and its needs. A part needs no value where the others decide alone."""
        if not isinstance(relation, sp.And | sp.Or | sp.Implies):
            notes.needs = Needs()
            return as_fact(relation, lambda side: self.closed(side, notes)), notes.needs
        found = [self._stated(part, notes) for part in relation.args]
        if isinstance(relation, sp.Implies):
            found[0] = logic.negation(found[0][0]), found[0][1]
        is_and = isinstance(relation, sp.And)
        escapes = [
            logic.every(*own.both, logic.negation(fact) if is_and else fact) for fact, own in found
        ]
        others = [[*escapes[:n], *escapes[n + 1 :]] for n in range(len(found))]
        real = [
            logic.either(x, *rest)
            for (_, own), rest in zip(found, others, strict=True)
            for x in own.real
        ]
        regular = [
            logic.either(x, *rest)
            for (_, own), rest in zip(found, others, strict=True)
            for x in own.regular
        ]
        return (logic.every if is_and else logic.either)(*(f for f, _ in found)), Needs(
            real, regular
        )

    def _settled(self, need: Fact, domain: Domain) -> Fact:
        """With the calibration, which like an equation may make an exponent whole."""
        need = logic.mapped(need, self.calibration.applied)
        if domain.equations and contains(sp.frac, *logic.values(need)):
            changes = eliminated(domain)[1]
            need = logic.mapped(
                need, lambda v: substituted(v, changes) if isinstance(v, sp.frac) else v
            )
        return without_fractions(need)

    def _shifted(self, domain: Domain) -> list[Fact]:
        """That the other points at which the claim looks lie in the domain as well."""
        return [
            logic.mapped(logic.replaced(fact, moves), self.calibration.applied)
            for moves in (*self._notes.moves, *self._given_notes.moves)
            for fact in (*domain.facts, *(within(symbol, domain.box[symbol]) for symbol in moves))
        ]

    def _restricted(self, domain: Domain) -> Domain:
        wanted = (*self._given_notes.needs.both, *self._given_notes.edges)
        stated = [*self._shifted(domain), *(self._settled(need, domain) for need in wanted)]
        return self.calibration.narrowed(domain).given(*stated).given(self.condition)

    @cached_property
    def _real(self) -> list[Fact]:
        return [self._settled(need, self.outer) for need in self._notes.needs.real]

    @cached_property
    def _poles(self) -> list[Fact]:
        """That no denominator is zero, factor by factor, where that is not known."""
        return self._unknown(self._notes.needs.regular)

    @cached_property
    def _edges(self) -> list[Fact]:
        """That a derivative is not taken at a kink."""
        wanted = list(self._notes.edges)
        if self._is_one_of_several:
            borders = logic.values(
                *(x.fact for x in self._used(self.region.limitations) if x.kind is Kind.SOLVABLE)
            )
            directions = self._notes.directions | self._given_notes.directions
            wanted += [
                signed(border, NONZERO) for border in borders if symbols(border) & directions
            ]
        return self._unknown(wanted)

    def _unknown(self, wanted: list[Fact]) -> list[Fact]:
        domain, found = self._with_values, []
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
        for inside, wanted in self._terms:
            yield from ((inside, logic.with_boundary(need)) for need in wanted.real)

    @cached_property
    def _terms(self) -> list[tuple[Domain, Needs]]:
        return list(_term_needs(self.domain, logic.values(self.goal)))

    @cached_property
    def _poles_in_terms(self) -> list[Fact]:
        poles = [pole for _, wanted in self._terms for pole in wanted.regular]
        if any(
            all(s.is_integer for s in logic.mentioned(p)) and not contains(Call, *logic.values(p))
            for p in poles
        ):
            raise UnsupportedError("a term of a sum may divide by zero")
        return poles

    def _flat_pole(self) -> Gap | None:
        """A denominator that is zero everywhere, or on one whole side of a kink."""
        is_open = not self.outer.equations and not self.calibration.settings
        for pole in self._poles if is_open else ():
            if point := flat_pole(pole, self._with_values):
                return Gap(point, pole)
        for x in (
            x
            for x in self.region.conditions
            if x.kind is Kind.REGULAR and contains(STEPS, *logic.values(x.fact))
        ):
            declared = self.region.within(
                [y for y in self.region.limitations if y.kind is Kind.DECLARED]
            )
            if flat_pole(x.fact, declared):
                raise UnsupportedError(
                    f"{x.label} fixes no single solution on a whole part of the domain"
                )
        return None

    def _confirm_failure(self, need: Fact) -> Callable[[Point], bool]:
        """The need fails, and the relation as stated has no value there: no guard saves it."""
        fails, settings = logic.as_relation(logic.negation(need)), self.calibration.settings
        written = self.closure.writer.written(self.relation)
        sources = (self.closure.formulas.get(s, s) for s in self.closure.sources(written))
        stated = sp.Tuple(written, *sources)
        is_endless = stated.has(sp.oo, sp.Integral) or any(
            step.defined for step in self.closure.steps
        )
        is_guarded = contains((sp.Piecewise, sp.Or, sp.And, sp.Implies, sp.Equivalent), stated)

        def confirm(found: Point) -> bool:
            point = self.whole(found)
            return confirms(self.closure, point, settings, fails, whole=False) and (
                (is_endless and not is_guarded)
                or lacks_value(self.closure, point, settings, written)
            )

        return confirm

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


def _term_needs(domain: Domain, expressions: list[sp.Expr]) -> Iterator[tuple[Domain, Needs]]:
    """What the terms of sums need for each value of the index, where that is not known."""
    for series in parts((sp.Sum, sp.Product), *expressions):
        term, index, first, last = layers(series)
        own = fresh(index.name, [*domain.box, term], integer=True)
        term = substituted(term, {index: own})
        found = needs(term)
        real, regular = (
            [f for f in facts if own in logic.mentioned(f)] for facts in (found.real, found.regular)
        )
        if real or regular or contains((sp.Sum, sp.Product), term):
            inside = domain.inside(own, first, last)
            yield (
                inside,
                Needs(*([f for f in facts if not inside.knows(f)] for facts in (real, regular))),
            )
            yield from _term_needs(inside, [term])


def _by_factor(fact: Fact, domain: Domain) -> list[Fact]:
    if isinstance(fact, Signed) and fact.signs == NONZERO:
        with suppress(NoValueError, UnsupportedError):
            number, found = factors(fact.value, domain)
            tops = [factor for factor, times in found if times > 0 and 0 in domain.signs(factor)]
            return [signed(factor, NONZERO) for factor in tops] if number else [logic.FALSE]
    return [fact]


def flat_pole(pole: Fact, domain: Domain) -> Point | None:
    """A point around which the pole's condition fails throughout."""
    if not isinstance(pole, Signed):
        return sample_of(domain) if pole == logic.FALSE else None
    for kink in parts(KINKS, pole.value):
        for value, when in cases(kink):
            side = domain.given(logic.interior(when))
            is_flat = not side.equations and is_zero(substituted(pole.value, {kink: value}), side)
            if is_flat and (point := sample_of(side)):
                return point
    if parts(STEPS, pole.value) and not contains((sp.Sum, sp.Product), pole.value):
        around = domain.about(pole.value)
        for point in (p for p in around.sampler.points(30) if p.holds(pole) is False):
            real = (s for s in symbols(pole.value) if not s.is_integer)
            if not point.holds(
                logic.replaced(
                    pole,
                    {
                        s: s + sp.Rational(1, 997**2 + n)
                        for n, s in enumerate(sorted(real, key=str))
                    },
                )
            ):
                raise UnsupportedError("it may divide by zero on a whole part of the domain")
    return None
