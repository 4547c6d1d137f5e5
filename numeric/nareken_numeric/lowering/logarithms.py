"""Values through logarithms, for where a part overflows although the whole does not.

170^200 and 200! are too large for a double, and their ratio is not.
"""

import math
from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import NAN, ONE, ZERO, Node, apply, equal, select
from nareken_numeric.lowering import series
from nareken_numeric.lowering.bounds import GAMMAS
from nareken_numeric.lowering.tails import Guarded, Tail
from nareken_symbolic.core.trees import contains

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

WIDEST_EXPONENT = 300  # of ten; a double has all its digits within this
LARGEST_CANCELLED = 1e9  # logarithms up to this size cancel with seven digits left
BEYOND_DOUBLES = 1000.0  # a logarithm
OF_ZERO = -1e300  # stands for the logarithm of zero in a comparison
STIRLING_FROM = 30.0
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680)


class Scaled(NamedTuple):
    """mantissa * exp(log), with a modest mantissa. `size` bounds the terms that `log` adds up."""

    mantissa: Node
    log: Node = ZERO
    size: Node = ZERO

    @property
    def checked(self) -> Node:
        """The mantissa, or nan if cancellation has left too few digits of the logarithm."""
        is_beyond = abs(self.log) > BEYOND_DOUBLES + self.size / LARGEST_CANCELLED
        return select((self.size < LARGEST_CANCELLED) | is_beyond, self.mantissa, NAN)

    @property
    def value(self) -> Node:
        if self.mantissa is ONE:
            return self.checked * apply("exp", self.log)
        half = apply("exp", 0.5 * self.log)
        return select(equal(self.mantissa, 0), 0, self.checked * half * half)

    @property
    def logarithm(self) -> Node:
        return apply("log", self.mantissa) + self.log


