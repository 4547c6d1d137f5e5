"""The whole program: inputs, roots, outputs and the checks of the domain."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas, range_problem, root_problem
from nareken_numeric.graph import Node, apply, equal, select
from nareken_numeric.lowering import roots
from nareken_numeric.lowering.derivatives import derivative
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.signs import is_positive
from nareken_numeric.lowering.singularities import stabilised
from nareken_numeric.lowering.stable import StableForms
from nareken_numeric.program import Check, Output, Parameter, Program
from nareken_symbolic.algebra.trees import contains
from nareken_symbolic.errors import NarekenError, OutputError, listed
from nareken_symbolic.solution import Step
from nareken_symbolic.system import Input, Role, System, Variable

ROUNDING_SLACK = 1e-13  # 0.1 + 0.2 <= 0.3 has to hold; relative to the size of the terms


def lower(formulas: Formulas, labelled: bool = True) -> Program:
    """The program for the formulas. It refuses, by name, what it cannot compute.

    Labels take time, and matter only in code that a person will read.
    """
    system = formulas.system
    stable = StableForms(formulas)
    forms = [stable.of(quantity) for _, quantity in formulas.quantities]
    needed = formulas.symbols_of(sp.Tuple(*forms))
    parameters = {
        s: _parameter(system.by_symbol[s], system, s in needed) for s in system.parameters
    }
    lowering = Lowering(system, {symbol: p.node for symbol, p in parameters.items()})
    stated = [
        (_in_range(p.node, p.variable), range_problem(p.variable), s) for s, p in parameters.items()
    ]

    for step in stable.implicit:
        try:
            found = _roots(step, lowering)
        except OutputError:
            if needed & set(step.unknowns):
                raise
            continue
        is_found = graph.every(_in_range(found[u], system.by_symbol[u]) for u in step.unknowns)
        lowering = lowering.given({u: select(is_found, x, graph.NAN) for u, x in found.items()})
        stated.append((is_found, root_problem(step), step.unknowns[0]))

    outputs = tuple(
        Output(name, lowering(form), _about(name, quantity, system))
        for (name, quantity), form in zip(formulas.quantities, forms, strict=True)
    )
    for condition in formulas.conditions:
        # A condition on a function with no data cannot be checked, and no output rests on it.
        with suppress(OutputError):
            holds = _condition(condition.relation, lowering)
            stated.append((holds, condition.problem, condition.relation))

    checks: dict[Node, Check] = {}
    for holds, problem, subject in stated:
        involved = formulas.parameters_of(subject)
        check = _check(holds, problem, [p for s, p in parameters.items() if s in involved])
        if holds is not graph.TRUE:
            checks.setdefault(check.condition, check)
    return Program(
        system.title,
        tuple(parameters.values()),
        outputs,
        tuple(checks.values()),
        dict(_labels(stable, lowering)) if labelled else {},
        tuple(str(assumption.relation) for assumption in system.assumptions),
    )


def _parameter(variable: Variable, system: System, is_needed: bool) -> Parameter:
    setting = system.settings.get(variable.name)
    default = float(setting.value) if isinstance(setting, Input) else None
    if default is None and not is_needed:
        default = math.nan
    return Parameter(variable, apply("input", data=variable.name), default)


def _in_range(x: Node, variable: Variable) -> Node:
    bounds = variable.range
    low, high = float(bounds.low), float(bounds.high)
    inside = (x > low if bounds.low_open else x >= low) & (
        x < high if bounds.high_open else x <= high
    )
    if bounds.low.is_infinite and bounds.high.is_infinite:
        inside = abs(x) < graph.INFINITY
    return inside & equal(x, apply("floor", x)) if variable.integer else inside


def _check(holds: Node, problem: str, parameters: Sequence[Parameter]) -> Check:
    """A check that passes when it rests on a parameter that needs no value and has none."""
    optional = [p.node for p in parameters if p.is_optional]
    is_moot = reduce(Node.__or__, (apply("isnan", node) for node in optional), graph.FALSE)
    return Check(is_moot | holds, problem, tuple(parameters))


def _condition(relation: sp.Basic, lowering: Lowering) -> Node:
    if isinstance(relation, sp.And | sp.Or):
        join = Node.__and__ if isinstance(relation, sp.And) else Node.__or__
        return reduce(join, (_condition(part, lowering) for part in relation.args))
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
    slack = ROUNDING_SLACK * _magnitude(gap, lowering)
    return abs(value) <= slack if is_equation else value >= -slack


def _magnitude(expression: sp.Expr, lowering: Lowering) -> Node:
    """The size that the expression would have if its terms did not cancel."""
    if expression.is_Add or expression.is_Mul:
        join = Node.__add__ if expression.is_Add else Node.__mul__
        return reduce(join, (_magnitude(part, lowering) for part in expression.args))
    return abs(lowering(expression))


def _roots(step: Step, lowering: Lowering) -> Mapping[sp.Basic, Node]:
    system = lowering.system
    residuals = step.residuals
    slopes = [[derivative(r, u) for u in step.unknowns] for r in residuals]
    variables = [system.by_symbol[unknown] for unknown in step.unknowns]
    if len(residuals) != len(variables) or any(variable.integer for variable in variables):
        raise OutputError(
            f"Cannot search for {listed(step.unknowns)} numerically.\n"
            "A root finder needs real unknowns, and one equation for each."
        )

    def at(point: Sequence[Node]) -> Lowering:
        return lowering.given(dict(zip(step.unknowns, point, strict=True)))

    if len(variables) == 1:
        root = roots.bracketed_root(
            f"{variables[0].name}_guess",
            variables[0].range,
            lambda x: at([x])(residuals[0]),
            lambda x: at([x])(slopes[0][0]),
        )
        return {step.unknowns[0]: root}
    found = roots.common_root(
        [variable.name for variable in variables],
        [variable.range for variable in variables],
        lambda point: list(map(at(point), residuals)),
        lambda point: [list(map(at(point), row)) for row in slopes],
    )
    return dict(zip(step.unknowns, found, strict=True))


def _about(name: str, quantity: sp.Expr, system: System) -> str:
    if quantity in system.by_symbol and system.by_symbol[quantity].about:
        return system.by_symbol[quantity].about
    return "" if str(quantity) == name else str(quantity)


def _labels(stable: StableForms, lowering: Lowering) -> Iterator[tuple[Node, str]]:
    for variable in reversed(lowering.system.variables):
        if variable.role in (Role.UNKNOWN, Role.DEFINITION):
            with suppress(NarekenError):
                yield lowering(stable.of(variable.symbol)), variable.name
