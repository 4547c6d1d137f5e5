"""Linear blocks, by exact sparse elimination."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra.ratios import Polynomial, Ratio, coefficients, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.algebra.trees import symbols

Row = dict[sp.Symbol | None, Ratio]
"""The coefficient of each unknown, and under None the constant."""


@dataclass(frozen=True)
class Elimination:
    """`left` are the constants of rows that came to 0 = constant; `values` are for full rank."""

    values: dict[sp.Symbol, Ratio]
    determinant: Ratio
    left: list[Ratio]


def linear_row(polynomial: Polynomial, ring: Ring, unknowns: frozenset[sp.Symbol]) -> Row | None:
    moving = [n for n in used(polynomial) if symbols(ring.atom(n)) & unknowns]
    split = coefficients(polynomial, moving)
    if any(ring.atom(n) not in unknowns for n in moving) or any(sum(k) > 1 for k in split):
        return None
    return {
        ring.atom(moving[degrees.index(1)]) if any(degrees) else None: Ratio.of(part)
        for degrees, part in split.items()
    }


def eliminate(rows: Sequence[Row], count: int, ring: Ring) -> Elimination:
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
        for other in (other for other in waiting if unknown in other):
            scale = other.pop(unknown)
            for key, entry in formula.items():
                other[key] = other.get(key, zero) + scale * entry
                if other[key].is_zero:
                    del other[key]
    values: dict[sp.Symbol, Ratio] = {}
    for unknown, formula in reversed(pivots) if len(pivots) == count else ():
        terms = (entry if key is None else entry * values[key] for key, entry in formula.items())
        values[unknown] = sum(terms, zero)
    return Elimination(values, determinant, left)
