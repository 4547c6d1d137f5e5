"""Choosing which unknown to isolate, and from which equation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra.facts import NONZERO, ZERO, signed
from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.analysis.isolating import Root, isolate
from nareken_symbolic.core.trees import is_arithmetic, nodes, size, symbols
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain


@dataclass(frozen=True)
class Pivot:
    """The equation at this position gives these roots for the unknown."""

    equation: int
    unknown: sp.Symbol
    roots: list[Root]


def pivots(
    residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
) -> Iterator[Pivot]:
    """Best first: a product of powers keeps the other equations simple, and a sum may not."""
    moving = frozenset(unknowns)
    functions = [node for node in nodes(*residuals) if node.args and not is_arithmetic(node)]
    burial = {x: sum(x in symbols(function) for function in functions) for x in unknowns}

    def difficulty(pair: tuple[int, sp.Symbol]) -> tuple[int, int]:
        position, x = pair
        return len(symbols(residuals[position]) & moving), burial[x]

    def cost(pivot: Pivot) -> tuple[int, ...]:
        root = pivot.roots[0]
        return (
            len(pivot.roots),
            burial[pivot.unknown] > 0,
            root.method != "linear",
            size(root.value),
        )

    pairs = [(n, x) for n, r in enumerate(residuals) for x in unknowns if x in symbols(r)]
    with_sums = []
    for position, x in sorted(pairs, key=difficulty):
        roots = isolate(residuals[position], x, domain)
        if roots is None or not _is_complete(roots, residuals[position], moving, domain):
            continue
        values = [tidy(root.value, domain) for root in roots if symbols(root.value) & moving]
        if any(node.is_Add and symbols(node) & moving for node in nodes(*values)):
            with_sums.append(Pivot(position, x, roots))
        else:
            yield Pivot(position, x, roots)
    yield from sorted(with_sums, key=cost)


def _is_complete(
    roots: list[Root], residual: sp.Expr, moving: frozenset[sp.Symbol], domain: Domain
) -> bool:
    """Dividing by something that holds an unknown must lose no solution."""
    divisors = [value for root in roots for value in root.nonzero if symbols(value) & moving]
    return all(
        domain.signs(value) <= NONZERO
        or smt.proves(domain.given(signed(residual, ZERO)), signed(value, NONZERO), smt.BRIEF)
        for value in divisors
    )
