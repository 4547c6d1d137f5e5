"""Points of a domain where a formula has no value."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed, signed
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import NUDGE, POINTS_FOR_A_FLAT_POLE
from nareken_symbolic.core.primitives import BY_CASES, NOT_SMOOTH
from nareken_symbolic.core.trees import (
    contains,
    parts,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.prove.samples import is_pole, sample_of

_SERIES = (sp.Sum, sp.Product)
_ROUNDINGS = (sp.floor, sp.ceiling)
_MAY_BE_FLAT = "it may divide by zero on a whole part of the domain"


def unsettled(wanted: list[Fact], domain: Domain) -> list[Fact]:
    """The facts that are not known to hold; that a product is not zero, factor by factor."""
    open_facts = (fact for fact in dict.fromkeys(wanted) if not domain.knows(fact))
    return list(dict.fromkeys(part for fact in open_facts for part in _by_factor(fact, domain)))


def flat_pole(pole: Fact, domain: Domain) -> Point | None:
    """A point around which a denominator is zero throughout, as on one side of a kink."""
    if not isinstance(pole, Signed) or 0 in pole.signs:
        return sample_of(domain) if pole == logic.FALSE else None
    for kink in parts(BY_CASES, pole.value):
        for value, when in cases(kink):
            side = domain.given(logic.interior(when))
            is_flat = not side.equations and is_zero(substituted(pole.value, {kink: value}), side)
            if is_flat and (point := sample_of(side)):
                return point
    if parts(NOT_SMOOTH, pole.value) and not contains(_SERIES, pole.value):
        for point in _flat_points(pole, domain):
            if _is_on_a_step(pole.value, point, domain):
                return point
            raise UnsupportedError(_MAY_BE_FLAT)
        if _is_stepwise(pole.value) and not Prover()(domain, pole):
            raise UnsupportedError(_MAY_BE_FLAT)
    return None


def _is_stepwise(value: sp.Expr) -> bool:
    """Whether real numbers move it through roundings only, so that a zero is never isolated."""
    level = substituted(value, {r: sp.Dummy(integer=True) for r in parts(_ROUNDINGS, value)})
    return all(x.is_integer for x in symbols(level)) and not all(
        x.is_integer for x in symbols(value)
    )


def _is_on_a_step(value: sp.Expr, point: Point, domain: Domain) -> bool:
    """Whether the value is zero throughout, while each rounding in it stays as at the point."""
    roundings = parts(_ROUNDINGS, value)
    if domain.equations or not roundings or not all(point.sign(r - r.args[0]) for r in roundings):
        return False
    return is_zero(substituted(value, {r: point.shown(r) for r in roundings}), domain)


def _by_factor(fact: Fact, domain: Domain) -> list[Fact]:
    if is_pole(fact):
        with suppress(NoValueError, UnsupportedError):
            number, found = factors(logic.values(fact)[0], domain)
            tops = [factor for factor, times in found if times > 0 and 0 in domain.signs(factor)]
            return [signed(factor, NONZERO) for factor in tops] if number else [logic.FALSE]
    return [fact]


def _flat_points(pole: Signed, domain: Domain) -> Iterator[Point]:
    """Where the denominator is zero, and at a close neighbour too."""
    real = [symbol for symbol in sorted_symbols(pole.value) if not symbol.is_integer]
    nudges = {symbol: symbol + sp.Rational(1, NUDGE + n) for n, symbol in enumerate(real)}
    nearby = logic.replaced(pole, nudges)
    points = domain.about(pole.value).sampler.points(POINTS_FOR_A_FLAT_POLE)
    found = [point for point in points if point.holds(pole) is False and not point.holds(nearby)]
    return iter(sorted(found, key=lambda point: not _is_on_a_step(pole.value, point, domain)))
