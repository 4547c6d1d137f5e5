"""The whole program: inputs, roots, outputs and the checks of the domain."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas, ambiguity_problem, range_problem, root_problem
from nareken_numeric.graph import NAN, Node, apply, equal, select
from nareken_numeric.lowering import linear
from nareken_numeric.lowering.conditions import in_range, met
from nareken_numeric.lowering.derivatives import derivative
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.implicit import Search
from nareken_numeric.lowering.stable import StableForms
from nareken_numeric.program import Check, Output, Parameter, Program
from nareken_symbolic.core.errors import NarekenError, OutputError
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.system import Input, Role, System
from nareken_symbolic.solve.jacobians import jacobian
from nareken_symbolic.solve.stages import Stage, Stages
from nareken_symbolic.syntax.printing.plain_text import label

MOST_SHOWN = 12  # parameters in the message of a check


def lower(formulas: Formulas, labelled: bool = True, has_matrices: bool = True) -> Program:
    """The program for the formulas. It refuses, by name, what it cannot compute.

    Labels take time, and matter only in code that a person will read. A spreadsheet has no routine
    for matrices.
    """
    system, stable = formulas.system, StableForms(formulas)
    forms = [stable.of(quantity) for _, quantity in formulas.quantities]
    parameters = {symbol: _parameter(symbol, formulas) for symbol in system.parameters}
    inputs = {symbol: parameter.node for symbol, parameter in parameters.items()}
    lowering = _Solving(formulas, stable.stages, inputs, has_matrices)
    outputs = tuple(
        Output(name, lowering(form), _about(name, quantity, system), quantity)
        for (name, quantity), form in zip(formulas.quantities, forms, strict=True)
    )
    checks: dict[Node, Check] = {}
    for holds, problem, subject in lowering.domain():
        shown = tuple(parameters[s] for s in formulas.parameters_of(subject, MOST_SHOWN))
        checks.setdefault(holds, Check(holds, problem, shown))
    checks.pop(graph.TRUE, None)
    return Program(
        system.title,
        tuple(parameters.values()),
        outputs,
        tuple(checks.values()),
        dict(_labels(stable, lowering)) if labelled else {},
        tuple(str(assumption.relation) for assumption in system.assumptions),
        system,
    )


class _Solving(Lowering):
    """Also lowers the unknowns of blocks, and values at other parameters."""

    def __init__(
        self, formulas: Formulas, stages: Stages, inputs: dict[sp.Basic, Node], has_matrices: bool
    ) -> None:
        super().__init__(formulas.system, stages, inputs)
        self._formulas, self._has_matrices = formulas, has_matrices
        self._ambiguous: dict[Node, Node] = {}  # by the node of a block's first unknown

    def computed(self, expression: sp.Basic) -> Node:
        if not isinstance(expression, At):
            return super().computed(expression)
        of, *moves = expression.args
        there = self.given({parameter: self(value) for parameter, value in moves})
        conditions = there.domain([parameter for parameter, _ in moves])
        return select(graph.every(holds for holds, _, _ in conditions), there(of), NAN)

    def solved(self, block: Stage) -> Sequence[Node]:
        if len(block.residuals) == len(block.unknowns) and self.stages.is_linear(block):
            origin = self.given(dict.fromkeys(block.unknowns, graph.ZERO))
            right = [-origin(residual) for residual in block.residuals]
            rows = jacobian(block, origin, derivative)
            return linear.reliably_solved(rows, right, self._has_matrices)[: len(right)]
        search = Search(block, self._formulas, self, self._has_matrices)
        is_alone = equal(select(search.is_ambiguous, 1, 0), 0)
        is_found = search.is_in_ranges(search.root) & is_alone
        values = [select(is_found, x, NAN) for x in search.root]
        self._ambiguous[values[0]] = is_alone
        return values

    def domain(self, moved: Sequence[sp.Symbol] = ()) -> Iterator[tuple[Node, str, sp.Basic]]:
        """Each condition, what to say where it fails, and what it is about.

        With `moved`, only those that change with these parameters.
        """
        formulas = self._formulas

        def unless_moot(holds: Node, subject: sp.Basic) -> Node:
            """A check passes if it rests on a parameter that needs no value and has none."""
            lacks = (apply("isnan", self(x)) for x in formulas.optional_in(subject))
            return reduce(Node.__or__, lacks, graph.FALSE) | holds

        for symbol in moved or self.system.parameters:
            variable = self.system.by_symbol[symbol]
            holds = unless_moot(in_range(self(symbol), variable), symbol)
            yield holds, range_problem(variable), symbol
        # What rests on a function with no data cannot be checked, and no output needs it.
        for block in formulas.blocks:
            with suppress(OutputError):
                first = block.unknowns[0]
                if formulas.is_needed(first) and self(first) in self._ambiguous:
                    yield self._ambiguous[self(first)], ambiguity_problem(block), first
                is_found = unless_moot(abs(self(first)) < graph.INFINITY, first)
                yield is_found, root_problem(block), first
        for condition in formulas.conditions_moved_by(moved) if moved else formulas.conditions:
            with suppress(OutputError):
                holds = unless_moot(met(condition, self), condition.relation)
                yield holds, condition.problem, condition.relation


def _parameter(symbol: sp.Symbol, formulas: Formulas) -> Parameter:
    setting = formulas.system.settings.get(symbol.name)
    default = float(setting.value) if isinstance(setting, Input) else None
    if default is None and not formulas.is_needed(symbol):
        default = math.nan
    return Parameter(formulas.system.by_symbol[symbol], apply("input", data=symbol.name), default)


def _about(name: str, quantity: sp.Expr, system: System) -> str:
    if quantity in system.by_symbol and system.by_symbol[quantity].about:
        return system.by_symbol[quantity].about
    return "" if label(quantity) == name else label(quantity)


def _labels(stable: StableForms, lowering: Lowering) -> Iterator[tuple[Node, str]]:
    for variable in reversed(lowering.system.variables):
        if variable.role in (Role.UNKNOWN, Role.DEFINITION):
            with suppress(NarekenError):
                yield lowering(stable.of(variable.symbol)), variable.name
