"""What is left of exp, log and a power after the first terms of their series.

Each tail is smooth at 0, and tail(k, x) = coefficient(k) + x * tail(k + 1, x). The first ones are
expm1(x)/x, log1p(x)/x and ((1 + x)**n - 1)/x.
"""

from typing import TYPE_CHECKING

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import ONE, Node, apply, equal, select

if TYPE_CHECKING:
    from nareken_numeric.lowering.expressions import Lowering

SERIES_REACH = 1 / 8  # each term of a series is at most this fraction of the one before
SERIES_TERMS = 17  # so that this many give all 53 bits
LONGEST_DOUBLING = 1024


class Tail(sp.Function):
    """Tail(k, x, ...): a series in x without its first k terms, over x**k."""

    def coefficient(self, k: int) -> sp.Expr:
        raise NotImplementedError

    def whole(self) -> sp.Expr:
        """The function whose series this is."""
        raise NotImplementedError

    def first(self, lower: "Lowering") -> Node:
        """The tail for k = 1."""
        raise NotImplementedError

    def size(self, lower: "Lowering") -> Node:
        """A bound on the ratio of one term to the one before."""
        return abs(lower(self.args[1]))

    def series(self, k: int, lower: "Lowering") -> Node:
        coefficients = [lower(self.coefficient(j)) for j in range(k, k + SERIES_TERMS)]
        return graph.horner(lower(self.args[1]), coefficients)

    def shifted(self, steps: int) -> "Tail":
        return self.func(self.args[0] + steps, *self.args[1:])  # type: ignore[no-any-return]

    def written_out(self) -> sp.Expr:
        k, x = self.args[:2]
        return (self.whole() - sum(self.coefficient(j) * x**j for j in range(k))) / x**k

    def lowered(self, lower: "Lowering") -> Node:
        k, x = int(self.args[0]), lower(self.args[1])
        if k == 1:
            return self.first(lower)
        direct = (lower(self.shifted(-1)) - lower(self.coefficient(k - 1))) / x
        return select(self.size(lower) < SERIES_REACH, self.series(k, lower), direct)


class ExpTail(Tail):
    def coefficient(self, k: int) -> sp.Expr:
        return 1 / sp.factorial(k)

    def whole(self) -> sp.Expr:
        return sp.exp(self.args[1])

    def first(self, lower: "Lowering") -> Node:
        x = lower(self.args[1])
        return select(equal(x, 0), 1, apply("expm1", x) / x)


class LogTail(Tail):
    def coefficient(self, k: int) -> sp.Expr:
        return sp.Rational((-1) ** (k + 1), k) if k else sp.S.Zero

    def whole(self) -> sp.Expr:
        return sp.log(1 + self.args[1])

    def first(self, lower: "Lowering") -> Node:
        x = lower(self.args[1])
        return select(equal(x, 0), 1, apply("log1p", x) / x)


class PowerTail(Tail):
    """PowerTail(k, x, n, base) belongs to base**n, where base equals 1 + x.

    The base is kept because 1 + x would lose its digits where x is near -1.
    """

    def coefficient(self, k: int) -> sp.Expr:
        return sp.Mul(*(self.args[2] - j for j in range(k))) / sp.factorial(k)

    def whole(self) -> sp.Expr:
        return self.args[3] ** self.args[2]

    def size(self, lower: "Lowering") -> Node:
        return abs(lower(self.args[1])) * lower(sp.Abs(self.args[2]) + 1)

    def series(self, k: int, lower: "Lowering") -> Node:
        x, n = lower(self.args[1]), self.args[2]
        if n.is_number:
            return super().series(k, lower)
        value = ONE
        for j in reversed(range(k, k + SERIES_TERMS - 1)):
            value = graph.multiply_add(value, x * (lower(n) - j) / (j + 1), 1)
        return lower(self.coefficient(k)) * value

    def first(self, lower: "Lowering") -> Node:
        _, x, n, base = self.args
        if n.is_Integer and abs(n) <= LONGEST_DOUBLING:
            if n > 0:
                return _geometric_sum(lower(base), int(n))
            return -(lower(1 / base) * _geometric_sum(lower(1 / base), -int(n)))
        near = apply("expm1", lower(n) * apply("log1p", lower(x)))
        far = apply("pow", lower(base), lower(n)) - 1
        if lower.is_positive(base):
            logarithm = select(lower(x) > -0.5, apply("log1p", lower(x)), lower(sp.log(base)))
            near = far = apply("expm1", lower(n) * logarithm)
        excess = select(lower(base) > 2.0**-10, near, far)
        return select(equal(lower(x), 0), lower(n), excess / lower(x))


class Guarded(sp.Function):
    """Guarded(near, far): two equal formulas. The first is accurate where its tails are small."""

    def lowered(self, lower: "Lowering") -> Node:
        near, far = self.args
        tails = [tail for tail in near.atoms(Tail) if tail.free_symbols <= near.free_symbols]
        sizes = dict.fromkeys(tail.size(lower) for tail in sp.ordered(tails))
        return select(graph.every(size < 1 for size in sizes), lower(near), lower(far))


def _geometric_sum(ratio: Node, terms: int) -> Node:
    """1 + ratio + ... + ratio**(terms - 1) by doubling, with no subtraction to lose digits."""
    if terms == 1:
        return ONE
    if terms % 2:
        return graph.multiply_add(_geometric_sum(ratio, terms - 1), ratio, 1)
    return _geometric_sum(ratio, terms // 2) * (1 + graph.whole_power(ratio, terms // 2))
