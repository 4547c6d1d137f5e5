"""Steps that are inequalities: true as they stand, or by an earlier inequality."""

from dataclasses import replace

import sympy as sp

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.arithmetic import is_arithmetic
from nareken_symbolic.check.steps.facts import Fact
from nareken_symbolic.check.steps.floats import Point
from nareken_symbolic.check.steps.inquiry import Outcome, StepInquiry
from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.check.steps.points import Sides, gap_at
from nareken_symbolic.check.steps.premises import defined_by, ranges_in
from nareken_symbolic.check.steps.search import Search, Trial
from nareken_symbolic.check.steps.systems import Question, question, verdict
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.manuscript.sides import is_one_name
from nareken_symbolic.manuscript.statements import Role, Statement

KINDS = {"<": sp.Lt, "≤": sp.Le, ">": sp.Gt, "≥": sp.Ge, "≠": sp.Ne}

_POINTS = 30
_MOST_EARLIER = 2
_MOST_DEFINITIONS = 3
_SLACK = sp.Symbol("slack_", real=True)


def check_inequality(inquiry: StepInquiry) -> Outcome | None:
    step = inquiry.step
    goal = step.left.value, step.right.value
    is_plain = all(side.is_Atom for side in goal) and not is_arithmetic(step)
    if (step.role is not Role.STEP and not is_arithmetic(step)) or (
        is_plain and not step.is_display
    ):
        return None
    search, own = inquiry.search(), names_in(sp.Tuple(*goal))
    earlier = [s for s in inquiry.candidates if s.sign in ("<", "≤", ">", "≥") and s.is_display]
    earlier = [s for s in earlier if own & names_in(sp.Tuple(s.left.value, s.right.value))]
    defining = _defining(inquiry, own)
    choices = [[], defining, *([_as_fact(s)] for s in earlier[:_MOST_EARLIER])]
    choices += [[_as_fact(s), *defining] for s in earlier[:1] if defining]
    for number, facts in enumerate(choices):
        if not facts and (number == 1 or is_plain):  # x > 0 is not proved by "if x > 0"
            continue
        trial = _trial(inquiry, search, goal, facts)
        if trial and (is_arithmetic(step) or _appears_true(trial, step.sign)):
            outcome = _asked(inquiry, trial)
            if outcome or not defining or facts[-1:] == defining[-1:]:
                return outcome
    return None


def _defining(inquiry: StepInquiry, names: set[str]) -> list[Fact]:
    """The definitions of these names, and then those of the names in them."""
    facts = [fact for fact in inquiry.facts(inquiry.trusted) if is_one_name(fact.left)]
    first = [fact for fact in facts if fact.left.name in names][:_MOST_DEFINITIONS]
    inner = names_in(sp.Tuple(*(fact.right for fact in first))) - names
    return first + [fact for fact in facts if fact.left.name in inner][:_MOST_DEFINITIONS]


def _without_assumed_signs(inquiry: StepInquiry, asked: Question) -> Question:
    """The sign of a defined symbol is for its definition to settle, unless the text states it."""
    premises = [s for s in inquiry.candidates if s.role is not Role.STEP]
    stated = ranges_in(premises, inquiry.step)
    defined = {name.name for name in map(defined_by, inquiry.candidates) if name is not None}
    variables, dropped = [], set[sp.Basic]()
    for variable in asked.system.variables:
        meant = asked.stands_for.get(variable.symbol, variable.symbol)
        span = stated.get(variable.name, Range())
        is_assumed = getattr(meant, "name", "") in defined and not variable.integer
        if is_assumed:
            dropped |= {*variable.range.relations(variable.symbol)}
            dropped -= {*span.relations(variable.symbol)}
        variables.append(replace(variable, range=span) if is_assumed else variable)
    conditions = tuple(c for c in asked.conditions if c not in dropped)
    system = replace(asked.system, variables=tuple(variables))
    return replace(asked, system=system, conditions=conditions)


def _as_fact(statement: Statement) -> Fact:
    """a < b as b - a = s^2, which an equation can say."""
    gap = statement.right.value - statement.left.value
    return Fact(gap if statement.sign in "<≤" else -gap, _SLACK**2, (statement.number,))


def _trial(inquiry: StepInquiry, search: Search, goal: Sides, facts: list[Fact]) -> Trial | None:
    taken = next(next(inquiry.trials(search, goal, inquiry.candidates)), None)
    return taken and search.trial(taken.goal, [*taken.facts, *facts])


def _appears_true(trial: Trial, sign: str) -> bool:
    points = [trial.point]
    for seed in range(1, _POINTS):
        start = trial.sampler.drawn(seed * 7)
        if point := trial.sampler.solved(trial.equations, start):
            is_positive = all(
                value > 0
                for key, value in point.values.items()
                if isinstance(key, str | tuple) and key != _SLACK.name
            )
            points += [point] * is_positive
        if not _holds(trial.sides, sign, points[-1]):
            return False
    return len(points) > _POINTS // 4


def _holds(sides: Sides, sign: str, point: Point) -> bool:
    gap = gap_at(sides, point)
    return gap is None or bool(KINDS[sign](round(gap[0] / gap[1], 9), 0))


def _asked(inquiry: StepInquiry, trial: Trial) -> Outcome | None:
    step, kind = inquiry.step, KINDS[inquiry.step.sign]
    stated = [inquiry.reading.statements[f.sources[0]] for f in trial.facts if f.right.has(_SLACK)]
    bounds = [left for left, right in trial.equations if right.has(_SLACK)]
    rest = tuple(pair for pair in trial.equations if not pair[1].has(_SLACK))
    # The earlier inequality rides along as a third side, so that it gets the same symbols.
    margin = sp.Symbol("margin_", real=True)
    carried = replace(trial, equations=(*rest, *((margin, bound) for bound in bounds)))
    trial.point.values[margin.name] = 1.0
    asked = question(carried, {}, is_narrow=not is_arithmetic(step))
    asked = _without_assumed_signs(inquiry, asked)
    if stated and stated[0].sign in "≤≥":
        variables = [
            replace(v, range=replace(v.range, low_open=False)) if v.symbol == margin else v
            for v in asked.system.variables
        ]
        asked = replace(asked, system=replace(asked.system, variables=tuple(variables)))
    asked = replace(asked, conditions=tuple(c for c in asked.conditions if not c.has(margin)))
    result = verdict(asked.system, claim := asked.holds(kind))
    gap = gap_at(trial.sides, trial.point) or (0, 1)
    is_slip = (
        is_arithmetic(step)
        and abs(gap[0]) > 0.01 * gap[1]
        and step.link > 0
        and not (step.qualified or step.context.leaves_unstated)
    )
    if result.verdict is Verdict.PROVED or (result.verdict is Verdict.REFUTED and is_slip):
        return inquiry.outcome(result, trial, asked, claim)
    return None
