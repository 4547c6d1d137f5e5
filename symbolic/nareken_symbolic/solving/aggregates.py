"""Equations for a mean or a total, such as market clearing: which unknowns move inside it.

From x = a i - p and a given total of x over i, either x or p could be the one that moves with i.
The way the equation is written decides: it is the unknown that stands alone on one side, or the
choice in a first-order condition.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import sympy as sp

from nareken_symbolic.algebra.trees import rewritten, sorted_symbols, symbols
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.errors import ModelError, listed
from nareken_symbolic.printing import plain
from nareken_symbolic.solution import Solution
from nareken_symbolic.solving.ordering import Block
from nareken_symbolic.solving.steps import Sides
from nareken_symbolic.solving.writing import Writer, writer

Rules = dict[sp.Symbol, sp.Expr]


def with_moving_unknowns_replaced(
    words: Writer, sides: Mapping[str, Sides], order: Sequence[Block]
) -> dict[str, Sides]:
    """An equation must not fix an unknown as a constant if a later one says how it moves."""
    position = {name: n for n, (names, _) in enumerate(order) for name in names}

    def opened(name: str, node: sp.Basic) -> sp.Basic | None:
        if not (running := words.runs_over(node)):
            return None
        later = {n: pair for n, pair in sides.items() if position[n] > position[name]}
        rules = _rules(words, later, _moving_anyway(sides, order, name, running))
        term = node.args[0]
        for unknown, formula in reversed(rules.items()):
            term = term.xreplace({unknown: formula})  # the index is meant to reach into it
        return words.written(node.func(term, *node.args[1:]))

    return {
        name: tuple(rewritten(sp.Tuple(*pair), partial(opened, name)))
        for name, pair in sides.items()
    }


def refuse_unclear_moves(solution: Solution, sides: Mapping[str, Sides]) -> None:
    """An unknown was taken to be constant inside a total, and so another has to move instead."""
    words = writer(solution.system)
    totals = words.looking_elsewhere(sp.Tuple(*sides.values()))
    for total, branch in product(totals, solution.branches):
        running, closed = words.runs_over(total), branch.region.closure.closed
        own = {name for name, pair in sides.items() if sp.Tuple(*pair).has(total)}
        fixed = (x for step in branch.steps if own & set(step.equations) for x in step.unknowns)
        flat = [x for x in fixed if total.args[0].has(x) and not running & symbols(closed(x))]
        for step in (step for step in branch.steps if not own & set(step.equations)):
            if not sp.Tuple(*(sides[name] for name in step.equations)).has(*flat):
                continue
            alone = {x for name in step.equations for x, _ in _readings(words, name, sides[name])}
            flat += [x for x in step.unknowns if not running & symbols(closed(x))]
            if moving := [x for x in step.unknowns if x not in {*alone, *flat}]:
                over = listed(sorted_symbols(*running))
                raise ModelError(
                    f"In {plain(total)} it is unclear whether {listed([*flat, *moving], 'or')} "
                    f"moves with {over}.\nWrite {listed(map(repr, step.equations))} with the one "
                    "that moves alone on the left."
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


def _rules(words: Writer, equations: Mapping[str, Sides], moving: set[sp.Symbol]) -> Rules:
    """The formulas of the unknowns that move with these symbols, earliest first."""
    rules: Rules = {}
    readings = [found for name, pair in equations.items() for found in _readings(words, name, pair)]
    for _ in readings:
        for unknown, formula in readings:
            is_new = unknown not in moving and not words.looking_elsewhere(formula)
            if is_new and symbols(formula) & {*moving, *rules}:
                rules.setdefault(unknown, formula)
    return rules


def _readings(words: Writer, name: str, pair: Sides) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """The unknown that the equation is about, the left one if there are two, with its formula."""
    choice = next(e.choice for e in words.system.equations if e.name == name)
    if choice is not None and not words.looking_elsewhere(pair[0]):
        condition = words.expanded(pair[0])
        roots = isolate(condition, choice, words.loose.near(condition)) or []
        yield from ((choice, root.value) for root in roots if len(roots) == 1)
        return
    for alone, formula in (pair, pair[::-1]):
        if alone in words.system.unknowns and not formula.has(alone):
            yield alone, words.expanded(formula)
            return
