"""A function's calibration has to meet what is assumed of it for all arguments."""

from contextlib import suppress
from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.system import Setting, System
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.domains.universals import Universal
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.prove.decide import Decider
from nareken_symbolic.syntax.printing import plain


@lru_cache(maxsize=256)
def require_fit(system: System, settings: tuple[tuple[str, Setting], ...]) -> None:
    """An error that names the assumption and an argument at which the calibration breaks it."""
    if not any(assumption.for_all for assumption in system.assumptions):
        return
    calibration = Calibration(system, dict(settings))
    stated = (assumption for assumption in system.assumptions if assumption.for_all)
    for assumption, universal in zip(stated, definitions_of(system).universals, strict=True):
        if not universal.names or not universal.names <= calibration.settings.keys():
            continue
        with suppress(*FAILURES):
            if point := _failure(universal, calibration):
                names = zip(assumption.for_all, universal.running, strict=True)
                place = listed(f"{x} = {plain(point.shown(own, 6))}" for x, own in names)
                raise ModelError(
                    f"The calibration of {listed(sorted(universal.names))} breaks the assumption "
                    f"{plain(assumption.relation)} at {place}.\n"
                    "Change the calibration, or narrow the range for which it is assumed."
                )


def _failure(universal: Universal, calibration: Calibration) -> Point | None:
    fact = logic.mapped(
        universal.fact, lambda v: substituted(calibration.with_formulas(v), calibration.numbers)
    )
    if not logic.mentioned(fact) <= universal.running.keys():
        return None
    if tables := [
        calibration.tables[name] for name in universal.names if name in calibration.tables
    ]:
        (index, bounds), *others = universal.running.items()
        ages = () if others else range(tables[0].first, tables[0].first + len(tables[0].values))
        points = (Point({index: sp.Integer(k)}, calibration.tables) for k in ages if k in bounds)
        return next((point for point in points if _fails(point, fact)), None)
    inside = (in_range(symbol, bounds) for symbol, bounds in universal.running.items())
    domain = Domain({}).about(*universal.running).given(*inside)
    return Decider(domain, fact, lambda _: True).counterexample(thorough=False)


def _fails(point: Point, fact: logic.Fact) -> bool:
    with suppress(*FAILURES):
        return point.holds(fact) is False
    return False
