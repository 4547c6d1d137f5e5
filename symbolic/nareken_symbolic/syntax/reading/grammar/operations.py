"""The operations that a formula may use, refusing any that would grow past the limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.operators import (
    Approximately,
    Quantile,
    Statistic,
    Total,
    indicator,
    mean_of,
)
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.primitives import PRIMITIVES, Primitive
from nareken_symbolic.core.system import System

MAX_POWER = 10_000
MAX_NUMBER_DIGITS = 30_000
MAX_RADICAND_DIGITS = 300
MAX_DERIVATIVE = 10
_BITS_PER_DIGIT = 3.32


class Refused(Exception):
    """An operation cannot be done. The builder adds where it stands in the formula."""


def checked(value: sp.Expr) -> sp.Expr:
    """The value, if it is defined and its coefficients are within the limit."""
    if value.has(sp.nan, sp.zoo, sp.I, sp.AccumBounds):
        raise Refused("This has no real value. Look for a division by zero, a root or a logarithm.")
    if any(_digits(term.as_coeff_Mul()[0]) > MAX_NUMBER_DIGITS for term in sp.Add.make_args(value)):
        raise _too_many_digits()
    return value


def combined(operation: Any, parts: list[sp.Expr]) -> sp.Expr:
    """A sum or product of the parts."""
    coefficients = (term.as_coeff_Mul()[0] for part in parts for term in sp.Add.make_args(part))
    if sum(_digits(number) for number in coefficients) > 2 * MAX_NUMBER_DIGITS:
        raise _too_many_digits()
    if operation is sp.Mul:
        _check_roots([factor for part in parts for factor in sp.Mul.make_args(part)])
    return _keeping_poles(operation, parts, checked(operation(*parts)))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    for term in sp.Add.make_args(exponent):
        constant = term.as_independent(*term.free_symbols, as_Add=False)[0]
        _check_size(constant if term.is_number or term.has(sp.log) else sp.S.One)
        if base is sp.E:  # sympy turns exp(n log(b)) into b^n
            for logarithm in term.atoms(sp.log):
                _check_power(logarithm.args[0], term.as_coeff_Mul()[0])
    _check_power(base, exponent)
    # Folding sqrt(x)^2 or exp(log(x)) to x would hide that they have no value for negative x.
    if base.is_Pow and not base.exp.is_integer and base.free_symbols and exponent.is_Integer:
        return sp.Pow(base, exponent, evaluate=False)
    if base is sp.E and isinstance(exponent, sp.log) and exponent.free_symbols:
        return sp.exp(exponent, evaluate=False)
    return _keeping_poles(sp.Pow, [base, exponent], checked(base**exponent))


def _keeping_poles(operation: Any, parts: list[sp.Expr], value: sp.Expr) -> sp.Expr:
    """As written, if sympy would cancel a part that can lack a value, as in x/x."""
    is_whole = frozenset().union(*map(_limiting, parts)) <= _limiting(value)
    return value if is_whole else operation(*parts, evaluate=False)


@lru_cache(maxsize=10_000)
def _limiting(value: sp.Basic) -> frozenset[sp.Basic]:
    """The divisors in it, and what stands under its roots and logarithms, factor by factor."""
    found = frozenset[sp.Basic]().union(*map(_limiting, value.args))
    if isinstance(value, sp.log) or (
        value.is_Pow and not (value.exp.is_Integer and value.exp >= 0)
    ):
        found |= _factors(value.args[0])
    return found


def _factors(value: sp.Expr) -> set[sp.Basic]:
    if value.is_Mul or value.is_Pow:
        return set().union(*map(_factors, value.args if value.is_Mul else [value.base]))
    return {value.as_content_primitive()[1]} if value.free_symbols else set()


def derivative(of: sp.Expr, by: sp.Expr, is_partial: bool, system: System) -> sp.Expr:
    """The derivative of a function in its own argument, or else a total derivative."""
    if isinstance(by, sp.log) and by.args[0].is_Symbol:
        return by.args[0] * derivative(of, by.args[0], is_partial, system)
    if not all(term.as_coeff_Mul()[1].is_Symbol for term in sp.Add.make_args(by)):
        raise Refused("A derivative is taken with respect to a symbol.")
    if isinstance(of, AppliedUndef | sp.Derivative | sp.Subs) and by in of.free_symbols:
        adjusting = (of.free_symbols - {by}) & {*system.unknowns, *system.definitions}
        if is_partial or not adjusting:
            return of.diff(by)
    return Total(of, by)


def differentiated(function: Any, arguments: list[sp.Expr], orders: tuple[int, ...]) -> sp.Expr:
    """A function's derivative of these orders in each argument, as sympy would write it."""
    if sum(orders) > MAX_DERIVATIVE:
        raise Refused(f"Derivatives are read up to order {MAX_DERIVATIVE}.")
    slots = list(arguments)
    for index, (argument, order) in enumerate(zip(arguments, orders, strict=True)):
        is_shared = sum(other.has(argument) for other in arguments) > 1
        if order and (is_shared or not argument.is_Symbol):
            slots[index] = sp.Dummy(f"xi_{index + 1}")
    result = function(*slots).diff(*(pair for pair in zip(slots, orders, strict=True) if pair[1]))
    moved = [pair for pair in zip(slots, arguments, strict=True) if pair[0] != pair[1]]
    return sp.Subs(result, *zip(*moved, strict=True)) if moved else result


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    if not exponent.is_Rational:
        return
    for factor in sp.Mul.make_args(base):
        inner, inner_exponent = factor.as_base_exp()
        total = inner_exponent * exponent
        if total.is_Rational:
            _check_size(total)
            if _digits(inner) * abs(total) > MAX_NUMBER_DIGITS:
                raise _too_many_digits()
            _check_roots([sp.Pow(inner, total, evaluate=False)])


