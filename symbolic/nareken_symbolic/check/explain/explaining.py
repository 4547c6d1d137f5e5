"""What a reader wants once the verdict stands. Nothing here changes a verdict."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

import sympy as sp

from nareken_symbolic.check.explain import round_values
from nareken_symbolic.check.explain.impact import impact
from nareken_symbolic.check.explain.nearest_witness import nearest
from nareken_symbolic.check.explain.probe import NO_ANSWER, Probe, within
from nareken_symbolic.check.explain.repairs import repair
from nareken_symbolic.check.explain.side_questions import briefly
from nareken_symbolic.check.inquiry import Inquiry, negated
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.claims import solvables
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.syntax.regrouping import regrouped
from nareken_symbolic.syntax.sentences import equal

_NEARBY = sp.Rational(1, 4)  # of each parameter's scale


def explained(inquiry: Inquiry, result: Result) -> Result:
    """Each step is told as it is done, so a time limit only costs the later ones."""
    inquiry.tell(result)
    short = partial(regrouped, system=inquiry.solution.system)
    result = replace(result, argument=tuple(step.mapped(short) for step in result.argument))
    if result.verdict is not Verdict.REFUTED or not inquiry.claim.is_explained:
        return result
    probe = Probe(inquiry.solution.system, inquiry.claim)
    quiet = inquiry.quietly
    result = _with_link(probe, _with_witness(probe, result))
    is_far = result.fails is Distance.FAR
    result = replace(
        result, impact=impact(probe, result), fails=Distance.NEAR if is_far else result.fails
    )
    inquiry.tell(result)
    if is_far and _holds_nearby(quiet, probe):
        result = replace(result, fails=Distance.FAR)
        inquiry.tell(result)
    with suppress(*NO_ANSWER):
        return replace(result, repair=repair(quiet, probe, result))
    return result


def _with_witness(probe: Probe, result: Result) -> Result:
    said = probe.claim.statement
    if isinstance(said, claims.Number):
        return replace(result, fails=Distance.AT)
    if result.lacks_value or len(result.witnesses) != 1:
        return result
    (found,) = result.witnesses
    if found.valuation.outcomes or solvables(result.claim):
        return result  # its law, or its number of solutions, belongs to that very point
    if (
        isinstance(said, claims.Limit)
        and result.derived is not None
        and result.derived.free_symbols
    ):
        found = replace(found, values={result.derived: result.derived})
    shown = _shown_by(found, result)
    if shown is None or not (
        moved := nearest(replace(probe, claim=replace(probe.claim, statement=shown)), found)
    ):
        return result
    is_example = isinstance(said, claims.Possible) or getattr(said, "sign", None) is Sign.BOTH
    return replace(result, witnesses=(moved.witness,), fails=None if is_example else moved.distance)


def _shown_by(witness: Witness, result: Result) -> claims.Statement | None:
    """What is false at the witness itself. A claim about some point is refuted by a proof."""
    match said := result.claim.statement:
        case claims.Possible(relation):
            return claims.Holds(relation)
        case claims.Effect(of, by, Sign.BOTH):
            true = result.sign
            return None if true is None else claims.Holds(negated(true.relation(Total(of, by))))
        case claims.Approximation(small=small) if small:
            return None
    return said


def _with_link(probe: Probe, result: Result) -> Result:
    """The first link of a chain, or part of a conjunction, that fails at the witness."""
    match probe.claim.statement:
        case claims.Identity(of, printed) if printed[1:]:
            links = [equal(*pair) for pair in pairwise((of, *printed))]
        case claims.Holds(sp.And() as relation):
            parts = relation.args
            links = sorted(parts, key=lambda part: any(part.args[:1] == p.args[1:] for p in parts))
        case _:
            return result
    with within(limits.AUDIT_STEPS_AT_MOST, 128):
        for state in probe.states(result.witnesses[0].valuation):
            for link in links:
                with suppress(*NO_ANSWER):
                    if not state.truth(link):
                        return replace(result, link=link)
    return result


def _holds_nearby(inquiry: Inquiry, probe: Probe) -> bool:
    """To fail only far away, the claim has to be proved all around the calibration."""
    around = []
    for name, value in probe.calibration.numbers.items():
        x = probe.system.by_symbol[probe.system.lookup(name).symbol]
        if name in probe.used:
            room = _NEARBY * round_values.scale(x, value)
            around += [x.symbol >= value - room, x.symbol <= value + room]
    stated = _as_relation(probe.claim.statement)
    return (
        stated is not None and briefly(inquiry, stated, sp.And(*around)).verdict is Verdict.PROVED
    )


def _as_relation(said: claims.Statement) -> sp.Basic | None:
    match said:
        case claims.Identity(of, printed):
            return sp.And(*(equal(of, side) for side in printed))
        case claims.Holds(relation):
            return relation
        case claims.Threshold(relation, condition):
            return sp.Equivalent(relation, condition)
        case claims.Effect(of, by, sign):
            return sign.relation(Total(of, by))
    return None
