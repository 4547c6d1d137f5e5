"""The whole program: inputs, roots, outputs and the checks of the domain."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas, ambiguity_problem, range_problem, root_problem
from nareken_numeric.graph import Node, apply, equal, select
from nareken_numeric.lowering.conditions import condition_holds, in_range
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.implicit import Search
from nareken_numeric.lowering.stable import StableForms
from nareken_numeric.program import Check, Output, Parameter, Program
from nareken_numeric.recursions import formula_of
from nareken_symbolic.core.errors import NarekenError, OutputError
from nareken_symbolic.core.system import Input, Role, System, Variable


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
        (in_range(p.node, p.variable), range_problem(p.variable), s) for s, p in parameters.items()
    ]

    for step in stable.implicit:
        try:
            if (formula := formula_of(step)) is not None:
                lowering = lowering.given({step.unknowns[0]: lowering(formula)})
                continue
            search = Search(step, formulas, lowering)
        except OutputError:
            if needed & set(step.unknowns):
                raise
            continue
        is_found, is_alone = (
            search.is_in_ranges(search.root),
            equal(select(search.is_ambiguous, 1, 0), 0),
        )
        values = (select(is_found & is_alone, x, graph.NAN) for x in search.root)
        lowering = lowering.given(dict(zip(step.unknowns, values, strict=True)))
        if needed & set(step.unknowns):
            stated.append((is_alone, ambiguity_problem(step), step.unknowns[0]))
        stated.append((is_found, root_problem(step), step.unknowns[0]))

    outputs = tuple(
        Output(name, lowering(form), _about(name, quantity, system))
        for (name, quantity), form in zip(formulas.quantities, forms, strict=True)
    )
    for condition in formulas.conditions:
        # A condition on a function with no data cannot be checked, and no output rests on it.
        with suppress(OutputError):
            holds = condition_holds(condition.relation, lowering)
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


def _check(holds: Node, problem: str, parameters: Sequence[Parameter]) -> Check:
    """A check that passes when it rests on a parameter that needs no value and has none."""
    optional = [p.node for p in parameters if p.is_optional]
    is_moot = reduce(Node.__or__, (apply("isnan", node) for node in optional), graph.FALSE)
    return Check(is_moot | holds, problem, tuple(parameters))


def _about(name: str, quantity: sp.Expr, system: System) -> str:
    if quantity in system.by_symbol and system.by_symbol[quantity].about:
        return system.by_symbol[quantity].about
    return "" if str(quantity) == name else str(quantity)


def _labels(stable: StableForms, lowering: Lowering) -> Iterator[tuple[Node, str]]:
    for variable in reversed(lowering.system.variables):
        if variable.role in (Role.UNKNOWN, Role.DEFINITION):
            with suppress(NarekenError):
                yield lowering(stable.of(variable.symbol)), variable.name
