"""The value of a quantity at a calibration."""

from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.obligations import Kind, without_fractions
from nareken_symbolic.algebra.points import ImpreciseError, NoValueError, Point
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import Number
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.limits import NUMBER_DIGITS
from nareken_symbolic.core.trees import nodes
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.syntax.sentences import equal


@dataclass(frozen=True)
class Level:
    """`formula` is closed, and `value` exact or good to `NUMBER_DIGITS`.

    Unless the level `is_explicit`, it belongs to one solution of what may be several.
    """

    calibration: Calibration
    formula: sp.Expr
    value: sp.Expr
    is_explicit: bool

    @property
    def inputs(self) -> dict[sp.Symbol, sp.Expr]:
        return {s: v for s, v in self.calibration.numbers.items() if self.formula.has(s)}


def level_of(inquiry: Inquiry, quantity: sp.Expr) -> Level:
    if level := _directly(inquiry, quantity):
        return level
    # Whatever is wrong with the calibration, such as a broken assumption, shows here.
    exists = inquiry.holds(equal(quantity, quantity))
    if exists.verdict is not Verdict.PROVED:
        raise UnsupportedError(exists.reason or "it has no real value at the calibration")
    problems = [case.problem for case in inquiry.cases(equal(quantity, sp.S.Zero))]
    for problem in problems:
        if problem.sample:
            if any(not other.sample and sample_of(other.outer) for other in problems):
                raise UnsupportedError("it has no value at one of the model's solutions")
            return _at_a_solution(problem, problem.sample, quantity)
    if afresh := inquiry.at_the_pole(problems[0]):
        formula = problems[0].elaborator.closed(quantity)
        return replace(level_of(afresh, quantity), calibration=inquiry.calibration, formula=formula)
    raise UnsupportedError("no solution was found at the calibration")


def holds_by_numbers(inquiry: Inquiry, relation: sp.Basic) -> bool:
    """Whether inequalities on data hold clearly at the calibration, with no sum written out."""
    parts = sp.And.make_args(relation)
    if not inquiry.calibration.tables or not all(hasattr(part, "gts") for part in parts):
        return False
    gaps = (_directly(inquiry, sp.Add(part.gts, -part.lts, evaluate=False)) for part in parts)
    return all(gap is not None and gap.value > 0 for gap in gaps)


def combined(number: Number, values: list[sp.Expr]) -> sp.Expr:
    """The one level, or the change between two."""
    step = number.printed.step
    if number.round_first:
        values = [sp.sign(v) * sp.floor(abs(v) / step + sp.S.Half) * step for v in values]
    return values[0] - sp.Add(*values[1:])


def _directly(inquiry: Inquiry, quantity: sp.Expr) -> Level | None:
    """The usual case: one closed form, and a calibration that is plainly inside the domain."""
    calibration, branches = inquiry.calibration, inquiry.solution.branches
    region = branches[0].region
    if len(branches) > 1 or region.elaborator.implicit or inquiry.claim.stated_given is not None:
        return None
    formula = calibration.with_formulas(region.elaborator.closed(quantity))
    obligations = region.elaborator.obligations(quantity)
    own = map(without_fractions, (*obligations.both, *obligations.facts(Kind.SMOOTH)))
    implied = (logic.as_fact(part, region.elaborator.closed) for part in inquiry.claim.implied)
    wanted = logic.every(*(limitation.fact for limitation in region.limitations), *own, *implied)
    try:
        is_inside = calibration.point.holds(logic.mapped(wanted, calibration.with_formulas))
        if any(x.kind is Kind.MOVE for x in obligations) or region.throughout or not is_inside:
            return None
        value = calibration.point.shown(formula, NUMBER_DIGITS)
    except (ImpreciseError, NoValueError, UnsupportedError):
        return None
    return Level(calibration, formula, value, True)


def between(quantity: sp.Expr, centre: sp.Expr, room: sp.Expr) -> tuple[sp.Basic, sp.Basic]:
    low, high = centre - room, centre + room
    return sp.Ge(quantity, low, evaluate=False), sp.Le(quantity, high, evaluate=False)


def _at_a_solution(problem: Problem, point: Point, quantity: sp.Expr) -> Level:
    elaborator, closed = (
        problem.elaborator,
        ClosedForms(problem.domain).closed(problem.closed(quantity)),
    )
    residuals = [r for unknowns, own in elaborator.implicit if closed.has(*unknowns) for r in own]
    stated = nodes(closed, *map(problem.calibration.applied, residuals))
    missing = {n.name for n in stated if n in elaborator.system.parameters or isinstance(n, Call)}
    if missing:
        raise UnsupportedError(f"the calibration has no value for {listed(sorted(missing))}")
    formula = sp.Tuple(elaborator.closed(quantity), *residuals)
    return Level(problem.calibration, formula, point.shown(closed, NUMBER_DIGITS), False)
