"""Checking a proposed policy: in a concave problem, only one path meets all the conditions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.normal import factored, factors, is_zero, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.check.paths.proofs import Goal
from nareken_symbolic.check.paths.questions import PATIENT, Question, joined
from nareken_symbolic.check.paths.witnesses import at_early_dates, is_invariant
from nareken_symbolic.check.results import Result
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.paths import without_forecasts
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Law, Plan, Role, Variable
from nareken_symbolic.core.trees import fresh, symbols
from nareken_symbolic.dynamics.forecasts import masked
from nareken_symbolic.dynamics.recursions import can_jump, recursion_of
from nareken_symbolic.dynamics.timeline import Timeline, timeline_of
from nareken_symbolic.dynamics.windows import Window, spans_of
from nareken_symbolic.syntax.sentences import Sentence, equal, say


def by_concavity(question: Question, relation: sp.Basic) -> Result | None:
    """Mangasarian's argument, for a plan with one stock that is never negative.

    If the rule is right but for a constant factor, its paths give a counterexample.
    """
    timeline, plans = question.timeline, question.timeline.dynamics.plans
    if len(plans) != 1 or len(plans[0].vanishing) != 1 or not isinstance(relation, sp.Eq):
        return None
    price, stock = map(timeline.written, plans[0].vanishing[0])
    euler = next(law for law in timeline.laws if law.name == f"{plans[0].name}: {stock.name}")
    is_open = timeline.conditions or euler.last.is_finite or timeline.first_date(relation)
    if is_open or question.given != sp.true or not timeline.knows(sp.Ge(stock, 0)):
        return None
    factor = _factor(timeline, euler, relation)
    rule = equal(relation.lhs, tidy(factor * relation.rhs, timeline.domain))
    proposed = question.on(_following(timeline, euler, rule))
    if can_jump(proposed.timeline) or not _vanishes(question, proposed.timeline, price * stock):
        return None
    if not (_stays_positive if timeline.is_continuous else is_invariant)(proposed):
        return None
    meets = Goal.of(proposed, equal(euler.left, euler.right)).directly(1, PATIENT)
    if meets is None or meets.conditions:
        return None
    if factor != 1 and (wrong := at_early_dates(proposed, relation)):
        return question.restated(replace(wrong, truth=say("{}", rule)))
    if factor != 1 or not _is_concave(question, plans[0], price):
        return None
    steps: list[Result | Sentence] = [
        say("The paths that follow this rule meet the first-order conditions:"),
        meets,
        say("They meet the transversality condition too, and in a concave problem no others do."),
    ]
    return joined(question, "checking a proposed solution", steps)


def _following(timeline: Timeline, euler: Law, rule: sp.Eq) -> Timeline:
    """With the rule in place of the condition for the stock."""
    others = (law for law in timeline.laws if law.name != euler.name)
    own = timeline.with_laws([*others, Law("the rule", *rule.args)])
    return timeline_of(replace(own.system, dynamics=replace(own.dynamics, no_bubbles=False)))


def _factor(timeline: Timeline, euler: Law, relation: sp.Eq) -> sp.Expr:
    """By which the right side has to be multiplied, as far as undetermined coefficients tell."""
    symbol = fresh("factor", timeline.system.by_symbol)
    unknown = Variable(symbol, Role.PARAMETER, Range.read("(0, inf)"), symbol.name)
    wider = timeline_of(timeline.system.with_variable(unknown))
    with suppress(UnsupportedError, NoValueError):
        proposed = _following(wider, euler, equal(relation.lhs, symbol * relation.rhs))
        window = Window(proposed, spans_of(proposed, euler.residual, ahead=1), divides=True)
        for part, power in factors(masked(window.of(euler.residual))[0], window.domain)[1]:
            if (
                power > 0
                and symbol in symbols(part)
                and symbols(part) <= wider.static.by_symbol.keys() - {wider.time}
            ):
                for root in isolate(part, symbol, wider.domain) or ():
                    return sp.S.One if is_zero(root.value - 1, wider.domain) else root.value
    return sp.S.One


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


def _concavity(function: sp.Expr, values: Sequence[sp.Expr], kind: type) -> Iterator[sp.Basic]:
    """The signs of the principal minors of its Hessian."""
    count = len(values)
    hessian = sp.Matrix(
        count, count, lambda i, j: -derivative(derivative(function, values[i]), values[j])
    )
    for size in range(1, count + 1):
        for rows in map(list, combinations(range(count), size)):
            yield kind(hessian.extract(rows, rows).det(method="berkowitz"), 0)
