"""Ranges and relations as tests on doubles."""

from functools import reduce

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.closed_forms import Condition
from nareken_numeric.graph import ZERO, Node, equal
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.linear import largest
from nareken_numeric.lowering.logarithms import is_whole, nearest_whole
from nareken_numeric.lowering.singularities import stabilised
from nareken_symbolic.core.system import Variable
from nareken_symbolic.core.trees import contains, symbols

ROUNDING_SLACK = 1e-13  # 0.1 + 0.2 <= 0.3 has to hold; relative to the size of the terms


def in_range(x: Node, variable: Variable, slack: Node = ZERO) -> Node:
    """A closed end, and being whole, may be missed by the slack."""
    bounds = variable.range
    low, high = float(bounds.low), float(bounds.high)
    inside = (x > low if bounds.low_open else x >= low - slack) & (
        x < high if bounds.high_open else x <= high + slack
    )
    if bounds.low.is_infinite and bounds.high.is_infinite:
        inside = abs(x) < graph.INFINITY
    if not variable.integer:
        return inside
    return inside & (is_whole(x) if slack is ZERO else abs(x - nearest_whole(x)) <= slack)


def met(condition: Condition, lowering: Lowering) -> Node:
    if (variable := condition.variable) is None:
        return condition_holds(condition.relation, lowering)
    stage = lowering.stages[variable.symbol]
    if variable.range.low_open and variable.range.high_open and not variable.integer:
        size = ZERO
    elif stage.residuals:
        size = largest([lowering(x) for x in stage.unknowns[:: 1 + len(stage.unknowns) // 8]])
    else:
        size = magnitude(stage.formula, lowering)
    return in_range(lowering(variable.symbol), variable, ROUNDING_SLACK * size)


def condition_holds(relation: sp.Basic, lowering: Lowering) -> Node:
    if isinstance(relation, sp.And | sp.Or):
        join = Node.__and__ if isinstance(relation, sp.And) else Node.__or__
        return reduce(join, (condition_holds(part, lowering) for part in relation.args))
    if not isinstance(relation, sp.Rel) or isinstance(relation, sp.Ne):
        return lowering(relation)
    gap = relation.lhs - relation.rhs
    gap = -gap if isinstance(relation, sp.Lt | sp.Le) else gap
    is_strict, is_equation = isinstance(relation, sp.Lt | sp.Gt), isinstance(relation, sp.Eq)
    is_sure = lowering.bounds.is_positive(gap, or_zero=not is_strict)
    if is_sure and not is_equation and lowering.bounds.has_value(gap):
        return graph.TRUE
    gap = stabilised(gap, lowering.system)
    value = lowering(gap)
    if is_strict:
        return value > 0
    if not contains(sp.Add, gap) and lowering.stages.keys().isdisjoint(symbols(gap)):
        return equal(value, 0) if is_equation else value >= 0
    slack = ROUNDING_SLACK * magnitude(gap, lowering)
    return abs(value) <= slack if is_equation else value >= -slack


def magnitude(expression: sp.Expr, lowering: Lowering) -> Node:
    """The size that the expression would have if its terms did not cancel."""
    if expression.is_Add or expression.is_Mul:
        join = Node.__add__ if expression.is_Add else Node.__mul__
        return reduce(join, (magnitude(part, lowering) for part in expression.args))
    stage = lowering.stages.get(expression)
    if stage and stage.formula is not None and stage.formula.is_Add:
        return graph.total(abs(lowering(term)) for term in stage.formula.args)
    return abs(lowering(expression))
