"""The sign of an effect at the calibration, and on a wide range where that is proved."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from nareken_symbolic.algebra.balls import sign
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.check.auditing import audited
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.judge import Tell
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core.claims import Claim, Effect, Settings
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.core.trees import contains
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.dynamics.residuals import residuals_of
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.solve.enclosures import Enclosures
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.solve.staging import Staging, staging
from nareken_symbolic.syntax.sentences import say

_BITS = 320
_SIGNS = {1: Sign.POSITIVE, -1: Sign.NEGATIVE, 0: Sign.ZERO}


def derive_locally(system: System, claim: Claim, _: Tell) -> Result:
    """The result's claim has the sign, and is about the calibration."""
    effect, changes = claim.statement, claim.at or ()
    assert isinstance(effect, Effect)
    try:
        with ctx.workprec(_BITS):
            staged, point = _enclosures(system, changes)
            found = arb(point(staged.formula(Total(effect.of, effect.by))))
            if found.contains(0) and not found.is_zero() and abs(found) < 1e-40:
                reason = "it is zero to 40 digits at the calibration"
                claim = replace(claim, at=changes)
                return Result(claim, Verdict.SUPPORTED, "evaluation", reason=reason, sign=Sign.ZERO)
            derived = _SIGNS[sign(found)]
    except FAILURES:
        reason = "it has no value that can be computed at the calibration"
        return Result(claim, Verdict.UNDECIDED, reason=reason)
    local = replace(claim, statement=replace(effect, sign=derived), at=changes)
    step = say("At the calibration it is {}.", f"{float(found):.6g}")
    result = Result(local, Verdict.PROVED, "interval arithmetic", (step,), sign=derived)
    return audited(system, result, [_valuation(system, changes)])


def derive_on_ranges(system: System, claim: Claim, tell: Tell) -> Result:
    """The sign at the calibration; if it is proved on the `usual_range`s, it is given those."""
    effect, local = claim.statement, derive_locally(system, claim, tell)
    assert isinstance(effect, Effect)
    tell(local)
    if local.sign is None or system.unknowns or contains(NOT_SMOOTH, *system.definitions.values()):
        return local
    ranged = _with_usual_ranges(system)
    claim = replace(claim, statement=replace(effect, sign=local.sign))
    with suppress(*FAILURES, NarekenError):
        inquiry = Inquiry(solve(ranged), claim, Calibration(ranged), lambda _: None)
        result = inquiry.holds(local.sign.relation(Total(effect.of, effect.by)))
        if result.verdict is Verdict.PROVED:
            result = audited(ranged, replace(result, sign=local.sign), inquiry.samples())
            used = residuals_of(system).behind(effect.of)
            bounds = (r for x in used for r in ranged.by_symbol[x].range.relations(x))
            return replace(result, claim=replace(claim, given=sp.And(*bounds)))
    return local


@lru_cache(maxsize=8)
def _with_usual_ranges(system: System) -> System:
    ranges = {x: usual_range(value) for x, value in residuals_of(system).calibration.items()}
    variables = (replace(v, range=ranges.get(v.symbol, v.range)) for v in system.variables)
    return replace(system, variables=tuple(variables))


def usual_range(value: sp.Expr) -> Range:
    """The first that holds the value."""
    ranges = map(Range.read, ("(0, 1)", "(1, inf)", "(0, inf)", "[0, 1)", "(-inf, 0)"))
    return next(bounds for bounds in ranges if value in bounds)


def judge_locally(system: System, claim: Claim, tell: Tell) -> Result:
    """A printed sign, at the calibration."""
    effect, found = claim.statement, derive_locally(system, claim, tell)
    assert isinstance(effect, Effect)
    if found.sign is None:
        return found
    if effect.sign is Sign.BOTH:
        return Result(claim, Verdict.UNDECIDED, reason="one point cannot show both signs")
    side = next(sp.Integer(side) for side, sign in _SIGNS.items() if sign is found.sign)
    if effect.sign.relation(side).doit():
        return replace(found, claim=claim)
    if found.verdict is not Verdict.PROVED:
        return Result(claim, Verdict.UNDECIDED, reason=found.reason)
    valuation = _valuation(system, claim.at or ())
    point = {x: valuation.numbers[x.name] for x in system.parameters if x.name in valuation.numbers}
    return replace(
        found,
        claim=claim,
        verdict=Verdict.REFUTED,
        argument=(),
        truth=found.argument[0],
        witnesses=(Witness(point, valuation=valuation),),
        fails=Distance.AT,
    )


@lru_cache(maxsize=16)
def _enclosures(system: System, changes: Settings) -> tuple[Staging, Enclosures]:
    if (staged := staging(system)) is None:
        raise ValueError("it has no stages")
    settings = {**system.settings, **dict(changes)}.items()
    values = {
        system.lookup(name).symbol: Point({}).value(given.value, _BITS)
        for name, given in settings
        if isinstance(given, Input)
    }
    return staged, Enclosures(staged, values)


def _valuation(system: System, changes: Settings) -> Valuation:
    starts = {v.name: v.start for v in system.variables if v.start is not None}
    return Valuation(starts).with_settings({**system.settings, **dict(changes)})
