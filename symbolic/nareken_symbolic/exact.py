"""Floats as the exact numbers that their author meant."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from nareken_symbolic.errors import ModelError

TYPED_DIGITS = 15  # every decimal of this many digits survives being stored as a float
_ROUNDING_ULPS = 4
_PLAIN_DENOMINATOR = 10**6


def exact_float(value: float) -> sp.Expr:
    """The decimal that was typed; or, for the longer result of 1/3 or 0.1 + 0.2, that fraction."""
    if math.isnan(value):
        raise ModelError("nan is not a number.\nGive a finite value.")
    if math.isinf(value):
        return sp.oo if value > 0 else -sp.oo
    decimal = Decimal(repr(value))
    if len(decimal.normalize().as_tuple().digits) > TYPED_DIGITS:
        plain = Fraction(value).limit_denominator(_PLAIN_DENOMINATOR)
        if abs(plain - Fraction(value)) <= _ROUNDING_ULPS * math.ulp(value):
            return sp.Rational(plain)
    return sp.Rational(Fraction(decimal))


def exact(value: object) -> sp.Basic:
    """A Python number, truth value or sympy object as sympy, with no float left in it."""
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if isinstance(value, sp.Basic):
        floats = {number: _from_sympy(number) for number in value.atoms(sp.Float)}
        return value.xreplace(floats) if floats else value
    if isinstance(value, numbers.Integral):
        return sp.Integer(int(value))
    if isinstance(value, Fraction):
        return sp.Rational(value)
    if isinstance(value, Decimal) and value.is_finite():
        return sp.Rational(Fraction(value))
    if isinstance(value, numbers.Real | Decimal):
        return exact_float(float(value))
    raise ModelError(
        f"{value!r} is not a formula or a number.\nGive a sympy expression, a number or text."
    )


def _from_sympy(number: sp.Float) -> sp.Expr:
    is_double = number._prec <= 53 and sp.Float(float(number)) == number
    return exact_float(float(number)) if is_double else sp.Rational(str(number))
