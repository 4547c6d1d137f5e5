"""The sign of an effect: checked if a paper prints one, and derived if not."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.kinks import JUMPS
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.trees import (
    Series,
    UnsupportedError,
    contains,
    fresh,
    nodes,
    size,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.checking.calibration import Calibration
from nareken_symbolic.checking.inquiry import Inquiry
from nareken_symbolic.claims import Effect
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.errors import ModelError
from nareken_symbolic.operators import At, Total
from nareken_symbolic.proving.decide import FEW
from nareken_symbolic.proving.methods.factoring import core
from nareken_symbolic.proving.search import truth as is_true
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import Sentence, say
from nareken_symbolic.signs import Sign
from nareken_symbolic.system import substituted

_LONGEST_CONDITION = 200
_WEAKER = {Sign.POSITIVE: Sign.NONNEGATIVE, Sign.NEGATIVE: Sign.NONPOSITIVE}


def check_effect(inquiry: Inquiry, effect: Effect) -> Result:
    value = Total(effect.of, effect.by)
    if effect.sign is Sign.BOTH:
        found = derive_sign(inquiry.quietly, value)
        if found.sign in (None, Sign.BOTH):
            return found if found.sign else replace(found, verdict=Verdict.UNDECIDED)
        example = inquiry.example(found.sign.relation(value))
        truth = _truth(inquiry, value, found, effect.sign)
        return replace(
            found, verdict=Verdict.REFUTED, truth=truth, witnesses=(example,) if example else ()
        )
    result = _minding_jumps(inquiry, inquiry.holds(effect.sign.relation(value)), effect.sign, value)
    result = replace(result, sign=effect.sign if result.verdict is Verdict.PROVED else None)
    inquiry.tell(result)
    result = replace(result, derived=inquiry.shown(value))
    if result.verdict is not Verdict.REFUTED or result.truth:
        return result
    inquiry.tell(result)
    found = derive_sign(inquiry.quietly, value)
    if found.sign is None:
        return result
    truth = _truth(inquiry, value, found, effect.sign)
    return replace(result, sign=found.sign, positive_if=found.positive_if, truth=truth)


def derive_sign(inquiry: Inquiry, value: sp.Expr) -> Result:
    """A result whose `sign` is the strongest one that holds; None if that stays open."""
    seen = {
        point.sign(case.goal.value)
        for case in inquiry.cases(Sign.POSITIVE.relation(value))
        if isinstance(case.goal, logic.Signed) and not contains(Series, case.goal.value)
        for point in case.domain.sampler.points(FEW)
        if is_true(point, case.goal) is not None
    }
    if not seen & {1, -1}:
        result = inquiry.holds(Sign.ZERO.relation(value))
        if result.verdict is not Verdict.REFUTED or result.truth:
            return _with_sign(inquiry, result, Sign.ZERO, value)
        seen = {1} if inquiry.example(Sign.POSITIVE.relation(value), 2) else {-1}
    examples: dict[Sign, Witness | None] = dict.fromkeys(_WEAKER)
    strict, opposite = list(_WEAKER)[:: 1 if 1 in seen else -1]
    if seen >= {1, -1}:
        examples[opposite] = inquiry.example(opposite.relation(value), 0)
    for sign in () if examples[opposite] else (strict, _WEAKER[strict]):
        result = inquiry.holds(sign.relation(value))
        if result.verdict is not Verdict.REFUTED or result.truth:
            return _with_sign(inquiry, result, sign, value)
        examples[opposite] = result.witnesses[0]
    examples[strict] = inquiry.example(strict.relation(value), 2)
    witnesses: tuple[Witness, ...] = tuple(filter(None, examples.values()))
    if len(witnesses) < 2:
        return inquiry.result(Verdict.UNDECIDED, reason="only one of the two signs was found")
    condition = exact_condition(inquiry, Sign.POSITIVE.relation(value))
    argument = [say("It is positive at the first point and negative at the second.")]
    argument += [] if condition is None else [say("It is positive if and only if {}.", condition)]
    return inquiry.result(
        Verdict.PROVED,
        method="two witnesses",
        argument=tuple(argument),
        witnesses=witnesses,
        sign=Sign.BOTH,
        positive_if=condition,
        derived=inquiry.shown(value),
    )


def exact_condition(inquiry: Inquiry, relation: sp.Basic) -> sp.Basic | None:
    """An inequality with all factors of known sign taken out: it holds just where this does."""
    cases, found = inquiry.cases(relation), []
    try:
        inquiry.solution.closed(relation.lhs)  # with several solutions there is no one condition
        for case in cases:
            if not isinstance(case.goal, logic.Signed):
                return None
            reduced, changes = (
                eliminated(case.domain, calls=False) if case.given != sp.true else (case.domain, {})
            )
            own = core(reduced, substituted(case.goal.value, changes)).goal(case.goal.signs)
            if sum(map(size, logic.values(own))) > _LONGEST_CONDITION:
                return None
            borders = [x.fact for x in case.region.conditions] if len(cases) > 1 else []
            found.append(logic.every(*borders, own))
    except (NoValueError, UnsupportedError, ModelError):
        return None
    return inquiry.readable(logic.either(*found))


def at_calibration(inquiry: Inquiry, relation: sp.Basic) -> Sentence:
    """Whether the relation holds at the model's own numbers; nothing if that cannot be said."""
    system = inquiry.solution.system
    calibration = Calibration.of(system, ())
    if inquiry.claim.at is not None or not calibration.settings:
        return say("")
    truths = set()
    try:
        for case in replace(inquiry.quietly, calibration=calibration).cases(relation):
            if case.sample and not case.domain.sampler.free:
                truths |= {point.holds(case.goal) for point in case.domain.sampler.points(4)}
            elif case.sample:
                truths.add(
                    case.goal == logic.TRUE if case.goal in (logic.TRUE, logic.FALSE) else None
                )
    except (NoValueError, UnsupportedError):
        return say("")
    if truths in ({True}, {False}):
        return say(" At the calibration the claim {}.", "holds" if True in truths else "fails")
    return say("")