def is_modest(value: Node, factors: int = 1) -> Node:
    """Whether so many factors like this one can be multiplied without loss."""
    largest = float(10 ** (WIDEST_EXPONENT // factors))
    return (abs(value) < largest) & (abs(value) > float(f"1e-{WIDEST_EXPONENT // factors}"))


def can_help(base: sp.Expr) -> bool:
    """Whether logarithms do better for a factor with this base. For an annuity it does not pay."""
    if base.is_Add and not any(term.is_number for term in base.args):
        return True
    is_total = base.is_Add or isinstance(base, sp.Sum)
    return contains((*GAMMAS, sp.exp), base) if is_total else not isinstance(base, Tail | Guarded)


def scaled(expression: sp.Expr, lower: "Lowering") -> Scaled:
    args = expression.args
    if not lower.bounds.may_overflow(expression):
        return Scaled(lower(expression))
    if expression.is_Rational:
        log = math.log(abs(expression.p)) - math.log(expression.q)
        return _term(ONE if expression > 0 else -ONE, graph.node(log))
    if expression.is_Mul:
        return product(expression, lower)
    if isinstance(expression, sp.exp):
        return _term(ONE, lower.argument(args[0]))
    if expression.is_Pow:
        return power(args[0], args[1], lower)
    if isinstance(expression, sp.binomial):
        return binomial(args[0], args[1], lower)
    direct = lower(expression)
    if isinstance(expression, sp.gamma | sp.factorial):
        x = lower(args[0] + isinstance(expression, sp.factorial) * 1)
        return _term(select(x > 0, 1, direct), apply("lgamma", select(x > 0, x, 1)))
    whole = None
    if expression.is_Add:
        whole = _added([scaled(term, lower) for term in args])
    elif isinstance(expression, sp.Sum) and can_help(expression):
        whole = _summed(expression, lower)
    plain = _normalised(Scaled(direct))
    if whole is None:
        return plain
    # A term that cannot overflow hides any underflow, and the direct form may cancel better.
    has_floor = expression.is_Add and not all(map(lower.bounds.may_overflow, args))
    is_sound = abs(direct) < graph.INFINITY if has_floor else is_modest(direct)
    return Scaled(*(select(is_sound, a, b) for a, b in zip(plain, whole, strict=True)))


def product(expression: sp.Expr, lower: "Lowering") -> Scaled:
    factors = (scaled(factor, lower) for factor in sp.Mul.make_args(expression))
    mantissas, logs, sizes = zip(*factors, strict=True)
    return Scaled(reduce(Node.__mul__, mantissas), graph.total(logs), graph.total(sizes))


def binomial(top: sp.Expr, bottom: sp.Expr, lower: "Lowering") -> Scaled:
    """For any real arguments, except a top of -1 or less with a bottom that is not whole."""
    n, k, sign = lower.argument(top), lower.argument(bottom), ONE
    if not lower.is_positive(top + 1):
        is_flipped = (n <= -1) & is_whole(k) & (k >= 0)
        n, sign = select(is_flipped, k - n - 1, n), select(is_flipped, _parity(k), 1)
        sign = select(n > -1, sign, select(is_whole(k) & (k < 0) & (n <= -1), 0, NAN))
    few = apply("min", k, n - k)
    if top.is_integer and bottom.is_integer:
        sign, few = select(few < 0, 0, sign), apply("max", few, 0)
        below = apply("lgamma", few + 1)
    else:  # 1/gamma(few + 1), by reflection where it is near a pole
        is_far = few < -0.5
        sine = select(k < n - k, _sine_of_gap(k, ZERO), _sine_of_gap(n, k))
        sign = select(is_far, sign * sine / -math.pi, sign)
        below = select(is_far, -1, 1) * apply("lgamma", select(is_far, -few, few + 1))
    above = _log_rising(select(n > -1, n - few + 1, 1), select(n > -1, few, 0))
    return Scaled(sign, above - below, abs(above) + abs(below))


def is_whole(x: Node) -> Node:
    return equal(x, apply("floor", x))


def nearest_whole(x: Node) -> Node:
    return select(abs(x) < 2.0**52, apply("floor", x + 0.5), x)


def _term(mantissa: Node, log: Node) -> Scaled:
    return Scaled(mantissa, log, abs(log))


def _normalised(number: Scaled) -> Scaled:
    """With a mantissa of -1, 0 or 1."""
    mantissa = number.mantissa
    log = apply("log", select(equal(mantissa, 0), 1, abs(mantissa)))
    sign = select(mantissa > 0, 1, select(mantissa < 0, -1, mantissa))
    return Scaled(sign, number.log + log, number.size + abs(log))


def power(base: sp.Expr, exponent: sp.Expr, lower: "Lowering") -> Scaled:
    times = lower.argument(exponent)
    if lower.is_positive(base) and not lower.bounds.may_overflow(base):
        return _term(ONE, times * lower(sp.log(base, evaluate=False)))
    inner = scaled(base, lower)
    if exponent == -1:
        return Scaled(1 / inner.mantissa, -inner.log, inner.size)
    sign, log, size = _normalised(inner)
    return Scaled(
        select(equal(sign, sign), apply("pow", sign, times), NAN), times * log, abs(times) * size
    )


def _added(terms: Sequence[Scaled]) -> Scaled:
    logs = [select(equal(term.mantissa, 0), OF_ZERO, term.log) for term in terms]
    top = reduce(lambda a, b: apply("max", a, b), logs)
    shares = (term.checked * apply("exp", log - top) for term, log in zip(terms, logs, strict=True))
    return _term(graph.total(shares), top)


def _summed(total: sp.Sum, lower: "Lowering") -> Scaled | None:
    term, index, first, last = series.parts(total, lower.system)
    if last is sp.oo:
        return None

    def add(k: Node, mantissa: Node, log: Node) -> Sequence[Node]:
        return _added([Scaled(mantissa, log), scaled(term, lower.given({index: k}))])[:2]

    mantissa, log = series.downward({"total": 0, "log": 0}, add, index, first, last, lower)
    return _term(mantissa, log)


def _log_rising(start: Node, steps: Node) -> Node:
    """log(gamma(start + steps)/gamma(start)), by Stirling's series where that would cancel."""
    end = start + steps

    def remainder(x: Node) -> Node:
        return graph.horner(1 / (x * x), _STIRLING) / x

    leading = (start - 0.5) * apply("log1p", steps / start) + steps * (apply("log", end) - 1)
    is_large = apply("min", start, end) > STIRLING_FROM
    direct = apply("lgamma", end) - apply("lgamma", start)
    return select(is_large, leading + (remainder(end) - remainder(start)), direct)


def _parity(whole: Node) -> Node:
    return select(is_whole(0.5 * whole), 1, -1)


def _sine_of_gap(x: Node, y: Node) -> Node:
    """sin(pi (x - y)), which is exactly 0 for whole numbers."""
    whole_x, whole_y = nearest_whole(x), nearest_whole(y)
    return _parity(whole_x - whole_y) * apply("sin", math.pi * ((x - whole_x) - (y - whole_y)))
