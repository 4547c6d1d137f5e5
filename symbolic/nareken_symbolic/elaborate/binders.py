"""Obligations that hold for all values of an index, as goals on a domain that has that index."""

from collections.abc import Iterator, Sequence

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.obligations import Binder, Kind, Obligation, needs, without_fractions
from nareken_symbolic.analysis.convergence import at_an_end
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import fresh, layers, parts, substituted, symbols
from nareken_symbolic.domains.constraints import in_order
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.prove.search import is_false_somewhere


def inside(domain: Domain, binders: Sequence[Binder]) -> Domain:
    for binder in binders:
        domain = domain.about(binder.first, binder.last)
        along = domain.inside if binder.index.is_integer else domain.between
        domain = along(binder.index, binder.first, binder.last)
    return domain


def holds_throughout(obligation: Obligation, domain: Domain, premises: Sequence[Fact] = ()) -> bool:
    near = domain.near(*obligation.symbols, *logic.values(obligation.fact, *premises))
    path, wanted = (
        inside(near.given(*premises), obligation.binders),
        without_fractions(obligation.fact),
    )
    return path.knows(wanted) or Prover()(path, wanted) is not None


def at_the_ends(obligation: Obligation) -> Fact | None:
    """The same without its binder, if it bounds something that is linear in the index."""
    fact, (binder, *others) = obligation.fact, obligation.binders
    if others or not isinstance(fact, logic.Signed) or fact.signs == logic.NONZERO:
        return None
    ends = (binder.first, binder.last)
    if binder.index in symbols(derivative(fact.value, binder.index)) or not all(
        e.is_finite for e in ends
    ):
        return None
    there = logic.every(*(logic.replaced(fact, {binder.index: end}) for end in ends))
    return logic.implies(binder.is_entered, there)


def convergence(integral: sp.Integral, domain: Domain) -> Iterator[tuple[Domain, Kind, Fact]]:
    """What an integral with no closed form needs: no pole on the way, nor divergence at an end."""
    term, x, low, high = layers(integral)
    own = fresh(x.name, [*domain.box, integral])
    term, path = substituted(term, {x: own}), domain.between(own, low, high)
    found = needs(term)
    moving = [fact for fact in found.both if own in logic.mentioned(fact)]
    poles = [fact for fact in moving if fact in found.regular and not path.knows(fact)]
    if poles and (beside := _beside_a_pole(term, own, poles, low, high, domain)) is not None:
        yield domain, Kind.REAL, beside
        return
    if poles:
        raise UnsupportedError("an integrand may have a pole between the ends")
    for end, side in ((low, 1), (high, -1)):
        if end.is_infinite:
            if (condition := at_an_end(term, own, end, side, domain)) is not None:
                yield domain, Kind.REAL, condition
        elif not all(domain.knows(logic.replaced(fact, {own: end})) for fact in moving):
            is_forwards = domain.knows(in_order(low, high, logic.NONNEGATIVE))
            condition = at_an_end(term, own, end, side, domain) if is_forwards else None
            if condition is None:
                raise UnsupportedError("an integral may diverge at one of its ends")
            yield from ((domain, kind, condition) for kind in (Kind.REAL, Kind.REGULAR))
    for inner in parts(sp.Integral, term):
        yield from convergence(inner, path)


def _beside_a_pole(
    term: sp.Expr, x: sp.Symbol, poles: list[Fact], low: sp.Expr, high: sp.Expr, domain: Domain
) -> Fact | None:
    """That the ends lie on one side of a pole at which it diverges, if somewhere they do not."""
    for value in logic.values(*poles) if low.is_finite and high.is_finite else ():
        for root in isolate(value, x, domain.about(x)) or ():
            if root.value.is_number and at_an_end(term, x, root.value, 1, domain) == logic.FALSE:
                beside = logic.signed((root.value - low) * (root.value - high), logic.NONNEGATIVE)
                if is_false_somewhere(domain, beside):
                    return beside
    return None
