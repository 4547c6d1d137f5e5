"""Ranges and relations as tests on doubles."""

from functools import reduce

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.graph import Node, apply, equal
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.signs import is_positive
from nareken_numeric.lowering.singularities import stabilised
from nareken_symbolic.core.system import Variable
from nareken_symbolic.core.trees import contains

ROUNDING_SLACK = 1e-13  # 0.1 + 0.2 <= 0.3 has to hold; relative to the size of the terms


def in_range(x: Node, variable: Variable) -> Node:
    bounds = variable.range
    low, high = float(bounds.low), float(bounds.high)
    inside = (x > low if bounds.low_open else x >= low) & (
        x < high if bounds.high_open else x <= high
    )
    if bounds.low.is_infinite and bounds.high.is_infinite:
        inside = abs(x) < graph.INFINITY
    return inside & equal(x, apply("floor", x)) if variable.integer else inside


def condition_holds(relation: sp.Basic, lowering: Lowering) -> Node:
    if isinstance(relation, sp.And | sp.Or):
        join = Node.__and__ if isinstance(relation, sp.And) else Node.__or__
        return reduce(join, (condition_holds(part, lowering) for part in relation.args))
    if not isinstance(relation, sp.Rel) or isinstance(relation, sp.Ne):
        return lowering(relation)
    gap = relation.lhs - relation.rhs
    gap = -gap if isinstance(relation, sp.Lt | sp.Le) else gap
    is_strict, is_equation = isinstance(relation, sp.Lt | sp.Gt), isinstance(relation, sp.Eq)
    if not is_equation and is_positive(gap, lowering.system, or_zero=not is_strict):
        return graph.TRUE
    gap = stabilised(gap, lowering.system)
    value = lowering(gap)
    if is_strict:
        return value > 0
    if not contains(sp.Add, gap):
        return equal(value, 0) if is_equation else value >= 0
    slack = ROUNDING_SLACK * magnitude(gap, lowering)
    return abs(value) <= slack if is_equation else value >= -slack


def magnitude(expression: sp.Expr, lowering: Lowering) -> Node:
    """The size that the expression would have if its terms did not cancel."""
    if expression.is_Add or expression.is_Mul:
        join = Node.__add__ if expression.is_Add else Node.__mul__
        return reduce(join, (magnitude(part, lowering) for part in expression.args))
    return abs(lowering(expression))
