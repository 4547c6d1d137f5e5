"""When a polynomial has so many stable roots and none on the border: Routh-Hurwitz and Jury.

A polynomial is the list of its coefficients, the constant first.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import comb

import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import HIGHEST_DEGREE_COUNTED, HIGHEST_DEGREE_ON_ONE_SIDE

Polynomial = Sequence[sp.Expr]
Sign = Callable[[sp.Expr, type], sp.Basic]
"""Compares a formula with zero, by a kind of relation such as sp.Gt."""


def to_half_plane(polynomial: Polynomial) -> list[sp.Expr]:
    """In w, for z = (1 + w)/(1 - w): the roots inside the unit circle go to the left."""
    n = len(polynomial) - 1

    def weight(power: int, k: int) -> int:
        return sum(comb(power, k - j) * comb(n - power, j) * (-1) ** j for j in range(k + 1))

    return [sp.Add(*(weight(p, k) * c for p, c in enumerate(polynomial))) for k in range(n + 1)]


def on_the_left(polynomial: Polynomial, count: int, sign: Sign) -> sp.Basic:
    """Exactly `count` roots have a negative real part, and all others a positive one."""
    n = len(polynomial) - 1
    if not 0 <= count <= n:
        return sp.false
    if 2 * count < n:
        return on_the_left([c * (-1) ** k for k, c in enumerate(polynomial)], n - count, sign)
    if n > (HIGHEST_DEGREE_ON_ONE_SIDE if count == n else HIGHEST_DEGREE_COUNTED):
        raise UnsupportedError(
            f"its roots are those of a polynomial of degree {n}; state the claim at={{}}"
        )
    above, below, at_least, at_most, zero = (
        partial(lambda kind, x: sign(x, kind), kind) for kind in (sp.Gt, sp.Lt, sp.Ge, sp.Le, sp.Eq)
    )
    lead = polynomial[-1]
    b = [c * lead for c in polynomial]  # with the signs of the monic polynomial
    if count == n:  # as Liénard and Chipart shortened it
        minors = (_hurwitz(polynomial, k) * lead ** (k % 2) for k in range(n - 1, 1, -2))
        return sp.And(*map(above, b[:-1]), *map(above, minors))
    if n == 2:
        return below(b[0])
    pairs = _hurwitz(polynomial, n - 1) * lead ** ((n - 1) % 2)  # zero if two roots add up to zero
    if n == 3:
        return below(b[0]) & (at_least(b[2]) | above(pairs))
    if count == 3:
        apart = at_least(b[3]) & at_most(b[1]) & (above(b[3]) | below(b[1]))
        return below(b[0]) & (apart | (above(b[1] * b[3]) & above(b[3] * pairs)))
    is_on_axis = zero(b[1]) & zero(b[3]) & above(b[2]) & at_least(b[2] ** 2 - 4 * b[0] * lead**2)
    return above(b[0]) & ((at_most(b[1] * b[3]) & ~is_on_axis) | below(pairs))


def _hurwitz(polynomial: Polynomial, size: int) -> sp.Expr:
    n = len(polynomial) - 1

    def entry(row: int, column: int) -> sp.Expr:
        power = n - 1 - 2 * column + row
        return polynomial[power] if 0 <= power <= n else sp.S.Zero

    return sp.Matrix(size, size, entry).det(method="berkowitz")
