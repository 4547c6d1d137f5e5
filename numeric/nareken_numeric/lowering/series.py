"""Sums and products over an index, as loops."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric import graph
from nareken_numeric.graph import NAN, ONE, ZERO, Node, equal, select
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.system import System, Tabulated
from nareken_symbolic.core.trees import layers, substituted

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

MOST_TERMS = 10**7  # a longer sum gives nan, so that no input makes a loop run forever
MOST_TERMS_TO_CONVERGE = 10**5
QUIET_TERMS = 64  # an infinite sum ends after this many negligible terms in a row
QUIET_TERMS_WITH_GAPS = 1200  # payments by cases may resume: this is a century of months
BY_CASES = (sp.Piecewise, sp.Heaviside, sp.KroneckerDelta, sp.Min, sp.Max, sp.floor, AppliedUndef)
NEGLIGIBLE = 2.0**-53
WRITTEN_OUT_TERMS = 8
WRITTEN_OUT_NUMBERS = 128
FINITE_ROWS, INFINITE_ROWS = 150, 2000


def lowered(series: sp.Sum | sp.Product, lower: "Lowering") -> Node:
    term, index, first, last = parts(series, lower.system)
    is_sum = isinstance(series, sp.Sum)
    if first.is_infinite:
        raise OutputError(f"{series} has no first term.\nLet the index start at a finite value.")
    if last is sp.oo:
        closed = geometric_closed_form(term, index, first) if is_sum else None
        return _infinite(term, index, first, is_sum, lower) if closed is None else lower(closed)
    if (last - first).is_Integer and last - first < WRITTEN_OUT_TERMS:
        terms = [substituted(term, {index: first + k}) for k in range(last - first + 1)]
        return lower(sp.Add(*terms) if is_sum else sp.Mul(*terms))
    if is_sum:
        return _finite_sum(term, index, first, last, lower)

    def multiply(k: Node, product: Node) -> Node:
        return product * lower.given({index: k})(term)

    return _downward("product", 1, multiply, index, first, last, lower)


def parts(
    series: sp.Sum | sp.Product, system: System
) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Term, index and limits of the outermost sum. An endless sum stops where its table does."""
    term, index, first, last = layers(series)
    if last is sp.oo and isinstance(series, sp.Sum):
        for call in (
            factor for factor in sp.Mul.make_args(term) if isinstance(factor, AppliedUndef)
        ):
            data, offset = system.settings.get(call.name), call.args[0] - index
            if isinstance(data, Tabulated) and data.after == 0 and not offset.has(index):
                last = data.first + len(data.values) - 1 - offset
    return term, index, first, last


def geometric_closed_form(term: sp.Expr, index: sp.Symbol, first: sp.Expr) -> sp.Expr | None:
    """The endless sum of terms that are each a polynomial times a power; None for others."""
    if (whole := _geometric(term, index, first)) is not None:
        return whole
    sums = [_geometric(piece, index, first) for piece in sp.Add.make_args(sp.expand_mul(term))]
    return None if None in sums else sp.Add(*sums)


def _geometric(term: sp.Expr, index: sp.Symbol, first: sp.Expr) -> sp.Expr | None:
    """By the polynomial's forward differences."""
    weight, ratio, powers = _split(term, index)
    if ratio == 1 or not weight.is_polynomial(index):
        return None
    gap, pieces = sp.together(1 - ratio), list[sp.Expr]()
    while weight != 0:
        pieces.append(weight.subs(index, first) * ratio ** len(pieces) / gap ** (len(pieces) + 1))
        weight = sp.expand(weight.subs(index, index + 1) - weight)
    converges = sp.And(sp.Gt(gap, 0, evaluate=False), sp.Gt(ratio, -1, evaluate=False))
    return sp.Piecewise((powers.subs(index, first) * sp.Add(*pieces), converges), (sp.nan, True))


