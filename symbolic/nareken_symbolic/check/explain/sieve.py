"""A numerical test that throws out most wrong edits before any is proved."""

from contextlib import suppress
from itertools import islice

import sympy as sp

from nareken_symbolic.audit.arithmetic import OutOfSteps, effort
from nareken_symbolic.audit.state import State
from nareken_symbolic.check.explain.floats import Floats
from nareken_symbolic.check.explain.probe import NO_ANSWER, Probe, within
from nareken_symbolic.core import limits
from nareken_symbolic.core.valuations import Valuation

_POINTS_DRAWN, _POINTS_KEPT = 10, 6


class Sieve:
    """Points of the claim's domain, those at which it is cheapest to evaluate first."""

    def __init__(self, probe: Probe, stated: sp.Basic) -> None:
        self._probe = probe
        costs: dict[Floats, int] = {}
        with within(limits.STEPS_FOR_A_REPAIR // 2):
            for point in islice(probe.search.ordinary(), 3 * _POINTS_DRAWN):
                costs |= dict(_with_cost(state, stated) for state in probe.states(point))
                if len(costs) >= _POINTS_DRAWN:
                    break
        self._points = sorted(costs, key=costs.__getitem__)[:_POINTS_KEPT]

    def learn(self, point: Valuation) -> None:
        """Add a counterexample. One that knows its functions at a few places is a last resort."""
        if not (self._points and any(isinstance(f, tuple) for f in point.functions.values())):
            with suppress(*NO_ANSWER):
                self._points += map(Floats, self._probe.states(point))

    def passes(self, relation: sp.Basic) -> bool:
        """It fails at no point, and holds at one at least."""
        effort.steps -= 1
        if effort.steps < 0:
            raise OutOfSteps
        held = misses = 0
        for position, point in enumerate(self._points):
            truth = point.truth(relation)
            if truth is False:
                self._points.insert(0, self._points.pop(position))  # it tells edits apart
                return False
            held, misses = held + bool(truth), misses + (truth is None)
            if misses > held + 2:
                return False
        return held > 0


def _with_cost(state: State, stated: sp.Basic) -> tuple[Floats, int]:
    point, before = Floats(state), effort.steps
    has_answer = point.truth(stated) is not None
    return point, before - effort.steps + limits.STEPS_FOR_A_REPAIR * (not has_answer)
