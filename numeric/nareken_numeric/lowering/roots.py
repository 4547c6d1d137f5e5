"""Root finders for unknowns with no closed form. Each gives nan where it finds no root."""

from collections.abc import Callable, Sequence
from functools import reduce

from nareken_numeric import graph
from nareken_numeric.graph import INFINITY, NAN, Node, Operand, apply, equal, select
from nareken_symbolic.core.ranges import Range

Function = Callable[[Node], Node]
Vector = Sequence[Node]
Operands = Sequence[Operand]

SEARCH_STEPS, SEARCH_GROWTH, SEARCH_START = 35, 1.2, 0.3  # the last reaches the range's very ends
NEWTON_STEPS = 300
SETTLED = 2.0**-50  # a relative step this small is rounding
SHRINKAGE = 1e-6  # of the residual; one that shrinks less changes sign at a pole or a jump
BLOCK_STEPS = 600
BLOCK_ROWS = 100  # the steps that a spreadsheet lays out
BLOCK_SETTLED = 1e-10  # one more Newton step squares this
SHORTEST_STRIDE = 2.0**-12
STEPS_PER_START = 60


def bracketed_root(name: str, bounds: Range, residual: Function, slope: Function) -> Node:
    """Newton's method, with bisection wherever it leaves the bracket or is slow."""
    low, high, at_low, at_high = _bracket(bounds, residual)

    def step(count: Node, x: Node, below: Node, above: Node, last: Node) -> Vector:
        value = residual(x)
        below, above = select(value <= 0, x, below), select(value >= 0, x, above)
        newton = x - value / slope(x)
        is_inside = (apply("min", below, above) <= newton) & (newton <= apply("max", below, above))
        is_useful = is_inside & (2 * abs(newton - x) <= last) & (abs(slope(x)) < INFINITY)
        new = select(is_useful, newton, 0.5 * below + 0.5 * above)
        return count + 1, new, below, above, abs(new - x)

    is_rising = at_low < at_high
    _, root, *_ = graph.loop(
        {
            "count": 0,
            name: 0.5 * low + 0.5 * high,
            "below": select(is_rising, low, high),
            "above": select(is_rising, high, low),
            "step": 2 * (high - low),
        },
        lambda count, x, below, above, last: (last > SETTLED * abs(x)) & (count < NEWTON_STEPS),
        step,
        rows=70,
    )
    found = select(abs(residual(root)) <= SHRINKAGE * (abs(at_low) + abs(at_high)), root, NAN)
    return select(equal(at_low, 0), low, select(equal(at_high, 0), high, found))


def _bracket(bounds: Range, residual: Function) -> Vector:
    """Two points with a change of sign, and their residuals: outward from the range's middle."""

    def is_crossed(first: Node, second: Node) -> Node:
        return (first <= 0) & (second >= 0) | (first >= 0) & (second <= 0)

    def step(count: Node, reach: Node, *known: Node) -> Vector:
        low, high, at_low, at_high = known[:4]
        left, right = spread(bounds, -reach), spread(bounds, reach)
        at_left, at_right = residual(left), residual(right)
        on_right, on_left = is_crossed(at_high, at_right), is_crossed(at_left, at_low)
        choices = zip(
            (high, right, at_high, at_right, graph.ONE),
            (left, low, at_left, at_low, graph.ONE),
            (left, right, at_left, at_right, graph.ZERO),
            strict=True,
        )
        chosen = [select(on_right, a, select(on_left, b, neither)) for a, b, neither in choices]
        return count + 1, SEARCH_GROWTH * reach + SEARCH_START, *chosen

    middle = spread(bounds, graph.ZERO)
    ends = {"low": middle, "high": middle, "at_low": residual(middle), "at_high": residual(middle)}
    _, _, *bracket, found = graph.loop(
        {"count": 0, "reach": SEARCH_START, **ends, "found": 0},
        lambda count, *rest: (count < SEARCH_STEPS) & equal(rest[-1], 0),
        step,
        rows=SEARCH_STEPS,
    )
    return [select(found > 0, value, NAN) for value in bracket]


def spread(bounds: Range, position: Node) -> Node:
    """A point in the range for each real position, rising with it."""
    low, high = float(bounds.low), float(bounds.high)
    rising, falling = apply("exp", position), apply("exp", -position)
    if bounds.low.is_finite and bounds.high.is_finite:
        return low / (1 + rising) + high / (1 + falling)
    if bounds.low.is_finite or bounds.high.is_finite:
        return low + rising if bounds.low.is_finite else high - falling
    return rising - falling


