"""What is left of exp, log and a power after the first terms of their series.

Each tail is smooth at 0, and tail(k, x) = coefficient(k) + x * tail(k + 1, x). The first ones are
expm1(x)/x, log1p(x)/x and ((1 + x)**n - 1)/x.
"""

from typing import TYPE_CHECKING

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import ONE, Node, apply, select

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

SERIES_REACH = 1 / 8  # each term of a series is at most this fraction of the one before
SERIES_TERMS = 17  # so that this many give all 53 bits
LONGEST_DOUBLING = 256
INDISTINCT = 1e-100  # a tail is flat this near 0, and a quotient might meet subnormal numbers


class Tail(sp.Function):
    """Tail(k, x, ...): a series in x without its first k terms, over x**k."""

    is_real = True

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        return cls(*args, evaluate=False).centre() if args[1] == 0 else None

    @property
    def small(self) -> sp.Expr:
        return self.args[1]

    def coefficient(self, k: int) -> sp.Expr:
        raise NotImplementedError

    def whole(self) -> sp.Expr:
        """The function whose series this is."""
        raise NotImplementedError

    def first(self, lower: "Lowering") -> Node:
        """The tail for k = 1, away from x = 0."""
        raise NotImplementedError

    def slope(self) -> sp.Expr:
        """The derivative by x, in a form that is accurate for a small x."""
        raise NotImplementedError

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        # x and the base 1 + x move together. The base, if there is one, is the simpler formula.
        return self.slope() if argindex == min(len(self.args), 3) else sp.S.Zero

    def size(self) -> sp.Expr:
        """A bound, in absolute value, on the ratio of a term to the one before."""
        return self.small

    def series(self, k: int, lower: "Lowering") -> Node:
        coefficients = [lower(self.coefficient(j)) for j in range(k, k + SERIES_TERMS)]
        return graph.horner(lower(self.small), coefficients)

    def centre(self) -> sp.Expr:
        return self.coefficient(int(self.args[0]))

    def shifted(self, steps: int) -> sp.Expr:
        return self.func(self.args[0] + steps, *self.args[1:])

    def written_out(self) -> sp.Expr:
        k, x = self.args[:2]
        return (self.whole() - sum(self.coefficient(j) * x**j for j in range(k))) / x**k

    def lowered(self, lower: "Lowering") -> Node:
        k, x = int(self.args[0]), lower(self.small)
        if k == 1:
            return select(abs(x) < INDISTINCT, lower(self.centre()), self.first(lower))
        direct = (lower(self.shifted(-1)) - lower(self.coefficient(k - 1))) / x
        return select(abs(lower(self.size())) < SERIES_REACH, self.series(k, lower), direct)


class ExpTail(Tail):
    def coefficient(self, k: int) -> sp.Expr:
        return 1 / sp.factorial(k)

    def whole(self) -> sp.Expr:
        return sp.exp(self.small)

    def slope(self) -> sp.Expr:
        return self - self.args[0] * self.shifted(1)

    def first(self, lower: "Lowering") -> Node:
        return apply("expm1", lower(self.small)) / lower(self.small)


class LogTail(Tail):
    """LogTail(k, x, base) belongs to log(base), where base equals 1 + x."""

    def coefficient(self, k: int) -> sp.Expr:
        return sp.Rational((-1) ** (k + 1), k) if k else sp.S.Zero

    def whole(self) -> sp.Expr:
        return sp.log(self.args[2])

    def slope(self) -> sp.Expr:
        return -self.args[0] * (self + self.shifted(1)) / self.args[2]

    def size(self) -> sp.Expr:
        return 2 * self.small  # stays clear of the pole at -1

    def first(self, lower: "Lowering") -> Node:
        return _logarithm(self.small, self.args[2], lower) / lower(self.small)


class PowerTail(Tail):
    """PowerTail(k, x, base, n) belongs to base**n, where base equals 1 + x."""

    def coefficient(self, k: int) -> sp.Expr:
        return sp.Mul(*(self.args[3] - j for j in range(k))) / sp.factorial(k)

    def whole(self) -> sp.Expr:
        return self.args[2] ** self.args[3]

    def slope(self) -> sp.Expr:
        k, _, base, n = self.args
        return ((n - k) * self - k * self.shifted(1)) / base

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex < len(self.args):
            return super().fdiff(argindex)
        k, x, base, _ = self.args
        # The derivative by n is the tail of base**n * log(base).
        first_terms = (self.coefficient(j) * LogTail(k - j, x, base) for j in range(k))
        return sp.Add(*first_terms) + self * x * LogTail(1, x, base)

    def size(self) -> sp.Expr:
        return self.small * (sp.Abs(self.args[3]) + 1)

    def series(self, k: int, lower: "Lowering") -> Node:
        x, n = lower(self.small), self.args[3]
        if n.is_number:
            return super().series(k, lower)
        value = ONE
        for j in reversed(range(k, k + SERIES_TERMS - 1)):
            value = graph.multiply_add(value, x * (lower(n) - j) * (1 / (j + 1)), 1)
        return lower(self.coefficient(k)) * value

    def first(self, lower: "Lowering") -> Node:
        _, x, base, n = self.args
        excess = apply("expm1", lower(n) * _logarithm(x, base, lower))
        if not lower.is_positive(base):
            excess = select(lower(base) > 0, excess, apply("pow", lower(base), lower(n)) - 1)
        return excess / lower(x)

    def lowered(self, lower: "Lowering") -> Node:
        k, _, base, n = self.args
        if not (k == 1 and n.is_Integer and 0 < abs(n) <= LONGEST_DOUBLING):
            return super().lowered(lower)
        if n > 0:
            return _geometric_sum(lower(base), int(n))
        return -(lower(1 / base) * _geometric_sum(lower(1 / base), -int(n)))


class Guarded(sp.Function):
    """Guarded(near, far, *sizes): equal formulas; the first is for where all sizes are small."""

    is_real = True

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        return args[0] if args[0] == args[1] or not any(size != 0 for size in args[2:]) else None

    def lowered(self, lower: "Lowering") -> Node:
        near, far, *sizes = map(lower, self.args)
        return select(graph.every(abs(size) < 1 for size in sizes), near, far)


def _logarithm(x: sp.Expr, base: sp.Expr, lower: "Lowering") -> Node:
    """log(base) for base = 1 + x. A computed x near -1 has lost the digits that base still has."""
    near = apply("log1p", lower(x))
    if (base - 1).is_Symbol:
        return near
    return select(lower(x) > -0.5, near, apply("log", lower(base)))


def _geometric_sum(ratio: Node, terms: int) -> Node:
    """1 + ratio + ... + ratio**(terms - 1) by doubling, with no subtraction to lose digits."""
    if terms == 1:
        return ONE
    if terms % 2:
        return graph.multiply_add(_geometric_sum(ratio, terms - 1), ratio, 1)
    return _geometric_sum(ratio, terms // 2) * (1 + graph.whole_power(ratio, terms // 2))
