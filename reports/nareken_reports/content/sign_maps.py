"""Maps of where an effect that takes both signs flips."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import combinations, islice

import numpy as np
import sympy as sp

from nareken_reports.blocks import Numbers, Plot, Regions, Strong, Text
from nareken_reports.content.exhibits import axis_label, evaluated
from nareken_reports.content.notation import Notation
from nareken_reports.language import (
    phrase,
    words,
)
from nareken_symbolic.check.results import Result
from nareken_symbolic.check.time_limits import optional
from nareken_symbolic.core.claims import Effect, Settings
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.solve.solution import Solution

Point = Mapping[sp.Symbol, sp.Expr]
Plane = tuple[sp.Symbol, ...]

_POINTS = 161  # along each axis
_REACHES = (1, 2, 4, 10, 100)  # of the window, in multiples of the marked value
_LEAST_SHARE = 0.08  # of the domain in view, for each sign
_MOST_PLANES = 6


def sign_map(result: Result, solution: Solution, notation: Notation) -> Plot | None:
    """A plane through the calibration, or else through an example, in which both signs occur."""
    effect, system = result.claim.statement, notation.system
    if not isinstance(effect, Effect):
        return None
    try:
        gauge = _gauge(result, effect)
        involved = optional("a map of signs", partial(_involved, solution, gauge))
        for name, point in _centres(result, involved, system):
            for plane in islice(_planes(effect, involved, point), _MOST_PLANES):
                if regions := _regions(gauge, plane, point, name, system, result.claim.at or ()):
                    held = {s: v for s, v in point.items() if s in involved and s not in plane}
                    caption = _caption(result, effect, held, name, notation)
                    y_label = axis_label(plane[1], notation) if plane[1:] else ()
                    return Plot(caption, regions, axis_label(plane[0], notation), y_label)
    except NarekenError:
        pass  # Unspecified functions and several solutions give no one number to draw.
    return None


def has_blanks(plot: Plot) -> bool:
    """Whether part of a map lies outside the domain."""
    return isinstance(plot.drawing, Regions) and bool(np.isnan(plot.drawing.values).any())


def _involved(solution: Solution, gauge: sp.Expr) -> set[sp.Symbol]:
    return set(symbols(solution.closed(gauge.replace(Total, lambda of, by: of + by))))


def _gauge(result: Result, effect: Effect) -> sp.Expr:
    """A quantity with the sign of the effect, and nan where the claim is not made."""
    condition = result.positive_if
    if isinstance(condition, sp.Gt | sp.Ge | sp.Lt | sp.Le):
        gauge = condition.gts - condition.lts
    elif condition is not None:
        gauge = sp.Piecewise((1, condition), (-1, True))
    else:
        gauge = Total(effect.of, effect.by) if result.derived is None else result.derived
    given = result.claim.given
    return gauge if given is None else sp.Piecewise((gauge, given))


def _centres(
    result: Result, involved: set[sp.Symbol], system: System
) -> Iterator[tuple[str, Point]]:
    settings = {**system.settings, **dict(result.claim.at or ())}
    inputs = ((symbol, settings.get(symbol.name)) for symbol in system.parameters)
    calibration = {symbol: s.value for symbol, s in inputs if isinstance(s, Input)}
    examples = [
        {s: witness.point[s] for s in system.parameters if s in witness.point}
        for witness in result.witnesses
    ]
    if calibration and involved.intersection(system.parameters) <= calibration.keys():
        yield "calibration", next(iter(examples), {}) | calibration
    for example in examples:
        yield "example", calibration | example


def _planes(effect: Effect, involved: set[sp.Symbol], point: Point) -> Iterable[Plane]:
    """Pairs of the parameters that matter, those that move first; or the only one."""
    mattering = [symbol for symbol in point if symbol in involved] or list(point)
    mattering.sort(key=lambda symbol: (not effect.by.has(symbol), bool(symbol.is_integer)))
    return combinations(mattering, 1 if len(mattering) == 1 else 2)


def _regions(
    gauge: sp.Expr,
    plane: Plane,
    point: Point,
    name: str,
    system: System,
    at: Settings,
) -> Regions | None:
    settings = (*at, *((symbol.name, Input(value)) for symbol, value in point.items()))
    best, best_share = None, 0.0
    label = words("calibration") if name == "calibration" else words("example")
    for reach in _REACHES:
        axes = [_window(symbol, float(point[symbol]), reach, system) for symbol in plane]
        x, y = axes if len(axes) == 2 else (axes[0], np.array([-1.0, 1.0]))
        moving = dict(zip(plane, np.meshgrid(x, y), strict=False))
        (values,) = evaluated(system, settings, [gauge], moving)
        counts = np.sum(values > 0), np.sum(values < 0)
        share = min(counts) / max(sum(counts), 1)
        if share > 1.5 * best_share and min(values.shape) > 1:
            mark = (float(point[plane[0]]), float(point[plane[-1]]) * (len(plane) - 1))
            best, best_share = Regions(x, y, values, mark, label), share
        if best_share >= _LEAST_SHARE:
            break
    return best


def _window(symbol: sp.Symbol, centre: float, reach: float, system: System) -> Numbers:
    bounds = system.by_symbol[symbol].range
    scale = max(abs(centre), 5) if symbol.is_integer else abs(centre) or 0.5
    low = max(centre - reach * scale, float(bounds.low))
    high = min(centre + reach * scale, float(bounds.high))
    if symbol.is_integer:
        return np.unique(np.linspace(low, high, _POINTS).round())
    margin = (high - low) * 1e-4  # an end of the range may lie outside it
    return np.linspace(low + margin, high - margin, _POINTS)


def _caption(result: Result, effect: Effect, held: Point, name: str, notation: Notation) -> Text:
    of, by = notation.math(effect.of), notation.math(effect.by)
    text: Text = (Strong(result.id), " · ", *phrase("The effect of {} on {}", by, of))
    if result.claim.stated_given is not None:
        text = phrase("{}, given {}", text, notation.math(result.claim.stated_given))
    if result.claim.at:
        text += phrase(", at {}", notation.settings(result.claim.at))
    if held and name == "calibration":
        return phrase("{}, with {} as calibrated", text, notation.formulas(held))
    return phrase("{}, with {}", text, notation.point(held)) if held else text
