"""A condition, solved for the parameter that the claim puts a bound on."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from nareken_symbolic.algebra.points import FAILURES
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.check.explain.side_questions import briefly
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.trees import nodes, size, sorted_symbols

_INEQUALITIES = {
    sp.Lt: (sp.Lt, sp.Gt),
    sp.Gt: (sp.Lt, sp.Gt),
    sp.Le: (sp.Le, sp.Ge),
    sp.Ge: (sp.Le, sp.Ge),
}


def solved_for_bounded(inquiry: Inquiry, condition: sp.Basic) -> sp.Basic:
    """beta R < G^rho as beta < G^rho/R, if the claim bounds beta and that is proved the same."""
    if type(condition) not in _INEQUALITIES or inquiry.solution.branches[1:]:
        return condition
    for x in _bounded(inquiry):
        if condition.lhs == x and not condition.rhs.has(x):
            return condition
        with suppress(NarekenError, *FAILURES):
            for solved in _solutions(inquiry, condition, x):
                if briefly(inquiry, sp.Equivalent(condition, solved)).verdict is Verdict.PROVED:
                    return solved
    return condition


def _bounded(inquiry: Inquiry) -> list[sp.Symbol]:
    """The parameters that stand alone on a side of an inequality, or else one of a condition."""
    claim, system = inquiry.claim, inquiry.solution.system
    stated = [
        *claims.formulas(claim.statement)[::-1],
        *([] if claim.given is None else [claim.given]),
    ]
    bounds = (node for node in nodes(*stated, skip=sp.Expr) if type(node) in _INEQUALITIES)
    sides = [side for bound in bounds for side in bound.args]
    if isinstance(claim.statement, claims.Threshold):
        sides += sorted_symbols(claim.statement.condition)[:1]
    return [side for side in dict.fromkeys(sides) if side in system.parameters]


def _solutions(inquiry: Inquiry, condition: sp.Rel, x: sp.Symbol) -> Iterator[sp.Rel]:
    region, gap = inquiry.merged.region, condition.lhs - condition.rhs
    for root in isolate(region.elaborator.closed(gap), x, region.fresh()) or ():
        bound = inquiry.shown(root.value)
        if bound is None or x in inquiry.rests_on(bound):
            bound = root.value
        if size(bound) <= 2 * size(gap) + 6:
            yield from (kind(x, bound, evaluate=False) for kind in _INEQUALITIES[type(condition)])
