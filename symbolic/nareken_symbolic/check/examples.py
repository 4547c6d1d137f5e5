"""Counterexamples among the typical cases that a family of functions offers."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy as sp
from flint import arb

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.core.system import Setting
from nareken_symbolic.elaborate.calibration import Calibration
from nareken_symbolic.elaborate.problem import Problem


def failing_examples(problem: Problem) -> Iterator[tuple[Mapping[str, Setting], Point]]:
    """Functions and a point at which the goal seems false. What the claim itself fixes stays."""
    system, fixed = problem.elaborator.system, problem.calibration.settings
    if not system.families or (sample := problem.sample) is None:
        return
    others = {x: value for x, value in sample.values.items() if x.is_Symbol}
    for family in system.families:
        for example in family.examples(system, sp.Tuple(problem.relation, problem.given)):
            trial = Calibration(system, {**example, **fixed})
            functions = {name: s for name, s in example.items() if isinstance(s, sp.Lambda)}
            point = Point({**others, **trial.numbers})
            with suppress(*FAILURES):
                if _seems_false(logic.mapped(problem.goal, trial.with_formulas), point):
                    yield {**functions, **fixed}, point


def _seems_false(goal: logic.Fact, point: Point) -> bool:
    """At one precision, as most goals are true and some of those are equations."""

    def decided(leaf: logic.Signed) -> logic.Fact:
        value = arb(point.value(leaf.value))
        sign = (value > 0) - (value < 0)
        return logic.TRUE if sign in leaf.signs else logic.FALSE

    return logic.with_leaves(goal, decided) == logic.FALSE
