"""Putting a claim to the judge as it is, on an ordinary model that has the values it speaks of."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.paths.questions import Question, is_decided
from nareken_symbolic.check.paths.witnesses import goes_on
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import formulas_in, mapped
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.trees import size, symbols
from nareken_symbolic.dynamics.auxiliary import Extension
from nareken_symbolic.dynamics.explicit import explicit
from nareken_symbolic.syntax.sentences import equal, say

_LONGEST_SHOWN = 80


def explicitly(question: Question, patience: int | None) -> Result | None:
    """A proof has to cover all paths, and a witness has to go on."""
    timeline, stated = question.timeline, formulas_in(question.claim)
    given = sp.And(question.given, *timeline.existence(sp.Tuple(*stated)))
    try:
        model = explicit(timeline, [*stated, given])
    except UnsupportedError:
        extension = Extension(timeline)
        plain = [extension.plain(formula) for formula in (*stated, given)]
        timeline, model = extension.timeline, explicit(extension.timeline, plain)
    changes = dict(zip(stated, model.formulas, strict=False))
    statement = mapped(question.claim, changes.__getitem__).statement
    is_number = isinstance(statement, claims.Number)
    if is_number and (model.free or timeline.time in symbols(sp.Tuple(*changes.values()))):
        return None
    moved = {*claims.varied(statement), getattr(statement, "by", timeline.time)}
    if model.free and moved != {timeline.time}:
        raise UnsupportedError("the model leaves a first value free")
    result = question.ask(model.system, statement, model.formulas[-1], patience, is_side=False)
    steps = [
        say("The laws give {}.", equal(old, new))
        for old, new in changes.items()
        if isinstance(old, sp.Expr) and timeline.values(old) and 1 < size(new) <= _LONGEST_SHOWN
    ]
    if result.verdict is Verdict.REFUTED or (is_decided(result) and result.sign is Sign.BOTH):
        question.hints.extend(witness.point for witness in result.witnesses)
        reasons = [goes_on(question.on(timeline), witness.point) for witness in result.witnesses]
        if not all(reasons):
            raise UnsupportedError("it fails on a path that may not go on within the ranges")
        steps += filter(None, reasons[:1])
    elif not model.covers_all_paths:
        raise UnsupportedError("the model leaves a first value free")
    if result.verdict is Verdict.PROVED:
        result = replace(result, conditions=(*model.conditions, *result.conditions))
    is_wrong = result.verdict is Verdict.REFUTED and not result.lacks_value
    is_short = result.derived is not None and size(result.derived) <= _LONGEST_SHOWN
    if is_wrong and is_short and isinstance(question.statement, claims.Identity):
        result = replace(result, truth=say("{}", equal(question.statement.of, result.derived)))
    return question.restated(result, *steps)
