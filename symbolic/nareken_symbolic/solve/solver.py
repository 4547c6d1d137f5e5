"""Solving a system block by block."""

from functools import lru_cache

import sympy as sp

from nareken_symbolic.core.blocks import Block as Ordered
from nareken_symbolic.core.blocks import blocks
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.limits import FEW_VARIABLES, MOST_BRANCHES
from nareken_symbolic.core.operators import Statistic
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import allow_deep_nesting, contains, symbols
from nareken_symbolic.elaborate.defined_functions import in_distributions
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.elaborator import Elaborators
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.solve.aggregates import refuse_unclear_moves, with_moving_unknowns_replaced
from nareken_symbolic.solve.first_order import confirm_constants, without_idle_moves
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.solve.steps import Block, Sides
from nareken_symbolic.syntax.printing import plain


class EmptyDomainError(ModelError):
    """No parameter values meet the assumptions and have a solution."""


@lru_cache(maxsize=64)
def solve(system: System) -> Solution:
    """All solutions of the equations inside the unknowns' ranges."""
    if len(system.variables) > FEW_VARIABLES:
        allow_deep_nesting()
    try:
        return _solved(system)
    except UnsupportedError as error:
        raise ModelError(
            f"Cannot solve {system.title!r}: {error}.\nState it in another form."
        ) from None


def _solved(system: System) -> Solution:
    sides = _sides(system)
    has_totals = bool(definitions_of(system).counterfactuals(sp.Tuple(*sides.values())))
    if has_totals:
        sides = with_moving_unknowns_replaced(
            definitions_of(system), sides, _ordered(system, sides)
        )
    branches: list[tuple[Step, ...]] = [()]
    elaborators = Elaborators(system)
    for names, unknowns in _ordered(system, sides):
        block = Block(system, names, unknowns, [sides[name] for name in names], elaborators)
        branches = _continued(branches, block)
    solution = Solution(system, tuple(Branch(system, steps) for steps in branches))
    if has_totals:
        refuse_unclear_moves(solution, sides)
    confirm_constants(solution)
    if len(branches) > 1:
        _refuse_mixed_cases(solution)
    elif clash := solution.branches[0].region.clash():
        raise EmptyDomainError(
            f"No values meet all that {system.title!r} assumes. "
            f"These cannot hold together: {clash}.\nDrop or correct one of them."
        )
    return solution


def _refuse_mixed_cases(solution: Solution) -> None:
    """Each branch was solved as if its own formulas held at all other points too."""
    system = solution.system
    stated = sp.Tuple(definitions_of(system).sides(), *(a.relation for a in system.assumptions))
    for part in definitions_of(system).counterfactuals(stated):
        if len({branch.closed(part.args[0]) for branch in solution.branches}) > 1:
            raise UnsupportedError(
                f"an equation or assumption holds {plain(part)}, which runs over several cases"
            )


def _ordered(system: System, sides: dict[str, Sides]) -> list[Ordered]:
    position = {unknown: n for n, unknown in enumerate(system.unknowns)}

    def used(residual: sp.Expr) -> frozenset[sp.Symbol]:
        """A mean also uses the unknowns in the distributions of its shocks."""
        if not contains(Statistic, residual):
            return symbols(residual)
        means = sp.Tuple(*residual.atoms(Statistic))
        has_unknowns = means.has(*system.unknowns)
        return symbols(residual) | in_distributions(
            system, None if has_unknowns else symbols(means)
        )

    uses = {
        name: sorted(used(left - right) & position.keys(), key=position.__getitem__)
        for name, (left, right) in sides.items()
    }
    return blocks(uses, system.unknowns)


def _sides(system: System) -> dict[str, Sides]:
    """Each equation, with the definitions that hold an unknown written out."""
    definitions = definitions_of(system)

    def opened(side: sp.Expr) -> sp.Expr:
        return definitions.expanded(definitions.written(side), definitions.constants)

    sides = {e.name: (opened(e.left), opened(e.right)) for e in system.equations}
    return without_idle_moves(system, sides)


def _continued(branches: list[tuple[Step, ...]], block: Block) -> list[tuple[Step, ...]]:
    """Each branch with each solution of the next block, apart from those that are impossible."""
    system = block.system
    grown = [(*steps, *added) for steps in branches for added in block.solutions(steps)]
    if len(grown) > 1:
        grown = [steps for steps in grown if not is_empty(Branch(system, steps).region.domain, 1)]
    names = listed(map(repr, block.names))
    if len(grown) > MOST_BRANCHES:
        raise ModelError(
            f"With {names} the model has more than {MOST_BRANCHES} solutions.\n"
            "Give the unknowns ranges that pick one."
        )
    if not grown:
        ranges = listed(f"{x} in {system.by_symbol[x].range}" for x in block.unknowns)
        raise EmptyDomainError(
            f"No real value of {listed(block.unknowns)} meets {names} and the assumptions, "
            f"with {ranges}.\nLook for equations that contradict each other, or widen a range."
        )
    return grown
