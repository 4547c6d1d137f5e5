"""Relations that hold everywhere, somewhere, or exactly under a condition."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.explain.thresholds import solved_for_bounded
from nareken_symbolic.check.inquiry import Inquiry, negated
from nareken_symbolic.check.kinds.conditions import at_calibration, exact_condition
from nareken_symbolic.check.kinds.formulas import check_identity
from nareken_symbolic.check.kinds.levels import holds_by_numbers
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Holds, Identity, Possible, Threshold
from nareken_symbolic.syntax.sentences import say


def check_holds(inquiry: Inquiry, holds: Holds) -> Result:
    if holds_by_numbers(inquiry, holds.relation):
        step = say("With the solution put in, it is true as it stands.")
        return inquiry.result(Verdict.PROVED, method="interval arithmetic", argument=(step,))
    relation = holds.relation
    if isinstance(relation, sp.Eq):
        return check_identity(inquiry, Identity(relation.lhs, (relation.rhs,)))
    return _with_truth(inquiry, inquiry.holds(relation), relation, True)


def check_threshold(inquiry: Inquiry, threshold: Threshold) -> Result:
    result = inquiry.holds(sp.Equivalent(threshold.relation, threshold.condition))
    return _with_truth(inquiry, result, threshold.relation, False)


def check_possible(inquiry: Inquiry, possible: Possible) -> Result:
    if example := inquiry.example(possible.relation):
        return inquiry.result(Verdict.PROVED, method="example", witnesses=(example,))
    never = inquiry.quietly.holds(negated(possible.relation))
    if never.verdict is Verdict.REFUTED and not never.lacks_value:
        return inquiry.result(Verdict.PROVED, method="example", witnesses=never.witnesses)
    if never.verdict is not Verdict.PROVED or never.conditions:
        return inquiry.result(
            Verdict.UNDECIDED, reason="no example was found, and no proof that there is none"
        )
    point = inquiry.example(negated(possible.relation))
    truth = say("{} everywhere.", negated(possible.relation))
    return replace(never, verdict=Verdict.REFUTED, truth=truth, witnesses=(point,) if point else ())


def _with_truth(inquiry: Inquiry, result: Result, relation: sp.Basic, is_claimed: bool) -> Result:
    if result.verdict is not Verdict.REFUTED or result.truth or not relation.is_Relational:
        return result
    inquiry.tell(result)
    condition = exact_condition(inquiry, relation)
    there = at_calibration(inquiry, relation) if is_claimed else say("")
    if condition is None:
        return replace(result, truth=there if there.parts else None)
    if condition in (sp.true, sp.false):
        return replace(
            result, truth=say("{} everywhere.", relation if condition else negated(relation))
        )
    if condition.is_Relational and condition.canonical == relation.canonical:
        return replace(result, truth=say("The assumptions do not imply it.{}", there))
    condition = solved_for_bounded(inquiry.quietly, condition)
    return replace(result, truth=say("{} if and only if {}.{}", relation, condition, there))
