"""Splitting the domain: at a kink, where a base is zero, or by each value of a whole number."""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, ZERO, Fact, signed
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import split_powers
from nareken_symbolic.core.limits import MOST_VALUES_ENUMERATED
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import is_arithmetic, parts, sorted_symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import Sentence, say

_Case = tuple[Fact, dict[sp.Expr, sp.Expr]]
"""A condition, and what may be replaced where it holds."""


def by_cases(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Each case is proved, or else shown to have no point."""
    stated = logic.values(goal)
    split = dict(zip(stated, split_powers(stated, domain), strict=True))
    goal = logic.mapped(goal, lambda value: split[value])
    options = _at_a_kink(goal) or _at_a_zero_base(domain, goal)
    if not options:
        return None
    steps: list[Proof | Sentence] = []
    for condition, changes in options:
        if domain.knows(logic.negation(condition)):
            continue
        part = domain.given(condition)
        if any(value.has(*changes) for value in logic.values(*part.facts)):
            part = part.substituted(changes)
        heading = "Here {}." if domain.knows(condition) else "Case {}."
        if proof := prove(part, logic.replaced(goal, changes)):
            steps += [say(heading, logic.as_relation(condition)), proof]
        elif any(part.sampler.points(1)) or prove(part, logic.FALSE) is None:
            return None
    return Proof.joined("cases", *steps)


def by_enumeration(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Every value of a whole number with a short range: that is all of them, so it is a proof."""
    for symbol in sorted_symbols(*logic.values(goal)):
        whole = domain.box[symbol].whole()
        low, high = whole.low, whole.high
        is_bounded = isinstance(low, Fraction) and isinstance(high, Fraction)
        if not symbol.is_integer or not is_bounded or high - low >= MOST_VALUES_ENUMERATED:
            continue
        for value in range(int(low), int(high) + 1):
            changes = {symbol: sp.Integer(value)}
            if prove(domain.substituted(changes), logic.replaced(goal, changes)) is None:
                return None
        step = say("It is proved for each {} from {} to {} in turn.", symbol, low, high)
        return Proof("every value", (step,))
    return None


def _at_a_kink(goal: Fact) -> list[_Case]:
    for kink in parts(BY_CASES, *logic.values(goal)):
        return [(condition, {kink: value}) for value, condition in cases(kink)]
    return []


def _at_a_zero_base(domain: Domain, goal: Fact) -> list[_Case]:
    """The laws of powers need to know the sign of the base."""
    for base in _bases(goal):
        if len(signs := domain.signs(base)) > 1:
            sides = (side for side in (POSITIVE, ZERO, NEGATIVE) if side <= signs)
            return [(signed(base, s), {base: sp.S.Zero} if s == ZERO else {}) for s in sides]
    return []


def _bases(goal: Fact) -> Iterator[sp.Expr]:
    for node in parts((sp.Pow, sp.log), *logic.values(goal)):
        if not is_arithmetic(node):
            yield node.args[0]
