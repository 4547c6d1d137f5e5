"""From a claim on a model in time to its result."""

from dataclasses import replace
from functools import partial

import sympy as sp

from nareken_symbolic.algebra.points import ImpreciseError, NoValueError
from nareken_symbolic.check import judge as ordinary
from nareken_symbolic.check.auditing import FAULT
from nareken_symbolic.check.paths.auditing import audited
from nareken_symbolic.check.paths.methods import on_paths
from nareken_symbolic.check.paths.questions import Judge, Question
from nareken_symbolic.check.paths.stable_claims import stables_in, with_stability
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Claim, formulas_in, mapped
from nareken_symbolic.core.errors import NarekenError, UnsupportedError
from nareken_symbolic.core.paths import NoBubbles, Stable, without_forecasts
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import contains, symbols
from nareken_symbolic.dynamics.steady_state import require_square
from nareken_symbolic.dynamics.timeline import timeline_of
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.solve.solver import solve


def solved(system: System) -> Solution:
    """Of a model in time, the part that does not move."""
    if system.dynamics is None:
        return solve(system)
    return replace(solve(timeline_of(system).static), system=system)


def judge(solution: Solution, claim: Claim, tell: ordinary.Tell) -> Result:
    """The verdict on any claim."""
    return _guarded(solution, claim, tell, ordinary.judge)


def derive(solution: Solution, claim: Claim, tell: ordinary.Tell) -> Result:
    """The sign of the claim's effect."""
    return _guarded(solution, claim, tell, ordinary.derive)


def _guarded(solution: Solution, claim: Claim, tell: ordinary.Tell, judge: Judge) -> Result:
    if solution.system.dynamics is None and not contains(Stable, *formulas_in(claim)):
        return judge(solution, claim, tell)
    try:
        return _judged(solution.system, claim, tell, judge)
    except UnsupportedError as error:
        return Result(claim, Verdict.UNDECIDED, reason=str(error))
    except (NoValueError, ImpreciseError):
        return Result(claim, Verdict.UNDECIDED, reason="it has no value that can be computed")
    except NarekenError:
        raise
    except Exception as error:
        reason = f"{FAULT}: {type(error).__name__}: {error}"
        return Result(claim, Verdict.UNDECIDED, reason=reason, is_fault=True)


def _judged(system: System, claim: Claim, tell: ordinary.Tell, judge: Judge) -> Result:
    if stables_in(system, claim):
        return with_stability(system, claim, tell, partial(_judged, judge=judge))
    if system.dynamics is None:
        return judge(solve(system), claim, tell)
    if claim.given is not None and NoBubbles() in sp.And.make_args(claim.given):
        system = replace(system, dynamics=replace(system.dynamics, no_bubbles=True))
        claim = replace(claim, given=claim.given.xreplace({NoBubbles(): sp.true}))
    if contains(NoBubbles, *formulas_in(claim)):
        raise UnsupportedError("no_bubbles can be assumed or given, but not claimed")
    timeline, stated = timeline_of(system), sp.Tuple(*formulas_in(claim))
    opened = timeline.calendar.opened(stated)
    if not timeline.calendar.values(opened) and not symbols(opened) & set(timeline.tied):
        is_kept = symbols(stated) <= timeline.static.by_symbol.keys()
        plain = mapped(claim, without_forecasts if is_kept else timeline.calendar.opened)
        result = judge(solve(timeline.static), plain, tell)
        return result if timeline.time in symbols(opened) else _undated(result, timeline.time)
    result = audited(system, claim, on_paths(Question.of(system, claim, tell=tell, judge=judge)))
    calendar = timeline.calendar
    late = [
        calendar.starts[x] - lead for x, lead in calendar.leads(opened) if calendar.starts[x] > 0
    ]
    if (
        result.verdict is Verdict.PROVED and max(late, default=0) > 0
    ):  # no law gives an earlier value
        return replace(result, conditions=(*result.conditions, timeline.time >= max(late)))
    if result.verdict is not Verdict.PROVED and all(law.last is sp.oo for law in timeline.laws):
        require_square(system)  # what follows from too few laws is true all the same
    return result


def _undated(result: Result, time: sp.Symbol) -> Result:
    points = ({k: v for k, v in witness.point.items() if k != time} for witness in result.witnesses)
    own = (replace(w, point=point) for w, point in zip(result.witnesses, points, strict=True))
    return replace(result, witnesses=tuple(own))