def _split(term: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The term as weight * powers, where powers grows by a fixed ratio with each step."""
    weight, ratio, powers = sp.S.One, sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        step = exponent.diff(index) if exponent.is_polynomial(index) else index
        if base.has(index) or step.has(index):
            weight *= factor
        else:
            ratio, powers = ratio * base**step, powers * factor
    return weight, ratio, powers


def _finite_sum(
    term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr, lower: "Lowering"
) -> Node:
    """By Horner's rule, from the last term to the first."""
    weight, ratio, powers = _split(term, index)
    leading = lower(substituted(powers, {index: first}))
    if first.is_Integer and last.is_Integer and last - first < WRITTEN_OUT_NUMBERS:
        weights = [lower(substituted(weight, {index: sp.S(k)})) for k in range(first, last + 1)]
        if all(node.op == "number" for node in weights):
            return leading * graph.horner(lower(ratio), weights)

    def add(k: Node, total: Node) -> Node:
        return graph.multiply_add(total, lower(ratio), lower.given({index: k})(weight))

    total = _downward("total", 0, add, index, first, last, lower)
    # An empty sum is 0, even where its common factor does not exist.
    is_empty = lower(last) < lower(first)
    return total if leading is ONE else select(is_empty, 0, leading * total)


def _downward(
    name: str,
    start: float,
    step: Callable[[Node, Node], Node],
    index: sp.Symbol,
    first: sp.Expr,
    last: sp.Expr,
    lower: "Lowering",
) -> Node:
    span = last - first
    low, is_feasible = lower(first), lower(sp.Lt(span, MOST_TERMS))
    high = lower(last) if span.is_integer else low + lower(sp.floor(span))
    _, value = graph.loop(
        {index.name: high, name: start},
        lambda k, _: (k >= (low if first.is_integer else low - 0.5)) & is_feasible,
        lambda k, value: (k - 1, step(k, value)),
        rows=_rows(span, lower.system),
    )
    return select(is_feasible, value, NAN)


def _rows(span: sp.Expr, system: System) -> int:
    """The most terms that the ranges allow, within reason."""
    ranges = {s: system.by_symbol[s].range for s in span.free_symbols & system.by_symbol.keys()}
    slopes = {symbol: span.diff(symbol) for symbol in ranges}
    if all(slope.is_Rational for slope in slopes.values()):
        widest = span.xreplace({s: r.high if slopes[s] > 0 else r.low for s, r in ranges.items()})
        if widest.is_Rational and widest < INFINITE_ROWS:
            return max(int(widest) + 1, 1)
    return FINITE_ROWS


def quiet_terms(term: sp.Expr) -> int:
    return QUIET_TERMS_WITH_GAPS if term.has(*BY_CASES) else QUIET_TERMS


def _infinite(
    term: sp.Expr, index: sp.Symbol, first: sp.Expr, is_sum: bool, lower: "Lowering"
) -> Node:
    """Term by term until the rest is negligible; nan if that takes too long."""
    start, needed = lower(first), quiet_terms(term)

    def step(k: Node, value: Node, quiet: Node) -> tuple[Node, ...]:
        new = lower.given({index: k})(term)
        change, size = (abs(new), abs(value)) if is_sum else (abs(new - 1), ONE)
        # The count of terms so far stands in for the length of the tail.
        is_quiet = change * (k - start + 1) < NEGLIGIBLE * size
        return k + 1, value + new if is_sum else value * new, select(is_quiet, quiet + 1, 0)

    def goes_on(k: Node, value: Node, quiet: Node) -> Node:
        is_finite = abs(value) < graph.INFINITY
        return (quiet < needed) & (k - start < MOST_TERMS_TO_CONVERGE) & is_finite

    name, neutral = ("total", ZERO) if is_sum else ("product", ONE)
    initial = {index.name: start, name: neutral, "quiet": ZERO}
    _, value, quiet = graph.loop(initial, goes_on, step, rows=INFINITE_ROWS)
    return select((quiet >= needed) | equal(value, 0), value, NAN)
