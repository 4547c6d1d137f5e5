"""Splitting the domain: at a kink, where a base is zero, or by each value of a whole number."""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, ZERO, Fact, signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import split_powers
from nareken_symbolic.algebra.trees import is_arithmetic, parts, sorted_symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import Sentence, say

_MOST_VALUES = 130
_Case = tuple[Fact, dict[sp.Expr, sp.Expr]]


def by_cases(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    stated = logic.values(goal)
    goal = logic.mapped(
        goal, dict(zip(stated, split_powers(stated, domain), strict=True)).__getitem__
    )
    options = _at_a_kink(goal) or _at_a_zero_base(domain, goal)
    steps: list[Proof | Sentence] = []
    for condition, changes in options:
        if domain.knows(logic.negation(condition)):
            continue
        part = domain.given(condition)
        part = (
            part.substituted(changes)
            if any(v.has(*changes) for v in logic.values(*part.facts))
            else part
        )
        is_whole = domain.knows(condition)
        proof = prove(part, logic.replaced(goal, changes))
        if proof is None and (any(part.sampler.points(1)) or prove(part, logic.FALSE) is None):
            return None
        if proof is not None:
            heading = "Here {}." if is_whole else "Case {}."
            steps += [say(heading, logic.as_relation(condition)), proof]
    return Proof.joined("cases", *steps) if options else None


def by_enumeration(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Every value of a whole number with a short range: that is all of them, so it is a proof."""
    for symbol in sorted_symbols(*logic.values(goal)):
        low, high = domain.box[symbol].whole()[:2]
        is_short = (
            isinstance(low, Fraction) and isinstance(high, Fraction) and high - low < _MOST_VALUES
        )
        if symbol.is_integer and is_short:
            for value in range(int(low), int(high) + 1):
                changes = {symbol: sp.Integer(value)}
                part = domain.substituted(changes)
                if prove(part, logic.replaced(goal, changes)) is None:
                    return None
            step = say("It is proved for each {} from {} to {} in turn.", symbol, low, high)
            return Proof("every value", (step,))
    return None


def _at_a_kink(goal: Fact) -> list[_Case]:
    for kink in parts(KINKS, *logic.values(goal)):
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
