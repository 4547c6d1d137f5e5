"""Points of a domain where a formula has no value."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.definedness import Needs, needs
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed, signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.analysis.convergence import at_an_end
from nareken_symbolic.core.trees import (
    BINDERS,
    UnsupportedError,
    contains,
    fresh,
    layers,
    parts,
    sorted_symbols,
    substituted,
)
from nareken_symbolic.domains.constraints import in_order
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.samples import is_pole, sample_of

STEPS = (*KINKS, sp.floor, sp.ceiling)
_SERIES = (sp.Sum, sp.Product)
_POINTS_TRIED = 30
_NUDGE = 10**6


def unsettled(wanted: list[Fact], domain: Domain) -> list[Fact]:
    """The facts that are not known to hold; that a product is not zero, factor by factor."""
    open_facts = (fact for fact in dict.fromkeys(wanted) if not domain.knows(fact))
    return list(dict.fromkeys(part for fact in open_facts for part in _by_factor(fact, domain)))


def flat_pole(pole: Fact, domain: Domain) -> Point | None:
    """A point around which a denominator is zero throughout, as on one side of a kink."""
    if not isinstance(pole, Signed):
        return sample_of(domain) if pole == logic.FALSE else None
    for kink in parts(KINKS, pole.value):
        for value, when in cases(kink):
            side = domain.given(logic.interior(when))
            is_flat = not side.equations and is_zero(substituted(pole.value, {kink: value}), side)
            if is_flat and (point := sample_of(side)):
                return point
    if parts(STEPS, pole.value) and not contains(_SERIES, pole.value) and _seems_flat(pole, domain):
        raise UnsupportedError("it may divide by zero on a whole part of the domain")
    return None


def term_needs(domain: Domain, expressions: list[sp.Expr]) -> Iterator[tuple[Domain, Needs]]:
    """What the terms of sums need for each value of the index, where that is not known."""
    yield from _integrand_needs(domain, expressions)
    for series in parts(_SERIES, *expressions):
        term, index, first, last = layers(series)
        own = fresh(index.name, [*domain.box, term], integer=True)
        term = substituted(term, {index: own})
        found = needs(term)
        moving = [fact for fact in found.both if own in logic.mentioned(fact)]
        if moving or contains(BINDERS, term):
            inside = domain.inside(own, first, last)
            doubtful = [fact for fact in moving if not inside.knows(fact)]
            real = [fact for fact in doubtful if fact in found.real]
            yield inside, Needs(real, [fact for fact in doubtful if fact not in real])
            yield from term_needs(inside, [term])


def _integrand_needs(domain: Domain, expressions: list[sp.Expr]) -> Iterator[tuple[Domain, Needs]]:
    """What integrals with no closed form need: a real integrand, and no divergence at an end."""
    for integral in parts(sp.Integral, *expressions):
        term, x, low, high = layers(integral)
        own = fresh(x.name, [*domain.box, integral])
        term, path = substituted(term, {x: own}), domain.between(own, low, high)
        found = needs(term)
        moving = [fact for fact in found.both if own in logic.mentioned(fact)]
        doubtful = [fact for fact in moving if not path.knows(fact)]
        yield path, Needs(real=[fact for fact in doubtful if fact in found.real])
        if any(fact in found.regular for fact in doubtful):
            raise UnsupportedError("an integrand may have a pole between the ends")
        for end, side in ((low, 1), (high, -1)):
            if end.is_infinite:
                condition = at_an_end(term, own, end, side, domain)
                yield domain, Needs(real=[] if condition is None else [condition])
            elif not all(domain.knows(logic.replaced(fact, {own: end})) for fact in moving):
                is_forwards = domain.knows(in_order(low, high, logic.NONNEGATIVE))
                condition = at_an_end(term, own, end, side, domain) if is_forwards else None
                if condition is None:
                    raise UnsupportedError("an integral may diverge at one of its ends")
                yield domain, Needs([condition], unsettled([condition], domain))
        yield from term_needs(path, [term])


def _by_factor(fact: Fact, domain: Domain) -> list[Fact]:
    if is_pole(fact):
        with suppress(NoValueError, UnsupportedError):
            number, found = factors(logic.values(fact)[0], domain)
            tops = [factor for factor, times in found if times > 0 and 0 in domain.signs(factor)]
            return [signed(factor, NONZERO) for factor in tops] if number else [logic.FALSE]
    return [fact]


def _seems_flat(pole: Signed, domain: Domain) -> bool:
    """Whether the denominator is zero at some point and at a close neighbour too."""
    real = [symbol for symbol in sorted_symbols(pole.value) if not symbol.is_integer]
    nudges = {symbol: symbol + sp.Rational(1, _NUDGE + n) for n, symbol in enumerate(real)}
    nearby = logic.replaced(pole, nudges)
    points = domain.about(pole.value).sampler.points(_POINTS_TRIED)
    return any(point.holds(pole) is False and not point.holds(nearby) for point in points)
