"""Where a relation speaks, on one branch of the solution, and where it has a value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.definedness import Needs, without_fractions
from nareken_symbolic.algebra.facts import NONZERO, Fact, as_fact, signed
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.trees import UnsupportedError, contains, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.counterfactuals import Counterfactuals
from nareken_symbolic.elaborate.elaborator import Obligations
from nareken_symbolic.elaborate.poles import STEPS, term_needs, unsettled
from nareken_symbolic.elaborate.region import Kind, Limitation, Region
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.prove.samples import sample_of


@dataclass
class Problem:
    """`outer` is where the relation speaks; `domain` is the part where all of it has a value."""

    region: Region
    relation: sp.Basic
    given: sp.Basic
    calibration: Calibration
    is_one_of_several: bool

    def __post_init__(self) -> None:
        self.elaborator = self.region.elaborator
        self.counterfactuals = Counterfactuals(self.elaborator)
        self._obligations, self._given_obligations = Obligations(), Obligations()
        self.goal, self._obligations.needs = self._stated(self.relation, self._obligations)
        self.condition, self._given_obligations.needs = self._stated(
            self.given, self._given_obligations
        )

    def closed(self, expression: sp.Expr, obligations: Obligations | None = None) -> sp.Expr:
        opened = self.counterfactuals.opened(expression, obligations or Obligations())
        return self.calibration.applied(self.elaborator.closed(opened, obligations))

    @cached_property
    def outer(self) -> Domain:
        return self._restricted(self.region.fresh())

    @cached_property
    def real_part(self) -> Domain:
        return self.outer.given(*self._real) if self._real else self.outer

    @cached_property
    def domain(self) -> Domain:
        return self.real_part.given(*self.poles, *self._edges).about(*logic.values(self.goal))

    @cached_property
    def sample(self) -> Point | None:
        return sample_of(self.domain)

    @cached_property
    def is_at_a_pole(self) -> bool:
        """Whether the relation speaks only of points where this branch's formulas break down."""
        if not self.region.has_poles or self.sample:
            return False
        own = [x for x in self.region.limitations if x.kind is Kind.REGULAR and x.unknowns]
        inputs = self._restricted(
            self.region.within([x for x in self.region.limitations if x.is_on_inputs])
        )
        regular = inputs.given(*(self._calibrated(x.fact) for x in own))
        return bool(own) and sample_of(inputs) is not None and is_empty(regular)

    @property
    def has_other_points(self) -> bool:
        definitions = self.elaborator.definitions
        return contains(At, definitions.expanded(definitions.written(self.relation)))

    @cached_property
    def poles(self) -> list[Fact]:
        """That no denominator is zero, where that is not known."""
        return unsettled([*map(self._calibrated, self._obligations.needs.regular)], self.real_part)

    @cached_property
    def conditions(self) -> list[Fact]:
        """Under which a proof on the domain holds: no pole, and a solution."""
        strict = (need for need in self._real if logic.with_boundary(need) != need)
        found = [
            *self._of_the_solution(),
            *self._of_other_points(),
            *(need for need in strict if not self.outer.knows(need)),
            *self.poles,
            *self._edges,
            *self._poles_in_terms(),
        ]
        return [fact for fact in dict.fromkeys(found) if fact != logic.TRUE]

    @property
    def existence(self) -> list[Fact]:
        """The conditions under which this branch is a solution at all."""
        own = {self._calibrated(x.fact) for x in self.region.conditions if x.kind is Kind.SOLVABLE}
        return [fact for fact in self.conditions if fact in own]

    def obligations(self) -> Iterator[tuple[Domain, Fact]]:
        """That the equations, and then the relation's own formulas, are real but for a thin set."""
        own = [x.fact for x in self._used(self.region.conditions) if x.kind is Kind.REAL]
        if own and not self.is_one_of_several and not self.elaborator.implicit:
            domain = self._restricted(self.declared)
            yield from ((domain, logic.with_boundary(self._calibrated(need))) for need in own)
        domain = self.outer
        for need in self._real:
            if not domain.knows(need):
                yield domain, logic.with_boundary(need)
                domain = domain.given(need)
        for inside, wanted in self._terms:
            yield from ((inside, logic.with_boundary(need)) for need in wanted.real)

    @property
    def declared(self) -> Domain:
        """The ranges and assumptions, without what the solution needs."""
        return self.region.within([x for x in self.region.limitations if x.kind is Kind.DECLARED])

    def _stated(self, relation: sp.Basic, obligations: Obligations) -> tuple[Fact, Needs]:
        """The closed fact and its needs. A part needs no value where the others decide alone."""
        if not isinstance(relation, sp.And | sp.Or | sp.Implies):
            obligations.needs = Needs()
            return as_fact(relation, lambda side: self.closed(side, obligations)), obligations.needs
        found = [self._stated(part, obligations) for part in relation.args]
        if isinstance(relation, sp.Implies):
            premise, premise_needs = found[0]
            found[0] = logic.negation(premise), premise_needs
        is_and = isinstance(relation, sp.And)
        decisive = [logic.every(*own.both, logic.negation(f) if is_and else f) for f, own in found]
        wanted = Needs()
        for position, (_, own) in enumerate(found):
            others = [*decisive[:position], *decisive[position + 1 :]]
            wanted.real += [logic.either(need, *others) for need in own.real]
            wanted.regular += [logic.either(need, *others) for need in own.regular]
        join = logic.every if is_and else logic.either
        return join(*(fact for fact, _ in found)), wanted

    def _restricted(self, domain: Domain) -> Domain:
        wanted = (*self._given_obligations.needs.both, *self._given_obligations.edges)
        stated = [*self._shifted(domain), *(self._settled(need, domain) for need in wanted)]
        narrowed = self.calibration.narrowed(domain)
        if copies := self.counterfactuals.unknowns:
            narrowed = replace(narrowed, implicit=(*narrowed.implicit, *copies))
        return (narrowed.given(*stated) if stated else narrowed).given(self.condition)

    def _shifted(self, domain: Domain) -> list[Fact]:
        """That the other points at which the relation looks lie in the domain as well."""
        return [
            self._calibrated(logic.replaced(fact, moves))
            for moves in (*self._obligations.moves, *self._given_obligations.moves)
            for fact in (*domain.facts, *(within(symbol, domain.box[symbol]) for symbol in moves))
        ]

    def _settled(self, need: Fact, domain: Domain) -> Fact:
        """With the calibration, which like an equation may make an exponent whole."""
        need = self._calibrated(need)
        if domain.equations and contains(sp.frac, *logic.values(need)):
            changes = eliminated(domain)[1]
            fractions = [value for value in logic.values(need) if isinstance(value, sp.frac)]
            need = logic.replaced(need, {part: substituted(part, changes) for part in fractions})
        return without_fractions(need)

    def _calibrated(self, fact: Fact) -> Fact:
        return logic.mapped(fact, self.calibration.applied)

    @cached_property
    def _real(self) -> list[Fact]:
        return [self._settled(need, self.outer) for need in self._obligations.needs.real]

    @cached_property
    def _edges(self) -> list[Fact]:
        """That a derivative is not taken at a kink, or on the border between two branches."""
        wanted = list(self._obligations.edges)
        if self.is_one_of_several:
            own = (x.fact for x in self._used(self.region.limitations) if x.kind is Kind.SOLVABLE)
            moving = self._obligations.directions | self._given_obligations.directions
            wanted += [signed(v, NONZERO) for v in logic.values(*own) if symbols(v) & moving]
        return unsettled([*map(self._calibrated, wanted)], self.real_part)

    @cached_property
    def _terms(self) -> list[tuple[Domain, Needs]]:
        integrals = map(self.calibration.applied, self._obligations.integrals)
        return list(term_needs(self.domain, [*logic.values(self.goal), *integrals]))

    def _poles_in_terms(self) -> list[Fact]:
        poles = [pole for _, wanted in self._terms for pole in wanted.regular]
        fixed = eliminated(self.domain)[1] if poles else {}
        for pole in (logic.replaced(pole, fixed) for pole in poles):
            # Among whole numbers a pole is no thin set: every longer sum passes through it.
            is_discrete = all(symbol.is_integer for symbol in logic.mentioned(pole))
            is_thick = is_discrete and not contains(Call, *logic.values(pole))
            if pole != logic.TRUE and (is_thick or contains(STEPS, *logic.values(pole))):
                raise UnsupportedError("a term of a sum may divide by zero")
        return poles

    def _of_the_solution(self) -> Iterator[Fact]:
        """The conditions of the steps that the relation uses, or that restrict its parameters."""
        used = self._used(self.region.conditions)
        assumed = [x.fact for x in self.region.limitations if x.is_on_inputs]
        linked = self.outer.keeping([*assumed, self.condition]).related(*logic.values(self.goal))
        involved = logic.mentioned(self.goal, *linked)
        for limitation in self.region.conditions:
            is_relevant = limitation in used or logic.mentioned(limitation.fact) & involved
            if is_relevant and not self._only_selects(limitation):
                yield self._calibrated(limitation.fact)

    def _of_other_points(self) -> list[Fact]:
        if not self.has_other_points:
            return []
        here = self.calibration.narrowed(self.region.fresh()).given(self.condition)
        moved = [*logic.conjuncts(logic.every(*self._shifted(self.region.fresh())))]
        # On the domain, that the other point lies in it may hide a pole of the way there.
        moved += unsettled([*map(self._calibrated, self._obligations.needs.regular)], here)
        return [f for f in moved if logic.mentioned(f) <= here.box.keys() and not here.knows(f)]

    def _used(self, limitations: Sequence[Limitation]) -> list[Limitation]:
        used = set(self.elaborator.sources(self.elaborator.definitions.written(self.relation)))
        return [x for x in limitations if not x.unknowns or used & set(x.unknowns)]

    def _only_selects(self, limitation: Limitation) -> bool:
        """Whether it only tells this branch from the others, which cover the rest."""
        steps = (step for step in self.elaborator.steps if step.unknowns == limitation.unknowns)
        is_by_cases = any(step.method == "cases" for step in steps)
        return self.is_one_of_several and limitation.kind is Kind.SOLVABLE and is_by_cases
