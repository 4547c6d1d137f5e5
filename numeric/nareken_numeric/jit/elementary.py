"""exp, log and powers as arithmetic without branches, so that they run on whole vectors.

They rest on four operations that only compiled code has: "fma" rounds exactly once,
"power_of_two" takes a whole number from -1022 to 1023, and "mantissa" and "exponent" split a
positive normal number as m * 2**e with m between sqrt(1/2) and sqrt(2).
"""

import math
import sys
from collections.abc import Callable, Mapping

from nareken_numeric.graph import (
    INFINITY,
    NAN,
    ZERO,
    Node,
    apply,
    equal,
    horner,
    multiply_add,
    node,
    select,
)

ROUNDER = 1.5 * 2.0**52  # adding this leaves no bits for a fraction
# log(2) in two parts. The first is short, so that its whole multiples are exact.
LOG_2_HIGH, LOG_2_LOW = 2977044472 / 2**32, -4.2009150726810846e-11
EXP_UNDERFLOW, EXP_OVERFLOW = -746.0, 710.0
EXPM1_SATURATION = -40.0
SUBNORMAL_BITS = 54

# Enough terms for 57 bits where |r| < log(2)/2 and |s| < 0.172.
_EXP_SERIES = [1 / math.factorial(k) for k in range(2, 14)]  # (exp(r) - 1 - r)/r**2
_LOG_SERIES = [2 / (2 * k + 3) for k in range(10)]  # (log((1 + s)/(1 - s)) - 2 s)/s**3


def _exp(x: Node) -> Node:
    k, high, low = _reduced(_clamped(x, EXP_UNDERFLOW, EXP_OVERFLOW))
    return _scaled(1 + _small_expm1(high + low), k)


def _expm1(x: Node) -> Node:
    k, high, low = _reduced(_clamped(x, EXPM1_SATURATION, EXP_OVERFLOW))
    excess = _small_expm1(high + low)
    half = apply("power_of_two", k - 1)  # 2**k itself may overflow
    return select(equal(k, 0), excess, 2 * multiply_add(half, excess, half - 0.5))


def _log(x: Node) -> Node:
    mantissa, exponent = _split(x)
    return _unless_special(x, _log_of_parts(mantissa - 1, exponent))


def _log1p(x: Node) -> Node:
    rounded = 1 + x
    exponent, lost = apply("exponent", rounded), x - (rounded - 1)
    scale = apply("power_of_two", -select(exponent > 1022, 1022, exponent))
    excess = multiply_add(lost, scale, apply("mantissa", rounded) - 1)
    return _unless_special(rounded, _log_of_parts(excess, exponent))


def _pow(x: Node, y: Node) -> Node:
    """C's pow. It works in pairs of doubles, so that a power such as 10**3 is exact."""
    log_high, log_low = _log_as_pair(abs(x))
    product = y * _unless_special(abs(x), log_high)
    lost = multiply_add(y, log_low, apply("fma", y, log_high, -product))
    size = _exp_of_pair(product, select(abs(product) < -EXP_UNDERFLOW, lost, 0))

    is_whole, half = equal(y, apply("floor", y)), 0.5 * y
    is_odd = is_whole & (apply("floor", half) < half)
    of_negative = select(is_odd, -size, select(is_whole | equal(x, -INFINITY), size, NAN))
    is_one = equal(y, 0) | equal(x, 1) | equal(x, -1) & equal(abs(y), INFINITY)
    return select(is_one, 1, select(x < 0, of_negative, size))


def _small_expm1(r: Node) -> Node:
    return multiply_add(r * r, horner(r, _EXP_SERIES), r)


def _clamped(x: Node, low: float, high: float) -> Node:
    at_most = select(x > high, high, x)
    return select(at_most < low, low, at_most)


def _nearest_whole(x: Node, factor: float) -> Node:
    return multiply_add(x, node(factor), ROUNDER) - ROUNDER


def _reduced(x: Node) -> tuple[Node, Node, Node]:
    """k and the two parts of r, for x = k * log(2) + r."""
    k = _nearest_whole(x, 1 / math.log(2))
    return k, multiply_add(k, node(-LOG_2_HIGH), x), k * -LOG_2_LOW


def _scaled(x: Node, k: Node) -> Node:
    """x * 2**k in two steps, which reach both the subnormal numbers and infinity."""
    half = _nearest_whole(k, 0.5)
    return x * apply("power_of_two", half) * apply("power_of_two", k - half)


def _exp_of_pair(x: Node, correction: Node) -> Node:
    k, high, low = _reduced(_clamped(x, EXP_UNDERFLOW, EXP_OVERFLOW))
    r, r_low = _exact_sum(high, low + correction)
    first, first_low = _exact_sum(node(1), r)
    rest = multiply_add(r * r, horner(r, _EXP_SERIES), multiply_add(r_low, first, first_low))
    return _scaled(first + rest, k)


def _split(x: Node) -> tuple[Node, Node]:
    is_subnormal = x < sys.float_info.min
    normal = select(is_subnormal, x * 2.0**SUBNORMAL_BITS, x)
    shift = select(is_subnormal, SUBNORMAL_BITS, ZERO)
    return apply("mantissa", normal), apply("exponent", normal) - shift


def _log_of_parts(f: Node, exponent: Node) -> Node:
    """log((1 + f) * 2**exponent). With 2 s = f - s f, the largest term is exact."""
    s = f / (2 + f)
    shortfall = multiply_add(s * s, horner(s * s, _LOG_SERIES), -f)
    small = multiply_add(s, shortfall, exponent * LOG_2_LOW)
    return multiply_add(exponent, node(LOG_2_HIGH), f + small)


def _log_as_pair(x: Node) -> tuple[Node, Node]:
    mantissa, exponent = _split(x)
    f = mantissa - 1
    divisor, divisor_low = _exact_sum(node(2), f)
    s = f / divisor
    remainder = apply("fma", -s, divisor, f) - s * divisor_low
    # The remainder over the divisor, times the slope 2/(1 - s**2) of the series.
    correction = remainder * horner(s, [1, -1, 1, -1])
    tail = multiply_add(s * s * s, horner(s * s, _LOG_SERIES), correction)
    high, low = _exact_sum(exponent * LOG_2_HIGH, 2 * s)
    return _exact_sum(high, multiply_add(exponent, node(LOG_2_LOW), low) + tail)


def _exact_sum(larger: Node, smaller: Node) -> tuple[Node, Node]:
    """The rounded sum, and what the rounding lost."""
    total = larger + smaller
    return total, (larger - total) + smaller


def _unless_special(x: Node, logarithm: Node) -> Node:
    return select(x > 0, select(x < INFINITY, logarithm, x), select(equal(x, 0), -INFINITY, NAN))


EXPANSIONS: Mapping[str, Callable[..., Node]] = {
    "exp": _exp,
    "expm1": _expm1,
    "log": _log,
    "log1p": _log1p,
    "pow": _pow,
    "min": lambda x, y: select((x < y) | apply("isnan", x), x, y),
    "max": lambda x, y: select((x > y) | apply("isnan", x), x, y),
}
