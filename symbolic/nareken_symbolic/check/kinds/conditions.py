"""What to say in place of a refuted inequality."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.check.case import Case
from nareken_symbolic.check.evidence import readable
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.trees import size, substituted
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.syntax.sentences import Sentence, say

_LONGEST_CONDITION = 200


def exact_condition(inquiry: Inquiry, relation: sp.Basic) -> sp.Basic | None:
    """An inequality with all factors of known sign taken out: it holds just where this does."""
    try:
        if inquiry.solution.branches[1:]:  # with several solutions there is no one condition
            inquiry.solution.closed(relation.lhs - relation.rhs)
        found = [_condition(case) for case in inquiry.cases(relation)]
    except (NoValueError, UnsupportedError, ModelError):
        return None
    return readable(inquiry.solution.system, logic.either(*found))


def at_calibration(inquiry: Inquiry, relation: sp.Basic) -> Sentence:
    """Whether the relation holds at the model's own numbers; nothing if that cannot be said."""
    calibration = Calibration.of(inquiry.solution.system, ())
    if inquiry.claim.at is not None or not calibration.settings:
        return say("")
    try:
        cases = replace(inquiry.quietly, calibration=calibration).cases(relation)
        truths = {truth for case in cases if case.problem.sample for truth in _truths(case)}
    except (NoValueError, UnsupportedError):
        return say("")
    if truths not in ({True}, {False}):
        return say("")
    return say(" At the calibration the claim {}.", "holds" if True in truths else "fails")


def _condition(case: Case) -> Fact:
    problem, goal = case.problem, case.goal
    if not isinstance(goal, logic.Signed) or problem.elaborator.copies:
        raise UnsupportedError("it is no single inequality")
    domain, value = problem.domain, goal.value
    if problem.given != sp.true:
        domain, changes = eliminated(domain, calls=False)
        value = substituted(value, changes)
    own = core(domain, value).goal(goal.signs)
    if sum(map(size, logic.values(own))) > _LONGEST_CONDITION:
        raise UnsupportedError("the condition is too long to read")
    borders = [x.fact for x in problem.region.conditions] if problem.is_one_of_several else []
    return logic.every(*borders, own)


def _truths(case: Case) -> set[bool | None]:
    sampler = case.problem.domain.sampler
    if not sampler.free:
        return {point.holds(case.goal) for point in sampler.points(4)}
    return {{logic.TRUE: True, logic.FALSE: False}.get(case.goal)}
