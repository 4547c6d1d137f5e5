"""A claim in words."""

from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.sentences import Sentence, equal, say


def as_printed(claim: claims.Claim) -> Sentence:
    """The statement with its conditions."""
    text = statement_of(claim.statement)
    if claim.at is not None and not isinstance(claim.statement, claims.Number):
        text = say("{}, at the calibration", text)
    return text if claim.given is None else say("{}, given {}", text, claim.given)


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
        case claims.Uncheckable(text):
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
