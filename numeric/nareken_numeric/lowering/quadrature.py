"""Integrals with no closed form, by the double exponential rule of Takahasi and Mori."""

import math
from typing import TYPE_CHECKING

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import INFINITY, NAN, Node, apply, equal, select
from nareken_numeric.lowering.logarithms import is_whole
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.trees import layers

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

STEP, STEPS = 1 / 256, 1152  # to each side
AGREEMENT = 1e-9  # with the rule that takes every other point
NEGLIGIBLE = 1e-13


def lowered(integral: sp.Integral, lower: "Lowering") -> Node:
    """nan unless the terms fade at both ends, and half as many points give the same value."""
    if len(integral.limits[-1]) != 3:
        raise OutputError(f"{integral} has no ends.\nGive both, as in (x, 0, 1).")
    term, x, first, last = layers(integral)
    if first is sp.oo or last is -sp.oo:
        return -lowered(sp.Integral(term, (x, last, first)), lower)
    low, high = (None if end.is_infinite else lower(end) for end in (first, last))

    def add(
        count: Node, total: Node, coarse: Node, size: Node, latest: Node, edges: Node
    ) -> list[Node]:
        """From the middle to the right, and then to the left."""
        place = select(count <= STEPS, count, STEPS - count)
        position, weight = _point(STEP * place, low, high)
        new = STEP * weight * lower.given({x: position})(term)
        # Far out the integrand may overflow in parts, after it has faded as a whole.
        has_faded = (abs(place) > 1) & (latest < NEGLIGIBLE * size)
        new = select(abs(new) < INFINITY, new, select(has_faded, 0, NAN))
        return [
            count + 1,
            total + new,
            coarse + select(is_whole(0.5 * place), 2 * new, 0),
            size + abs(new),
            abs(new),
            edges + select(equal(abs(place), STEPS), abs(new), 0),
        ]

    names = ("count", "integral", "coarse", "size", "latest", "edges")
    _, total, coarse, size, _, edges = graph.loop(
        dict.fromkeys(names, 0), lambda count, *_: count <= 2 * STEPS, add, rows=2 * STEPS + 1
    )
    is_sound = (abs(total - coarse) <= AGREEMENT * size) & (edges <= NEGLIGIBLE * size)
    if low is None or high is None:  # all points may have missed a peak that lies far out
        return select(is_sound & (size > 0), total, NAN)
    return select(equal(low, high), 0, select(is_sound, total, NAN))


def _point(t: Node, low: Node | None, high: Node | None) -> tuple[Node, Node]:
    """The point for each real t, and its derivative."""
    rising, falling = apply("exp", t), apply("exp", -t)
    stretch = math.pi / 4 * (rising + falling)
    far = apply("exp", math.pi / 4 * (rising - falling))
    if low is None:
        return (
            (far - 1 / far, (far + 1 / far) * stretch)
            if high is None
            else (high - far, far * stretch)
        )
    if high is None:
        return low + far, far * stretch
    share, rest = 1 / (1 + 1 / (far * far)), 1 / (1 + far * far)
    position = select(t < 0, low + (high - low) * share, high - (high - low) * rest)
    return position, 2 * (high - low) * share * rest * stretch
