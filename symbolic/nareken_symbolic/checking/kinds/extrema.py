"""Largest and smallest values."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, ZERO, signed
from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.algebra.trees import fresh, symbols
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.checking.inquiry import Inquiry
from nareken_symbolic.checking.kinds.signs import exact_condition
from nareken_symbolic.claims import Extremum
from nareken_symbolic.domains.domain import within
from nareken_symbolic.operators import At, Total
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.results import Result, Verdict
from nareken_symbolic.sentences import equal, say


def check_extremum(inquiry: Inquiry, extremum: Extremum) -> Result:
    """The place lies in the domain, and no other value of the parameter does better."""
    of, x = extremum.of, extremum.over
    at_most = sp.Le if extremum.largest else sp.Ge
    inquiry.cases(At(of, sp.Tuple(x, x)) > 0)  # refuses a model with several solutions
    place = _place(inquiry, extremum)
    if place is None:
        other = fresh(x.name, inquiry.solution.system.by_symbol, bool(x.is_integer))
        relation = at_most(At(of, sp.Tuple(x, other)), of, evaluate=False)
        result = inquiry.holds(relation, sp.And(extremum.where, _given_at(inquiry, x, other)))
        result = replace(result, conditions=(*result.conditions, extremum.where))
    else:
        result = _at_a_place(
            inquiry, at_most(of, At(of, sp.Tuple(x, place)), evaluate=False), x, place
        )
    if result.verdict is not Verdict.REFUTED or result.truth or x.is_integer:
        return result
    inquiry.tell(result)
    rises = exact_condition(inquiry, sp.Gt(Total(of, x), 0, evaluate=False))
    if rises is None or rises in (sp.true, sp.false):
        word = "always" if rises else "never"
        return (
            result
            if rises is None
            else replace(result, truth=say("{} {} rises with {}.", of, word, x))
        )
    return replace(result, truth=say("{} rises with {} if and only if {}.", of, x, rises))


def _at_a_place(inquiry: Inquiry, best: sp.Basic, x: sp.Symbol, place: sp.Expr) -> Result:
    system = inquiry.solution.system
    region = (
        inquiry.solution.unique.region
        if inquiry.solution.branches[1:]
        else inquiry.solution.branches[0].region
    )
    domain = region.fresh()
    wanted = [
        within(x, domain.box[x]),
        *(f for f in domain.facts if x in symbols(sp.Tuple(*logic.values(f)))),
    ]
    wanted += [inquiry.cases(sp.true)[0].condition]
    wanted += [signed(place - sp.floor(place), ZERO)] if system.by_symbol[x].integer else []
    wanted = [f for f in wanted if not (isinstance(f, logic.Signed) and f.signs == NONZERO)]
    inside = inquiry.quietly.holds(
        logic.as_relation(logic.replaced(logic.every(*wanted), {x: place}))
    )
    if inside.verdict is Verdict.REFUTED:
        return replace(inside, truth=say("There {} lies outside the domain.", equal(x, place)))
    result = inquiry.holds(best)
    if result.verdict is Verdict.PROVED and inside.verdict is not Verdict.PROVED:
        return replace(inside, reason=f"{x} = {place} may lie outside the domain")
    opening = say("Compare any {} with {}, which lies in the domain.", x, equal(x, place))
    return (
        replace(result, argument=(opening, *result.argument))
        if result.verdict is Verdict.PROVED
        else result
    )


def _given_at(inquiry: Inquiry, x: sp.Symbol, other: sp.Symbol) -> sp.Basic:
    return logic.as_relation(logic.replaced(inquiry.cases(sp.true)[0].condition, {x: other}))


def _place(inquiry: Inquiry, extremum: Extremum) -> sp.Expr | None:
    """The one value of the parameter that the printed equation allows."""
    x, case = extremum.over, inquiry.cases(extremum.where)[0]
    residual = case.closure.closed(extremum.where.lhs - extremum.where.rhs)
    domain = case.region.fresh().given(case.condition)
    if symbols(residual) & set(domain.implicit) or len(inquiry.solution.branches) > 1:
        is_plain = extremum.where.lhs == x and symbols(extremum.where.rhs) <= set(domain.box) - {x}
        return extremum.where.rhs if is_plain and not domain.implicit else None
    if extremum.where.lhs == x and x not in symbols(x - residual):
        return x - residual
    roots = isolate(residual, x, domain) or []
    possible = [
        r for r in roots if not is_empty(domain.given(*r.requires, within(r.value, domain.box[x])))
    ]
    return tidy(possible[0].value, domain) if len(possible) == 1 else None
