"""Where an export is compared: at the calibration, on the edges of the domain, and inside it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import chain, combinations, zip_longest

import numpy as np

from nareken_numeric import graph
from nareken_numeric.arrays import Array, ArrayFunction
from nareken_numeric.program import Output, Parameter, Program

CANDIDATES = 2000
SCATTERED, CORNERS, PAIRS, BOUNDARIES = 40, 20, 30, 10  # points of each kind, at most
HAIR = 1e-12  # from an open end, and from 0 and 1, where formulas tend to be singular
FAR = 100  # times a typical value, which stands in for an infinite end
FAR_COUNT = 3  # the same for a whole number, which is often the length of a sum
BISECTIONS = 10  # towards the boundary of an assumption


def comparison_points(program: Program, varied: Collection[str]) -> Array:
    """Rows of parameter values in the domain, the same in each run, with all kinds mixed.

    Parameters that are not `varied` keep their default.
    """
    random = np.random.default_rng(0)
    parameters = program.parameters
    places = [place for place, parameter in enumerate(parameters) if parameter.name in varied]
    calibration = np.array([np.nan if p.default is None else p.default for p in parameters])
    is_inside = _domain_test(program)

    candidates = np.tile(calibration, (CANDIDATES, 1))
    for place in places:
        is_drawn = (
            random.random(CANDIDATES) < 0.7 if parameters[place].default is not None else True
        )
        np.copyto(candidates[:, place], _drawn(parameters[place], random), where=is_drawn)
    candidates = np.vstack([calibration, candidates])
    fits = is_inside(candidates)
    inside, outside = candidates[fits], candidates[~fits][1:]
    if not len(inside):
        return inside

    base = inside[0]
    edges = {place: _edges(parameters[place], base[place]) for place in places}
    corners = [{k: random.choice(edges[k]) for k in places if random.random() < 3 / len(places)}
               for _ in range(CORNERS)]  # fmt: skip
    pairs = list(_meetings(places, base))
    moves = (
        [{place: value} for place, values in edges.items() for value in values],
        [pairs[k] for k in random.permutation(len(pairs))[:PAIRS]],
        corners,
    )
    kinds = [
        inside[:SCATTERED],
        *([_moved(base, move) for move in kind] for kind in moves),
        _boundaries(inside, outside, parameters, is_inside),
    ]
    mixed = (tuple(row) for row in chain(*zip_longest(*kinds)) if row is not None)
    points = np.array(list({repr(row): row for row in mixed}.values()))
    chosen: Array = points[is_inside(points)]
    return chosen


def _domain_test(program: Program) -> Callable[[Array], Array]:
    inside = Output("inside", graph.select(program.inside, 1, 0))
    function = ArrayFunction(replace(program, outputs=(inside,), checks=()))
    return lambda points: np.broadcast_to(function(list(points.T))[0], len(points)) > 0


def _drawn(parameter: Parameter, random: np.random.Generator) -> Array:
    bounds = parameter.variable.range
    low, high = float(bounds.low), float(bounds.high)
    if np.isfinite(high - low):
        values = random.uniform(low, high, CANDIDATES)
    else:
        end = next((end for end in (low, high) if np.isfinite(end)), 0.0)
        typical = 10.0 if parameter.variable.integer else 1.0
        if parameter.default is not None:
            typical = abs(parameter.default - end) or typical
        spread = 0.5 if parameter.variable.integer else 1.0
        sides = [side for side, far in ((-1, low), (1, high)) if np.isinf(far)]
        distances = typical * random.lognormal(0, spread, CANDIDATES)
        values = end + random.choice(sides, CANDIDATES) * distances
    return np.round(values) if parameter.variable.integer else _short(values)


def _short(values: Array) -> Array:
    """With few enough digits to be printed in full."""
    return np.array([float(f"{value:.6g}") for value in values])


def _edges(parameter: Parameter, typical: float) -> list[float]:
    bounds, is_whole = parameter.variable.range, parameter.variable.integer
    low, high = float(bounds.low), float(bounds.high)
    far = FAR_COUNT * max(abs(typical), 10) if is_whole else FAR * max(abs(typical), 1)
    values = [max(low, -far) if np.isinf(low) else low, min(high, far) if np.isinf(high) else high]
    for centre in filter(np.isfinite, (low, high, 0.0, 1.0)):
        hair = 1 if is_whole else HAIR * max(abs(centre), 1)
        values += [centre - hair, centre, centre + hair]
    return [
        value
        for value in dict.fromkeys(values)
        if low < value < high
        or value in (low,) * (not bounds.low_open) + (high,) * (not bounds.high_open)
    ] or [typical]


def _meetings(places: list[int], base: Array) -> Iterator[dict[int, float]]:
    """Two parameters equal or nearly so, as interest and growth are at an annuity's pole."""
    for first, second in combinations(places, 2):
        yield {second: base[first]}
        yield {second: base[first] - HAIR * max(abs(base[first]), 1)}


def _moved(base: Array, move: dict[int, float]) -> Array:
    return np.array([move.get(place, value) for place, value in enumerate(base)])


def _boundaries(
    inside: Array,
    outside: Array,
    parameters: tuple[Parameter, ...],
    is_inside: Callable[[Array], Array],
) -> Array:
    """Points close to where an assumption stops holding."""
    count = min(len(inside), len(outside), BOUNDARIES)
    inside, outside = inside[:count], outside[:count]
    is_whole = np.array([parameter.variable.integer for parameter in parameters], dtype=bool)
    for _ in range(BISECTIONS if count else 0):
        middle = (inside + outside) / 2
        middle = np.where(is_whole, np.round(middle), middle)
        fits = is_inside(middle)[:, None]
        inside, outside = np.where(fits, middle, inside), np.where(fits, outside, middle)
    return inside
