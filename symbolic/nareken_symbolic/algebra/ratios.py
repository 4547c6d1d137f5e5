"""Quotients of flint polynomials, in lowest terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from nareken_symbolic.algebra.points import NoValueError

Polynomial = Any
"""A flint `fmpq_mpoly`."""


@dataclass(frozen=True)
class Ratio:
    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, polynomial: Polynomial) -> "Ratio":
        return cls(polynomial, polynomial.context().constant(1))

    @property
    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.bottom == other.bottom:
            return _lowest(self.top + other.top, self.bottom)
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        return _lowest(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        left, right = _lowest(self.top, other.bottom), _lowest(other.top, self.bottom)
        return Ratio(left.top * right.top, left.bottom * right.bottom)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Ratio":
        if exponent >= 0:
            return Ratio(self.top**exponent, self.bottom**exponent)
        if self.is_zero:
            raise NoValueError
        lead = self.top.leading_coefficient()
        return Ratio(self.bottom / lead, self.top / lead) ** -exponent


def coefficients(polynomial: Polynomial, positions: Iterable[int]) -> dict[tuple[int, ...], Any]:
    """The polynomial's coefficients, by the powers of the generators at these positions."""
    chosen = list(positions)
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    for powers, coefficient in polynomial.terms():
        rest = list(powers)
        for position in chosen:
            rest[position] = 0
        key = tuple(int(powers[position]) for position in chosen)
        groups.setdefault(key, {})[tuple(rest)] = coefficient
    return {key: polynomial.context().from_dict(terms) for key, terms in groups.items()}


def linear_parts(polynomial: Polynomial, position: int) -> tuple[Polynomial, Polynomial]:
    """The slope and the intercept of a polynomial of degree 1 in one generator."""
    return polynomial.derivative(position), polynomial.subs({position: 0})


def composed(ratio: Ratio, position: int, value: Ratio) -> Ratio:
    """The ratio with a value in place of one generator."""
    highest = max(int(part.degrees()[position]) for part in (ratio.top, ratio.bottom))
    if highest <= 0:
        return ratio
    top, bottom = (homogenised(p, position, value, highest) for p in (ratio.top, ratio.bottom))
    return Ratio.of(top) / Ratio.of(bottom)


def homogenised(polynomial: Polynomial, position: int, value: Ratio, highest: int) -> Polynomial:
    """The polynomial at that value of one generator, times the value's denominator^highest."""
    total, power = polynomial * 0, value.top**0
    for degree in range(highest + 1):
        coefficient = polynomial.subs({position: 0})
        total += coefficient * power * value.bottom ** (highest - degree)
        polynomial = (polynomial - coefficient) / polynomial.context().gen(position)
        power *= value.top
    return total


def used(polynomial: Polynomial) -> list[int]:
    """The positions of the generators that occur."""
    return [position for position, degree in enumerate(polynomial.degrees()) if degree > 0]


def _lowest(top: Polynomial, bottom: Polynomial) -> Ratio:
    if bottom.is_one():
        return Ratio(top, bottom)
    shared = top.gcd(bottom)
    return Ratio(top / shared, bottom / shared)


def factorised(polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
    """A number, and factors with their powers. FLINT may give up on the irreducible ones."""
    try:
        number, factors = polynomial.factor()
    except RuntimeError:
        number, factors = polynomial.factor_squarefree()
    return number, factors
