"""Long recursions, such as a balance carried from year to year, are computed a step at a time.

Multiplied out, their terms would cancel. So each step is kept as an equation x - formula = 0,
and x stays a symbol in later formulas, as an unknown with no closed form does.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import Equation, Role, System
from nareken_symbolic.core.trees import BINDERS, nodes, sorted_symbols
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.solve.solver import solve

_METHOD = "recursion"
_LONGEST_CLOSED = 12  # steps that build on each other


def solve_in_stages(system: System, quantities: Iterable[sp.Expr]) -> Solution:
    if _needs_closed_forms(system, quantities):
        return solve(system)
    if _depth(system.definitions) > _LONGEST_CLOSED:
        system = _with_equations_for_definitions(system)
    solution = solve(system)
    branch, *others = solution.branches
    formulas = {x: v for s in branch.steps for x, v in zip(s.unknowns, s.values, strict=False)}
    if others or _depth(formulas) <= _LONGEST_CLOSED:
        return solution
    steps = tuple(stage for step in branch.steps for stage in _stages(step))
    return Solution(system, (Branch(system, steps),))


def formula_of(step: Step) -> sp.Expr | None:
    """None for a step that needs a search for its root."""
    return step.unknowns[0] - step.residuals[0] if step.method == _METHOD else None


def with_formulas(step: Step, change: Callable[[sp.Expr], sp.Expr]) -> Step:
    """An implicit step with a change made to its residuals, or a stage with one to its formula."""
    if (formula := formula_of(step)) is None:
        return replace(step, residuals=tuple(map(change, step.residuals)))
    return replace(step, residuals=(step.unknowns[0] - change(formula),))


def _stages(step: Step) -> Iterator[Step]:
    if step.residuals:
        yield step
    for unknown, value in zip(step.unknowns, step.values, strict=False):
        residuals = (unknown - value,)
        yield replace(step, unknowns=(unknown,), values=(), residuals=residuals, method=_METHOD)


def _needs_closed_forms(system: System, quantities: Iterable[sp.Expr]) -> bool:
    """Whether something looks at the solution for other values of a parameter."""
    own = [*system.definitions.values(), *(f.body for f in system.functions if f.body)]
    own += [side for equation in system.equations for side in (equation.left, equation.right)]
    own += [assumption.relation for assumption in system.assumptions]
    names = {parameter.name for parameter in system.parameters}
    return any(isinstance(node, Total) for node in nodes(*own)) or any(
        isinstance(node, At | Expectation)
        or (isinstance(node, Total) and node.args[1].is_integer)
        or (isinstance(node, BINDERS) and any(index.name in names for index in node.variables))
        for node in nodes(*own, *quantities)
    )


def _depth(formulas: Mapping[sp.Symbol, sp.Expr]) -> int:
    """Of the longest chain, for formulas that come after those that they use."""
    depths: dict[sp.Symbol, int] = {}
    for symbol, formula in formulas.items():
        depths[symbol] = 1 + max((depths.get(s, 0) for s in sorted_symbols(formula)), default=0)
    return max(depths.values(), default=0)


def _with_equations_for_definitions(system: System) -> System:
    added = (Equation(f"definition of {x}", x, value) for x, value in system.definitions.items())
    variables = (
        replace(v, role=Role.UNKNOWN, value=None) if v.role is Role.DEFINITION else v
        for v in system.variables
    )
    return replace(system, variables=tuple(variables), equations=(*system.equations, *added))