def _minding_jumps(inquiry: Inquiry, result: Result, sign: Sign, value: sp.Expr) -> Result:
    """A derivative does not see a cliff, so its sign alone does not settle the effect there."""
    (of, by), system = value.args, inquiry.solution.system
    if result.verdict is not Verdict.PROVED or by.is_integer:
        return result
    words = inquiry.solution.branches[0].region.closure.writer
    stated = sp.Tuple(of, *(side for e in system.equations for side in (e.left, e.right)))
    jumps = (n for n in nodes(words.expanded(words.written(stated))) if isinstance(n, JUMPS))
    tests = [sp.Tuple(*(pair.cond for pair in n.args)) if n.is_Piecewise else n for n in jumps]
    if not any(test.has(*symbols(by), *system.unknowns) for test in tests):
        return result
    step = fresh("h", system.by_symbol)
    moves = (sp.Tuple(x, x + by.coeff(x) * step) for x in sorted_symbols(by))
    reason = f"the derivative is {sign.word} where it exists, but a jump may go the other way"
    doubt = inquiry.result(Verdict.UNDECIDED, reason=reason, conditions=result.conditions)
    with suppress(UnsupportedError):
        across = inquiry.quietly.holds(sign.relation(At(of, *moves) - of), step > 0)
        if across.verdict is Verdict.PROVED:
            return replace(result, argument=(*result.argument, say("No jump goes the other way.")))
    return doubt


def _with_sign(inquiry: Inquiry, result: Result, sign: Sign, value: sp.Expr) -> Result:
    result = _minding_jumps(inquiry, result, sign, value)
    if result.verdict in (Verdict.REFUTED, Verdict.UNDECIDED):
        return inquiry.result(Verdict.UNDECIDED, reason=result.reason or str(result.truth))
    if result.verdict is not Verdict.PROVED:
        return replace(result, reason=f"{sign.word} wherever it was tried; {result.reason}")
    inquiry.tell(replace(result, sign=sign))
    return replace(result, sign=sign, derived=inquiry.shown(value))


def _truth(inquiry: Inquiry, value: sp.Expr, found: Result, printed: Sign) -> Sentence:
    if found.sign is not None and found.sign is not Sign.BOTH:
        return say("{} everywhere.", found.sign.relation(value))
    claimed = Sign.POSITIVE.relation(value) if printed is Sign.ZERO else printed.relation(value)
    condition = exact_condition(inquiry, claimed)
    exactly = say("") if condition is None else say(": {} if and only if {}", claimed, condition)
    return say("Both signs occur{}.{}", exactly, at_calibration(inquiry, printed.relation(value)))
