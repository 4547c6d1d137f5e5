"""Claims that only a simulation can try. They are never proved or refuted."""

import math

import sympy as sp

from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Claim, Estimate, Simulated
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.limits import STANDARD_ERRORS
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.sentences import say


def check_simulated(claim: Claim, simulated: Simulated, paths: int | None) -> Result:
    estimate = simulated.run(paths or simulated.paths)
    if not isinstance(estimate, Estimate):
        raise ModelError(
            f"The simulation of {claim.id} returns {estimate!r}.\n"
            "Return nk.Estimate(mean, standard_error, paths)."
        )
    mean, error, printed = float(estimate.mean), float(estimate.standard_error), simulated.printed
    if not (math.isfinite(mean) and math.isfinite(error)):
        return Result(
            claim, Verdict.UNDECIDED, "simulation", reason="the simulation gives no finite value"
        )
    if isinstance(printed, Sign):
        agrees = (mean if printed is Sign.POSITIVE else -mean) > STANDARD_ERRORS * error
        shown, spread, distance = f"{mean:.4g}", f"{error:.2g}", ""
    else:
        gap = mean - float(printed.value)
        agrees = abs(gap) <= float(printed.step) / 2 + STANDARD_ERRORS * error
        shown, spread, away = (
            printed.like(sp.Rational(x), 1).lstrip("+") for x in (mean, error, gap)
        )
        distance = "" if agrees else away
    found = say("the simulation gives {}", shown)
    if estimate.paths > 1:
        found = say("{} (standard error {}, {} paths)", found, spread, estimate.paths)
    reason = str(say("{}, a distance of {}", found, distance) if distance else found)
    verdict = Verdict.SUPPORTED if agrees else Verdict.UNDECIDED
    argument = (say("{}.", reason[0].upper() + reason[1:]),)
    return Result(claim, verdict, "simulation", argument, reason=reason, estimate=estimate)
