"""Deciding one relation on one branch of the solution."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact, as_fact
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.check.replay import all_converge, confirms, lacks_value
from nareken_symbolic.core.trees import UnsupportedError, contains
from nareken_symbolic.elaborate.poles import STEPS, flat_pole
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.elaborate.region import Kind
from nareken_symbolic.prove.decide import Decider, Doubt, Outcome
from nareken_symbolic.prove.proof import Proof

_GUARDS = (sp.Piecewise, sp.Or, sp.And, sp.Implies, sp.Equivalent)


@dataclass(frozen=True)
class Gap:
    """A point of an open part of the domain where something has no value, as `need` fails."""

    point: Point
    need: Fact


@dataclass(frozen=True)
class Case:
    """Relations with the same sides, such as x > 0 and x < 0, share their problem."""

    problem: Problem
    relation: sp.Basic

    @cached_property
    def goal(self) -> Fact:
        is_own = self.relation is self.problem.relation
        return self.problem.goal if is_own else as_fact(self.relation, self.problem.closed)

    def decide(self, tell: Callable[[Doubt], None]) -> Outcome | Gap:
        doubt = None
        for domain, need in self.problem.obligations():
            outcome = Decider(domain, need, partial(self._confirm_gap, need)).decide()
            if isinstance(outcome, Point):
                return Gap(outcome, need)
            if isinstance(outcome, Doubt):
                doubt = doubt or outcome
        if gap := self._flat_pole():
            return gap
        decided = Decider(self.problem.domain, self.goal, self._confirm, tell).decide()
        if isinstance(decided, Proof) and doubt:
            reason = "it is proved where it has a real value, which may not be everywhere"
            return replace(doubt, reason=reason)
        return decided

    def counterexample(self, effort: int) -> Point | None:
        """Effort runs from 0, a glance, to 2, every search that there is."""
        decider = Decider(self.problem.domain, self.goal, self._confirm)
        return decider.counterexample(thorough=effort > 1) if effort else decider.glance()

    def whole(self, point: Point) -> Point:
        """The point with the calibrated parameters put back."""
        return Point({**self.problem.calibration.numbers, **point.values})

    def _confirm(self, point: Point) -> bool:
        problem = self.problem
        wrong = sp.Not(self.relation, evaluate=False) if self.relation.args else ~self.relation
        settings = problem.calibration.settings
        return confirms(problem.elaborator, self.whole(point), settings, wrong, problem.given)

    def _confirm_gap(self, need: Fact, found: Point) -> bool:
        """The need fails, and the relation as stated has no value there: no guard saves it."""
        elaborator, settings = self.problem.elaborator, self.problem.calibration.settings
        point, fails = self.whole(found), logic.as_relation(logic.negation(need))
        if not confirms(elaborator, point, settings, fails, whole=False):
            return False
        written = elaborator.definitions.written(self.relation)
        stated = sp.Tuple(
            written, *(elaborator.formulas.get(s, s) for s in elaborator.sources(written))
        )
        # A divergent sum cannot be replayed, and the solver may have closed it already.
        is_endless = stated.has(sp.oo, sp.Integral) or any(
            step.defined for step in elaborator.steps
        )
        if is_endless and not contains(_GUARDS, stated):
            declared = sp.Tuple(
                elaborator.definitions.expanded(written), *elaborator.definitions.sides()
            )
            return not all_converge(elaborator, point, settings, declared) or self._is_unreal(point)
        return self._is_unreal(point)

    def _is_unreal(self, point: Point) -> bool:
        elaborator, settings = self.problem.elaborator, self.problem.calibration.settings
        written = elaborator.definitions.written(self.relation)
        return lacks_value(elaborator, point, settings, written)

    def _flat_pole(self) -> Gap | None:
        problem = self.problem
        if not problem.outer.equations and not problem.calibration.settings:
            for pole in problem.poles:
                if point := flat_pole(pole, problem.real_part):
                    return Gap(point, pole)
        for limitation in problem.region.conditions:
            has_steps = contains(STEPS, *logic.values(limitation.fact))
            is_suspect = limitation.kind is Kind.REGULAR and has_steps
            if is_suspect and flat_pole(limitation.fact, problem.declared):
                raise UnsupportedError(
                    f"{limitation.label} fixes no single solution on a whole part of the domain"
                )
        return None
