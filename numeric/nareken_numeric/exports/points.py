"""Where an export is compared: at the calibration, on the edges of the domain, and inside it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations, zip_longest

import numpy as np
from numpy.random import Generator

from nareken_numeric import graph
from nareken_numeric.arrays import Array, ArrayFunction
from nareken_numeric.program import Output, Parameter, Program

CANDIDATES = 1000
SCATTERED, CORNERS, MEETINGS, BOUNDARIES = 40, 20, 30, 10  # points of each kind, at most
MOST_VARIED = 40  # parameters; of more, some keep their calibration
EDGES_PER_CORNER = 3
CHANCE_OF_CALIBRATION = 0.3  # for each parameter, which helps to meet many assumptions at once
HAIR = 1e-12  # from an open end, and from 0 and 1, where formulas tend to be singular
FAR = 100  # times a typical value, which stands in for an infinite end
FAR_COUNT = 3  # the same for a whole number, which is often the length of a sum
LARGE = (200.0, 1200.0)  # past these, k! and then 2^k and exp(k) overflow
WIDE_COUNT = 1000  # a wider range of whole numbers is drawn from as if it had no end
BISECTIONS = 10  # towards the boundary of an assumption

Move = Mapping[int, float]
"""New values for the parameters at some positions."""


def comparison_points(program: Program, varied: Collection[str]) -> Array:
    """Rows of parameter values in the domain, the same in each run, with all kinds mixed.

    Parameters that are not `varied` keep their default.
    """
    random, is_inside = np.random.default_rng(0), _domain_test(program)
    named = [(place, p) for place, p in enumerate(program.parameters) if p.name in varied]
    stride = 1 + len(named) // MOST_VARIED
    moving = dict(pair for n, pair in enumerate(named) if pair[1].default is None or not n % stride)
    calibration = np.array([p.default for p in program.parameters], dtype=float)
    candidates = np.tile(calibration, (1 + CANDIDATES, 1))
    for place, parameter in moving.items():
        candidates[1:, place] = _drawn(parameter, random)
    fits = is_inside(candidates)
    inside, outside = candidates[fits], candidates[1:][~fits[1:]]
    if not len(inside):
        return inside

    base = inside[0]
    edges = {
        place: _edges(parameter, base[place])
        for place, parameter in list(moving.items())[:MOST_VARIED]
    }
    moves = (
        [{place: value} for place, values in edges.items() for value in values],
        _some(list(_meetings(edges, base)), MEETINGS, random),
        [_corner(edges, random) for _ in range(CORNERS)],
        [{place: size for place, values in edges.items() if size in values} for size in LARGE],
    )
    kinds = [
        list(inside[:SCATTERED]),
        *([_moved(base, move) for move in kind] for kind in moves),
        list(_boundaries(inside, outside, program.parameters, is_inside)),
    ]
    mixed = (row for row in chain(*zip_longest(*kinds)) if row is not None)
    points = np.array(list({row.tobytes(): row for row in mixed}.values()))
    chosen: Array = points[is_inside(points)]
    return chosen


def _domain_test(program: Program) -> Callable[[Array], Array]:
    inside = Output("inside", graph.select(program.inside, 1, 0))
    function = ArrayFunction(replace(program, outputs=(inside,), checks=()))
    return lambda points: np.broadcast_to(function(list(points.T))[0], len(points)) > 0


def _drawn(parameter: Parameter, random: Generator) -> Array:
    bounds, is_whole = parameter.variable.range, parameter.variable.integer
    low, high = float(bounds.low), float(bounds.high)
    if high - low < (WIDE_COUNT if is_whole else np.inf):
        values = random.uniform(low, high, CANDIDATES)
    else:
        end = next((end for end in (low, high) if np.isfinite(end)), 0.0)
        typical = abs(parameter.default - end) if parameter.default is not None else 0
        distances = random.lognormal(0, 0.5 if is_whole else 1, CANDIDATES)
        sides = [side for side, far in ((-1, low), (1, high)) if far != end]
        scale = typical or (10 if is_whole else 1)
        values = end + scale * distances * random.choice(sides, CANDIDATES)
    # With few digits, a point can be printed in full.
    values = np.round(values) if is_whole else np.array([float(f"{x:.6g}") for x in values])
    if parameter.default is not None:
        values[random.random(CANDIDATES) < CHANCE_OF_CALIBRATION] = parameter.default
    return values


def _edges(parameter: Parameter, typical: float) -> list[float]:
    bounds, is_whole = parameter.variable.range, parameter.variable.integer
    low, high = float(bounds.low), float(bounds.high)
    far = FAR_COUNT * max(abs(typical), 10) if is_whole else FAR * max(abs(typical), 1)
    values = [-far] * bool(bounds.low.is_infinite) + [far] * bool(bounds.high.is_infinite)
    values += [side * size for size in LARGE for side in (1, -1)]
    for centre in filter(np.isfinite, (low, high, 0.0, 1.0)):
        hair = 1 if is_whole else HAIR * max(abs(centre), 1)
        values += [centre - hair, centre, centre + hair]
    closed = [low] * (not bounds.low_open) + [high] * (not bounds.high_open)
    return [x for x in dict.fromkeys(values) if low < x < high or x in closed] or [typical]


def _meetings(places: Collection[int], base: Array) -> Iterator[Move]:
    """Two parameters equal or nearly so, as interest and growth are at an annuity's pole."""
    for first, second in combinations(places, 2):
        yield {second: base[first]}
        yield {second: base[first] - HAIR * max(abs(base[first]), 1)}


def _corner(edges: Mapping[int, list[float]], random: Generator) -> Move:
    places = random.permutation(list(edges))[:EDGES_PER_CORNER]
    return {place: random.choice(edges[place]) for place in places}


def _some(moves: Sequence[Move], most: int, random: Generator) -> list[Move]:
    return [moves[k] for k in random.permutation(len(moves))[:most]]


def _moved(base: Array, move: Move) -> Array:
    return np.array([move.get(place, value) for place, value in enumerate(base)])


def _boundaries(
    inside: Array,
    outside: Array,
    parameters: Sequence[Parameter],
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
