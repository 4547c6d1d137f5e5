"""Largest and smallest values."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import ZERO, signed
from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.analysis.isolating import isolate, zeros
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.conditions import exact_condition
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.witnesses import witness
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import Extremum
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import FEW_POINTS
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.trees import contains, fresh, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.elaborate.region import Source
from nareken_symbolic.prove.existence import changes_sign
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.prove.samples import is_pole
from nareken_symbolic.syntax.sentences import Sentence, equal, say


def check_extremum(inquiry: Inquiry, extremum: Extremum) -> Result:
    """The place lies in the domain, and no other value of the parameter does better."""
    problem = inquiry.cases(sp.true)[0].problem
    if problem.is_at_a_pole and (afresh := inquiry.at_the_pole(problem)):
        return check_extremum(afresh, extremum)
    place = _place(inquiry, extremum)
    result = _on_an_equation(inquiry, extremum) if place is None else _at(inquiry, extremum, place)
    if result.verdict is not Verdict.REFUTED or result.truth or extremum.over.is_integer:
        return result
    inquiry.tell(result)
    return replace(result, truth=_where_it_rises(inquiry, extremum.of, extremum.over))


def _place(inquiry: Inquiry, extremum: Extremum) -> sp.Expr | None:
    """The one value of the parameter that the printed equation allows."""
    x, (left, right), region = extremum.over, extremum.where.args, inquiry.merged.region
    domain = region.fresh().given(_given(inquiry))
    residual = region.elaborator.closed(left - right)
    if symbols(residual) & set(domain.implicit):
        return None
    if left == x and x not in symbols(x - residual):
        return x - residual
    roots = isolate(residual, x, domain) or []
    inside = [
        (root, domain.given(*root.requires, within(root.value, domain.box[x]))) for root in roots
    ]
    possible = [root for root, part in inside if not is_empty(part)]
    if len(possible) != 1:
        return None
    # Where the equation was divided by zero, it may allow any value.
    divided = [signed(value, ZERO) for value in possible[0].nonzero]
    is_flat = logic.every(logic.either(*divided), signed(residual, ZERO))
    outer = inquiry.cases(sp.true)[0].problem.outer
    if not is_empty(outer.given(logic.mapped(is_flat, inquiry.calibration.applied))):
        return None
    return tidy(possible[0].value, domain)


def _lies_inside(inquiry: Inquiry, x: sp.Symbol, place: sp.Expr) -> Result:
    domain = inquiry.merged.region.fresh()
    wanted = [fact for fact in domain.facts if x in logic.mentioned(fact) and not is_pole(fact)]
    wanted += [within(x, domain.box[x]), _given(inquiry)]
    if domain.implicit:
        wanted = _without_implicit(inquiry, wanted)
    if x.is_integer:
        wanted.append(signed(place - sp.floor(place), ZERO))
    there = logic.replaced(logic.every(*wanted), {x: place})
    return inquiry.quietly.holds(logic.as_relation(there))


def _at(inquiry: Inquiry, extremum: Extremum, place: sp.Expr) -> Result:
    of, x, domain = extremum.of, extremum.over, inquiry.merged.region.fresh()
    inside = _lies_inside(inquiry, x, place)
    if inside.verdict is Verdict.REFUTED:
        inside = _apart_from_poles(inquiry, inside, x, place)
        return replace(inside, truth=say("There {} lies outside the domain.", equal(x, place)))
    bounds, best = inquiry.solution.system.by_symbol[x].range, At(of, sp.Tuple(x, place))
    rivals = [of]
    if x.is_integer and inquiry.calibration.tables and (bounds.high - bounds.low).is_finite:
        rivals = [
            At(of, sp.Tuple(x, n)) for n in range(bounds.low, bounds.high + 1)
        ]  # data need numbers
    if rivals[1:] and x in logic.mentioned(*domain.facts, _given(inquiry)):
        raise UnsupportedError("a maximum over data takes only a range")
    result = inquiry.holds(sp.And(*(_no_better(extremum, rival, best) for rival in rivals)))
    if result.verdict is not Verdict.PROVED:
        return result
    if inside.verdict is not Verdict.PROVED:
        return replace(inside, reason=f"{x} = {place} may lie outside the domain")
    caveat = " if the equations have a solution there" if domain.implicit else ""
    opening = say("Compare any {} with {}, which lies in the domain{}.", x, equal(x, place), caveat)
    return replace(result, argument=(opening, *result.argument))


def _apart_from_poles(inquiry: Inquiry, outside: Result, x: sp.Symbol, place: sp.Expr) -> Result:
    """At a pole of its closed form the model may well have a solution. Only the inputs tell."""
    limitations = [each for b in inquiry.solution.branches for each in b.region.limitations]

    def at_the_place(*facts: logic.Fact) -> Result:
        there = logic.replaced(logic.every(*facts), {x: place})
        return inquiry.quietly.holds(logic.as_relation(there))

    poles = [each.fact for each in limitations if each.source is Source.REGULAR]
    if at_the_place(*poles).verdict is Verdict.PROVED:
        return outside
    stated = (each.fact for each in limitations if each.is_on_inputs)
    bounds = inquiry.merged.region.elaborator.definitions.ranges.box[x]
    declared = at_the_place(*stated, within(x, bounds), _given(inquiry))
    if declared.verdict is not Verdict.REFUTED:
        raise UnsupportedError("the closed form may have a pole at the printed place")
    return declared


def _without_implicit(inquiry: Inquiry, facts: list[logic.Fact]) -> list[logic.Fact]:
    """Implicit unknowns have other values at the place, where they meet their equations anew."""
    region = inquiry.merged.region
    declared = (x.fact for x in region.limitations if x.source is Source.DECLARED)
    if logic.mentioned(*declared, _given(inquiry)) & set(region.domain.implicit):
        raise UnsupportedError("an assumption on an implicit unknown may fail at the printed place")
    return [fact for fact in facts if logic.mentioned(fact).isdisjoint(region.domain.implicit)]


def _on_an_equation(inquiry: Inquiry, extremum: Extremum) -> Result:
    """Wherever the equation holds, against any other value; and somewhere it has to hold."""
    of, x = extremum.of, extremum.over
    other = fresh(x.name, inquiry.solution.system.by_symbol, bool(x.is_integer))
    given_there = logic.as_relation(logic.replaced(_given(inquiry), {x: other}))
    relation = _no_better(extremum, At(of, sp.Tuple(x, other)), of)
    result = inquiry.holds(relation, sp.And(extremum.where, given_there))
    if result.verdict is not Verdict.PROVED:
        return result
    (case, *others), (left, right) = inquiry.cases(sp.true), extremum.where.args
    residual, domain = case.problem.closed(left - right), case.problem.domain
    if others or domain.implicit or contains(Call, residual):  # no range says where its root is
        return replace(result, conditions=(*result.conditions, extremum.where))
    if changes_sign(residual, x, domain):
        return result
    places = (root for _, roots, _ in zeros(residual, [x], domain) for root in roots)
    inside = (_lies_inside(inquiry, x, place) for place in places)
    if any(each.verdict is Verdict.PROVED and not each.conditions for each in inside):
        return result
    for point in domain.sampler.points(FEW_POINTS):
        fixed = {s: value for s, value in point.values.items() if s != x and value.is_Rational}
        if is_empty(domain.substituted(fixed).given(signed(substituted(residual, fixed), ZERO)), 2):
            truth = say("There {} has no solution in the domain.", extremum.where)
            found = (witness(case, point),)
            return inquiry.result(
                Verdict.REFUTED, method="counterexample", witnesses=found, truth=truth
            )
    raise UnsupportedError("it is proved where its equation holds, and that may be nowhere")


def _no_better(extremum: Extremum, rival: sp.Expr, best: sp.Expr) -> sp.Basic:
    return (sp.Le if extremum.largest else sp.Ge)(rival, best, evaluate=False)


def _given(inquiry: Inquiry) -> logic.Fact:
    return inquiry.cases(sp.true)[0].problem.condition


def _where_it_rises(inquiry: Inquiry, of: sp.Expr, x: sp.Symbol) -> Sentence | None:
    rises = exact_condition(inquiry, sp.Gt(Total(of, x), 0, evaluate=False))
    if rises is None:
        return None
    if rises in (sp.true, sp.false):
        return say("{} {} rises with {}.", of, "always" if rises else "never", x)
    return say("{} rises with {} if and only if {}.", of, x, rises)
