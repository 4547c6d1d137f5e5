"""Derivatives, endless sums, integrals and limits of functions that can only be evaluated."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import count, pairwise
from math import inf
from operator import add
from typing import Any

import mpmath as mp

from nareken_symbolic.audit.arithmetic import (
    HALF,
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    Undefined,
    bits,
    by_convention,
    compare,
    magnitude,
    power,
    precision,
)

Curve = Callable[[Number], Number]
End = Number | None
"""None is the infinite end."""

_FINEST_LEVEL = 7
_SMALL_IN_A_ROW = 4
_FIRST_TERMS = 48
_FAR_TERMS = (2**12, 2**24)


def total(terms: Any) -> Number:
    return reduce(add, terms, ZERO)


def finer() -> Any:
    """The precision at which a difference quotient has to be taken."""
    return precision(bits() * 3 // 2)


def slope(curve: Curve, scale: float = 0) -> Number:
    """The derivative at 0, in steps small beside 2^scale; from one side if it has to be."""
    h = Number.of(Fraction(2) ** int(min(scale, 0) - bits() // 2))
    tolerance = -bits() / 4
    with finer():
        values, failure = {}, NoValue()
        for n in (1, 2, -1, -2):
            try:
                values[n] = curve(h * Number.of(n))
            except NoValue as error:
                failure = error
        if len(values) == 4:
            near = (values[1] - values[-1]) * HALF / h
            wide = (values[2] - values[-2]) * HALF * HALF / h
            bend = (values[2] + values[-2] - values[1] - values[-1]) / h
        else:
            side = 1 if values.keys() >= {1, 2} else -1
            if not values.keys() >= {side, 2 * side}:
                raise failure
            start, step = curve(ZERO), h * Number.of(side)
            first, second = values[side] - start, values[2 * side] - start
            near, wide = (first + first - second * HALF) / step, first / step
            bend = near - wide
    if not bend.seems_zero and bend.size > max(near.size, -scale) + tolerance:
        by_convention("it may have no derivative here")
        raise Undefined
    return near.blurred(max((near - wide).size, wide.noise))


def endless_sum(term: Callable[[int], Number], is_smooth: bool) -> Number:
    """term(0) + term(1) + ... Only a smooth series is extrapolated."""
    if is_smooth and (geometric := _geometric(term)) is not None:
        return geometric
    found, small = ZERO, 0
    for k in count():
        found += (added := term(k))
        negligible = found.size - bits()
        small = small + 1 if added.size <= negligible else 0
        if small >= _SMALL_IN_A_ROW:
            later = [term(n).size + magnitude(n) for n in (2 * k, 4 * k + 1, 16 * k, 64 * k + 1)]
            if max(later) <= negligible:
                return found.blurred(max(later[0], added.size + 4))
            small = 0
        if k == _FIRST_TERMS and is_smooth and (limit := _accelerated(term)) is not None:
            return limit
    raise AssertionError


def _geometric(term: Callable[[int], Number]) -> Number | None:
    """Its sum, if near and far terms all show one ratio."""
    first, second = term(0), term(1)
    if first.seems_zero or second.seems_zero:
        return None
    ratio = second / first
    if not all((term(k) - first * power(ratio, Number.of(k))).seems_zero for k in (2, 3, 7, 40)):
        return None
    if compare(ratio * ratio, ONE) >= 0:
        raise Undefined
    return first / (ONE - ratio)


def _accelerated(term: Callable[[int], Number]) -> Number | None:
    """By Levin's transform, which would also give a value to a series that diverges."""
    with suppress(CannotTell):
        near, far = (max(term(n).size, term(n + 1).size) for n in _FAR_TERMS)
        if far > near - 12.5 and far > -inf:  # no faster than 1/k
            if far < near:
                by_convention("a sum converges slowly, or not at all")
                if term(_FAR_TERMS[1]).value * term(_FAR_TERMS[1] + 1).value >= 0:
                    raise Undefined
            else:
                raise Undefined
    accuracy = bits()
    with precision(3 * accuracy), suppress(ValueError, ZeroDivisionError):
        terms = [term(k) for k in range(_FIRST_TERMS)]
        head = total(terms[:8])
        one, other = (
            mp.levin(method="levin", variant="u").update([t.real for t in terms[8:last]])[0]
            for last in (-8, None)
        )
        noise = max(magnitude(one - other), *(t.noise + accuracy for t in terms))
        if noise < magnitude(head.real + other) - accuracy / 2:
            return head + Number(other, noise)
    return None


