"""Which claims on a model without ranges are judged near its calibration, and how."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.at_calibration import is_about_one_point, is_large, judge_at_calibration
from nareken_symbolic.check.judge import Tell, judge
from nareken_symbolic.check.local.at_rest import Sides, judge_at_rest, nearby, refuted_at
from nareken_symbolic.check.local.signs import derive_locally, derive_on_ranges, judge_locally
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.system import Role, System
from nareken_symbolic.core.trees import contains
from nareken_symbolic.dynamics.residuals import residuals_of, with_roots
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import equal, say

LocalJudge = Callable[[System, Claim, Tell], Result]


def local_judge(system: System, claim: Claim, is_derived: bool) -> LocalJudge | None:
    """None if the claim is judged like any other. `is_derived` is for a cell of a sign table."""
    said, stated = claim.statement, claims.formulas(claim.statement)
    if system.has_ranges or system.dynamics or contains(Stable, *stated):
        return None
    if isinstance(said, claims.AtRest):
        return judge_at_rest
    has_root = any(v.start is not None for v in system.variables)
    is_bare = claim.given is None and not system.assumptions
    if is_derived:
        if has_root or claim.at is not None:
            return derive_locally
        return derive_on_ranges if is_bare else None
    if isinstance(said, claims.Effect) and claim.at is not None and claim.given is None:
        return judge_locally
    if has_root:
        return _for_one_root
    is_smooth = not contains(NOT_SMOOTH, *stated, *system.definitions.values())
    is_general = _sides(claim) and claim.at is None and not system.unknowns
    return _identity if is_general and is_bare and is_smooth else None


def with_little_effort(cells: list[Claim], time_limit: float) -> list[Claim]:
    """Nobody asked for a range, so a proof on one gets little time, and in a large table none."""
    if len(cells) > limits.MOST_SIGNS_ON_RANGES:
        return [replace(cell, at=()) for cell in cells]
    return [replace(cell, time_limit=min(time_limit, limits.LOCAL_SIGN_SECONDS)) for cell in cells]


def _sides(claim: Claim) -> list[Sides]:
    match claim.statement:
        case claims.Identity(of, printed):
            return [(of, side) for side in printed]
        case claims.Holds(sp.Eq() as equation):
            return [equation.args]
    return []


def _identity(system: System, claim: Claim, tell: Tell) -> Result:
    """Two analytic formulas that agree near a point agree as far as they can be continued."""
    used = residuals_of(system).used_by(*claims.formulas(claim.statement))
    former = (v for v in system.variables if v.former_role is Role.PARAMETER and v.symbol in used)
    pinned = [equal(v.symbol, v.value) for v in former if v.value is not None and v.value.is_number]

    def worded(result: Result) -> Result:
        reason = "for parameters near the calibration, as the model states no ranges"
        if result.verdict is not Verdict.PROVED:
            return result
        return replace(result, reason=reason, conditions=(*result.conditions, *pinned))

    return worded(judge(solve(nearby(system)), claim, lambda result: tell(worded(result))))


def _for_one_root(system: System, claim: Claim, tell: Tell) -> Result:
    """Only the root at the start can refute a claim, but a proof for all roots covers it."""
    if is_about_one_point(system, claim) and not _sides(claim):
        return judge_at_calibration(system, claim, tell).result
    result = _at_root(system, claim)
    tell(result)
    every = replace(system, variables=tuple(replace(v, start=None) for v in system.variables))
    is_universal = isinstance(claim.statement, claims.Identity | claims.Holds | claims.Effect)
    if result.verdict is not Verdict.REFUTED and is_universal and not is_large(every):
        with suppress(NarekenError):
            proof = judge(solve(every), claim, lambda _: None)
            is_one_sign = len(proof.witnesses) < 2
            return proof if proof.verdict is Verdict.PROVED and is_one_sign else result
    return result


def _at_root(system: System, claim: Claim) -> Result:
    reason = "the steady state is known only in numbers; state it at={}"
    result, there = Result(claim, Verdict.UNDECIDED, reason=reason), replace(claim, at=())
    if claim.given is not None or system.assumptions or claim.at or claim.has_rounding:
        return result
    fixed, is_enclosed = with_roots(system)
    if is_enclosed and (pairs := _sides(claim)):
        for sides in pairs:
            if (gap := residuals_of(fixed).gap(*sides)) is None:
                return result
            if gap:
                truth = say("At the calibration its sides differ by {}.", f"{abs(gap):.3g}")
                return refuted_at(fixed, claim, sides, {}, truth)
        result = replace(result, verdict=Verdict.PROVED)
    elif isinstance(claim.statement, claims.Effect):
        result = judge_locally(system, there, lambda _: None)
    elif isinstance(claim.statement, claims.Holds):
        result = judge_at_calibration(system, there, None).result
    if result.verdict is not Verdict.PROVED:
        return replace(result, claim=claim)
    reason = "no proof was found; it holds at the calibration"
    return Result(claim, Verdict.SUPPORTED, method="evaluation", reason=reason)
