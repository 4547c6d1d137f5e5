"""What a reader wants once the verdict stands. Nothing here changes a verdict."""

from dataclasses import replace
from functools import partial

from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Distance, Result, Verdict
from nareken_symbolic.core.claims import Number
from nareken_symbolic.syntax.gross_rates import regrouped


def explained(inquiry: Inquiry, result: Result) -> Result:
    inquiry.tell(result)
    said = inquiry.claim.statement
    if result.verdict is Verdict.REFUTED and isinstance(said, Number) and result.value is not None:
        impact = {"printed": float(said.printed.value), "derived": float(result.value)}
        result = replace(result, impact=impact, fails=Distance.AT)
    short = partial(regrouped, system=inquiry.solution.system)
    return replace(result, argument=tuple(step.mapped(short) for step in result.argument))
