"""The first-order conditions of a discounted objective and its laws of motion."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import sympy as sp

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.operators import Expectation
from nareken_symbolic.core.paths import Calendar, Forecast, calendar_of, without_forecasts
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.system import Law, Path, Plan, System
from nareken_symbolic.core.trees import layers, nodes, substituted, symbols


def with_plan(
    system: System,
    name: str,
    objective: sp.Expr,
    choices: Sequence[Path],
    constraints: Sequence[tuple[Path, str]],
) -> System:
    """With a condition for each choice. Each constraint is a multiplier and the name of a law.

    The Lagrangian is discount * (reward + multiplier * (right - left)), summed over all dates.
    """
    calendar = calendar_of(system)
    discount, reward, last = _discounted(calendar, calendar.opened(objective))
    laws = [next(law for law in calendar.laws if law.name == own) for _, own in constraints]
    choices = _with_states(calendar, choices, laws)
    dates = [_settled(calendar, law, choices) for law in laws]
    kept = [
        (calendar.value(multiplier, date), _weight(calendar, discount, date) * -law.residual)
        for (multiplier, _), law, date in zip(constraints, laws, dates, strict=True)
    ]
    lagrangian = without_forecasts(reward + sp.Add(*(factor * gap for factor, gap in kept)))
    _refuse_kinks(calendar, lagrangian, choices)
    first = max([0, *(law.first for law in laws)])
    added, ends, vanishing = [], list[Law](), []
    for choice in choices:
        leads = sorted({lead for x, lead in calendar.leads(lagrangian) if x == choice.name})
        if not leads:
            raise ModelError(
                f"Nothing in {name!r} depends on {choice.name}.\nLeave it out of over=."
            )
        slopes = {lead: lagrangian.diff(calendar.value(choice, lead)) for lead in leads}
        known = _chosen_at(calendar, choice, laws, dates, leads[-1])
        left, right = _condition(calendar, discount, slopes, known)
        is_given = not calendar.is_continuous and (choice.name, first + leads[-1]) in calendar.given
        span = 0 if calendar.is_continuous else leads[-1] - leads[0]
        added.append(Law(f"{name}: {choice.name}", left, right, "", first + is_given, last - span))
        ends += _free_ends(calendar, name, choice, discount, slopes, known, last)
        if leads[1:] or (calendar.is_continuous and leads[-1]):
            stock = calendar.value(choice, 0 if calendar.is_continuous else leads[-1])
            vanishing.append((-discount * slopes[leads[-1]], stock))
    added = _by_the_envelope(calendar, added)
    plan = Plan(
        name, discount, reward, tuple(c.name for c in choices), tuple(kept), tuple(vanishing)
    )
    names = {law.name for law in laws}
    declared = [replace(x, last=last) if x.name in names else x for x in calendar.dynamics.laws]
    dynamics = replace(
        calendar.dynamics, laws=(*declared, *added, *ends), plans=(*calendar.dynamics.plans, plan)
    )
    return replace(system, dynamics=dynamics)


def _discounted(calendar: Calendar, objective: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The discount factor and the reward at date t, and the last date."""
    scale = sp.S.One
    while not isinstance(objective, sp.Sum | sp.Integral):
        moving = [factor for factor in sp.Mul.make_args(objective) if calendar.values(factor)]
        if isinstance(objective, Expectation | Forecast):
            objective = objective.args[0]
        elif objective.is_Mul and len(moving) == 1:
            scale, objective = scale * objective / moving[0], moving[0]
        else:
            break
    kind, time = sp.Integral if calendar.is_continuous else sp.Sum, calendar.time
    if isinstance(objective, kind) and len(objective.limits[-1]) == 3:
        term, index, first, last = layers(objective)
        if time in symbols(objective) and last is sp.oo:  # from each date on: take the first
            term, index, first, last = layers(calendar.at(objective, 0))
        if first == 0:
            term = substituted(
                term.args[0] if isinstance(term, Expectation) else term, {index: time}
            )
            factors = sp.Mul.make_args(without_forecasts(term))
            timed = [x for x in factors if time in symbols(x) and not calendar.values(x)]
            return sp.Mul(*timed), scale * sp.Mul(*(x for x in factors if x not in timed)), last
    raise ModelError(
        f"{objective} is not a discounted {kind.__name__.lower()} from date 0.\n"
        f"Write sp.{kind.__name__}(discount * reward, ({time}, 0, sp.oo))."
    )


def _with_states(calendar: Calendar, choices: Sequence[Path], laws: Sequence[Law]) -> list[Path]:
    """A stock that a constraint moves is chosen too, also where it was left out of the choices."""
    found = list(choices)
    for law in laws:
        leads = calendar.leads(sp.Tuple(law.left, law.right))
        latest = max(lead for _, lead in leads)
        moved = [calendar.system.paths[name] for name, lead in leads if lead == latest]
        if not any(path in found and path.initial for path in moved):
            own = [name for name, _ in calendar.leads(law.left)]
            others = {x for o in calendar.laws if o not in laws for x, _ in calendar.leads(o.left)}
            found += [p for p in moved if p.initial and p.name in own and p.name not in others]
    return list(dict.fromkeys(found))


