"""The first-order conditions of optimal policy under commitment, as `ramsey_model` adds them."""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.dynare.equations import Equation, dated, lead, shifted


def first_order_conditions(
    objective: Equation,
    discount: sp.Expr,
    constraints: Sequence[tuple[sp.Expr, Equation]],
    variables: Sequence[str],
) -> list[Equation]:
    """One for each variable, from the timeless perspective. Each constraint has its multiplier."""
    terms = [objective.left, *(factor * (e.left - e.right) for factor, e in constraints)]
    slopes: dict[str, list[sp.Expr]] = defaultdict(list)
    for term in terms:
        for value in dated(term):
            if value.name in variables:
                slopes[value.name] += [
                    shifted(term.diff(value), -lead(value)) / discount ** lead(value)
                ]
    return [
        Equation(
            sp.Add(*slopes[name]), sp.S.Zero, objective.location, f"planner's choice of {name}"
        )
        for name in variables
    ]
