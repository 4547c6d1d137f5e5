"""The first-order conditions of an objective."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra.kinks import jump_tests
from nareken_symbolic.algebra.trees import nodes, rewritten
from nareken_symbolic.bodies import in_distributions
from nareken_symbolic.errors import ModelError
from nareken_symbolic.operators import At, Expectation, Total
from nareken_symbolic.printing import plain
from nareken_symbolic.solution import Branch
from nareken_symbolic.system import System


def slopes(system: System, objective: sp.Expr, choices: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The derivative by each choice, with the other unknowns taken as given."""
    smooth = _differentiable(system, objective, choices)
    return [rewritten(smooth.diff(choice), _through_reaction) for choice in choices]


def _through_reaction(node: sp.Basic) -> sp.Basic | None:
    """A leader chooses the parameter at which a follower's reaction is taken."""
    if not (isinstance(node, sp.Derivative) and isinstance(node.expr, At)):
        return None
    (of, *moves), choice = node.expr.args, node.variables[0]
    if node.derivative_count > 1 or of.has(choice):
        return None
    return sp.Add(*(At(Total(of, x), *moves) * value.diff(choice) for x, value in moves))


def _differentiable(system: System, objective: sp.Expr, choices: Sequence[sp.Symbol]) -> sp.Expr:
    """A derivative under a mean or an integral misses a distribution or a jump that moves."""

    def hides_a_move(node: sp.Basic) -> bool:
        if isinstance(node, Expectation) and in_distributions(system).intersection(choices):
            return True
        is_total = isinstance(node, Expectation | sp.Integral)
        return is_total and any(test.has(*choices) for test in jump_tests(node.args[0]))

    def worked_out(node: sp.Basic) -> sp.Basic | None:
        if not hides_a_move(node):
            return None
        closed = Branch(system, ()).closed(node)
        if any(map(hides_a_move, nodes(closed))) or _has_random_unknown(system, node, choices):
            raise ModelError(
                f"The derivative of {plain(node)} needs its closed form, and there is none.\n"
                "Write it out in the choices, or state the first-order condition as an equation."
            )
        return closed

    return rewritten(objective, worked_out)


def _has_random_unknown(system: System, node: sp.Expr, choices: Sequence[sp.Symbol]) -> bool:
    """Whether a mean holds an unknown that a later equation may tie to a shock."""
    others = [x for x in system.unknowns if x not in choices and x not in in_distributions(system)]
    return isinstance(node, Expectation) and node.has(*others)
