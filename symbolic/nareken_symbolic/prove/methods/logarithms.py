"""Two positive products are compared by their logarithms."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, Fact, Signed, signed
from nareken_symbolic.algebra.normal import normal_forms, split_powers
from nareken_symbolic.algebra.ratios import coefficients, used
from nareken_symbolic.core.limits import HIGHEST_POWER_FROM_LOGARITHMS, MOST_FACTS_IN_LOGARITHMS
from nareken_symbolic.core.trees import BINDERS, contains, is_rational_function, parts
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_two_powers(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """A difference of just two terms is plainly simpler in logarithms."""
    return _compared(domain, goal, prove) if _has_two_terms(domain, goal) else None


def by_logarithms(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Any other may not be."""
    return None if _has_two_terms(domain, goal) else _compared(domain, goal, prove)


def _has_two_terms(domain: Domain, goal: Fact) -> bool:
    if not isinstance(goal, Signed) or is_rational_function(goal.value):
        return False
    value = core(domain, goal.value).expression
    return value.is_Add and len(value.args) == 2 and not contains(BINDERS, value)


def _compared(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """For positive a and b, a - b has the sign of log a - log b."""
    smaller = _in_logarithms(domain, goal)
    if smaller is None:
        return None
    related = domain.related(*logic.values(goal))
    facts = [f for f in related if isinstance(f, Signed) and f.signs != logic.ZERO][
        :MOST_FACTS_IN_LOGARITHMS
    ]
    known = list(filter(None, (_in_logarithms(domain.keeping(()), fact) for fact in facts)))
    if proof := prove(domain.given(*known) if known else domain, smaller):
        step = say("In logarithms, this is {}.", logic.as_relation(smaller))
        return Proof.joined("logarithms", step, proof)
    return None


def _in_logarithms(domain: Domain, goal: Fact) -> Fact | None:
    if not isinstance(goal, Signed) or is_rational_function(goal.value):
        return None
    ring, (ratio,) = normal_forms([core(domain, goal.value).expression], domain)
    powers = [n for n in used(ratio.top) if not ring.generators[n][1].is_Rational]
    split = coefficients(ratio.top, powers)
    if len(split) != 2 or domain.signs(ring.expression(ratio.bottom)) != POSITIVE:
        return None
    terms = []
    for degrees, coefficient in split.items():
        monomial = sp.Mul(*(ring.atom(n) ** k for n, k in zip(powers, degrees, strict=True)))
        terms.append(ring.expression(coefficient) * monomial)
    for plus, minus in (terms, terms[::-1]):
        if domain.signs(plus) == POSITIVE and domain.signs(minus) == NEGATIVE:
            domain.learn(-minus, POSITIVE)
            logs = [sp.log(side, evaluate=side.is_number) for side in (plus, -minus)]
            return signed(split_powers([logs[0] - logs[1]], domain)[0], goal.signs)
    return None


def by_exponentials(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """The other way: 2 log a - log b + 1 has the sign of e a^2 / b - 1."""
    if not isinstance(goal, Signed) or not parts(sp.log, goal.value):
        return None
    terms = core(domain, goal.value).expression.expand(deep=False).as_coefficients_dict()
    logs = {term: times for term, times in terms.items() if term != 1}
    if not logs or not all(
        isinstance(t, sp.log) and domain.signs(t.args[0]) == POSITIVE for t in logs
    ):
        return None
    unit = min(map(abs, logs.values()))
    powers = {term.args[0]: times / unit for term, times in logs.items()}
    if not all(
        abs(power.p) + power.q <= HIGHEST_POWER_FROM_LOGARITHMS for power in powers.values()
    ):
        return None
    product = sp.exp(terms.get(sp.S.One, 0) / unit) * sp.Mul(*(b**e for b, e in powers.items()))
    smaller = signed(product - 1, goal.signs)
    if proof := prove(domain, smaller):
        step = say("Without logarithms, this is {}.", logic.as_relation(smaller))
        return Proof.joined("logarithms", step, proof)
    return None
