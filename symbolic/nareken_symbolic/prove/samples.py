"""One point of a domain, also where it has sums over unspecified sequences."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.trees import Series, parts
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.horizons import horizons


def sample_of(domain: Domain) -> Point | None:
    """Evidence that the domain is not empty."""
    for point in domain.sampler.points(1):
        return point
    # That an infinite sum is not zero cannot be evaluated, and takes away only a thin set.
    thin = [fact for fact in domain.facts if is_pole(fact) and logic.values(fact)[0].has(sp.oo)]
    if not thin and not parts(Series, *logic.values(*domain.facts)):
        return None
    wide = domain.keeping(fact for fact in domain.facts if fact not in thin)
    for horizon in horizons(wide, logic.TRUE):
        for point in horizon.domain.sampler.points(1):
            return Point({**horizon.lengths, **point.values})
    return None


def is_pole(fact: Fact) -> bool:
    """Whether the fact only says that something is not zero."""
    return isinstance(fact, Signed) and fact.signs == NONZERO
