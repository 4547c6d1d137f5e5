"""The sign of an effect: checked if a paper prints one, and derived if not."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.kinks import jump_tests
from nareken_symbolic.check.explain.thresholds import solved_for_bounded
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.conditions import at_calibration, exact_condition
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core.claims import Effect
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import FEW_POINTS
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import Series, contains, fresh, sorted_symbols, symbols
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.syntax.sentences import Sentence, say

_STRICT = {1: Sign.POSITIVE, -1: Sign.NEGATIVE}
_WEAK = {1: Sign.NONNEGATIVE, -1: Sign.NONPOSITIVE}


def check_effect(inquiry: Inquiry, effect: Effect) -> Result:
    value = Total(effect.of, effect.by)
    if effect.sign is Sign.BOTH:
        return _check_both(inquiry, value)
    result = _has_sign(inquiry, value, effect.sign)
    inquiry.tell(result)
    result = replace(result, derived=inquiry.shown(value))
    if not _has_counterexample(result) or result.link is not None:
        return result
    inquiry.tell(result)
    found = derive_sign(inquiry.quietly, value)
    if found.sign is None:
        return result
    truth = _truth(inquiry, value, found.sign, effect.sign)
    return replace(result, sign=found.sign, positive_if=found.positive_if, truth=truth)


def derive_sign(inquiry: Inquiry, value: Total) -> Result:
    """A result whose `sign` is the strongest one that holds; None if that stays open."""
    seen = _signs_at_a_glance(inquiry, value)
    if not seen:
        result = _has_sign(inquiry, value, Sign.ZERO)
        if not _has_counterexample(result) or result.link is not None:
            return _derived(inquiry, value, result, Sign.ZERO)
        seen = {1 if inquiry.example(Sign.POSITIVE.relation(value), 2) else -1}
    side = max(seen)
    against = inquiry.example(_STRICT[-side].relation(value), 0) if len(seen) > 1 else None
    if against is None:
        for sign in (_STRICT[side], _WEAK[side]):
            result = _has_sign(inquiry, value, sign)
            if not _has_counterexample(result) or result.link is not None:
                return _derived(inquiry, value, result, sign)
        against = result.witnesses[0]
    along = inquiry.example(_STRICT[side].relation(value), 2)
    if along is None:
        return inquiry.result(Verdict.UNDECIDED, reason="only one of the two signs was found")
    return _both_signs(inquiry, value, (along, against) if side > 0 else (against, along))


def _check_both(inquiry: Inquiry, value: Total) -> Result:
    found = derive_sign(inquiry.quietly, value)
    if found.sign is None:
        return replace(found, verdict=Verdict.UNDECIDED)
    if found.sign is Sign.BOTH:
        return found
    example = inquiry.example(found.sign.relation(value))
    truth = _truth(inquiry, value, found.sign, Sign.BOTH)
    witnesses = (example,) if example else ()
    return replace(found, verdict=Verdict.REFUTED, truth=truth, witnesses=witnesses)


def _has_sign(inquiry: Inquiry, value: Total, sign: Sign) -> Result:
    """A derivative does not see a cliff, so where there may be one a finite step must agree."""
    result = inquiry.holds(sign.relation(value))
    if result.verdict is not Verdict.PROVED:
        return result
    (of, by), system = value.args, inquiry.solution.system
    if by.is_integer or not _may_jump(system, of, by):
        return replace(result, sign=sign)
    step = fresh("h", system.by_symbol)
    moves = [sp.Tuple(x, x + by.coeff(x) * step) for x in sorted_symbols(by)]
    with suppress(UnsupportedError):
        across = inquiry.quietly.holds(sign.relation(At(of, *moves) - of), step > 0)
        if across.verdict is Verdict.PROVED:
            argument = (*result.argument, say("No jump goes the other way."))
            return replace(result, sign=sign, argument=argument)
        if _has_counterexample(across):
            truth = say("The derivative has that sign, but a jump goes the other way.")
            return replace(across, link=sign.relation(At(of, *moves) - of), truth=truth)
    reason = f"the derivative is {sign.word} where it exists, but a jump may go the other way"
    return inquiry.result(Verdict.UNDECIDED, reason=reason, conditions=result.conditions)


def _may_jump(system: System, of: sp.Expr, by: sp.Expr) -> bool:
    definitions = definitions_of(system)
    tests = jump_tests(sp.Tuple(definitions.expanded(definitions.written(of)), definitions.sides()))
    return any(test.has(*symbols(by), *system.unknowns) for test in tests)


def _signs_at_a_glance(inquiry: Inquiry, value: Total) -> set[int]:
    seen: set[int] = set()
    for case in inquiry.cases(Sign.POSITIVE.relation(value)):
        if isinstance(case.goal, logic.Signed) and not contains(Series, case.goal.value):
            seen |= case.problem.domain.sampler.signs(case.goal.value, FEW_POINTS)
    return seen - {0}


def _has_counterexample(result: Result) -> bool:
    """As opposed to a refutation by a point where there is no value at all."""
    return result.verdict is Verdict.REFUTED and not result.lacks_value


def _derived(inquiry: Inquiry, value: Total, result: Result, sign: Sign) -> Result:
    if result.verdict is Verdict.PROVED:
        inquiry.tell(result)
        return replace(result, derived=inquiry.shown(value))
    if result.verdict is Verdict.SUPPORTED:
        return replace(result, reason=f"{sign.word} wherever it was tried; {result.reason}")
    return inquiry.result(Verdict.UNDECIDED, reason=result.reason or str(result.truth))


def _both_signs(inquiry: Inquiry, value: Total, witnesses: tuple[Witness, Witness]) -> Result:
    argument = [say("It is positive at the first point and negative at the second.")]
    condition = exact_condition(inquiry, Sign.POSITIVE.relation(value))
    if condition is not None:
        argument.append(say("It is positive if and only if {}.", condition))
    return inquiry.result(
        Verdict.PROVED,
        method="two witnesses",
        argument=tuple(argument),
        witnesses=witnesses,
        sign=Sign.BOTH,
        positive_if=condition,
        derived=inquiry.shown(value),
    )


def _truth(inquiry: Inquiry, value: Total, derived: Sign, printed: Sign) -> Sentence:
    if derived is not Sign.BOTH:
        return say("{} everywhere.", derived.relation(value))
    claimed = (Sign.POSITIVE if printed is Sign.ZERO else printed).relation(value)
    condition = exact_condition(inquiry, claimed)
    condition = None if condition is None else solved_for_bounded(inquiry.quietly, condition)
    exactly = say("") if condition is None else say(": {} if and only if {}", claimed, condition)
    return say("Both signs occur{}.{}", exactly, at_calibration(inquiry, printed.relation(value)))
