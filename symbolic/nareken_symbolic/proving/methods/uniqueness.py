"""Comparing an implicit unknown with a formula, through a monotone equation."""

from collections.abc import Iterator

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, ZERO, Fact, Signed, signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.algebra.kinks import JUMPS
from nareken_symbolic.algebra.trees import contains, fresh, sorted_symbols, symbols
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.methods.factoring import core
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import equal, say
from nareken_symbolic.system import substituted


def by_uniqueness(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """If F(x) = 0 and F rises between x and c, then c - x has the sign of F(c)."""
    if not isinstance(goal, Signed):
        return None
    for residual, x, candidate, side in _comparisons(domain, goal):
        between = fresh(x.name, [*domain.box])
        span = domain.box[x].hull(enclosure(candidate, domain.box))
        ends = (x, candidate), (candidate, x)
        sides = (
            logic.every(signed(between - a, POSITIVE), signed(b - between, POSITIVE))
            for a, b in ends
        )
        wide = domain.keeping(fact for fact in domain.facts if fact != Signed(residual, ZERO))
        path = wide.with_variable(between, span).given(logic.either(*sides))
        moved = substituted(residual, {x: between})
        at_candidate = [logic.replaced(fact, {x: candidate}) for fact in needs(residual).both]
        if not all(map(path.knows, needs(moved).both)) or not all(map(wide.knows, at_candidate)):
            continue
        for trend in (1, -1):
            signs = logic.times(goal.signs, frozenset({-side * trend}))
            monotone = prove(path, signed(trend * derivative(moved, between), POSITIVE))
            compared = monotone and prove(
                wide, signed(substituted(residual, {x: candidate}), signs)
            )
            if monotone and compared:
                word = "rises" if trend > 0 else "falls"
                return Proof.joined(
                    "substitution and uniqueness",
                    say(
                        "{} is zero at the solution and {} with {}, so it has one root.",
                        residual,
                        word,
                        x,
                    ),
                    monotone,
                    say("Its sign at {} says on which side that root lies.", equal(x, candidate)),
                    compared,
                )
    return None


def _comparisons(domain: Domain, goal: Signed) -> Iterator[tuple[sp.Expr, sp.Symbol, sp.Expr, int]]:
    """(F, x, c, s) such that F = 0 on the domain, and the goal's value has the sign of s (x - c)."""
    if not domain.equations:
        return
    deciding = core(domain, goal.value)
    value = deciding.sign * deciding.value
    for residual in (equation for equation in domain.equations if not contains(JUMPS, equation)):
        for x in (
            s for s in sorted_symbols(value) if s in domain.implicit and s in symbols(residual)
        ):
            slope = derivative(value, x)
            if x not in symbols(slope) and domain.signs(slope) in (POSITIVE, NEGATIVE):
                for root in isolate(value, x, domain) or ():
                    yield residual, x, root.value, min(domain.signs(slope))
