"""Deciding one relation on one branch of the solution."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact, as_fact
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.audit.auditor import Answer, Auditor
from nareken_symbolic.check.trial_laws import tried_outcomes
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.claims import Claim, Holds
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_UNKNOWNS_LOCATED, ROOT_DIGITS
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.trees import contains
from nareken_symbolic.core.valuations import Jet, Valuation
from nareken_symbolic.elaborate.poles import flat_pole
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.elaborate.region import Source
from nareken_symbolic.prove.decide import Decider, Doubt, Outcome
from nareken_symbolic.prove.proof import Proof


class DisagreementError(Exception):
    """The engine and the reference interpreter differ, which is a fault."""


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
    _rejected: list[Answer] = field(default_factory=list, init=False)

    @cached_property
    def goal(self) -> Fact:
        is_own = self.relation is self.problem.relation
        return self.problem.goal if is_own else as_fact(self.relation, self.problem.closed)

    def decide(self, tell: Callable[[Doubt], None]) -> Outcome | Gap:
        doubt, problem = None, self.problem
        lacking = chain(
            ((*goal, (Answer.NO_VALUE, Answer.OUTSIDE)) for goal in problem.of_the_equations()),
            ((*goal, (Answer.NO_VALUE,)) for goal in problem.of_the_relation()),
        )
        for domain, need, answers in lacking if problem.elaborator.system.has_ranges else ():
            # What is needed for another quantity's sake does not show in the relation.
            confirm = (lambda _: True) if problem.needing.all else partial(self._confirms, answers)
            outcome = Decider(domain, need, confirm).decide()
            if isinstance(outcome, Point):
                return Gap(outcome, need)
            if isinstance(outcome, Doubt):
                doubt = doubt or outcome
        if gap := self._flat_pole():
            return gap
        earlier, decided = len(self._rejected), self._decider(tell).decide()
        if isinstance(decided, Doubt) and Answer.TRUE in self._rejected[earlier:]:
            raise DisagreementError("the audit finds it true at a point where it came out as false")
        if isinstance(decided, Proof) and doubt:
            reason = "it is proved where it has a real value, which may not be everywhere"
            return replace(doubt, reason=reason)
        return decided

    def counterexample(self, effort: int) -> Point | None:
        """Effort runs from 0, a glance, to 2, every search that there is."""
        decider = self._decider(lambda _: None)
        return decider.counterexample(thorough=effort > 1) if effort else decider.glance()

    def fails_at(self, point: Point) -> bool:
        """Whether this point is a confirmed counterexample."""
        domain = self.problem.domain
        if not (domain.box.keys() <= point.values.keys() and point.lies_in(domain.box)):
            return False
        is_false = all(map(point.holds, domain.facts)) and point.holds(self.goal) is False
        return is_false and self._confirms((Answer.FALSE,), point)

    def whole(self, point: Point) -> Point:
        """The point with the calibrated parameters put back."""
        calibration = self.problem.calibration
        return Point({**calibration.numbers, **point.values}, calibration.tables)

    def valuation(self, found: Point) -> Valuation:
        """The point as the audit takes it. The unknowns only tell it which solution is meant."""
        point, system = self.whole(found), self.problem.elaborator.system
        numbers = {key.name: point.shown(key, ROOT_DIGITS) for key in point.values if key.is_Symbol}
        for x in (*system.special, *system.unknowns[:MOST_UNKNOWNS_LOCATED]):
            with suppress(*FAILURES):
                numbers[x.name] = point.shown(self.problem.closed(x), ROOT_DIGITS)
        jets = {f.name: list[Jet]() for f in system.functions if f.body is None}
        for call in (key for key in point.values if isinstance(key, Call) and not key.mean):
            place = tuple(point.shown(argument, ROOT_DIGITS) for argument in call.arguments)
            jets[call.name].append(Jet(place, call.orders, point.shown(call, ROOT_DIGITS)))
        functions = {name: tuple(found) for name, found in jets.items()}
        given = Valuation(numbers, functions, tried_outcomes(system, numbers)).with_settings(
            self.problem.calibration.settings
        )
        return given.with_numbers(numbers)

    @cached_property
    def auditor(self) -> Auditor:
        relation, given = map(without_calls, (self.relation, self.problem.given))
        return Auditor(self.problem.elaborator.system, Claim("", Holds(relation), given))

    def _decider(self, tell: Callable[[Doubt], None]) -> Decider:
        return Decider(
            self.problem.domain, self.goal, partial(self._confirms, (Answer.FALSE,)), tell
        )

    def _confirms(self, answers: tuple[Answer, ...], point: Point) -> bool:
        """Where the audit cannot tell, a point stands, unless it has rejected another."""
        try:
            valuation = self.valuation(point)
        except FAILURES:
            return False
        audit = self.auditor.confirms(valuation, *answers)
        if audit.disagreement is Answer.AMBIGUOUS:
            raise UnsupportedError("it compares points that have several solutions")
        if audit.disagreement:
            self._rejected.append(audit.disagreement)
        # Only the audit can tell that a copy of an unknown is the one solution at its point.
        return bool(audit.points) or not (self._rejected or self.problem.elaborator.copies)

    def _flat_pole(self) -> Gap | None:
        problem = self.problem
        if not problem.outer.equations and not problem.calibration.settings:
            for pole in problem.poles:
                if point := flat_pole(pole, problem.real_part):
                    return Gap(point, pole)
        for limitation in problem.region.conditions:
            has_steps = contains(NOT_SMOOTH, *logic.values(limitation.fact))
            is_suspect = limitation.source is Source.REGULAR and has_steps
            if is_suspect and flat_pole(limitation.fact, problem.declared):
                raise UnsupportedError(
                    f"{limitation.label} fixes no single solution on a whole part of the domain"
                )
        return None
