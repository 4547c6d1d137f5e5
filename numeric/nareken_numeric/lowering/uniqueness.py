"""Whether the range of an unknown with no closed form holds more than one root."""

from collections.abc import Callable, Sequence
from itertools import product

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import Node, apply, equal, select
from nareken_numeric.lowering.roots import Function, Vector, spread
from nareken_numeric.lowering.signs import LARGEST_FORMULA
from nareken_symbolic.algebra.calculus import derivative, with_calls
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, signed
from nareken_symbolic.algebra.kinks import JUMPS
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import UnsupportedError, contains, size
from nareken_symbolic.elaborate.region import Region
from nareken_symbolic.prove.prover import Prover

# The scan is finest in the middle of the range, and its first and last points are the very ends.
SCAN_POINTS, SCAN_STEP, SCAN_SCALE = 257, 0.07, 0.125
LEANING = 3.0  # how far from the middle of the ranges the other searches start
DISTINCT = 1e-6  # roots that differ less, relative to their size, are the same root


def is_monotone(residual: sp.Expr, unknown: sp.Symbol, region: Region) -> bool:
    """True only if it is proved smooth and strictly monotone over the unknown's whole range."""
    if size(residual) > LARGEST_FORMULA or contains(JUMPS, residual):
        return False
    try:
        value = with_calls(residual)
        domain = region.within([x for x in region.limitations if x.is_on_inputs]).about(value)
        slope = derivative(value, unknown)
        return all(map(domain.knows, needs(value).both)) and any(
            Prover()(domain, signed(slope, signs)) for signs in (POSITIVE, NEGATIVE)
        )
    except (NoValueError, UnsupportedError):
        return False


def crosses_again(bounds: Range, sign: Function, is_allowed: Function) -> Node:
    """Whether a scan of the range meets more than one change of sign or root at a closed end.

    `sign` is 0 where rounding hides it, and nan where there is no value.
    """

    def step(count: Node, crossings: Node, last: Node, was_allowed: Node) -> Vector:
        turn = (count - SCAN_POINTS // 2) * SCAN_STEP
        x = spread(bounds, SCAN_SCALE * (apply("exp", turn) - apply("exp", -turn)))
        now, allowed = sign(x), select(is_allowed(x), 1, 0)
        is_crossed = (now * last < 0) & (allowed + was_allowed > 0)
        is_clear = abs(now) > 0
        return (
            count + 1,
            crossings + select(is_crossed, 1, 0),
            select(is_clear, now, last),
            select(is_clear, allowed, was_allowed),
        )

    _, crossings, *_ = graph.loop(
        {"count": 0, "crossings": 0, "last_sign": 0, "was_allowed": 0},
        lambda count, *rest: count < SCAN_POINTS,
        step,
        rows=SCAN_POINTS,
    )
    for end, is_open in ((bounds.low, bounds.low_open), (bounds.high, bounds.high_open)):
        if end.is_finite and not is_open:
            x = graph.node(float(end))
            crossings += select(equal(sign(x), 0) & is_allowed(x), 1, 0)
    return crossings > 1


def finds_another(
    root: Vector, search: Callable[[Sequence[float]], Vector], is_allowed: Callable[[Vector], Node]
) -> Node:
    """Whether a search from one of four corners of the ranges ends at a different root."""
    found = graph.FALSE
    for pair in product((-LEANING, LEANING), repeat=2):
        other = search([pair[position % 2] for position in range(len(root))])
        distance = graph.total(abs(x - y) for x, y in zip(root, other, strict=True))
        found |= (distance > DISTINCT * graph.total(map(abs, root))) & is_allowed(other)
    return found
