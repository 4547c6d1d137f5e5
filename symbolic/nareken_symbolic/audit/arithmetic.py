"""Real numbers that are exact fractions where they can be, and else know their rounding error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any, cast

import mpmath as mp
import sympy as sp

from nareken_symbolic.core.limits import AUDIT_BITS

_GUARD_BITS = 32
_MARGIN_BITS = 12  # errors are estimated, not bounded
_MOST_EXACT_BITS = 600
_LARGEST_ARGUMENT_BITS = 256


class NoValue(Exception):
    """The quantity has no real value at this point."""


class Undefined(NoValue):
    """It has none for a reason that a condition may give: it diverges, or leaves the domain."""


class CannotTell(Exception):
    """The message says why."""


class Tie(CannotTell):
    """More digits may tell."""


class OutOfSteps(Exception):
    """The work that was allowed has been done."""


@dataclass
class Effort:
    """What the interpreter may still do. When `strict`, a near tie settles nothing.

    At a point that was `solved_for` to make something zero, what cancels is zero.
    """

    steps: int = 0
    strict: bool = False
    solved_for: bool = False


effort = Effort()


@contextmanager
def working(steps: int, accuracy: int = AUDIT_BITS, strict: bool = False) -> Iterator[None]:
    before = effort.steps, effort.strict
    effort.steps, effort.strict = steps, strict
    try:
        with precision(accuracy):
            yield
    finally:
        effort.steps, effort.strict = before


@contextmanager
def giving_up_after(steps: int) -> Iterator[None]:
    """For a search that the audit can do without."""
    reserve = max(effort.steps - steps, 0)
    effort.steps -= reserve
    try:
        with suppress(OutOfSteps):
            yield
    finally:
        effort.steps += reserve


@contextmanager
def lenient() -> Iterator[None]:
    """For searches and for equations that were solved: there, what seems zero is zero."""
    before, effort.strict = effort.strict, False
    try:
        yield
    finally:
        effort.strict = before


@contextmanager
def cancelling(is_solved_for: bool) -> Iterator[None]:
    """For a point that a condition excludes, which may be irrational."""
    before, effort.solved_for = effort.solved_for, is_solved_for
    try:
        yield
    finally:
        effort.solved_for = before


def by_convention(what: str) -> None:
    """Mark a step that is plausible but not sure, so that no disagreement rests on it."""
    if effort.strict:
        raise CannotTell(what)


def precision(accuracy: int) -> Any:
    return mp.workprec(accuracy + _GUARD_BITS)


def bits() -> int:
    """The accuracy that sums, integrals, derivatives and roots aim for."""
    return int(mp.mp.prec) - _GUARD_BITS


def magnitude(x: Any) -> float:
    """About the base-2 logarithm of its size."""
    return cast(float, mp.mag(x)) if x else -inf


class Number:
    """A Fraction, or an mpf whose error is about 2^noise."""

    __slots__ = ("noise", "value")

    def __init__(self, value: Any, noise: float = -inf) -> None:
        self.value, self.noise = value, noise

    @staticmethod
    def of(value: int | Fraction) -> "Number":
        if (value.numerator * value.denominator).bit_length() <= _MOST_EXACT_BITS:
            return Number(value if type(value) is Fraction else Fraction(value))
        return Number(real := mp.mpf(value.numerator) / value.denominator, _rounding(real))

    @property
    def is_exact(self) -> bool:
        return type(self.value) is Fraction

    @property
    def real(self) -> Any:
        value = self.value
        return mp.mpf(value.numerator) / value.denominator if type(value) is Fraction else value

    @property
    def size(self) -> float:
        return magnitude(self.real)

    @property
    def seems_zero(self) -> bool:
        return not self.value or (not self.is_exact and self.size <= self.noise + _MARGIN_BITS)

    def blurred(self, noise: float) -> "Number":
        """With at least this error."""
        return self if noise == -inf else Number(self.real, max(self.noise, noise))

    def as_sympy(self) -> sp.Expr:
        if self.is_exact:
            return sp.Rational(self.value)
        known = min(self.size - self.noise, mp.mp.prec) if self.value else 0
        return sp.Float(self.value, precision=max(int(known), _MARGIN_BITS))

    def __neg__(self) -> "Number":
        return Number(-self.value, self.noise)

    def __add__(self, other: "Number") -> "Number":
        if type(self.value) is Fraction and type(other.value) is Fraction:
            return Number.of(self.value + other.value)
        a, b = self.real, other.real
        return Number(a + b, max(self.noise, other.noise, _rounding(a), _rounding(b)))

    def __sub__(self, other: "Number") -> "Number":
        return self + -other

    def __mul__(self, other: "Number") -> "Number":
        if type(self.value) is Fraction and type(other.value) is Fraction:
            return Number.of(self.value * other.value)
        a, b = self.real, other.real
        m, n = magnitude(a), magnitude(b)
        noise = max(self.noise + max(n, other.noise), other.noise + m, m + n - mp.mp.prec)
        return ZERO if noise == -inf else Number(a * b, noise - 1)

    def __truediv__(self, other: "Number") -> "Number":
        if not sign(other):
            raise NoValue
        if other.is_exact:
            return self * Number(1 / other.value)
        return self * Number(1 / other.value, other.noise - 2 * (other.size - 1))


ZERO, ONE, HALF = Number.of(0), Number.of(1), Number.of(Fraction(1, 2))


def sign(x: Number, scale: float = 0) -> int:
    """`scale` is the magnitude of the numbers whose difference this is."""
    if not x.seems_zero:
        return 1 if x.value > 0 else -1
    if not x.is_exact:
        if effort.strict and not has_cancelled(x):
            raise Tie("two numbers are too close to tell apart")
        if x.noise > max(scale, 0) - 2 * _MARGIN_BITS:
            raise CannotTell("too many digits are lost")
    return 0


def has_cancelled(x: Number) -> bool:
    return effort.solved_for and x.seems_zero and x.noise < -AUDIT_BITS / 2


def compare(a: Number, b: Number) -> int:
    difference = a - b
    return sign(difference, 0 if difference.is_exact else a.size)


def floor(x: Number) -> Number:
    if x.is_exact:
        return Number.of(x.value // 1)
    if x.size > bits():
        raise CannotTell("too many digits are lost")
    nearest = Number.of(int(mp.nint(x.value)))
    return nearest - ONE if compare(x, nearest) < 0 else nearest


def whole(x: Number) -> int | None:
    below = floor(x)
    return None if compare(x, below) else int(below.value)


def power(base: Number, exponent: Number) -> Number:
    """A negative base needs a whole exponent, and 0^0 is 1."""
    if exponent.is_exact and exponent.value.denominator == 1:
        return _whole_power(base, exponent.value.numerator)
    side = sign(base)
    if side == 0:
        return _whole_power(ZERO, sign(exponent))
    if side < 0:
        if (count := whole(exponent)) is None:
            raise NoValue
        return _whole_power(base, count)
    if base.is_exact and base.value == 1:
        return ONE
    if base.is_exact and exponent.is_exact and (order := exponent.value.denominator) <= 4:
        root = Fraction(*(sp.integer_nthroot(n, order)[0] for n in base.value.as_integer_ratio()))
        if root**order == base.value:
            return _whole_power(Number(root), exponent.value.numerator)
    return applied(mp.power, base, exponent)


def applied(function: Callable[..., Any], *arguments: Number) -> Number:
    """The error follows from a second value, with the arguments moved by theirs."""
    values = [argument.real for argument in arguments]
    if function is not mp.log and magnitude(values[-1]) > _LARGEST_ARGUMENT_BITS:
        if function is mp.exp and values[0] < 0 and not arguments[0].seems_zero:
            return Number(mp.mpf(0), -(_LARGEST_ARGUMENT_BITS**2))
        raise CannotTell("a number grows too large")
    errors = (max(a.noise, _rounding(x)) for a, x in zip(arguments, values, strict=True))
    moved = [
        x if e == -inf else x + mp.ldexp(1, e + 4) for x, e in zip(values, errors, strict=True)
    ]
    try:
        value, beside = function(*values), function(*moved)
    except (ValueError, ZeroDivisionError):
        raise NoValue from None
    if not mp.isfinite(value) or mp.im(value):
        if mp.isfinite(beside) and not mp.im(beside) and not arguments[0].is_exact:
            by_convention("an argument is too close to the edge of a function's domain")
        raise NoValue
    value = mp.re(value)
    return Number(value, max(magnitude(beside - value) - 4, _rounding(value)))


def _whole_power(base: Number, count: int) -> Number:
    if count < 0:
        return _whole_power(ONE / base, -count)
    if count < 3:
        return (ONE, base)[count] if count < 2 else base * base
    if base.is_exact:
        top, bottom = base.value.as_integer_ratio()
        if ((abs(top) * bottom).bit_length() - 1) * count <= _MOST_EXACT_BITS:
            return Number(base.value**count)
    if count.bit_length() > _LARGEST_ARGUMENT_BITS:
        raise CannotTell("a number grows too large")
    return applied(lambda x: x**count, base)


def _rounding(x: Any) -> float:
    return magnitude(x) - int(mp.mp.prec)
