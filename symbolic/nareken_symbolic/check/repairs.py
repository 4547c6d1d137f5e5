"""The small edit that makes a wrong formula right."""

from itertools import islice

import sympy as sp

from nareken_symbolic.check.edits import KINDS, evaluated
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.sieve import Sieve
from nareken_symbolic.core.trees import size
from nareken_symbolic.syntax.sentences import equal

_MOST_EDITS = 1500
_MOST_PROOFS = 2


def repair(inquiry: Inquiry, of: sp.Expr, printed: sp.Expr) -> sp.Expr | None:
    """The first edit that fits at a few points and is then proved."""
    cases = inquiry.cases(equal(of, printed))
    sieve = Sieve(next((case for case in cases if case.problem.sample), cases[0]), of, printed)
    seen = {printed, of}
    for kind in KINDS:
        fitting: dict[sp.Expr, None] = {}
        for edit in islice(kind(printed, sieve.symbols), _MOST_EDITS):
            if sieve.is_spent:
                break
            if edit not in seen and sieve.passes(edit) and not edit.has(of):
                fitting[evaluated(edit)] = None
            seen.add(edit)
        for edit in sorted(fitting, key=size)[:_MOST_PROOFS]:
            if inquiry.holds(equal(of, edit)).verdict is Verdict.PROVED:
                return edit
    return None
