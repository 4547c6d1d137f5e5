"""Arithmetic on numbers that are exact fractions where possible, and otherwise balls."""

from typing import Any

import sympy as sp
from flint import arb, fmpq

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_EXACT_BITS
from nareken_symbolic.core.primitives import PRIMITIVES

Number = Any
"""An exact `fmpq`, or an `arb` ball that holds the true value."""


class NoValueError(Exception):
    """The expression has no real value at the point."""


class ImpreciseError(Exception):
    """The balls are too wide to tell."""


def sign(value: Number) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value == 0:
        return 0
    raise ImpreciseError


def is_whole(value: Number) -> bool:
    return isinstance(value, fmpq) and value.q == 1


def whole(value: Number) -> int:
    if not is_whole(value):
        raise ImpreciseError
    return int(value.p)


def power(base: Number, exponent: Number) -> Number:
    if is_whole(exponent):
        return _whole_power(base, int(exponent.p))
    side = sign(base)
    if side < 0 and isinstance(exponent, arb) and exponent.contains_integer():
        raise ImpreciseError
    if side < 0 or (side == 0 and sign(exponent) < 0):
        raise NoValueError
    if side == 0 or base == 1:
        return fmpq(side)
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= base.height_bits():
        order = int(exponent.q)
        root = fmpq(base.p.root(order), base.q.root(order))
        if root**order == base:
            return _whole_power(root, int(exponent.p))
    return arb(base) ** arb(exponent)


def applied(function: type, arguments: list[Number]) -> Number:
    """The value of one of sympy's functions."""
    first = arguments[0]
    if function is sp.exp:
        return fmpq(1) if first == 0 else arb(first).exp()
    if function is sp.log:
        if sign(first) <= 0:
            raise NoValueError
        return fmpq(0) if first == 1 else arb(first).log()
    if function in (sp.floor, sp.ceiling):
        return _rounded(first.floor() if function is sp.floor else first.ceil())
    if function in (sp.factorial, sp.binomial, sp.Mod):
        return _exactly(function, arguments)
    if function in PRIMITIVES and (method := PRIMITIVES[function].method) and not arguments[1:]:
        return getattr(arb, method)(arb(first))
    raise UnsupportedError(f"the function {function.__name__} is not supported")


def _whole_power(base: Number, exponent: int) -> Number:
    if exponent < 0 and sign(base) == 0:
        raise NoValueError
    if isinstance(base, fmpq):
        if base.height_bits() * abs(exponent) <= MOST_EXACT_BITS:
            return base**exponent
        if base in (0, 1, -1):
            return base ** (2 + exponent % 2)
    elif base.contains(0):  # flint gives nan for a power of such a ball
        return arb(0, (base.abs_upper() ** exponent).upper()) if exponent else fmpq(1)
    return arb(base) ** exponent


def _rounded(value: Any) -> Number:
    number = value.unique_fmpz() if isinstance(value, arb) else value
    if number is None:
        raise ImpreciseError
    return fmpq(number)


def _exactly(function: type, arguments: list[Number]) -> Number:
    if not all(isinstance(a, fmpq) and abs(a) <= MOST_EXACT_BITS for a in arguments):
        raise ImpreciseError
    if function is sp.Mod and arguments[1] == 0:
        raise NoValueError
    exact = function(*(sp.Rational(int(a.p), int(a.q)) for a in arguments))
    if not exact.is_Rational:
        raise ImpreciseError
    return fmpq(exact.p, exact.q)
