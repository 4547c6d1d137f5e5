"""A claim in words."""

from functools import reduce

import sympy as sp

from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.sentences import Sentence, equal, say

EQUALS = "{} = {}"


def as_printed(claim: claims.Claim) -> Sentence:
    """The statement with its conditions."""
    return _with_conditions(statement_of(claim.statement), claim)


def as_given(claim: claims.Claim) -> str:
    """The same, with each formula in the very text in which it was given."""
    texts = {formula: " ".join(text.split()) for formula, text in claim.typed}
    parts = _with_conditions(as_typed(claim), claim).parts
    return "".join(p if isinstance(p, str) else texts.get(p) or plain(p) for p in parts)


def _with_conditions(text: Sentence, claim: claims.Claim) -> Sentence:
    if claim.at is not None and not isinstance(claim.statement, claims.Number):
        text = say("{}, at the calibration", text)
    given = claim.stated_given
    return text if given is None else say("{}, given {}", text, given)


def as_typed(claim: claims.Claim) -> Sentence:
    """The statement alone, with each formula as the whole in which `claim.typed` has it."""
    said = claim.statement
    if not isinstance(said, claims.Identity):
        return statement_of(said)
    for formula, _ in claim.typed:
        links = sp.And.make_args(formula) if isinstance(formula, sp.And | sp.Eq) else ()
        sides = {side for link in links for side in link.args}
        if sides - {said.of} == set(said.printed):
            return say("{}", formula) if said.of in sides else say(EQUALS, said.of, formula)
    return reduce(lambda chain, side: say(EQUALS, chain, side), said.printed, say("{}", said.of))


def statement_of(statement: claims.Statement) -> Sentence:
    match statement:
        case claims.Identity(of, printed):
            return say("{}", [equal(of, side) for side in printed])
        case claims.Number(of, number, None):
            return say("{} is {}", of, number.text)
        case claims.Number(of, number):
            return say("{} changes by {}", of, number.text)
        case claims.Effect(of, by, Sign.BOTH):
            return say("{} takes both signs", Total(of, by))
        case claims.Effect(of, by, sign):
            return say("{}", sign.relation(Total(of, by)))
        case claims.Holds(relation):
            return say("{}", relation)
        case claims.Possible(relation):
            return say("{} can occur", relation)
        case claims.Threshold(relation, condition):
            return say("{} if and only if {}", relation, condition)
        case claims.Limit(of, parameter, to, value):
            return say("{} tends to {} as {} tends to {}", of, value, parameter, to)
        case claims.Extremum(of, over, where, True):
            return say("{} is largest over {} where {}", of, over, where)
        case claims.Extremum(of, over, where):
            return say("{} is smallest over {} where {}", of, over, where)
        case claims.Approximation():
            return _approximation(statement)
        case claims.Simulated(quantity, _, value):
            return say("{} is {}", quantity, value.word if isinstance(value, Sign) else value.text)
        case claims.Uncheckable(text) | claims.Step(text):
            return say("{}", text)


def _approximation(claim: claims.Approximation) -> Sentence:
    text = say("{} is approximately {}", claim.of, claim.printed)
    if claim.small:
        text = say("{}, to order {} in {}", text, claim.order, claim.small)
    if claim.within is not None:
        text = say("{}, within {}", text, claim.within)
    if claim.box:
        text = say("{} for {}", text, [say("{} in {}", *side) for side in claim.box])
    return text
