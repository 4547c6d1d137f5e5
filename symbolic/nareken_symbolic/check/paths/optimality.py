"""Checking a proposed policy: in a concave problem, only one path meets all the conditions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.check.paths.proofs import Goal
from nareken_symbolic.check.paths.questions import PATIENT, Question, joined
from nareken_symbolic.check.paths.witnesses import is_invariant
from nareken_symbolic.check.results import Result
from nareken_symbolic.core.paths import without_forecasts
from nareken_symbolic.core.system import Law, Plan
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.dynamics.recursions import can_jump, recursion_of
from nareken_symbolic.dynamics.timeline import Timeline, timeline_of
from nareken_symbolic.syntax.sentences import equal, say


def by_concavity(question: Question, relation: sp.Basic) -> Result | None:
    """Mangasarian's argument, for a plan with one stock that is never negative."""
    timeline, plans = question.timeline, question.timeline.dynamics.plans
    if len(plans) != 1 or len(plans[0].vanishing) != 1 or not isinstance(relation, sp.Eq):
        return None
    plan = plans[0]
    price, stock = map(timeline.written, plan.vanishing[0])
    euler = next(law for law in timeline.laws if law.name == f"{plan.name}: {stock.name}")
    is_open = timeline.conditions or euler.last.is_finite or timeline.first_date(relation)
    if is_open or question.given != sp.true or not timeline.knows(sp.Ge(stock, 0)):
        return None
    others = [law for law in timeline.laws if law is not euler]
    system = timeline.with_laws([*others, Law("the policy", *relation.args)]).system
    assert system.dynamics is not None
    proposed = timeline_of(replace(system, dynamics=replace(system.dynamics, no_bubbles=False)))
    if can_jump(proposed) or not _vanishes(question, proposed, price * stock):
        return None
    if not proposed.is_continuous and not is_invariant(question.on(proposed)):
        return None
    if proposed.is_continuous and not _stays_positive(question.on(proposed)):
        return None
    meets = Goal.of(question.on(proposed), equal(euler.left, euler.right)).directly(1, PATIENT)
    if meets is None or meets.conditions or not _is_concave(question, plan, price):
        return None
    steps = [
        say("The paths that follow this rule meet the first-order conditions:"),
        meets,
        say("They meet the transversality condition too, and in a concave problem no others do."),
    ]
    return joined(question, "checking a proposed solution", steps)


def _vanishes(question: Question, proposed: Timeline, value: sp.Expr) -> bool:
    """Whether it shrinks at a constant rate."""
    recursion = recursion_of(proposed)
    now = factored(recursion.of(value), recursion.window.domain)
    rate = factored(recursion.step(now) / now, recursion.window.domain)
    shrinks = sp.Lt(rate, 0) if proposed.is_continuous else sp.And(rate > 0, rate < 1)
    return proposed.time not in symbols(rate) and question.lemma(shrinks)


def _stays_positive(question: Question) -> bool:
    """One positive state that grows at a constant rate, with all paths in their ranges."""
    timeline = question.timeline
    recursion = recursion_of(timeline)
    rates = [factored(recursion.step(x) / x, timeline.domain) for x in recursion.whole_state]
    paths = timeline.system.paths
    inside = (r for name, x in recursion.paths.items() for r in paths[name].range.relations(x))
    is_positive = all(str(timeline.range_of(x)) == "(0, inf)" for x in recursion.whole_state)
    return (
        is_positive
        and not symbols(sp.Tuple(*rates)) & {timeline.time}
        and all(map(question.lemma, inside))
    )


def _is_concave(question: Question, plan: Plan, price: sp.Expr) -> bool:
    timeline = question.timeline
    multipliers = [timeline.written(multiplier) for multiplier, _ in plan.constraints]
    gaps = [timeline.written(gap) for _, gap in plan.constraints]
    reward = timeline.written(plan.reward)
    lagrangian = without_forecasts(
        reward + sp.Add(*(m * g for m, g in zip(multipliers, gaps, strict=True)))
    )
    values = timeline.values(lagrangian)
    chosen = [value for value in values if value.name in plan.choices]
    given = [v for v in values if v not in (*chosen, *multipliers) and not timeline.is_shock(v)]
    recursion = recursion_of(timeline)
    for state in recursion.state(*given):  # prices have to be the same on all paths
        if state.name in plan.choices or timeline.at(state, 0) not in timeline.given:
            return False
    if len(multipliers) != 1 or Goal.of(question, sp.Gt(price, 0)).directly() is None:
        return False
    sign = sp.Gt(price, 0, evaluate=False)
    wanted = [*_concavity(lagrangian, chosen, sp.Ge)]
    controls = [v for v in chosen if not timeline.system.paths[v.name].initial]
    wanted += _concavity(lagrangian, controls, sp.Gt)
    return bool(controls) and all(question.lemma(sp.Implies(sign, each)) for each in wanted)


def _concavity(function: sp.Expr, values: list, kind: type) -> Iterator[sp.Basic]:  # type: ignore[type-arg]
    """The signs of the principal minors of its Hessian."""
    count = len(values)
    hessian = sp.Matrix(
        count, count, lambda i, j: -derivative(derivative(function, values[i]), values[j])
    )
    for size in range(1, count + 1):
        for rows in map(list, combinations(range(count), size)):
            yield kind(hessian.extract(rows, rows).det(method="berkowitz"), 0)
