"""Whether the range of an unknown with no closed form holds more than one root."""

from collections.abc import Callable, Sequence

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas
from nareken_numeric.graph import NAN, Node, apply, equal, select
from nareken_numeric.lowering.roots import BLOCK_ROWS, BLOCK_STEPS, Function, Span, Vector
from nareken_symbolic.algebra.calculus import derivative, with_calls
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, signed
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import contains, size
from nareken_symbolic.elaborate.region import Region
from nareken_symbolic.prove.prover import Prover

# The scan is finest in the middle of the range, and its first and last points are the very ends.
SCAN_POINTS, SCAN_STEP, SCAN_SCALE = 257, 0.07, 0.125
LEANING = 3.0  # how far from the middle of the ranges the other searches start
CORNERS = 4
LARGEST_FORMULA = 100  # symbols and numbers, of one that the prover is asked about
DISTINCT = 1e-6  # roots that differ less, relative to their size, are the same root


def is_monotone(unknown: sp.Symbol, formulas: Formulas) -> bool:
    """True only if its equation is proved smooth and strictly monotone over the whole range."""
    if formulas.closed is None:
        return False
    (residual,), branches = formulas.stages[unknown].residuals, formulas.closed.solution.branches
    return all(_is_monotone(residual, unknown, branch.region) for branch in branches)


def _is_monotone(residual: sp.Expr, unknown: sp.Symbol, region: Region) -> bool:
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


def crossings(
    bounds: Range, span: Span, residual: Function, is_allowed: Function
) -> tuple[Node, Vector]:
    """How many allowed roots a scan of the span meets, and the last bracket with its residuals.

    `residual` is 0 where rounding hides its sign, and nan where there is no value.
    """
    is_free = is_allowed(graph.apply("input", data="any")) is graph.TRUE

    def step(count: Node, found: Node, last: Node, at_last: Node, *bracket: Node) -> Vector:
        turn = (count - SCAN_POINTS // 2) * SCAN_STEP
        x = span.at(SCAN_SCALE * (apply("exp", turn) - apply("exp", -turn)))
        now = residual(x)
        is_crossed = (now < 0) & (at_last > 0) | (now > 0) & (at_last < 0)
        share = at_last / select(is_crossed, at_last - now, 1)
        is_crossed &= is_allowed(last + (x - last) * select(abs(share) <= 1, share, 0.5))
        is_clear = abs(now) > 0
        return (
            count + 1,
            found + select(is_crossed, 1, 0),
            select(is_clear, x, last),
            select(is_clear, now, at_last),
            *map(select, [is_crossed] * 4, (last, x, at_last, now), bracket),
        )

    ends = () if is_free else ("low", "high", "at_low", "at_high")
    _, found, _, _, *bracket = graph.loop(
        dict.fromkeys(("count", "crossings", "last", "at_last", *ends), 0),
        lambda count, *rest: count < SCAN_POINTS,
        step,
        rows=SCAN_POINTS,
    )
    for end, is_open in ((bounds.low, bounds.low_open), (bounds.high, bounds.high_open)):
        if end.is_finite and not is_open:
            x = graph.node(float(end))
            found += select(equal(residual(x), 0) & is_allowed(x), 1, 0)
    return found, bracket


def from_all_corners(
    names: Sequence[str],
    search: Callable[[Vector, Node], Vector],
    is_allowed: Callable[[Vector], Node],
) -> tuple[Vector, Node]:
    """The first allowed root from the middle of the ranges and four corners, and if another is."""

    def step(attempt: Node, found: Node, *root: Node) -> Vector:
        is_odd = equal(attempt, 1) | equal(attempt, 3)
        pair = (select(attempt < 3, -LEANING, LEANING), select(is_odd, -LEANING, LEANING))
        leanings = [select(attempt > 0, pair[n % 2], 0) for n in range(len(root))]
        # The later searches give up sooner: in a spreadsheet an unfinished one is an error.
        other = search(leanings, select(attempt > 0, BLOCK_ROWS - 1, BLOCK_STEPS))
        distance = graph.total(abs(x - y) for x, y in zip(root, other, strict=True))
        is_first = equal(found, 0) & is_allowed(other)
        is_second = (distance > DISTINCT * graph.total(map(abs, root))) & is_allowed(other)
        kept = (select(is_first, y, x) for x, y in zip(root, other, strict=True))
        return attempt + 1, found + select(is_first | is_second, 1, 0), *kept

    _, found, *root = graph.loop(
        {"corner": 0, "roots": 0, **{f"{name}_root": 0 for name in names}},
        lambda attempt, *rest: attempt <= CORNERS,
        step,
        rows=CORNERS + 1,
    )
    return [select(found > 0, x, NAN) for x in root], found > 1
