"""Ruling out that a model has no solution, one, or several, on a domain of its parameters."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from itertools import chain, combinations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.obligations import needs, without_fractions
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.core import limits
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import BINDERS, contains
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.domains.quantified import ExistenceQuery
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.region import Source
from nareken_symbolic.prove.existence import (
    Roots,
    has_at_most_one,
    has_none,
    has_several,
    has_some,
    proved,
)
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.solve.solution import Branch
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import say

_ORDER = (Source.REGULAR, Source.REAL, Source.SOLVABLE, Source.DECLARED, Source.EQUATION)


class Count(Enum):
    NONE = 0
    ONE = 1
    SEVERAL = 2


@dataclass(frozen=True)
class Solutions:
    """Off the `poles` of their closed forms, the `branches` are all of a model's solutions.

    The `equations` as they were declared are so everywhere. Either is None if it is not known.
    """

    branches: tuple[Roots, ...] | None
    poles: tuple[Fact, ...]
    equations: Roots | None

    @classmethod
    def of(cls, system: System, calibration: Calibration) -> "Solutions":
        branches, poles, equations = None, list[Fact](), None
        with suppress(ModelError, UnsupportedError):
            solved = solve(system).branches
            own = (x for b in solved for x in b.region.limitations if x.source is Source.REGULAR)
            poles = [logic.mapped(x.fact, calibration.applied) for x in own]
            branches = tuple(_roots(branch, calibration) for branch in solved)
        with suppress(UnsupportedError):
            equations = _roots(_unsolved(system), calibration)
        return cls(branches, tuple(logic.informative(poles)), equations)

    def at(self, values: Mapping[sp.Expr, sp.Expr]) -> "Solutions":
        poles = logic.informative(logic.replaced(fact, values) for fact in self.poles)
        is_lost = self.branches is None or logic.FALSE in poles
        branches = None if is_lost else tuple(each.at(values) for each in self.branches or ())
        return Solutions(branches, tuple(poles), self.equations and self.equations.at(values))

    def cases(self, domain: Domain) -> Iterator[tuple[Domain, "Solutions"]]:
        """Parts of the domain, on each of which it is settled which branches may hold."""
        if self.branches is None and self.equations:  # at a pole, an unknown may drop out
            there = self.equations.at(eliminated(domain, calls=False)[1])
            yield from Solutions((there,), (), None).cases(domain)
            return
        branches = self.branches or ()
        moving = {x for branch in branches for x in branch.unknowns}
        candidates = chain(*(branch.facts for branch in branches), self.poles)
        fact = next((f for f in candidates if logic.mentioned(f).isdisjoint(moving)), None)
        if fact is None or self.branches is None:
            yield domain, self
            return
        for side, is_true in ((fact, True), (logic.negation(fact), False)):
            if not proved(domain, logic.negation(side)):
                yield from self._knowing(fact, is_true).cases(domain.given(side))

    def _knowing(self, fact: Fact, is_true: bool) -> "Solutions":
        if not is_true and fact in self.poles:
            return Solutions(None, (), self.equations)
        kept = (branch for branch in self.branches or () if is_true or fact not in branch.facts)
        branches = (replace(b, facts=tuple(f for f in b.facts if f != fact)) for b in kept)
        is_idle = (pole == fact or (not is_true and fact in _needed(pole)) for pole in self.poles)
        poles = (pole for pole, idle in zip(self.poles, is_idle, strict=True) if not idle)
        return Solutions(tuple(branches), tuple(poles), self.equations)

    def excluded(self, count: Count, domain: Domain) -> Proof | None:
        """That there are not so many, on one of the `cases`."""
        if count is Count.NONE:
            return _first(has_some(domain, roots) for roots in self.ways)
        if count is Count.SEVERAL:
            return _first(_all(self._at_most_one(domain, cover)) for cover in self._covers)
        none = (_all(has_none(domain, roots) for roots in cover) for cover in self._covers)
        pairs = (one.beside(other) for one, other in combinations(self.branches or (), 2))
        apart = (has_some(domain, pair) for pair in pairs)
        return _first(chain(none, apart, (has_several(domain, roots) for roots in self.ways)))

    def suspects(self, domain: Domain) -> Iterator[Point]:
        """Points of the domain at which the number of solutions may be another."""
        yield from domain.sampler.points(limits.POINTS_COUNTED // 4)
        for roots in self.ways:
            for where in (roots, roots.beside(roots)) if roots.unknowns else ():
                yield from filter(None, [sample_of(where.domain(domain))])
            with suppress(NoValueError, UnsupportedError):
                query = ExistenceQuery(domain, roots.unknowns, logic.every(*roots.facts))
                if (values := query.example(smt.NORMAL)) is not None:
                    yield from domain.sampler.completed(values)
        yield from domain.sampler.points(limits.POINTS_COUNTED)

    @property
    def ways(self) -> list[Roots]:
        return [*(self.branches or ()), *self._as_declared]

    @property
    def _as_declared(self) -> list[Roots]:
        """The equations themselves, unless closed forms say it all."""
        is_closed = self.branches is not None and not any(each.unknowns for each in self.branches)
        return [] if is_closed or self.equations is None else [self.equations]

    @property
    def _covers(self) -> Iterator[list[Roots]]:
        """Lists of roots that leave no solution out."""
        whole = self.equations
        if self.branches is not None and (whole or not self.poles):
            lost = (
                replace(whole, facts=(*whole.facts, logic.negation(p))) for p in self.poles if whole
            )
            yield [*self.branches, *lost]
        yield from ([roots] for roots in self._as_declared)

    def _at_most_one(self, domain: Domain, cover: list[Roots]) -> Iterator[Proof | None]:
        live = [roots for roots in cover if not (roots.unknowns and has_none(domain, roots))]
        yield from (has_at_most_one(domain, roots) for roots in live)
        yield from (has_none(domain, one.beside(other)) for one, other in combinations(live, 2))


def _first(proofs: Iterator[Proof | None]) -> Proof | None:
    return next(filter(None, proofs), None)


def _all(proofs: Iterator[Proof | None]) -> Proof | None:
    found = []
    for proof in proofs:
        if proof is None:
            return None
        found.append(proof)
    nothing = [] if found else [say("No closed form is real and lies in the ranges.")]
    return Proof.joined(found[0].method if found else "closed form", *found, *nothing)


def _needed(fact: Fact) -> list[Fact]:
    return needs(fact.value).both if isinstance(fact, logic.Signed) else []


def _unsolved(system: System) -> Branch:
    definitions = definitions_of(system)
    sides = definitions.sides()
    if definitions.counterfactuals(sides) or contains(Total, sides):
        raise UnsupportedError("the equations speak of their own solution at other points")
    residuals = tuple(left - right for left, right in zip(sides[::2], sides[1::2], strict=True))
    names = tuple(equation.name for equation in system.equations)
    return Branch(system, (Step(names, system.unknowns, residuals=residuals),))


def _roots(branch: Branch, calibration: Calibration) -> Roots:
    system, region = branch.system, branch.region
    elaborator = region.elaborator
    unknowns = tuple(x for own, _ in elaborator.implicit for x in own)
    stated = [
        side
        for e in system.equations
        for side in (e.left, e.right, e.objective)
        if side is not None
    ]
    wanted = elaborator.obligations(sp.Tuple(*stated))
    if region.throughout or (unknowns and contains(BINDERS, *map(elaborator.closed, stated))):
        raise UnsupportedError("a total has to have a value all along its way")
    ordered = sorted(region.limitations, key=lambda x: _ORDER.index(x.source))
    facts = [in_range(x, system.by_symbol[x].range) for x in unknowns]
    facts += [x.fact for x in ordered if x.source in _ORDER[:3]]
    facts += map(without_fractions, wanted.both)
    facts += [x.fact for x in ordered if x.source in _ORDER[3:]]
    plain = (part for fact in facts for part in logic.conjuncts(fact))
    complete = (each for fact in plain for each in (*_needed(fact), fact))
    known = (logic.mapped(fact, calibration.applied) for fact in complete)
    values = (calibration.applied(elaborator.closed(x)) for x in system.unknowns)
    return Roots(unknowns, tuple(logic.informative(known)), tuple(values))
