"""Rational expectations: unknowns that depend on a shock, and on their own mean."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra.trees import UnsupportedError, fresh, parts, symbols
from nareken_symbolic.errors import listed
from nareken_symbolic.operators import Expectation
from nareken_symbolic.solving.block import BlockSolver, NotUniqueError
from nareken_symbolic.solving.closure import Closure
from nareken_symbolic.solving.notes import Changes
from nareken_symbolic.system import substituted


def consistent_means(
    residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], closure: Closure
) -> tuple[Changes, list[sp.Expr]]:
    """The value of each mean of a block's unknowns, and what was divided by to find it.

    Empty if no shock moves the unknowns: they then pass through a mean as constants.
    """
    names: Changes = {}
    for mean in parts(Expectation, *residuals):
        if not symbols(mean).isdisjoint(unknowns):
            names[mean] = fresh("mean", [*closure.system.by_symbol, *names.values()])
    if not names:
        return {}, []
    given = [closure.closed(residual.xreplace(names)) for residual in residuals]
    shocks = {v.symbol for v in closure.system.variables if v.distribution}
    if symbols(sp.Tuple(*given)).isdisjoint(shocks):
        return {}, []
    solver = BlockSolver()

    def solved(equations: list[sp.Expr], wanted: Sequence[sp.Symbol]) -> Changes:
        try:
            ways = solver.ways(equations, wanted, closure.writer.loose.near(*equations))
        except NotUniqueError:
            ways = []
        if len(ways) != 1 or ways[0].method != "linear":
            raise UnsupportedError(
                f"{listed(unknowns)} depend on a shock and on their own mean, "
                "and are not fixed by linear equations"
            )
        return ways[0].values

    reactions = solved(given, unknowns)
    errors = [name - closure.closed(substituted(mean, reactions)) for mean, name in names.items()]
    beliefs = solved(errors, list(names.values()))
    divisors = [substituted(divisor, beliefs) for divisor in solver.nonzero]
    return {mean: beliefs[name] for mean, name in names.items()}, divisors