def _check_roots(factors: list[sp.Expr]) -> None:
    """sympy factors the numbers under roots, and raises the factors to the root's degree."""
    roots = [f for f in factors if f.is_Pow and f.base.is_Rational and f.exp.is_Rational]
    roots = [root for root in roots if root.exp.q > 1]
    digits = sum(_digits(root.base) for root in roots)
    degree = sp.lcm_list([root.exp.q for root in roots]) if roots else 1
    if digits > MAX_RADICAND_DIGITS or digits * degree > MAX_NUMBER_DIGITS:
        raise Refused(
            "This root of a number is too long to work out exactly. "
            "Make the number a parameter, and calibrate it."
        )


def _check_size(number: sp.Expr) -> None:
    if number.is_number and not number.is_infinite:
        size = abs(number if number.is_Rational else number.evalf(5))
        if size.is_comparable and size > MAX_POWER:
            raise Refused(f"Exponents and factorials are read up to {MAX_POWER}.")


def _digits(number: sp.Expr) -> float:
    if not number.is_Rational:
        return 0
    return float((max(abs(number.p), number.q).bit_length() - 1) / _BITS_PER_DIGIT)


def _too_many_digits() -> Refused:
    return Refused(f"This number has more than {MAX_NUMBER_DIGITS} digits, which is the limit.")


def _on_modest_numbers(function: Any) -> Callable[..., sp.Expr]:
    def apply(*arguments: sp.Expr) -> sp.Expr:
        for argument in arguments:
            _check_size(argument)
        return function(*arguments)

    return apply


def _exactly(function: Any) -> Callable[..., sp.Expr]:
    """sympy decides these with floats, so it may work out only those of rational numbers."""

    def apply(*arguments: sp.Expr) -> sp.Expr:
        is_exact = all(argument.is_Rational for argument in arguments)
        return function(*arguments, evaluate=is_exact)

    return apply


def _absolute(value: sp.Expr) -> sp.Expr:
    return sp.Abs(value, evaluate=value.is_Rational or not value.is_number)


