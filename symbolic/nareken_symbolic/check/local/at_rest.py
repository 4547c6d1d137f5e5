"""Whether a steady state meets an equation for all parameter values near the calibration."""

from collections.abc import Container
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from nareken_symbolic.audit.auditor import Audit, Auditor
from nareken_symbolic.check.auditing import FAULT, audited
from nareken_symbolic.check.judge import Tell, judge
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core import limits
from nareken_symbolic.core.claims import AtRest, Claim, Identity
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import System
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.dynamics.residuals import Numbers, moved_by, residuals_of, with_roots
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import Sentence, equal, say

Sides = tuple[sp.Expr, sp.Expr]


def judge_at_rest(system: System, claim: Claim, tell: Tell) -> Result:
    said = claim.statement
    assert isinstance(said, AtRest)
    if system.unknowns:
        return _for_a_root(system, claim, said)
    residuals, sides = residuals_of(system), (said.of, said.printed[0])
    if (gap := residuals.gap(*sides)) is None:
        reason = "a side has no value that can be computed at the calibration"
        return Result(claim, Verdict.UNDECIDED, reason=reason)
    if not residuals.holds_nearby(*sides):
        return _failing(system, claim, sides, gap)
    reason = "no proof was found; it holds to 30 digits at the calibration and beside it"
    supported = Result(claim, Verdict.SUPPORTED, method="evaluation", reason=reason)
    tell(supported)
    identity = replace(claim, statement=Identity(said.of, said.printed), is_explained=False)
    result = judge(
        solve(_only(nearby(system), residuals.used_by(*sides))), identity, lambda _: None
    )
    if result.verdict is Verdict.PROVED:
        return replace(result, claim=claim, reason="", derived=None)
    if result.verdict is Verdict.REFUTED and not result.lacks_value:
        point = {x: v for x, v in (result.witness or {}).items() if x in residuals.calibration}
        if residuals.gap(*sides, point):
            return replace(result, claim=claim, fails=Distance.NEAR)
    return result if result.is_fault else supported


@lru_cache(maxsize=8)
def nearby(system: System) -> System:
    """With a small range around the value of each parameter."""
    values, step = residuals_of(system).calibration, sp.Rational(limits.NEAR)
    ranges = {x: Range(moved_by(v, -step), moved_by(v, step)) for x, v in values.items()}
    variables = (replace(v, range=ranges.get(v.symbol, v.range)) for v in system.variables)
    return replace(system, variables=tuple(variables), has_ranges=True)


def _only(system: System, used: Container[sp.Symbol]) -> System:
    """So that the work on one equation does not grow with the model."""
    variables = tuple(v for v in system.variables if v.symbol in used)
    calibration = tuple(s for s in system.calibration if system.lookup(s[0]).symbol in used)
    return replace(system, variables=variables, calibration=calibration)


def _failing(system: System, claim: Claim, sides: Sides, gap: float) -> Result:
    residuals = residuals_of(system)
    if not residuals.is_accepted(*sides):
        truth = say("At the calibration its sides differ by {}.", f"{abs(gap):.3g}")
        return refuted_at(system, claim, sides, {}, truth)
    changes = residuals.pinned(*sides)
    if not changes:
        truth = say("A number is rounded, so that its sides differ by {}.", f"{abs(gap):.1e}")
        return refuted_at(system, claim, sides, {}, truth)
    truth = say(
        "It holds at the calibration{}, so the results there stand. But it relies on {}: "
        "for other values the steady state or the equation needs a change.",
        say(", to within {}", f"{abs(gap):.0e}") if gap else "",
        [equal(x, _decimal(residuals.calibration[x])) for x in changes],
    )
    first = dict([next(iter(changes.items()))])
    return refuted_at(
        system, claim, sides, first if residuals.gap(*sides, first) else changes, truth
    )


def refuted_at(
    system: System, claim: Claim, sides: Sides, changes: Numbers, truth: Sentence
) -> Result:
    residuals = residuals_of(system)
    numbers = {**residuals.calibration, **changes}
    values = {
        side: sp.Float(residuals.value(side, changes), 20)
        for side in sides
        if side.args or side.is_Symbol
    }
    point = {x: numbers[x] for x in residuals.behind(*sides)}
    witness = Witness(point, values, Valuation({x.name: value for x, value in numbers.items()}))
    result = Result(
        claim,
        Verdict.REFUTED,
        method="counterexample",
        witnesses=(witness,),
        truth=truth,
        fails=Distance.NEAR if changes else Distance.AT,
    )
    return audited(system, result)


def _decimal(value: sp.Expr) -> sp.Expr:
    return value if value.is_Integer else sp.Float(f"{float(value):.10g}", 10)


def _for_a_root(system: System, claim: Claim, said: AtRest) -> Result:
    """A root that interval Newton encloses is regular, so it moves along with the parameters.

    Where there are many, the equations that follow from the others are only evaluated.
    """
    gap = said.of - said.printed[0]
    fixed, is_enclosed = with_roots(system)
    audit = _audit(fixed, claim, said)
    if is_enclosed and (gap == 0 or any(e.name == said.equation for e in system.equations)):
        if audit is None:
            reason = f"{FAULT}: the audit finds that the enclosed steady state misses the equation"
            return Result(claim, Verdict.UNDECIDED, reason=reason, is_fault=True)
        step = say(
            "Newton's method finds a steady state near the initial values, and interval "
            "arithmetic proves that it is a regular root."
        )
        return Result(claim, Verdict.PROVED, "interval arithmetic", (step,), audit=audit)
    if not residuals_of(fixed).is_accepted(said.of, *said.printed):
        return Result(claim, Verdict.UNDECIDED, reason="no steady state was found that meets it")
    reason = "there are many steady states; it holds numerically at the one nearest initval"
    if not is_enclosed:
        reason = "no proof was found; it holds in floating point at the steady state that was found"
    return Result(claim, Verdict.SUPPORTED, method="evaluation", reason=reason)


def _audit(fixed: System, claim: Claim, said: AtRest) -> Audit | None:
    """None if the reference interpreter finds a residual."""
    auditor, point = Auditor(fixed, claim), Valuation().with_settings(fixed.settings)
    left, right = (auditor.value(point, side) for side in (said.of, *said.printed))
    if left is None or right is None:
        return Audit(reason="it could not be evaluated by the definitions")
    return Audit(1) if abs(left - right) < 1e-15 * (1 + abs(left)) else None
