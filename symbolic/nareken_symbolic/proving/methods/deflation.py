"""A rate that only occurs compounded, as in (1 + r)^23, gives way to its power."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import POSITIVE, Fact, Signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.algebra.normal import normal_forms
from nareken_symbolic.algebra.ratios import used
from nareken_symbolic.algebra.ring import HIGH_POWER, rational
from nareken_symbolic.algebra.trees import degree, fresh, is_rational_function
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import equal, say


def by_roots(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or degree(goal.value) < HIGH_POWER:
        return None
    facts = [fact for fact in domain.related(goal.value) if isinstance(fact, Signed)]
    stated = [fact for fact in (goal, *facts) if is_rational_function(fact.value)]
    if goal not in stated:
        return None
    ring, ratios = normal_forms([fact.value for fact in stated], domain)
    atoms = [ring.atom(n) for n in range(len(ring.generators))]
    positive = [n for n, atom in enumerate(atoms) if domain.at_sight(atom) == POSITIVE]
    polynomials = []
    for polynomial in (part for ratio in ratios for part in (ratio.top, ratio.bottom)):
        shared = polynomial.term_content().degrees()
        for position in (n for n in positive if shared[n] > 0):
            polynomial /= ring.context.gen(position) ** shared[position]
        polynomials.append(polynomial)
    strides = [
        int(sp.gcd([int(k[n]) for p in polynomials for k in p.monoms()])) for n in range(len(atoms))
    ]
    high = [n for n in used(polynomials[0] * polynomials[1]) if strides[n] >= HIGH_POWER]
    if not high:
        return None
    names = {n: fresh(f"w{n}", domain.box) for n in range(len(atoms))}
    box = {
        names[n]: enclosure(atom ** max(strides[n], 1), domain.box) for n, atom in enumerate(atoms)
    }
    written = [
        sp.Add(
            *(
                rational(c)
                * sp.Mul(*(names[n] ** (int(k[n]) // max(strides[n], 1)) for n in names))
                for k, c in p.terms()
            )
        )
        for p in polynomials
    ]
    new = [
        logic.signed(t / b, f.signs)
        for t, b, f in zip(written[::2], written[1::2], stated, strict=True)
    ]
    proof = prove(Domain(box).given(*new[1:]), new[0])
    meanings = [equal(names[n], atoms[n] ** strides[n]) for n in names if strides[n]]
    return proof and Proof.joined(
        proof.method, say("Drop positive factors, and write {}.", meanings), proof
    )
