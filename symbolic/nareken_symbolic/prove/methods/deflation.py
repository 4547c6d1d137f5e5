"""A rate that only occurs compounded, as in (1 + r)^23, gives way to its power."""

from math import gcd

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import POSITIVE, Fact, Signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.algebra.normal import normal_forms
from nareken_symbolic.algebra.ratios import Polynomial, used
from nareken_symbolic.algebra.ring import Ring, rational
from nareken_symbolic.core.limits import HIGH_POWER
from nareken_symbolic.core.trees import degree, fresh, is_rational_function
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_roots(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or degree(goal.value) < HIGH_POWER:
        return None
    facts = [fact for fact in domain.related(goal.value) if isinstance(fact, Signed)]
    stated = [fact for fact in (goal, *facts) if is_rational_function(fact.value)]
    if goal not in stated:
        return None
    ring, ratios = normal_forms([fact.value for fact in stated], domain)
    atoms = [ring.atom(n) for n in range(len(ring.generators))]
    positive = [n for n, atom in enumerate(atoms) if domain.interval_signs(atom) == POSITIVE]
    tops = [_without_powers_of(positive, ratio.top, ring) for ratio in ratios]
    bottoms = [_without_powers_of(positive, ratio.bottom, ring) for ratio in ratios]
    strides = [_stride(position, [*tops, *bottoms]) for position in range(len(atoms))]
    if all(strides[position] < HIGH_POWER for position in used(tops[0] * bottoms[0])):
        return None
    names = [fresh(f"w{position}", domain.box) for position in range(len(atoms))]
    box, meanings = {}, {}
    for name, atom, stride in zip(names, atoms, strides, strict=True):
        box[name] = enclosure(atom ** max(stride, 1), domain.box)
        meanings[name] = atom ** max(stride, 1)
    smaller, *known = (
        logic.signed(_deflated(top, names, strides) / _deflated(bottom, names, strides), fact.signs)
        for top, bottom, fact in zip(tops, bottoms, stated, strict=True)
    )
    proof = prove(Domain(box).given(*known), smaller)
    if proof is None:
        return None
    opening = say("Drop positive factors, and keep the high powers whole.")
    return Proof.joined(proof.method, opening, proof.mapped(lambda part: _inflated(part, meanings)))


def _inflated(formula: sp.Basic, meanings: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    if isinstance(formula, sp.Rel):
        return formula.func(*(side.xreplace(meanings) for side in formula.args), evaluate=False)
    return formula.xreplace(meanings)


def _without_powers_of(positions: list[int], polynomial: Polynomial, ring: Ring) -> Polynomial:
    """Divided by the powers of these generators that all its terms share."""
    shared = polynomial.term_content().degrees()
    for position in positions:
        if shared[position] > 0:
            polynomial /= ring.context.gen(position) ** shared[position]
    return polynomial


def _stride(position: int, polynomials: list[Polynomial]) -> int:
    """The greatest common divisor of a generator's exponents; 0 if it does not occur."""
    return gcd(*(int(degrees[position]) for p in polynomials for degrees in p.monoms()))


def _deflated(polynomial: Polynomial, names: list[sp.Symbol], strides: list[int]) -> sp.Expr:
    """With a name for each generator to the power of its stride."""
    terms = []
    for degrees, coefficient in polynomial.terms():
        powers = [
            name ** (int(times) // max(stride, 1))
            for name, times, stride in zip(names, degrees, strides, strict=True)
        ]
        terms.append(rational(coefficient) * sp.Mul(*powers))
    return sp.Add(*terms)
