"""Endless sums and integrals that converge because a factor falls at least geometrically."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import fresh, layers, substituted, symbols
from nareken_symbolic.domains.domain import Domain

Running = frozenset[sp.Symbol]
"""Indices that are bounded from below."""

_NONE: Running = frozenset()


def converges(series: sp.Expr, domain: Domain) -> bool:
    """Whether the sum or integral converges absolutely, wherever its terms have a value."""
    return _falls_in(series, _NONE, domain) is not None


def _falls_in(term: sp.Expr, running: Running, domain: Domain) -> Running | None:
    """Indices k for which |term| is at most a polynomial in all of them, times r^k with r < 1.

    None if not even a polynomial is known to bound it.
    """
    if isinstance(term, sp.Sum | sp.Integral):
        return _of_series(term, running, domain)
    if term.is_Symbol or running.isdisjoint(symbols(term)):
        return _NONE
    if isinstance(term, Call):
        return _of_call(term, running, domain)
    if term.is_Pow or isinstance(term, sp.exp):
        base, exponent = term.as_base_exp()
        return _of_power(base, exponent, running, domain)
    if isinstance(term, sp.Piecewise):
        pieces = [value for value, _ in term.args if value != 0]
    elif term.is_Add or term.is_Mul or isinstance(term, sp.Abs | sp.Min | sp.Max):
        pieces = list(term.args)
    else:
        return None
    found = [_falls_in(piece, running, domain) for piece in pieces]
    known = [each for each in found if each is not None]
    if len(known) < len(found):
        return None
    return _NONE.union(*known) if term.is_Mul else running.intersection(*known)


def _of_series(series: sp.Expr, running: Running, domain: Domain) -> Running | None:
    term, index, first, last = layers(series)
    own = fresh(index.name, [*domain.box, series], bool(index.is_integer))
    is_endless = last is sp.oo
    if _rising(first, running) is None or (not is_endless and _slopes(last, running) is None):
        return None
    if not (is_endless or index.is_integer or domain.signs(last - first) <= NONNEGATIVE):
        return None
    inside = domain.about(first).inside(own, first, last)
    found = _falls_in(substituted(term, {index: own}), running | {own}, inside)
    if found is None or (is_endless and own not in found):
        return None
    return found - {own} | ((_rising(first, running) or _NONE) if own in found else _NONE)


def _of_power(base: sp.Expr, exponent: sp.Expr, running: Running, domain: Domain) -> Running | None:
    if running.isdisjoint(symbols(exponent)):
        if base.is_Pow and running.isdisjoint(symbols(base.base)):
            return _of_power(base.base, base.exp * exponent, running, domain)
        signs = domain.signs(exponent)
        found = _falls_in(base, running, domain) if signs <= NONNEGATIVE else None
        return found if found is None or signs == POSITIVE else _NONE
    slopes = _slopes(exponent, running)
    if slopes is None or running & symbols(base) or domain.signs(base) != POSITIVE:
        return None
    rates = {k: logic.times(domain.signs(base - 1), domain.signs(x)) for k, x in slopes.items()}
    if not all(signs <= NONPOSITIVE for signs in rates.values()):
        return None
    return frozenset(k for k, signs in rates.items() if signs == NEGATIVE)


def _of_call(call: Call, running: Running, domain: Domain) -> Running | None:
    theory, (*others, place) = domain.theory, call.arguments
    if call.order:
        return None
    if len(theory.range(call).finite_ends) == 2 and call.name not in theory.decaying:
        return _NONE
    if (
        any(running & symbols(other) for other in others)
        or (rising := _rising(place, running)) is None
    ):
        return None
    if call.name in theory.decaying:
        return rising
    # Bounded on one side, and moving towards it from some whole number on.
    for universal in theory.universals:
        if universal.trend and call.name in universal.names and place.is_integer:
            (bounds,) = universal.running.values()
            sides = (side for _, _, side in theory.range(call).finite_ends)
            if bounds.high is sp.oo and any(side not in universal.trend for side in sides):
                return _NONE
    return None


def _slopes(value: sp.Expr, running: Running) -> dict[sp.Symbol, sp.Expr] | None:
    """Those of a linear function of the indices."""
    moving = running & symbols(value)
    if not value.is_polynomial(*moving) and moving:
        return None
    slopes = {k: derivative(value, k) for k in moving}
    return None if any(running & symbols(slope) for slope in slopes.values()) else slopes


def _rising(value: sp.Expr, running: Running) -> Running | None:
    """The indices in it, if it is finite and rises with each at a fixed pace."""
    slopes = None if value.is_infinite else _slopes(value, running)
    if slopes is None or not all(slope.is_Rational and slope > 0 for slope in slopes.values()):
        return None
    return frozenset(slopes)
