"""Printed numbers."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.levels import Level, between, combined, level_of
from nareken_symbolic.check.kinds.rounding import with_rounding
from nareken_symbolic.check.kinds.sampled_numbers import without_closed_form
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core.claims import Number
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.limits import SHOWN_DIGITS, TIE_DIGITS
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.syntax.sentences import say

_TIE = sp.Rational(1, 10**TIE_DIGITS)


def check_number(inquiry: Inquiry, number: Number) -> Result:
    try:
        return _computed(inquiry, number)
    except UnsupportedError:
        if result := without_closed_form(inquiry, number):
            return result
        raise


def _computed(inquiry: Inquiry, number: Number) -> Result:
    system, printed = inquiry.solution.system, number.printed
    changes = [inquiry.claim.at or (), *([] if number.minus is None else [number.minus])]
    inquiries = [replace(inquiry.quietly, calibration=Calibration.of(system, c)) for c in changes]
    levels = [level_of(each, number.of) for each in inquiries]
    value = combined(number, [level.value for level in levels])
    room = printed.step / 2 * (1 if value.is_Rational else 1 + _TIE)
    agrees = bool(abs(value - printed.value) <= room)
    shown = printed.like(sp.Rational(value))
    result = inquiry.result(
        Verdict.PROVED if agrees else Verdict.REFUTED,
        method="exact arithmetic" if value.is_Rational else "interval arithmetic",
        argument=(say("The model gives {}.", shown),),
        inputs={s: v for level in reversed(levels) for s, v in level.inputs.items()},
        value=value if value.is_Rational else value.evalf(SHOWN_DIGITS),
        derived=inquiry.shown(number.of),
    )
    if agrees or number.minus is not None:
        for each, level in zip(inquiries, levels, strict=True):
            if not level.is_explicit and (other := _unless_unique(each, number, level)):
                verdict, reason = other.verdict, other.reason
                return replace(result, verdict=verdict, reason=reason, witnesses=other.witnesses)
    if agrees:
        return result
    calibration = levels[0].calibration
    valuation = Valuation().with_settings(calibration.settings)
    witness = Witness(calibration.numbers, {number.of: result.value}, valuation)
    result = replace(result, witnesses=(witness,), truth=say("{}", shown), argument=())
    return _unless_inexact(inquiries[0], result, number, levels)


def _unless_unique(inquiry: Inquiry, number: Number, level: Level) -> Result | None:
    """The verdict, if another solution might give another number."""
    centre, room = number.printed.value, number.printed.step / 2
    if number.minus is not None:
        centre = sp.Rational(str(level.value.evalf(15)))
        room = (abs(centre) + room) / 10**10
    result = inquiry.holds(sp.And(*between(number.of, centre, room)))
    if result.verdict is Verdict.REFUTED and number.minus is not None:
        raise UnsupportedError("the model has several solutions at the calibration")
    if result.verdict is Verdict.SUPPORTED:
        return replace(result, reason="one solution agrees, but there may be others")
    return None if result.verdict is Verdict.PROVED else result


def _unless_inexact(
    inquiry: Inquiry, result: Result, number: Number, levels: list[Level]
) -> Result:
    """A mismatch is not the paper's fault if it rests on an input that is rounded or unprinted."""
    used = inquiry.rests_on(number.of)
    given = [(s, i) for level in levels for s, i in level.calibration.inputs.items() if s in used]
    if rounded := list(dict.fromkeys(symbol for symbol, setting in given if setting.step)):
        result = with_rounding(inquiry, result, number, levels, rounded)
    assumed = dict.fromkeys(symbol for symbol, setting in given if setting.assumed)
    if not assumed or result.verdict is not Verdict.REFUTED:
        return result
    distance = number.printed.like(sp.Rational(result.value) - number.printed.value)
    reason = (
        f"the model gives {result.truth}, a distance of {distance}, "
        f"but the paper does not print {listed(assumed)}"
    )
    return replace(result, verdict=Verdict.UNDECIDED, reason=reason, witnesses=(), truth=None)
