"""A printed probability, quantile or mean with no closed form, against a seeded simulation."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.analysis.sums import written_out
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.levels import between
from nareken_symbolic.check.kinds.simulations import check_simulated
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import limits
from nareken_symbolic.core.calls import Call, means_in
from nareken_symbolic.core.claims import Estimate, Number, Simulated
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import ConditionalMean, Quantile, Statistic, indicator
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import BINDERS, contains, nodes, sorted_symbols

Draws = dict[sp.Symbol, Any]


def without_closed_form(inquiry: Inquiry, number: Number) -> Result | None:
    """A simulation; or, where the law is left open, the verdict under every law."""
    if number.minus is not None:
        return None
    with suppress(UnsupportedError):
        if result := _simulated(inquiry, number):
            return result
        inside = sp.And(*between(number.of, number.printed.value, number.printed.step / 2))
        if means_in(*logic.values(inquiry.cases(inside)[0].goal)):
            is_exact = not any(x.step or x.assumed for x in inquiry.calibration.inputs.values())
            return inquiry.holds(inside) if is_exact else None
    return None


def _simulated(inquiry: Inquiry, number: Number) -> Result | None:
    """None unless the calibration fixes every law, and all else has a closed form."""
    branch, *others = inquiry.solution.branches
    elaborator, system = branch.region.elaborator, inquiry.solution.system
    stated = elaborator.definitions.expanded(elaborator.definitions.written(number.of))
    found = [node for node in nodes(stated, skip=Statistic) if isinstance(node, Statistic)]
    if others or not found or inquiry.claim.given is not None:
        return None

    calibration = inquiry.calibration.without(v.symbol for v in system.variables if v.distribution)

    def closed(part: sp.Basic) -> sp.Basic:
        return written_out(calibration.applied(elaborator.closed(part)))

    names = {node: sp.Dummy() for node in found}
    outer = closed(stated.xreplace(names))
    inner = {names[node]: (type(node), *map(closed, node.args)) for node in found}
    parts = [part for _, *own in inner.values() for part in own]
    laws = {
        x: getattr(system.by_symbol.get(x), "distribution", None) for x in sorted_symbols(*parts)
    }
    known = {
        x: law.mapped(closed) for x, law in laws.items() if law and (law.normal or law.outcomes)
    }
    has_numbers = all(part.is_number for law in known.values() for part in law.parts)
    has_signals = any(
        kind is ConditionalMean and any(isinstance(p, sp.Expr | sp.Eq) for p in own[1:])
        for kind, *own in inner.values()
    )
    is_open = known.keys() != laws.keys() or not outer.free_symbols <= inner.keys()
    if is_open or has_signals or not has_numbers or contains((Call, *BINDERS), outer, *parts):
        return None

    required = [x.fact for x in branch.region.limitations]
    if any(law.normal and x in logic.mentioned(*required) for x, law in known.items()):
        return None  # some draws would fall outside the model
    if inquiry.quietly.holds(sp.true).verdict is not Verdict.PROVED:
        return None

    def run(count: int) -> Estimate:
        random, size = np.random.default_rng(1), count // limits.BATCHES
        batches = []
        for _ in range(limits.BATCHES):
            draws = {x: drawn(law, size, random) for x, law in known.items()}
            value = partial(_evaluated, draws=draws)
            batches.append(_evaluated(outer, {x: estimate(value, *s) for x, s in inner.items()}))
        error = np.std(batches, ddof=1) / np.sqrt(limits.BATCHES)
        return Estimate(float(np.mean(batches)), float(error), count)

    with np.errstate(all="ignore"):
        return check_simulated(
            inquiry.claim, Simulated("", run, number.printed, limits.DRAWS), None
        )


def drawn(law: Distribution, size: int, random: np.random.Generator) -> Any:
    if law.normal:
        return float(law.mean) + float(sp.S(law.deviation)) * random.standard_normal(size)
    values, chances = np.array(law.outcomes, dtype=float).T
    return random.choice(values, size, p=chances)


def _evaluated(formula: sp.Basic, draws: Draws) -> Any:
    return _compiled(tuple(draws), formula)(*draws.values())


@lru_cache(maxsize=16)
def _compiled(arguments: tuple[sp.Symbol, ...], formula: sp.Basic) -> Any:
    return sp.lambdify(arguments, formula, ["scipy", "numpy"], cse=True, dummify=True)


def estimate(value: Callable[[sp.Basic], Any], kind: type, of: sp.Expr, *rest: sp.Basic) -> Any:
    if kind is Quantile:
        return np.quantile(value(of), float(rest[0]), method="inverted_cdf")
    weight = indicator(sp.And(*rest)) if rest else sp.S.One
    return np.mean(value(of * weight)) / np.mean(value(weight))
