"""Functions that are defined by cases."""

import sympy as sp

from nareken_symbolic.algebra.facts import (
    NONZERO,
    TRUE,
    Fact,
    as_fact,
    every,
    implies,
    negation,
    signed,
    values,
)
from nareken_symbolic.core.primitives import BY_CASES, JUMPS, Pieces, primitive
from nareken_symbolic.core.trees import nodes, parts, substituted, symbols


def pieces(kink: sp.Expr) -> Pieces:
    """Values with conditions, of which the first that holds applies."""
    by_cases = primitive(kink).pieces
    assert by_cases is not None
    return by_cases(*kink.args)


def cases(kink: sp.Expr) -> list[tuple[sp.Expr, Fact]]:
    """Values with conditions that exclude each other."""
    found: list[tuple[sp.Expr, Fact]] = []
    passed: list[Fact] = []
    for value, relation in pieces(kink):
        condition = as_fact(relation)
        found.append((value, every(*passed, condition)))
        passed.append(negation(condition))
    return found


def jump_tests(expression: sp.Basic) -> list[sp.Basic]:
    """For each part that can jump, what decides where it does."""
    jumps = (node for node in nodes(expression) if isinstance(node, JUMPS))
    return [sp.Tuple(*(pair.cond for pair in n.args)) if n.is_Piecewise else n for n in jumps]


def off_the_edge(edge: sp.Expr, moving: frozenset[sp.Symbol]) -> Fact:
    """That the edge is not zero, on those of its own pieces that move."""
    kink = next(iter(parts(BY_CASES, edge)), None)
    if kink is None:
        return signed(edge, NONZERO) if symbols(edge) & moving else TRUE
    each = ((when, substituted(edge, {kink: value})) for value, when in cases(kink))
    return every(*(implies(when, off_the_edge(piece, moving)) for when, piece in each))


def edges(expression: sp.Expr, moving: frozenset[sp.Symbol]) -> list[sp.Expr]:
    """Expressions that are zero where there may be no derivative in the moving symbols."""
    found = []
    for node in nodes(expression):
        if isinstance(node, BY_CASES):
            found += values(*(condition for _, condition in cases(node)))
        elif isinstance(node, sp.floor | sp.ceiling):
            found.append(node - node.args[0])
    free = expression.free_symbols if found else set()
    return [e for e in dict.fromkeys(found) if e.free_symbols & moving and e.free_symbols <= free]
