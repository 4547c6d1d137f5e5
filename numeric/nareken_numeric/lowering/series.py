"""Sums and products over an index, as loops."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric import graph
from nareken_numeric.graph import NAN, ONE, Node, Operand, equal, select
from nareken_numeric.lowering.bounds import GAMMAS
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
LARGEST_CANCELLED = 1e10  # terms may be this many times their sum, which then has six digits
LARGEST_HARMLESS = 1e5  # smaller terms leave ten decimals, even of a sum that is zero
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

    def multiply(k: Node, product: Node) -> list[Node]:
        return [product * lower.given({index: k})(term)]

    return downward({"product": 1}, multiply, index, first, last, lower)[0]


def parts(
    series: sp.Sum | sp.Product, system: System
) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """Term, index and limits of the outermost sum. An endless sum stops where its table does."""
    term, index, first, last = layers(series)
    if last is sp.oo and isinstance(series, sp.Sum):
        for call in (
            factor for factor in sp.Mul.make_args(term) if isinstance(factor, AppliedUndef)
        ):
            data, offset = system.settings.get(call.name), call.args[-1] - index
            fixed = sp.Tuple(*call.args[:-1], offset)
            if isinstance(data, Tabulated) and data.after == 0 and not fixed.has(index):
                last = data.end - 1 - offset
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
    converges = sp.And(*(sp.Gt(x, 0, evaluate=bool(x.is_comparable)) for x in (gap, 1 + ratio)))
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
    """By Horner's rule where that adds no overflow, and else term by term."""
    if _suits_horner(term, index, first, lower):
        return _by_horner(term, index, first, last, lower)
    backwards = substituted(term, {index: first + last - index})
    if (last - first).is_integer and _suits_horner(backwards, index, first, lower):
        return _by_horner(backwards, index, first, last, lower)

    def add(k: Node, *sums: Node) -> list[Node]:
        new = lower.given({index: k})(term)
        return [sums[0] + new, *(size + abs(new) for size in sums[1:])]

    return _unless_cancelled(*downward(_sums(term, lower), add, index, first, last, lower))


def _sums(term: sp.Expr, lower: "Lowering") -> dict[str, float]:
    """The total; and the size of the terms, if they can be far larger and alternate."""
    may_cancel = term.has(*GAMMAS) and not lower.bounds.is_positive(term, or_zero=True)
    return {"total": 0, "size": 0} if may_cancel else {"total": 0}


def _unless_cancelled(total: Node, size: Node | None = None) -> Node:
    if size is None:
        return total
    return select(size <= LARGEST_HARMLESS + LARGEST_CANCELLED * abs(total), total, NAN)


def _suits_horner(term: sp.Expr, index: sp.Symbol, first: sp.Expr, lower: "Lowering") -> bool:
    """Not if a large factor has to make up for a small one, as in (1 - p)^n (p/(1 - p))^k."""
    weight, _, powers = _split(term, index)
    for factor in sp.Mul.make_args(powers):
        exponent = factor.as_base_exp()[1]
        start, step = substituted(exponent, {index: first}), exponent.diff(index)
        if step == 0:
            if lower.bounds.may_overflow(factor):
                return False
        elif not lower.bounds.is_positive(sp.cancel(start / step), or_zero=True):
            return False
    return not lower.bounds.may_overflow(weight)


def _by_horner(
    term: sp.Expr, index: sp.Symbol, first: sp.Expr, last: sp.Expr, lower: "Lowering"
) -> Node:
    weight, ratio, powers = _split(term, index)
    leading, factor = lower(substituted(powers, {index: first})), lower(ratio)
    if first.is_Integer and last.is_Integer and last - first < WRITTEN_OUT_NUMBERS:
        weights = [lower.given({index: graph.node(k)})(weight) for k in range(first, last + 1)]
        if all(node.op == "number" for node in weights):
            return leading * graph.horner(factor, weights)
    if not lower.bounds.has_value(ratio):  # a single term does not need it
        factor = select(lower(first) < lower(last), factor, 0)

    def add(k: Node, total: Node) -> list[Node]:
        return [graph.multiply_add(total, factor, lower.given({index: k})(weight))]

    (total,) = downward({"total": 0}, add, index, first, last, lower)
    # An empty sum is 0, even where its common factor does not exist.
    is_empty = lower(last) < lower(first)
    return total if leading is ONE else select(is_empty, 0, leading * total)


def downward(
    initial: Mapping[str, float],
    step: Callable[..., Sequence[Node]],
    index: sp.Symbol,
    first: sp.Expr,
    last: sp.Expr,
    lower: "Lowering",
) -> list[Node]:
    """The named variables after a step for each value of the index, from the last to the first."""
    span = last - first
    low, is_feasible = lower(first), lower(sp.Lt(span, MOST_TERMS))
    high = lower(last) if span.is_integer else low + lower(sp.floor(span))
    _, *values = graph.loop(
        {f"{index.name}{'_' * (index.name in initial)}": high, **initial},
        lambda k, *_: (k >= (low if first.is_integer else low - 0.5)) & is_feasible,
        lambda k, *values: (k - 1, *step(k, *values)),
        rows=_rows(span, lower.system),
    )
    return [select(is_feasible, value, NAN) for value in values]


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

    def step(k: Node, quiet: Node, value: Node, *sizes: Node) -> tuple[Node, ...]:
        new = lower.given({index: k})(term)
        change, size = (abs(new), abs(value)) if is_sum else (abs(new - 1), ONE)
        # The count of terms so far stands in for the length of the tail.
        is_quiet = change * (k - start + 1) < NEGLIGIBLE * size
        grown = value + new if is_sum else value * new
        return k + 1, select(is_quiet, quiet + 1, 0), grown, *(x + abs(new) for x in sizes)

    def goes_on(k: Node, quiet: Node, value: Node, *_: Node) -> Node:
        is_finite = abs(value) < graph.INFINITY
        return (quiet < needed) & (k - start < MOST_TERMS_TO_CONVERGE) & is_finite

    initial: dict[str, Operand] = {index.name: start, "quiet": 0}
    initial |= _sums(term, lower) if is_sum else {"product": 1}
    _, quiet, value, *size = graph.loop(initial, goes_on, step, rows=INFINITE_ROWS)
    is_settled = quiet >= needed
    if is_sum and term.has(*GAMMAS):  # terms that underflow may be followed by large ones
        second = lower.given({index: start + 1})
        factors = (f for f in sp.Mul.make_args(term) if not isinstance(f, sp.exp))
        bases = (factor.base if factor.is_Pow else factor for factor in factors)
        is_nil = reduce(Node.__or__, (equal(second(base), 0) for base in bases), graph.FALSE)
        is_settled |= equal(value, 0) & is_nil
    else:
        is_settled |= equal(value, 0)
    return select(is_settled, _unless_cancelled(value, *size), NAN)
