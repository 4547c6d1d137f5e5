"""Floats as the exact numbers that their author meant."""

import math
import numbers
from decimal import Decimal
from fractions import Fraction

import sympy as sp

from nareken_symbolic.core.errors import ModelError

TYPED_DIGITS = 13  # a float with more digits is likely to be the result of a computation
_ROUNDING_ULPS = 3
_PLAIN_DENOMINATOR = 10**6
_SMALLEST_INVERTED = 1e-300


def exact_float(value: float) -> sp.Expr:
    """The decimal that was typed; or, for the long result of 1/3 or 0.1 + 0.2, that fraction."""
    if math.isnan(value):
        raise ModelError("nan is not a number.\nGive a finite value.")
    if math.isinf(value):
        return sp.oo if value > 0 else -sp.oo
    return sp.Rational(_meant(value) or Fraction(Decimal(repr(value))))


def has_rounding(formula: object) -> bool:
    """Whether sympy has already computed with a float in it, as in (2*k)**0.5 or log(1.05)."""
    if isinstance(formula, sp.Basic):
        return any(has_rounding(float(number)) for number in formula.atoms(sp.Float))
    return isinstance(formula, float) and math.isfinite(formula) and _meant(formula) is None


def _meant(value: float) -> Fraction | None:
    """A short decimal, a plain fraction or one over a short decimal, if one is this close."""
    decimal = Decimal(repr(value))
    if len(decimal.normalize().as_tuple().digits) <= TYPED_DIGITS:
        return Fraction(decimal)
    options = [Fraction(value).limit_denominator(_PLAIN_DENOMINATOR), _shortened(value)]
    if abs(value) > _SMALLEST_INVERTED:
        options.append(1 / _shortened(1 / value))
    tolerance = _ROUNDING_ULPS * math.ulp(value)
    return next((x for x in options if abs(x - Fraction(value)) <= tolerance), None)


def _shortened(value: float) -> Fraction:
    return Fraction(f"{value:.{TYPED_DIGITS - 3}e}")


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


def exact_fraction(name: str, value: object) -> Fraction:
    """A finite number that a user passes under this name."""
    number = None if isinstance(value, str | None) else exact(value)
    if number is None or not number.is_Rational:
        raise ModelError(f"{name} is {value!r}, not a finite number.\nGive one such as 0.02.")
    return Fraction(number.p, number.q)


def _from_sympy(number: sp.Float) -> sp.Expr:
    is_double = number._prec <= 53 and sp.Float(float(number)) == number
    return exact_float(float(number)) if is_double else sp.Rational(str(number))
