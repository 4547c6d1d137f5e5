"""Refuting a step: it fails where the premises in force hold, and its right form is proved."""

from dataclasses import replace
from itertools import chain, islice

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry
from nareken_symbolic.check.steps.points import holds_at
from nareken_symbolic.check.steps.repairs import Suspect, derived, repairs
from nareken_symbolic.check.steps.search import appears_true
from nareken_symbolic.check.steps.systems import question, verdict
from nareken_symbolic.check.steps.unstated import is_closed, may_be_meant
from nareken_symbolic.core.trees import size
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Role, Statement

_WORK = 2_500_000
_NEAREST = 3
_MOST_PROOFS = 4


def find_slip(inquiry: StepInquiry) -> Outcome | None:
    step = inquiry.step
    if step.sign != "=" or step.qualified or step.context.leaves_unstated:
        return None
    if step.role is not Role.STEP and not step.is_display:
        return None
    goal = step.left.value, step.right.value
    is_periodic = sp.Tuple(*goal).has(sp.pi) and sp.Tuple(*goal).has(sp.sin, sp.cos)
    is_plain = all(side.is_Atom or isinstance(side, AppliedUndef) for side in goal)
    if (
        is_periodic
        or is_plain
        or (any(side.is_number for side in goal) and max(map(size, goal)) < 3)
    ):
        return None
    search = replace(inquiry.search(), nearest=_NEAREST)
    for run in inquiry.trials(search, goal, inquiry.general):
        trials = list(run)
        if not trials or not is_closed(inquiry, trials[-1]):
            continue
        others = (trials[-1].another_point(skip) for skip in (1, 2, 3))
        points = [trials[-1].point, *filter(None, others)]
        if len(points) < 2 or any(holds_at(trials[-1].sides, p, _nearness(step)) for p in points):
            continue
        search.budget.left = _WORK
        suspect = Suspect(inquiry, search, trials[-1], points)
        for repaired in chain(islice(repairs(suspect), _MOST_PROOFS), derived(suspect)):
            if outcome := _refuted(suspect, repaired):
                return outcome
    return None


def _nearness(step: Statement) -> float:
    return 2e-3 if step.left.inputs or step.right.inputs else 1e-5


def _refuted(suspect: Suspect, repaired: tuple[Side, Side]) -> Outcome | None:
    inquiry, step = suspect.inquiry, suspect.inquiry.step
    left, right = (inquiry.differentiated(side.value, inquiry.general) for side in repaired)
    search = inquiry.search()
    whole = search.trial((left, right), suspect.trial.facts)
    if whole is None or not appears_true(whole):
        return None
    mended = inquiry.smallest(search, whole)
    if may_be_meant(inquiry, repaired, mended):
        return None
    wrong = search.trial(suspect.trial.goal, mended.facts)
    proof = wrong and inquiry.proved(mended)
    if wrong is None or proof is None:
        return None
    asked = question(wrong, {}, is_narrow=True)
    result = verdict(asked.system, claim := asked.holds())
    if result.verdict is not Verdict.REFUTED or not result.witnesses or result.lacks_value:
        return None
    outcome = inquiry.outcome(result, mended, asked, claim)
    changed = repaired[0] if repaired[1] is step.right else repaired[1]
    result = replace(outcome.result, repair=changed.value)
    return replace(outcome, result=result, repaired=repaired)