def common_root(
    names: Sequence[str],
    ranges: Sequence[Range],
    residuals: Callable[[Vector], Vector],
    slopes: Callable[[Vector], Sequence[Vector]],
    leanings: Sequence[float],
    steps: int,
) -> Vector:
    """Damped Newton steps that stay in the ranges, from a new start whenever they stall.

    `leanings` move the starts of each unknown away from the middle of its range.
    """
    size = len(names)

    def start(attempt: Node) -> Vector:
        # Multiples of irrational numbers scatter the starts and keep the unknowns apart.
        turns = [(attempt + 1) * (j + 2) ** 0.51 for j in range(size)]
        positions = [(turn - apply("floor", turn) - 0.5) * (attempt + 1) for turn in turns]
        return [
            spread(bounds, at + leaning)
            for bounds, at, leaning in zip(ranges, positions, leanings, strict=True)
        ]

    def step(count: Node, age: Node, best: Node, stride: Node, done: Node, *rest: Node) -> Vector:
        attempt, point, move = rest[0], rest[1 : size + 1], rest[size + 1 :]
        trial = [x + stride * dx for x, dx in zip(point, move, strict=True)]
        values = residuals(trial)
        norm = graph.total(map(abs, values))
        newton = [select(equal(norm, 0), 0, dx) for dx in _solved(slopes(trial), values)]
        noise = SETTLED * graph.total(map(abs, trial))
        is_inside = graph.every(map(_is_within, trial, ranges))
        is_settled = is_inside & graph.every(
            abs(dx) <= BLOCK_SETTLED * abs(x) + noise for x, dx in zip(trial, newton, strict=True)
        )
        is_better = is_settled | is_inside & (norm < best)
        goes_on = is_settled | (age < STEPS_PER_START) & (is_better | (stride > SHORTEST_STRIDE))
        new: Operands = (age + 1, norm, 1, select(is_settled, 1, 0), attempt, *trial, *newton)
        shorter: Operands = (age + 1, best, 0.5 * stride, 0, attempt, *point, *move)
        afresh: Operands = (0, INFINITY, 0, 0, attempt + 1, *start(attempt + 1), *[0] * size)
        choices = zip(new, shorter, afresh, strict=True)
        return count + 1, *(select(goes_on, select(is_better, a, b), c) for a, b, c in choices)

    initial: dict[str, Operand] = {"count": 0, "age": 0, "best": INFINITY, "stride": 0, "done": 0}
    unknowns = {f"{name}_guess": x for name, x in zip(names, start(graph.ZERO), strict=True)}
    _, _, _, _, done, _, *last = graph.loop(
        {**initial, "attempt": 0, **unknowns, **{f"{name}_move": 0 for name in names}},
        lambda count, age, best, stride, done, *rest: (count < steps) & equal(done, 0),
        step,
        rows=BLOCK_ROWS,
    )
    return [select(done > 0, x + dx, NAN) for x, dx in zip(last[:size], last[size:], strict=True)]


def _is_within(x: Node, bounds: Range) -> Node:
    return (x >= float(bounds.low)) & (x <= float(bounds.high))


def _solved(matrix: Sequence[Vector], values: Vector) -> Vector:
    """The move with matrix * move = -values, by elimination with partial pivoting."""
    rows = [[*row, -value] for row, value in zip(matrix, values, strict=True)]
    if not rows:
        return []
    pivot, *others = rows
    for position, row in enumerate(others):
        is_larger = abs(row[0]) > abs(pivot[0])
        others[position] = [select(is_larger, a, b) for a, b in zip(pivot, row, strict=True)]
        pivot = [select(is_larger, b, a) for a, b in zip(pivot, row, strict=True)]
    reduced = [
        [a - row[0] / pivot[0] * b for a, b in zip(row[1:], pivot[1:], strict=True)]
        for row in others
    ]
    later = _solved([row[:-1] for row in reduced], [-row[-1] for row in reduced])
    known = (a * x for a, x in zip(pivot[1:-1], later, strict=True))
    return [reduce(Node.__sub__, known, pivot[-1]) / pivot[0], *later]