def _logarithm(value: sp.Expr, base: sp.Expr = sp.E) -> sp.Expr:
    return checked(sp.log(value)) / checked(sp.log(base))


def _covariance(one: sp.Expr, other: sp.Expr, *given: sp.Basic) -> sp.Expr:
    if any(part.has(Statistic) for mean in (one * other).atoms(Statistic) for part in mean.args):
        raise Refused("Write a variance of nested expectations with E[...] alone.")
    return mean_of(one * other, *given) - mean_of(one, *given) * mean_of(other, *given)


def _normal_cdf(value: sp.Expr) -> sp.Expr:
    return (1 + _on_modest_numbers(sp.erf)(value / sp.sqrt(2))) / 2


def _covariance_at(date: sp.Expr, one: sp.Expr, other: sp.Expr) -> sp.Expr:
    return Forecast(one * other, date) - Forecast(one, date) * Forecast(other, date)


def _cases(*values_and_conditions: sp.Basic) -> sp.Expr:
    pairs = zip(values_and_conditions[::2], values_and_conditions[1::2], strict=True)
    return sp.Piecewise(*pairs)


def relation(sign: str, left: sp.Expr, right: sp.Expr) -> sp.Basic:
    if sign == "≈":
        return Approximately(left, right)
    kind = {"=": sp.Eq, "≠": sp.Ne, "<": sp.Lt, "≤": sp.Le, ">": sp.Gt, "≥": sp.Ge}[sign]
    return kind(left, right, evaluate=False)


@dataclass(frozen=True)
class Operation:
    """`takes` is a pattern of the arguments, with q for a quantity and s for a statement."""

    apply: Callable[..., sp.Basic]
    takes: str = "q"


def _comparison(sign: str) -> Operation:
    return Operation(lambda left, right: relation(sign, left, right), "qq")


def _of_primitive(function: Any, row: Primitive) -> Operation:
    apply = _on_modest_numbers(function) if row.is_smooth else _exactly(function)
    return Operation(apply, "qq+" if function in (sp.Min, sp.Max) else "q")


_SPELLED = {
    **{row.spellings: _of_primitive(function, row) for function, row in PRIMITIVES.items()},
    "exp": Operation(lambda value: power(sp.E, value)),
    "ln": Operation(_logarithm),
    "log": Operation(_logarithm, "qq?"),
    "sqrt": Operation(lambda value: power(value, sp.S.Half)),
    "root": Operation(lambda value, degree: power(value, checked(1 / degree)), "qq"),
    "abs Abs": Operation(_absolute),
    "binomial": Operation(_on_modest_numbers(_exactly(sp.binomial)), "qq"),
    "Rational": Operation(lambda top, bottom: top / bottom, "qq"),
    "Piecewise": Operation(_cases, "(?:qs)+"),
    "E": Operation(mean_of, "q[qs]*"),
    "Var": Operation(lambda value, *given: _covariance(value, value, *given), "q[qs]*"),
    "Cov": Operation(_covariance, "qq[qs]*"),
    "probability": Operation(lambda event, *given: mean_of(indicator(event), *given), "s[qs]*"),
    "quantile": Operation(Quantile, "qq"),
    "normcdf": Operation(_normal_cdf),
    "gamma_function": Operation(_on_modest_numbers(sp.gamma)),
    "E_t": Operation(lambda date, value: Forecast(value, date), "qq"),
    "Var_t": Operation(lambda date, value: _covariance_at(date, value, value), "qq"),
    "Cov_t": Operation(_covariance_at, "qqq"),
    "Eq": _comparison("="),
    "Ne": _comparison("≠"),
    "And": Operation(sp.And, "s+"),
    "Or": Operation(sp.Or, "s+"),
    "Not": Operation(sp.Not, "s"),
    "Implies": Operation(sp.Implies, "ss"),
    "Equivalent": Operation(sp.Equivalent, "ss"),
}
OPERATIONS = {name: operation for names, operation in _SPELLED.items() for name in names.split()}
