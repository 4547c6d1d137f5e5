"""Root finders for unknowns with no closed form. Each gives nan where it finds no root."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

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
TOWARDS_END = 0.1


class Span(NamedTuple):
    """The ends of a range; None for one that is infinite."""

    low: Node | None
    high: Node | None

    @classmethod
    def of(cls, bounds: Range) -> "Span":
        ends = (bounds.low, bounds.high)
        return cls(*(graph.node(float(end)) if end.is_finite else None for end in ends))

    def cut(self, end: Node, is_low: bool) -> "Span":
        old = self.low if is_low else self.high
        new = end if old is None else select(end > old if is_low else end < old, end, old)
        return Span(new, self.high) if is_low else Span(self.low, new)

    def at(self, position: Node) -> Node:
        """A point for each real position, rising with it."""
        rising, falling = apply("exp", position), apply("exp", -position)
        if self.low is None:
            return rising - falling if self.high is None else self.high - falling
        if self.high is None:
            return self.low + rising
        return self.low / (1 + rising) + self.high / (1 + falling)


def refined(name: str, bracket: Vector, residual: Function, slope: Function) -> Node:
    """Newton's method, with bisection wherever it leaves the bracket or is slow."""
    low, high, at_low, at_high = bracket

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
    before = graph.total(select(abs(end) < INFINITY, abs(end), 0) for end in (at_low, at_high))
    found = select(abs(residual(root)) <= SHRINKAGE * before, root, NAN)
    return select(equal(at_low, 0), low, select(equal(at_high, 0), high, found))


def bracket(span: Span, residual: Function) -> Vector:
    """Two points with a change of sign, and their residuals: outward from the range's middle."""

    def is_crossed(first: Node, second: Node) -> Node:
        return (first <= 0) & (second >= 0) | (first >= 0) & (second <= 0)

    def step(count: Node, reach: Node, *known: Node) -> Vector:
        low, high, at_low, at_high = known[:4]
        left, right = span.at(-reach), span.at(reach)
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

    middle = span.at(graph.ZERO)
    ends = {"low": middle, "high": middle, "at_low": residual(middle), "at_high": residual(middle)}
    _, _, *last, found = graph.loop(
        {"count": 0, "reach": SEARCH_START, **ends, "found": 0},
        lambda count, *rest: (count < SEARCH_STEPS) & equal(rest[-1], 0),
        step,
        rows=SEARCH_STEPS,
    )
    return [select(found > 0, value, NAN) for value in last]


def scattered(ranges: Sequence[Range], leanings: Vector, attempt: Node) -> Vector:
    """A start for each attempt. `leanings` move it away from the middle of the ranges."""
    # Multiples of irrational numbers scatter the starts and keep the unknowns apart.
    turns = [(attempt + 1) * (j + 2) ** 0.51 for j in range(len(ranges))]
    positions = [(turn - apply("floor", turn) - 0.5) * (attempt + 1) for turn in turns]
    return [
        Span.of(bounds).at(at + leaning)
        for bounds, at, leaning in zip(ranges, positions, leanings, strict=True)
    ]


def common_root(
    names: Sequence[str],
    ranges: Sequence[Range],
    residuals: Callable[[Vector], Vector],
    newton_move: Callable[[Vector, Vector], Vector],
    start: Callable[[Node], Vector],
    steps: Node,
) -> Vector:
    """Damped Newton steps that stay in the ranges, from a new start whenever they stall.

    `start` gives the first point of each attempt.
    """
    size = len(names)

    def step(count: Node, age: Node, best: Node, stride: Node, done: Node, *rest: Node) -> Vector:
        attempt, point, move = rest[0], rest[1 : size + 1], rest[size + 1 :]
        trial = [_moved(x, stride * dx, r) for x, dx, r in zip(point, move, ranges, strict=True)]
        values = residuals(trial)
        norm = graph.total(map(abs, values))
        newton = [select(equal(norm, 0), 0, dx) for dx in newton_move(trial, values)]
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


def _moved(x: Node, move: Node, bounds: Range) -> Node:
    """A move that would leave the range goes most of the way to its end instead."""
    span, new = Span.of(bounds), x + move
    if span.low is not None:
        new = select(new < span.low, span.low + TOWARDS_END * (x - span.low), new)
    if span.high is not None:
        new = select(new > span.high, span.high + TOWARDS_END * (x - span.high), new)
    return new