def integral(curve: Curve, low: End, high: End) -> Number:
    """By the double-exponential rule, which also copes with a singular end."""

    def term(t: Fraction) -> Number:
        x, weight = _node(t, mp.mp.prec)
        if low is None or high is None:
            return curve(_beyond(low, high, x)) * Number(weight * (x + 1 / x if low is high else x))
        width, share = high - low, Number(min(x, 1 / x) / (1 + min(x, 1 / x)))
        place = low + width * share if t < 0 else high - width * share
        return curve(Number(place.real)) * width * Number(weight * x / (1 + x) ** 2)

    return _trapezoid(term, 3, 6)


def normal_mean(curve: Curve, breaks: Sequence[Number]) -> Number:
    """The mean over a standard normal argument, where the curve is smooth between the breaks."""

    def weighted(z: Number) -> Number:
        return curve(z) * Number(mp.npdf(z.real))

    if breaks:
        return total(integral(weighted, *ends) for ends in pairwise([None, *breaks, None]))
    return _trapezoid(lambda t: weighted(Number(t)), 6, 60)


def _beyond(low: End, high: End, x: Any) -> Number:
    if low is not None:
        return Number(low.real + x)
    return Number(x - 1 / x if high is None else high.real - x)


@lru_cache(maxsize=10_000)
def _node(t: Fraction, _: int) -> tuple[Any, Any]:
    """exp(pi/2 sinh t), and the derivative of its logarithm."""
    real = Number(t).real
    return mp.exp(mp.pi / 2 * mp.sinh(real)), mp.pi / 2 * mp.cosh(real)


def _trapezoid(term: Callable[[Fraction], Number], least: int, most: int) -> Number:
    """The integral over the whole line, in ever smaller steps. It goes out at least so far."""
    terms = {Fraction(0): term(Fraction(0))}
    ends, cut, largest = [], -inf, terms[Fraction(0)].size
    for side in (-1, 1):
        for t in (Fraction(side * n, 2) for n in range(1, 2 * most + 1)):
            try:
                terms[t] = term(t)
            except (NoValue, CannotTell):
                if abs(t) <= least:
                    raise
                break  # so near the end that rounding reaches it
            last, largest = t, max(largest, terms[t].size)
            if abs(t) >= least and terms[t].size <= largest - bits():
                break
        if terms[last].size >= largest > -inf:
            by_convention("an integral may diverge")
            raise Undefined
        ends.append(last)
        cut = max(cut, terms[last].size)
    found = total(terms.values()) * HALF
    for level in range(2, _FINEST_LEVEL):
        step = Fraction(1, 2**level)
        new = (ends[0] + step * n for n in range(1, int((ends[1] - ends[0]) / step), 2))
        before, found = found, found * HALF + total(map(term, new)) * Number(step)
        change = (found - before).size
        if change <= max(largest - bits() * 3 / 4, found.noise, cut):
            break
    return found.blurred(max(change, cut, largest - bits()))


def tends_to(values: Sequence[Number], limit: Number | int) -> bool:
    """From values ever farther along a path. A whole `limit` is the sign of an infinite one."""
    changes = [b - a for a, b in pairwise(values)]
    is_exploding = all(b.size > a.size + 6 and not a.seems_zero for a, b in pairwise(values))
    if not isinstance(limit, Number):
        if all(c.value * limit > 0 for c in changes) and changes[-1].size >= changes[0].size - 1:
            by_convention("it may still level off")
            return True
        if is_exploding or _has_settled(changes, max(values[-1].size, 0)):
            return False
    else:
        gaps = [value - limit for value in values]
        is_closing = all(b.size < a.size for a, b in pairwise(gaps))
        if gaps[-1].seems_zero and gaps[-1].noise < max(limit.size, 0) - 24:
            return True
        if is_closing and gaps[-1].size < min(gaps[0].size - 2, max(limit.size, 0)):
            by_convention("it may stop short of the limit")
            return True
        if not gaps[-1].seems_zero and (is_exploding or _has_settled(changes, gaps[-1].size)):
            return False
    raise CannotTell("it settles too slowly")


def _has_settled(changes: Sequence[Number], scale: float) -> bool:
    before, last = (max(change.size, change.noise) for change in changes[-2:])
    return last < scale - 24 and before < scale - 10
