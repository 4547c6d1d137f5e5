"""Unknowns that depend on their own mean over a shock, or their own total over a parameter."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.operators import ConditionalMean
from nareken_symbolic.core.trees import BINDERS, fresh, nodes, substituted, symbols
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.elaborate.solved_form import Changes
from nareken_symbolic.solve.block import BlockSolver, NotUniqueError


def consistent_means(
    residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], elaborator: Elaborator
) -> tuple[Changes, list[sp.Expr]]:
    """The value of each mean or total of a block's unknowns, and what was divided by to find it.

    Empty if nothing that these run over moves the unknowns, which then pass through as constants.
    """
    names: Changes = {}
    running: set[sp.Symbol] = set()
    for mean in nodes(*residuals):
        if isinstance(mean, ConditionalMean) and mean.has(*unknowns):
            raise UnsupportedError(f"{listed(unknowns)} depend on their own conditional mean")
        if (over := elaborator.definitions.runs_over(mean)) and mean.args[0].has(*unknowns):
            names[mean] = fresh("mean", [*elaborator.system.by_symbol, *names.values()])
            running |= over
    if not names:
        return {}, []
    given = sp.Tuple(*(elaborator.closed(residual.xreplace(names)) for residual in residuals))
    ends = (mean.args[1:] for mean in names if isinstance(mean, BINDERS))
    bounds = sp.Tuple(*(end for limits in ends for limit in limits for end in limit[1:]))
    if running.isdisjoint(symbols(given) | symbols(elaborator.closed(bounds))):
        return {}, []
    names = {mean: name for mean, name in names.items() if given.has(name)}
    solver = BlockSolver()
    refusal = UnsupportedError(
        f"{listed(unknowns)} depend on their own mean or total, "
        "and are not fixed by linear equations"
    )

    def solved(equations: list[sp.Expr], wanted: Sequence[sp.Symbol]) -> Changes:
        try:
            solutions = solver.solutions(
                equations, wanted, elaborator.definitions.ranges.about(*equations)
            )
        except NotUniqueError:
            solutions = []
        if len(solutions) != 1 or solutions[0].method != "linear":
            raise refusal
        return solutions[0].values

    reactions = solved(list(given), unknowns)
    # The reactions move with what a total runs over, so they go in without a change of index.
    errors = [name - elaborator.closed(mean.xreplace(reactions)) for mean, name in names.items()]
    errors = [
        ClosedForms(elaborator.definitions.loose.near(error)).closed(error) for error in errors
    ]
    beliefs = solved(errors, list(names.values()))
    constant = {*elaborator.system.parameters, *elaborator.system.unknowns} - running
    if not symbols(sp.Tuple(*beliefs.values())) <= constant:
        raise refusal
    divisors = [substituted(divisor, beliefs) for divisor in solver.nonzero]
    return {mean: beliefs[name] for mean, name in names.items()}, divisors
