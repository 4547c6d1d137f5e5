"""Comparing an implicit unknown with a formula, through a monotone equation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, ZERO, Fact, Signed, signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.trees import contains, fresh, parts, sorted_symbols, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import equal, say


@dataclass(frozen=True)
class _Comparison:
    """The residual is zero on the domain, and the goal has the sign of side * (x - candidate)."""

    residual: sp.Expr
    x: sp.Symbol
    candidate: sp.Expr
    side: int


def by_uniqueness(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """If F(x) = 0 and F rises between x and c, then c - x has the sign of F(c)."""
    if not isinstance(goal, Signed) or not domain.equations:
        return None
    for comparison in _comparisons(domain, goal):
        if proof := _compared(domain, comparison, goal.signs, prove):
            return proof
    return None


def _comparisons(domain: Domain, goal: Signed) -> Iterator[_Comparison]:
    value = core(domain, goal.value).expression
    residuals = [equation for equation in domain.equations if not contains(JUMPS, equation)]
    for residual, x in product(residuals, sorted_symbols(value)):
        if x not in domain.implicit or x not in symbols(residual):
            continue
        slope = derivative(value, x)
        if x not in symbols(slope) and domain.signs(slope) in (POSITIVE, NEGATIVE):
            for root in isolate(value, x, domain) or ():
                for form in same_roots(residual, x, domain):
                    yield _Comparison(form, x, root.value, min(domain.signs(slope)))


def same_roots(residual: sp.Expr, x: sp.Symbol, domain: Domain) -> list[sp.Expr]:
    """The residual, and others with the same roots that may be monotone where it is not."""
    numerator = core(domain, residual).expression
    growing = (node for node in parts(sp.exp, numerator) if x in symbols(node))
    divided = (sp.Add(*(t / node for t in sp.Add.make_args(numerator))) for node in growing)
    return list(dict.fromkeys([residual, numerator, *divided]))


def _compared(
    domain: Domain, comparison: _Comparison, signs: logic.Signs, prove: Prove
) -> Proof | None:
    residual, x, candidate = comparison.residual, comparison.x, comparison.candidate
    between = fresh(x.name, [*domain.box])
    span = domain.box[x].hull(enclosure(candidate, domain.box))
    on_the_way = logic.either(_rising(x, between, candidate), _rising(candidate, between, x))
    own = [Signed(equation, ZERO) for equation in domain.equations if x in symbols(equation)]
    wide = domain.keeping(fact for fact in domain.facts if [fact] != own)
    path = wide.with_variable(between, span).given(on_the_way)
    moved = substituted(residual, {x: between})
    at_candidate = [logic.replaced(fact, {x: candidate}) for fact in needs(residual).both]
    if not has_value(path, moved) or not all(map(wide.knows, at_candidate)):
        return None
    for trend, moves in ((1, "rises"), (-1, "falls")):
        monotone = prove(path, signed(trend * derivative(moved, between), POSITIVE))
        if monotone is None:
            continue
        wanted = logic.times(signs, frozenset({-comparison.side * trend}))
        if compared := prove(wide, signed(substituted(residual, {x: candidate}), wanted)):
            unique = "{} is zero at the solution and {} with {}, so it has one root."
            return Proof.joined(
                "substitution and uniqueness",
                say(unique, residual, moves, x),
                monotone,
                say("Its sign at {} says on which side that root lies.", equal(x, candidate)),
                compared,
            )
    return None


def _rising(low: sp.Expr, middle: sp.Expr, high: sp.Expr) -> Fact:
    return logic.every(signed(middle - low, POSITIVE), signed(high - middle, POSITIVE))
