"""Proofs that only serve to explain a verdict, and so must not take the claim's whole time."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import sympy as sp

from nareken_symbolic.algebra.points import FAILURES
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core.errors import NarekenError, UnsupportedError

# The decider tells of its doubt after each stage. These end it after depth 1 and depth 2.
_STAGES_FOR_A_RELATION, _STAGES_FOR_AN_IDENTITY = 7, 10


def briefly(inquiry: Inquiry, relation: sp.Basic, given: sp.Basic = sp.true) -> Result:
    """The verdict if the earlier stages reach one, and else undecided."""
    is_identity = all(isinstance(part, sp.Eq) for part in sp.And.make_args(relation))
    stages, most = count(1), _STAGES_FOR_AN_IDENTITY if is_identity else _STAGES_FOR_A_RELATION

    def give_up(_: Result) -> None:
        if next(stages) >= most:
            raise UnsupportedError

    with suppress(NarekenError, *FAILURES):
        return replace(inquiry, tell=give_up).holds(relation, given)
    return inquiry.result(Verdict.UNDECIDED)