def _settled(calendar: Calendar, law: Law, choices: Sequence[Path]) -> int:
    """The lead of the latest news in a constraint, which is the date of its multiplier."""
    if not calendar.shocks:
        return 0
    earliest: dict[str, int] = {}
    dates = [0]
    for value in calendar.values(law.left, law.right):
        path, lead = calendar.path_of(value), calendar.lead(value) or 0
        if path not in choices:
            dates.append(lead)
        elif path and not path.initial:
            earliest[path.name] = min(lead, earliest.get(path.name, lead))
    return max([*dates, *earliest.values()])


def _chosen_at(
    calendar: Calendar, choice: Path, laws: Sequence[Law], dates: Sequence[int], lead: int
) -> int:
    """The date whose knowledge goes into the choice for this lead."""
    own = (
        date
        for law, date in zip(laws, dates, strict=True)
        if (choice.name, lead) in calendar.leads(sp.Tuple(law.left, law.right))
    )
    return min([lead, *own])


def _weight(calendar: Calendar, discount: sp.Expr, steps: int) -> sp.Expr:
    """The discount factor so many dates on, relative to today's."""
    return sp.powsimp(sp.expand_power_exp(calendar.advanced(discount, steps) / discount))


def _condition(
    calendar: Calendar, discount: sp.Expr, slopes: dict[int, sp.Expr], known: int
) -> tuple[sp.Expr, sp.Expr]:
    """The two sides: what is known when the choice is made, and the rest."""
    terms: list[sp.Expr] = []
    for lead, slope in slopes.items():
        if calendar.is_continuous:
            for _ in range(lead):
                slope = -slope.diff(calendar.time) - _weight(calendar, discount, 1) * slope
        else:
            ahead = max(slopes) - lead
            slope = _weight(calendar, discount, ahead) * calendar.advanced(slope, ahead)
        terms += sp.Add.make_args(_merged_powers(slope))
    is_news = [
        bool(calendar.shocks)
        and any((calendar.lead(v) or 0) > known for v in calendar.values(term))
        for term in terms
    ]
    later = sp.Add(*(term for term, news in zip(terms, is_news, strict=True) if news))
    now = [term for term, news in zip(terms, is_news, strict=True) if not news]
    costs = [term for term in now if term.could_extract_minus_sign()]
    news = [v for v in calendar.values(later) if (calendar.lead(v) or 0) > known]
    scale, rest = later.as_independent(*news, as_Add=False)
    if rest.could_extract_minus_sign():
        scale, rest = -scale, -rest
    expected = scale * Forecast(rest, calendar.time + known) if later != 0 else later
    return sp.Add(*now) - sp.Add(*costs) + expected, -sp.Add(*costs)


def _free_ends(
    calendar: Calendar,
    name: str,
    choice: Path,
    discount: sp.Expr,
    slopes: dict[int, sp.Expr],
    known: int,
    last: sp.Expr,
) -> Iterator[Law]:
    """The last choices before a horizon, which have fewer dates left to affect."""
    if last is sp.oo:
        return
    top = max(slopes)
    for back in range(top - (0 if calendar.is_continuous else min(slopes))):
        if calendar.is_continuous:
            own = {lead - top + back: x for lead, x in slopes.items() if lead >= top - back}
            date, value = last, calendar.value(choice, top - back - 1)
        else:
            own = {lead: slope for lead, slope in slopes.items() if lead >= top - back}
            date, value = last - back, calendar.value(choice, top)
        left, right, end = (
            calendar.at(x, date) for x in (*_condition(calendar, discount, own, known), value)
        )
        yield Law(f"{name}: {end}", left, right, free_end=end)


def _by_the_envelope(calendar: Calendar, conditions: list[Law]) -> list[Law]:
    """A forecast in the condition for a stock may be the one that tomorrow's condition gives."""
    tomorrow = [calendar.advanced(law.residual, 1) for law in conditions if law.last is sp.oo]

    def shorter(law: Law) -> Law:
        for mean, other in product(law.left.atoms(Forecast), tomorrow):
            if (slope := other.coeff(mean)) != 0:
                ratio = law.left.coeff(mean) / slope
                if sp.denom(ratio).is_number:
                    rest = law.left.xreplace({mean: 0}) - ratio * other.xreplace({mean: 0})
                    return replace(law, left=rest)
        return law

    return list(map(shorter, conditions))


def _merged_powers(slope: sp.Expr) -> sp.Expr:
    """sympy leaves the derivative of c^a as a c^a / c."""
    return sp.powsimp(slope, combine="exp", deep=True)


def _refuse_kinks(calendar: Calendar, lagrangian: sp.Expr, choices: Sequence[Path]) -> None:
    for node in nodes(lagrangian):
        is_rough = isinstance(node, (*NOT_SMOOTH, sp.Sum, sp.Product, sp.Integral))
        if is_rough and any(calendar.path_of(value) in choices for value in calendar.values(node)):
            raise ModelError(
                f"A choice stands in {node}, where a first-order condition does not apply.\n"
                "State the conditions yourself, with model.equation."
            )
