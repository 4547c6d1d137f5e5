"""The value of a parameter at which a quantity reaches a target."""

import math
from collections.abc import Callable

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from nareken_numeric.functions import lambdify
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.syntax.printing import plain

Numbers = NDArray[np.float64]

_POINTS = 1001
_POWERS_OF_TEN = 12  # how far the scan goes from the calibration, and how near to an end
_MOST_WHOLE = 10_000
_SECTIONS, _ROUNDS = 64, 9
_TOLERANCE = 1e-9
_MOST_LISTED = 4


def goal_seek(
    system: System, of: sp.Expr, target: float, by: sp.Symbol, within: tuple[float, float] | None
) -> float:
    """It scans the range, and narrows down each place where the quantity crosses the target."""
    function, name = lambdify(system, of, outside="nan"), plain(of)

    def gaps(places: Numbers) -> Numbers:
        return np.broadcast_to(function(**{by.name: places}) - target, places.shape)

    bounds, setting = system.by_symbol[by].range, system.settings.get(by.name)
    low, high = within or (float(bounds.low), float(bounds.high))
    start = float(setting.value) if isinstance(setting, Input) else 0.0
    places = _scanned(low, high, min(max(start, low), high), bool(by.is_integer))
    if not by.is_integer:
        places = np.union1d(places, _edges(gaps, places))
    found = gaps(places)
    if not np.isfinite(found).any():
        raise ModelError(
            f"{name} has no value for any {by} that was tried.\n"
            "Check the calibration of the other parameters against the assumptions."
        )
    crossings = np.flatnonzero(np.sign(found[:-1]) * np.sign(found[1:]) < 0)
    roots = places[np.abs(found) <= _TOLERANCE * abs(target) * bool(by.is_integer)]
    if not by.is_integer:
        sign = np.sign(found[crossings])
        ends = _narrowed(lambda x: gaps(x) * sign > 0, places[crossings], places[crossings + 1])
        scale = abs(target) or np.minimum(np.abs(found[crossings]), np.abs(found[crossings + 1]))
        is_root = np.abs(gaps(ends)) <= _TOLERANCE * np.maximum(scale, 1e-3)  # no pole or jump
        roots = _distinct(np.union1d(roots, ends[is_root]))
    if len(roots) == 1:
        return float(roots[0])
    if len(roots):
        shown = [f"{root:.6g}" for root in roots[:_MOST_LISTED]] + ["more"] * (
            len(roots) > _MOST_LISTED
        )
        raise ModelError(
            f"{name} is {target:.6g} at several values of {by}: {listed(shown)}.\n"
            "Choose one by giving the span to search within."
        )
    if len(crossings):
        pair = (
            f"{found[n] + target:.6g} at {by} = {places[n]:.6g}"
            for n in crossings[0] + np.arange(2)
        )
        raise ModelError(
            f"{name} jumps past {target:.6g}: it is {listed(pair)}.\nTake one of those."
        )
    seen = found[np.isfinite(found)] + target
    raise ModelError(
        f"No {by} was found at which {name} is {target:.6g}: from {low:g} to {high:g}, it ran "
        f"between {seen.min():.6g} and {seen.max():.6g}.\n"
        "Choose another target or parameter, or widen the range. Write 20% as 0.2."
    )


def _scanned(low: float, high: float, start: float, is_whole: bool) -> Numbers:
    """Evenly over a finite range, and at every scale from the start and from each end."""
    if is_whole:
        first, last = max(low, start - _MOST_WHOLE), min(high, start + _MOST_WHOLE)
        return np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)
    steps = np.logspace(-_POWERS_OF_TEN, _POWERS_OF_TEN, _POINTS) * (abs(start) or 1)
    centres = [x for x in (low, start, high) if math.isfinite(x)]
    even = np.linspace(centres[0], centres[-1], _POINTS)
    places = np.concatenate(
        [centres, even, *(x + side * steps for x in centres for side in (-1, 1))]
    )
    return np.unique(places[(low <= places) & (places <= high)])


def _edges(gaps: Callable[[Numbers], Numbers], places: Numbers) -> Numbers:
    """The last points with a value, beside which a root would otherwise be missed."""
    has_value = np.isfinite(gaps(places))
    changes = np.flatnonzero(has_value[:-1] != has_value[1:])
    inside, outside = changes + ~has_value[changes], changes + has_value[changes]
    return _narrowed(lambda x: np.isfinite(gaps(x)), places[inside], places[outside])


def _narrowed(holds: Callable[[Numbers], NDArray[np.bool_]], yes: Numbers, no: Numbers) -> Numbers:
    """For each pair, the last point from `yes` towards `no` at which it holds.

    One call on many points costs little more than one on a single point.
    """
    pairs = np.arange(len(yes))
    for _ in range(_ROUNDS if len(yes) else 0):
        places = np.linspace(yes, no, _SECTIONS + 1)
        is_held = holds(places)
        is_held[0], is_held[-1] = True, False
        first_miss = is_held.argmin(axis=0)
        yes, no = places[first_miss - 1, pairs], places[first_miss, pairs]
    return yes


def _distinct(roots: Numbers) -> Numbers:
    """Rounding can make one root look like a cluster."""
    is_new = np.diff(roots) > _TOLERANCE * np.maximum(np.abs(roots[1:]), 1e-3)
    clusters = np.split(roots, np.flatnonzero(is_new) + 1)
    return np.array([cluster[len(cluster) // 2] for cluster in clusters if len(cluster)])
