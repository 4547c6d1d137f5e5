"""The sign of a sum or product, from the signs of its terms."""

import sympy as sp

from nareken_symbolic.algebra.facts import ANY, NONNEGATIVE, NONZERO, POSITIVE, ZERO, Signs, signed
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import BINDERS, fresh, layers, parts, substituted, symbols
from nareken_symbolic.domains.constraints import Constraints


def termwise(domain: Constraints, series: sp.Expr) -> Signs:
    term, index, first, last = layers(series)
    if isinstance(series, sp.Integral):
        return _of_integral(domain, term, index, first, last)
    if index in domain.box:
        renamed = fresh(index.name, [*domain.box, term], integer=True)
        term, index = substituted(term, {index: renamed}), renamed
    signs = domain.inside(index, first, last).signs(term)
    if isinstance(series, sp.Product):
        if signs == POSITIVE and last is not sp.oo:
            return POSITIVE
        return NONNEGATIVE if signs <= NONNEGATIVE else ANY
    if signs >= NONZERO:
        return ANY
    strict = signs - ZERO
    return strict if has_term(domain, term, index, first, last, strict) else signs | ZERO


def _of_integral(
    domain: Constraints, integrand: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> Signs:
    length = POSITIVE if high is sp.oo else domain.signs(high - low)
    if low.is_infinite or not length <= NONNEGATIVE:
        return ANY
    inner = fresh(x.name, [*domain.box, integrand])
    between = (signed(gap, POSITIVE) for gap in (inner - low, high - inner))
    signs = (
        domain.inside(inner, low, high).given(*between).signs(substituted(integrand, {x: inner}))
    )
    return ANY if signs >= NONZERO else signs | (length & ZERO)


def has_value(domain: Constraints, *expressions: sp.Expr) -> bool:
    """Whether they are known to be real and free of poles, in each term of their sums too."""
    if not all(map(domain.knows, needs(*expressions).both)):
        return False
    for series in parts(BINDERS, *expressions):
        term, index, first, last = layers(series)
        own = fresh(index.name, [*domain.box, term], bool(index.is_integer))
        if not has_value(domain.inside(own, first, last), substituted(term, {index: own})):
            return False
    return True


def has_term(
    domain: Constraints,
    term: sp.Expr,
    index: sp.Symbol,
    first: sp.Expr,
    last: sp.Expr,
    signs: Signs,
) -> bool:
    """Whether some term has these signs: at an end, or where the domain speaks of a call in it."""
    if not signs:
        return False
    if last is sp.oo and _has_a_fall(domain, term, index, first, signs):
        return True
    named = [
        known.arguments[0] - (call.arguments[0] - index)
        for call in parts(Call, term)
        if index not in symbols(call.arguments[0] - index)
        for known in domain.calls
        if known.name == call.name
    ]
    for position in dict.fromkeys([first, *named, last, first + 1]):
        if not position.is_integer:
            continue
        gaps = [position - first] if last is sp.oo else [position - first, last - position]
        is_inside = all(domain.finder.plainly(gap) <= NONNEGATIVE for gap in gaps)
        if is_inside and domain.signs(substituted(term, {index: position})) <= signs:
            return True
    return False


def _has_a_fall(
    domain: Constraints, term: sp.Expr, index: sp.Symbol, first: sp.Expr, signs: Signs
) -> bool:
    """A sequence that decays from a positive value has to fall somewhere: f(k) - f(k + 1) > 0."""
    for call in parts(Call, term):
        later = substituted(call, {index: index + 1})
        if (
            call.name in domain.theory.decaying
            and not call.order
            and call != later
            and term.has(later)
        ):
            drop = fresh("drop", [*domain.box, term])
            falling = domain.inside(index, first, sp.oo).about(drop).given(signed(drop, POSITIVE))
            if (
                later.arguments[-1] - call.arguments[-1] == 1
                and call.arguments[:-1] == later.arguments[:-1]
                and domain.signs(substituted(call, {index: first})) == POSITIVE
                and falling.signs(substituted(term, {call: later + drop})) <= signs
            ):
                return True
    return False
