"""Equations for a mean or a total, such as market clearing: which unknowns move inside it.

From x = a i - p and a given total of x over i, either x or p could be the one that moves with i.
The way the equation is written decides: it is the unknown that stands alone on the left, or the
choice in a first-order condition.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import sympy as sp

from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.core.blocks import Block
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.operators import Statistic
from nareken_symbolic.core.trees import BINDERS, nodes, rewritten, sorted_symbols, symbols
from nareken_symbolic.elaborate.definitions import Definitions, definitions_of
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.solve.steps import Sides
from nareken_symbolic.syntax.printing import plain

Rules = dict[sp.Symbol, sp.Expr]


def with_moving_unknowns_replaced(
    definitions: Definitions, sides: Mapping[str, Sides], order: Sequence[Block]
) -> dict[str, Sides]:
    """An equation must not fix an unknown as a constant if another one says how it moves."""
    position = {name: n for n, (names, _) in enumerate(order) for name in names}

    def opened(name: str, node: sp.Basic) -> sp.Basic | None:
        if not (running := definitions.runs_over(node)):
            return None
        unsolved = {n: sides[n] for n in sides if n != name and position[n] >= position[name]}
        rules = _rules(definitions, unsolved, _moving_anyway(sides, order, name, running))
        term = node.args[0]
        for unknown, formula in reversed(rules.items()):
            term = term.xreplace({unknown: formula})  # the index is meant to reach into it
        return definitions.written(node.func(term, *node.args[1:]))

    return {
        name: tuple(rewritten(sp.Tuple(*pair), partial(opened, name)))
        for name, pair in sides.items()
    }


def refuse_unclear_moves(solution: Solution, sides: Mapping[str, Sides]) -> None:
    """An unknown was taken to be constant inside a total, and so another has to move instead."""
    definitions = definitions_of(solution.system)
    for name, branch in product(sides, solution.branches):
        for total in definitions.counterfactuals(sp.Tuple(*sides[name])):
            _check_total(branch, sides, name, total)


def _check_total(branch: Branch, sides: Mapping[str, Sides], name: str, total: sp.Expr) -> None:
    definitions, closed = definitions_of(branch.system), branch.region.elaborator.closed
    running, term = definitions.runs_over(total), total.args[0]

    def is_flat(value: sp.Expr) -> bool:
        return not {x.name for x in running} & {x.name for x in symbols(closed(value))}

    fixed = (x for step in branch.steps if name in step.equations for x in step.unknowns)
    flat = [x for x in fixed if term.has(x) and is_flat(x)]
    outside = nodes(*sides[name], skip=(Statistic, *BINDERS))
    # Nobody states the total of a constant, so then no way of writing makes it the right reading.
    is_idle = bool(flat) and is_flat(term) and set(flat).isdisjoint(outside)
    for step in (step for step in branch.steps if name not in step.equations):
        if not sp.Tuple(*(sides[each] for each in step.equations)).has(*flat):
            continue
        alone = {x for each in step.equations for x, _ in _readings(definitions, each, sides[each])}
        flat += filter(is_flat, step.unknowns)
        if moving := [x for x in step.unknowns if x not in flat and (is_idle or x not in alone)]:
            raise ModelError(
                f"In {plain(total)} it is unclear whether {listed([*flat, *moving], 'or')} moves "
                f"with {listed(sorted_symbols(*running))}.\n"
                f"Write {listed(map(repr, step.equations))} with the one that moves alone on the "
                "left, and an unknown in place of any total."
            )


def _moving_anyway(
    sides: Mapping[str, Sides], order: Sequence[Block], name: str, running: set[sp.Symbol]
) -> set[sp.Symbol]:
    """The parameters, and the unknowns that follow them without the help of this equation."""
    moving, dependent = set(running), set[sp.Symbol]()
    for names, unknowns in order:
        used = symbols(sp.Tuple(*(sides[each] for each in names)))
        if name in names or used & dependent:
            dependent.update(unknowns)
        elif used & moving:
            moving.update(unknowns)
    return moving


def _rules(
    definitions: Definitions, equations: Mapping[str, Sides], moving: set[sp.Symbol]
) -> Rules:
    """The formulas of the unknowns that move with these symbols, earliest first."""
    rules: Rules = {}
    readings = [
        found for name, pair in equations.items() for found in _readings(definitions, name, pair)
    ]
    for _ in readings:
        for unknown, formula in readings:
            is_new = unknown not in moving and not definitions.counterfactuals(formula)
            if is_new and symbols(formula) & {*moving, *rules}:
                rules.setdefault(unknown, formula)
    return rules


def _readings(
    definitions: Definitions, name: str, pair: Sides
) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """The unknown that the equation is about, if there is one, with its formula."""
    choice = next(e.choice for e in definitions.system.equations if e.name == name)
    if choice is not None and not definitions.counterfactuals(pair[0]):
        condition = definitions.expanded(pair[0])
        roots = isolate(condition, choice, definitions.loose.near(condition)) or []
        yield from ((choice, root.value) for root in roots if len(roots) == 1)
    alone, formula = pair
    if alone in definitions.system.unknowns and not formula.has(alone):
        yield alone, definitions.expanded(formula)
