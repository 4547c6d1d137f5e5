"""The first-order conditions of an objective, where a plain derivative would miss something."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.facts import as_fact
from nareken_symbolic.algebra.kinks import jump_tests, pieces
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.operators import (
    OPERATORS,
    At,
    ConditionalMean,
    Expectation,
    Quantile,
    Statistic,
    Total,
)
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import BINDERS, contains, fresh, layers, nodes, rewritten, symbols
from nareken_symbolic.elaborate.defined_functions import in_distributions
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.solve.steps import Sides
from nareken_symbolic.syntax.printing import plain

Choices = Sequence[sp.Symbol]


def slopes(
    system: System, objective: sp.Expr, choices: Choices
) -> tuple[list[sp.Expr], tuple[sp.Expr, ...]]:
    """The derivative by each choice, other unknowns given; and the parts that were closed first."""
    hiding = [node for node in nodes(objective) if _hides_a_move(system, node, choices)]
    smooth = objective.xreplace({node: _closed(system, node, choices) for node in hiding})
    smooth = rewritten(smooth, partial(_with_type_shown, system, choices))
    return [_slope(system, smooth, choice, choices) for choice in choices], tuple(hiding)


def _slope(system: System, objective: sp.Expr, x: sp.Symbol, choices: Choices) -> sp.Expr:
    """Zero where x is stationary. At a kink, that is where the slope changes its sign."""
    outside = nodes(objective, skip=(*OPERATORS, *BINDERS))
    kink = next((n for n in outside if isinstance(n, BY_CASES) and _edges(n, x)), None)
    if kink is None:
        return rewritten(objective.diff(x), _through_reaction)
    edge = _edges(kink, x)[0]
    above, below = (objective.xreplace({kink: _on_one_side(kink, edge, side)}) for side in (1, -1))
    rising, falling = (_slope(system, side, x, choices) for side in (above, below))
    options = [(rising, sp.Gt(edge, 0, evaluate=False)), (falling, sp.Lt(edge, 0, evaluate=False))]
    if symbols(edge).intersection(choices) == {x} and _is_continuous(
        system, above - below, edge, x
    ):
        options.append((edge, sp.Le(rising * falling, 0, evaluate=False)))
    return sp.Piecewise(*options, evaluate=False)


def _edges(kink: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    found = logic.values(*(as_fact(condition) for _, condition in pieces(kink)))
    return [edge for edge in found if x in symbols(edge)]


def _on_one_side(kink: sp.Expr, edge: sp.Expr, side: int) -> sp.Expr:
    def decided(leaf: logic.Signed) -> logic.Fact:
        if leaf.value not in (edge, -edge):
            return leaf
        return logic.signed(sp.S(side if leaf.value == edge else -side), leaf.signs)

    left = ((value, logic.with_leaves(as_fact(when), decided)) for value, when in pieces(kink))
    return sp.Piecewise(*((value, logic.as_relation(when)) for value, when in left))


def _is_continuous(system: System, jump: sp.Expr, edge: sp.Expr, x: sp.Symbol) -> bool:
    domain = definitions_of(system).loose.near(jump := with_calls(jump), edge := with_calls(edge))
    return (
        Prover()(domain.given(logic.signed(edge, logic.ZERO)), logic.signed(jump, logic.ZERO))
        is not None
    )


def confirm_constants(solution: Solution) -> None:
    """What was closed before the model was solved must hold no unknown that moves inside it."""
    system = solution.system
    parts = (part for equation in system.equations for part in equation.worked_out)
    for part, branch in product(parts, solution.branches):
        running = definitions_of(system).runs_over(part)
        for x in system.unknowns:
            if part.args[0].has(x) and running & symbols(branch.closed(x)):
                raise ModelError(
                    f"The derivative of {plain(part)} needs its closed form, but {x} moves in it.\n"
                    f"Make {x} a definition, or state the first-order condition as an equation."
                )


def without_idle_moves(system: System, sides: dict[str, Sides]) -> dict[str, Sides]:
    """An unknown is the same at every value of a parameter that is in no equation."""
    stated = sp.Tuple(*sides.values())
    if not contains(At, stated):
        return sides

    def values_only(node: sp.Basic) -> sp.Basic | None:
        return sp.Add(*(value for _, value in node.args[1:])) if isinstance(node, At) else None

    bare = definitions_of(system).expanded(rewritten(stated, values_only))
    active = symbols(bare) | in_distributions(system)
    idle = {
        node: node.args[0]
        for node in stated.atoms(At)
        if node.args[0] in system.unknowns and active.isdisjoint(x for x, _ in node.args[1:])
    }
    return {name: (a.xreplace(idle), b.xreplace(idle)) for name, (a, b) in sides.items()}


def _hides_a_move(system: System, node: sp.Basic, choices: Choices) -> bool:
    """A derivative under a mean or an integral misses a distribution or a jump that moves."""
    if isinstance(node, ConditionalMean | Quantile) and node.has(*choices):
        return True
    if isinstance(node, Statistic) and in_distributions(system).intersection(choices):
        return True
    is_total = isinstance(node, Expectation | sp.Integral)
    return is_total and any(test.has(*choices) for test in jump_tests(node.args[0]))


def _closed(system: System, node: sp.Expr, choices: Choices) -> sp.Expr:
    closed = Branch(system, ()).closed(node)
    if any(_hides_a_move(system, part, choices) for part in nodes(closed)):
        raise ModelError(
            f"The derivative of {plain(node)} needs its closed form, and there is none.\n"
            "Write it out in the choices, or state the first-order condition as an equation."
        )
    return closed


def _with_type_shown(system: System, choices: Choices, node: sp.Basic) -> sp.Basic | None:
    """Where a choice moves an end, Leibniz's rule needs the unknowns as they are at that end."""
    if not isinstance(node, sp.Integral) or len(node.limits[-1]) != 3:
        return None
    term, x, first, last = layers(node)
    if x not in system.parameters or not sp.Tuple(first, last).has(*choices):
        return None
    own = fresh(x.name, [*system.by_symbol, node])

    def shown(part: sp.Basic) -> sp.Basic | None:
        if isinstance(part, OPERATORS) or (part in system.unknowns and part not in choices):
            return At(part, sp.Tuple(x, own))
        return own if part == x else None

    return sp.Integral(rewritten(term, shown), (own, first, last))


def _through_reaction(node: sp.Basic) -> sp.Basic | None:
    """A leader chooses the parameter at which a follower's reaction is taken."""
    if not (isinstance(node, sp.Derivative) and isinstance(node.expr, At)):
        return None
    (of, *moves), choice = node.expr.args, node.variables[0]
    if node.derivative_count > 1 or of.has(choice):
        return None
    return sp.Add(*(At(Total(of, x), *moves) * value.diff(choice) for x, value in moves))
