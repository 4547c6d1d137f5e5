"""What a prover is given: a goal, where it speaks, and what it needs to have a value there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, as_fact, signed
from nareken_symbolic.algebra.obligations import (
    NONE,
    Kind,
    Obligation,
    Obligations,
    needs,
    without_fractions,
)
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.trees import BINDERS, contains, parts, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.elaborate import binders
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.elaborate.poles import unsettled
from nareken_symbolic.elaborate.region import Limitation, Region, Source
from nareken_symbolic.prove.prover import Prover, is_empty
from nareken_symbolic.prove.samples import sample_of


@dataclass
class Problem:
    """One relation on one branch of the solution.

    `outer` is where the relation speaks; `domain` is the part where all of it has a value.
    `needing` are further obligations, such as those of the quantity whose limit it is about.
    """

    region: Region
    relation: sp.Basic
    given: sp.Basic
    calibration: Calibration
    is_one_of_several: bool
    needing: Obligations = NONE

    def __post_init__(self) -> None:
        self.elaborator = shared = self.region.elaborator
        if shared.implicit and shared.definitions.counterfactuals(
            sp.Tuple(self.relation, self.given)
        ):
            self.elaborator = Elaborator(shared.system, shared.steps, may_copy=True)
        self.goal, self.condition = (as_fact(r, self.closed) for r in (self.relation, self.given))
        self.needs = self.elaborator.obligations(self.relation) + self.needing
        self._assumed = self.elaborator.obligations(self.given)

    def closed(self, expression: sp.Expr) -> sp.Expr:
        return self.calibration.applied(self.elaborator.closed(expression))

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
    def inputs(self) -> Domain:
        """What is stated of the parameters alone: no closed form has a say in it."""
        stated = [
            x for x in self.region.limitations if x.is_on_inputs or x.source is Source.EQUATION
        ]
        domain = self.calibration.narrowed(self.region.within(stated))
        return domain if self.elaborator.steps_behind(self.given) else domain.given(self.condition)

    @cached_property
    def sample(self) -> Point | None:
        return sample_of(self.domain)

    @cached_property
    def is_at_a_pole(self) -> bool:
        """Whether the relation speaks only of points where this branch's formulas break down."""
        if not self.region.has_poles or self.sample:
            return False
        own = [x for x in self.region.limitations if x.source is Source.REGULAR]
        inputs = self._restricted(
            self.region.within([x for x in self.region.limitations if x.is_on_inputs])
        )
        regular = inputs.given(*(self._calibrated(x.fact) for x in own))
        return sample_of(inputs) is not None and is_empty(regular)

    @cached_property
    def poles(self) -> list[Fact]:
        """That no denominator is zero, where that is not known."""
        return unsettled([*map(self._calibrated, self.needs.regular)], self.real_part)

    @cached_property
    def conditions(self) -> list[Fact]:
        """With the declared domain, they imply the one that a proof used."""
        found = [
            *self._of_the_solution(),
            *self._of_other_points(),
            *(
                need
                for need in self._real
                if logic.with_boundary(need) != need and not self.outer.knows(need)
            ),
            *self.poles,
            *self._edges,
            *self._poles_in_terms(),
        ]
        return logic.informative(found)

    @property
    def existence(self) -> list[Fact]:
        """The conditions under which this branch is a solution at all."""
        own = {
            self._calibrated(x.fact) for x in self.region.conditions if x.source is Source.SOLVABLE
        }
        return [fact for fact in self.conditions if fact in own]

    @property
    def generic(self) -> list[Fact]:
        """The conditions that only the closed form may need. Each leaves a case to check."""
        nonlinear = {step.unknowns for step in self.elaborator.steps if step.method != "linear"}
        solving = (x for x in self.region.conditions if x.source is Source.REGULAR)
        found = [
            *(x.fact for x in solving if x.unknowns in nonlinear),
            *self.needs.facts(Kind.GENERIC),
        ]
        certain = (
            unsettled([*map(self._calibrated, self.needs.facts(Kind.REGULAR))], self.inputs)
            if found
            else []
        )
        wanted = unsettled([*map(self._calibrated, found)], self.inputs) if found else []
        return [fact for fact in wanted if fact not in certain and fact in self.conditions]

    def of_the_equations(self) -> Iterator[tuple[Domain, Fact]]:
        """That the equations behind the relation are real but for a thin set."""
        own = [x.fact for x in self._used(self.region.conditions) if x.source is Source.REAL]
        if own and not self.is_one_of_several and not self.elaborator.implicit:
            domain = self._restricted(self.declared)
            yield from ((domain, logic.with_boundary(self._calibrated(need))) for need in own)

    def of_the_relation(self) -> Iterator[tuple[Domain, Fact]]:
        """The same for its own formulas."""
        domain = self.outer
        for need in self._real:
            if not domain.knows(need):
                yield domain, logic.with_boundary(need)
                domain = domain.given(need)
        for inside, kind, need in self._quantified:
            if kind is Kind.REAL:
                yield inside, logic.with_boundary(need)
            elif kind is Kind.REGULAR and _is_in_indices(need, self.domain):
                yield inside, need
            elif kind is Kind.DOMAIN and Prover(1)(inside, need) is None:
                raise UnsupportedError("a total or a mean may run outside the domain of the model")

    @property
    def declared(self) -> Domain:
        """The ranges and assumptions, without what the solution needs."""
        return self.region.within(
            [x for x in self.region.limitations if x.source is Source.DECLARED]
        )

    def _restricted(self, domain: Domain) -> Domain:
        wanted = (*self._assumed.both, *self._assumed.facts(Kind.SMOOTH))
        moved = (self._shifted(move, domain) for move in (*self.needs.moves, *self._assumed.moves))
        stated = [*moved, *(self._settled(need, domain) for need in wanted)]
        narrowed = self.calibration.narrowed(domain)
        if copies := self.elaborator.copies:
            narrowed = replace(narrowed, implicit=(*narrowed.implicit, *copies))
        return (narrowed.given(*stated) if stated else narrowed).given(self.condition)

    def _shifted(self, move: Obligation, domain: Domain) -> Fact:
        """That another point at which the relation looks lies in the domain as well."""
        changes, originals = move.changes, {x: x for x in move.moved if x in domain.box}
        facts = (*domain.facts, *(within(symbol, domain.box[symbol]) for symbol in originals))
        there = (logic.either(move.fact, logic.replaced(fact, changes)) for fact in facts)
        return self._calibrated(logic.every(*there))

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
        return [self._settled(need, self.outer) for need in self.needs.real]

    @cached_property
    def _edges(self) -> list[Fact]:
        """That a derivative is not taken at a kink, or on the border between two branches."""
        wanted = self.needs.facts(Kind.SMOOTH)
        if self.is_one_of_several:
            own = (
                x.fact for x in self._used(self.region.limitations) if x.source is Source.SOLVABLE
            )
            moving = {
                x for o in self.needs + self._assumed if o.kind is Kind.SLOPE for x in o.moved
            }
            wanted += [signed(v, NONZERO) for v in logic.values(*own) if symbols(v) & moving]
        return unsettled([*map(self._calibrated, wanted)], self.real_part)

    @cached_property
    def _quantified(self) -> list[tuple[Domain, Kind, Fact]]:
        """What is not known to hold for each value of an index, on a domain with that index."""
        wanted, stated = [*self.needs.quantified, *self.region.throughout], logic.values(self.goal)
        if self.elaborator.steps and contains(BINDERS, *stated):  # the equations brought some in
            integrals = (
                Obligation(Kind.INTEGRABLE, logic.FALSE, (), (x,))
                for x in parts(sp.Integral, *stated)
            )
            wanted += [*needs(*stated).quantified, *integrals]
        found: list[tuple[Domain, Kind, Fact]] = []
        for x in dict.fromkeys(wanted):
            found += self._goals(x)
        return [(domain, kind, fact) for domain, kind, fact in found if not domain.knows(fact)]

    def _goals(self, x: Obligation) -> Iterator[tuple[Domain, Kind, Fact]]:
        is_continuous = not all(binder.index.is_integer for binder in x.binders)
        if x.kind in (Kind.SLOPE, Kind.SMOOTH) or (
            is_continuous and x.kind in (Kind.REGULAR, Kind.GENERIC)
        ):
            return  # an integral does not notice single points, and its convergence is seen to
        if x.kind is Kind.MOVE:
            x = Obligation(Kind.DOMAIN, self._shifted(x, self.region.fresh()), x.binders)
        if (x := self.calibration.obligation(x)).fact == logic.TRUE:
            return
        inside = binders.inside(self.domain, x.binders)
        if x.kind is Kind.INTEGRABLE:
            for integral in parts(sp.Integral, *x.terms):
                yield from binders.convergence(integral, inside.given(logic.negation(x.fact)))
        else:
            yield inside, x.kind, without_fractions(x.fact)

    def _poles_in_terms(self) -> list[Fact]:
        wanted = [(d, f) for d, kind, f in self._quantified if kind in (Kind.REGULAR, Kind.GENERIC)]
        poles = [pole for domain, fact in wanted for pole in unsettled([fact], domain)]
        fixed = eliminated(self.domain)[1] if poles else {}
        for pole in (logic.replaced(pole, fixed) for pole in poles):
            # Among whole numbers a pole is no thin set: every longer sum passes through it.
            is_discrete = all(symbol.is_integer for symbol in logic.mentioned(pole))
            is_thick = is_discrete and not contains(Call, *logic.values(pole))
            if pole != logic.TRUE and (is_thick or contains(NOT_SMOOTH, *logic.values(pole))):
                raise UnsupportedError("a term of a sum may divide by zero")
        return poles

    def _of_the_solution(self) -> Iterator[Fact]:
        """The conditions of the steps that the relation uses, or that restrict its parameters."""
        used = self._used(self.region.conditions)
        assumed = [x.fact for x in self.region.limitations if x.is_on_inputs]
        linked = self.outer.keeping([*assumed, self.condition]).related(*logic.values(self.goal))
        involved = logic.mentioned(self.goal, *linked)
        for limitation in self.region.conditions:
            if limitation in used or logic.mentioned(limitation.fact) & involved:
                yield self._calibrated(limitation.fact)

    def _of_other_points(self) -> list[Fact]:
        if not self.needs.moves:
            return []
        here = self.calibration.narrowed(self.region.fresh()).given(self.condition)
        there = (self._shifted(move, self.region.fresh()) for move in self.needs.moves)
        moved = [*logic.conjuncts(logic.every(*there))]
        # On the domain, that the other point lies in it may hide a pole of the way there.
        moved += unsettled([*map(self._calibrated, self.needs.regular)], here)
        return [f for f in moved if logic.mentioned(f) <= here.box.keys() and not here.knows(f)]

    def _used(self, limitations: Sequence[Limitation]) -> list[Limitation]:
        used = set(self.elaborator.sources(self.elaborator.definitions.written(self.relation)))
        return [x for x in limitations if not x.unknowns or used & set(x.unknowns)]


def _is_in_indices(pole: Fact, outer: Domain) -> bool:
    """Whether it lies at a fixed whole index, so that every sum that reaches it has no value."""
    indices = logic.mentioned(pole)
    is_plain = bool(indices) and not contains(Call, *logic.values(pole))
    return is_plain and all(x.is_integer and x not in outer.box for x in indices)
