"""Inputs that were printed rounded may be anything that rounds to them."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, signed
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.levels import Level, combined
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Number
from nareken_symbolic.core.errors import listed
from nareken_symbolic.core.limits import ROUNDING_HALVINGS
from nareken_symbolic.core.trees import sorted_symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.syntax.sentences import equal, say


def with_rounding(
    inquiry: Inquiry,
    mismatch: Result,
    number: Number,
    levels: list[Level],
    rounded: list[sp.Symbol],
) -> Result:
    """Proved by inputs that round to the printed ones, or refuted for all such inputs."""
    shown, calibration = mismatch.truth, levels[0].calibration
    reason = f"the model gives {shown}, and the rounding of {listed(rounded)} may explain that"
    doubt = replace(mismatch, verdict=Verdict.UNDECIDED, witnesses=(), truth=None, reason=reason)
    spans = ((s, v.calibration.spans.get(s)) for s in rounded for v in levels)
    is_shared = all(
        s in calibration.spans and span in (None, calibration.spans[s]) for s, span in spans
    )
    if not is_shared or not all(level.is_explicit for level in levels):
        return doubt
    forms = [replace(level.calibration, loose=True).applied(level.formula) for level in levels]
    gap, half = combined(number, forms) - number.printed.value, number.printed.step / 2
    agrees = logic.every(signed(half - gap, NONNEGATIVE), signed(half + gap, NONNEGATIVE))
    tried = _towards(gap, forms[0] - sp.Add(*forms[1:]), calibration)
    if point := next((point for point in tried if point.holds(agrees)), None):
        if not all(_is_in_domain(inquiry, level.calibration, point) for level in levels):
            return doubt
        found = [equal(symbol, value) for symbol, value in point.values.items()]
        words = "At the printed inputs the model gives {}. It needs their rounding: {} agrees."
        proved = replace(doubt, verdict=Verdict.PROVED, method="rounded inputs", reason="")
        return replace(proved, argument=(say(words, shown, found),), rounded_to=point.values)
    box = Domain({}).given(*(within(symbol, calibration.spans[symbol]) for symbol in rounded))
    if Prover(1)(box, logic.negation(agrees)) is None:
        return doubt
    return replace(mismatch, argument=(say("No rounding of {} explains the difference.", rounded),))


def _is_in_domain(inquiry: Inquiry, calibration: Calibration, inputs: Point) -> bool:
    own = {s: value for s, value in inputs.values.items() if s in calibration.spans}
    point = Point({**calibration.numbers, **own}, calibration.tables)
    return all(point.holds(x.fact) for x in inquiry.solution.branches[0].region.limitations)


def _towards(gap: sp.Expr, smooth: sp.Expr, calibration: Calibration) -> Iterator[Point]:
    """Bisect between the printed inputs and the corner that closes the gap fastest."""
    centre = {symbol: calibration.inputs[symbol].value for symbol in sorted_symbols(gap)}
    side = Point(centre).sign(gap) or 1
    corner = dict(centre)
    for symbol in centre:
        span = calibration.spans[symbol]
        widens = (Point(centre).sign(derivative(smooth, symbol)) or 0) * side > 0
        end, is_open = (span.low, span.low_open) if widens else (span.high, span.high_open)
        if not is_open and not symbol.is_integer:
            corner[symbol] = sp.Rational(Fraction(end))
    near, far = sp.S.Zero, sp.S.One
    for _ in range(ROUNDING_HALVINGS):
        share = (near + far) / 2
        point = Point({s: centre[s] + share * (corner[s] - centre[s]) for s in centre})
        yield point
        near, far = (share, far) if point.sign(gap) == side else (near, share)
    yield Point(corner)
