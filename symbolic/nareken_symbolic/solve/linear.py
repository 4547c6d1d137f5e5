"""Linear blocks, by exact sparse elimination."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra.ratios import Polynomial, Ratio, coefficients, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.trees import symbols

Row = dict[sp.Symbol | None, Ratio]
"""The coefficient of each unknown, and under None the constant."""


@dataclass(frozen=True)
class Elimination:
    """`left` are the constants of rows that came to 0 = constant; `values` are for full rank."""

    values: dict[sp.Symbol, Ratio]
    determinant: Ratio
    left: list[Ratio]


def linear_row(polynomial: Polynomial, ring: Ring, unknowns: frozenset[sp.Symbol]) -> Row | None:
    """The polynomial as a row, if it is linear in the unknowns."""
    moving = [n for n in used(polynomial) if symbols(ring.atom(n)) & unknowns]
    split = coefficients(polynomial, moving)
    if any(ring.atom(n) not in unknowns for n in moving) or any(sum(k) > 1 for k in split):
        return None
    row: Row = {}
    for degrees, coefficient in split.items():
        unknown = ring.atom(moving[degrees.index(1)]) if any(degrees) else None
        row[unknown] = Ratio.of(coefficient)
    return row


def eliminate(rows: Sequence[Row], count: int, ring: Ring) -> Elimination:
    """Gauss for `count` unknowns. The shortest row and pivot go first, to keep the rest sparse."""
    waiting, pivots, left = [dict(row) for row in rows], [], []
    zero, determinant = ring.ratio(sp.S.Zero), ring.ratio(sp.S.One)
    while waiting:
        row = waiting.pop(min(range(len(waiting)), key=lambda n: len(waiting[n])))
        options = [unknown for unknown in row if unknown is not None]
        if not options:
            left.append(row.get(None, zero))
            continue
        unknown = min(options, key=lambda option: len(row[option].top))
        pivot = row.pop(unknown)
        determinant *= pivot
        formula = {key: -entry / pivot for key, entry in row.items()}
        pivots.append((unknown, formula))
        for other in waiting:
            if unknown in other:
                _substitute(other, unknown, formula, zero)
    values = _backwards(pivots, zero) if len(pivots) == count else {}
    return Elimination(values, determinant, left)


def _substitute(row: Row, unknown: sp.Symbol, formula: Row, zero: Ratio) -> None:
    scale = row.pop(unknown)
    for key, entry in formula.items():
        row[key] = row.get(key, zero) + scale * entry
        if row[key].is_zero:
            del row[key]


def _backwards(pivots: list[tuple[sp.Symbol, Row]], zero: Ratio) -> dict[sp.Symbol, Ratio]:
    """Each formula holds only the unknowns that were eliminated after its own."""
    values: dict[sp.Symbol, Ratio] = {}
    for unknown, formula in reversed(pivots):
        terms = (entry if key is None else entry * values[key] for key, entry in formula.items())
        values[unknown] = sum(terms, zero)
    return values
