"""Printed formulas."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.claims import Identity
from nareken_symbolic.core.trees import size, symbols
from nareken_symbolic.syntax.sentences import equal, say

_LONGEST_TRUTH = 150


def check_identity(inquiry: Inquiry, identity: Identity) -> Result:
    links = [equal(identity.of, side) for side in identity.printed]
    result = inquiry.holds(sp.And(*links) if len(links) > 1 else links[0])
    inquiry.tell(result)
    derived = inquiry.shown(identity.of)
    result = replace(result, derived=derived)
    if result.verdict is not Verdict.REFUTED:
        return result
    if result.truth is None and derived is not None and _is_telling(inquiry, identity.of, derived):
        result = replace(result, truth=say("{}", equal(identity.of, derived)))
    return result


def _is_telling(inquiry: Inquiry, of: sp.Expr, derived: sp.Expr) -> bool:
    is_implicit = not symbols(derived).isdisjoint(inquiry.solution.system.unknowns)
    return bool(derived != of) and not is_implicit and size(derived) <= _LONGEST_TRUTH
