"""Exact values from mpmath, and how far computed values lie from them."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from nareken_numeric.arrays import Array
from nareken_numeric.exports.points import comparison_points
from nareken_numeric.formulas import Formulas
from nareken_numeric.precise.reference import Reference
from nareken_numeric.program import Program

DIGITS = 20
REFERENCE_SECONDS = 15.0  # of processor time; a slow model is compared at fewer points
ACCURATE = 1e-12
SMALLEST_NORMAL = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Place:
    """One output at one point, as the export computes it and as mpmath does."""

    output: str
    point: Mapping[str, float]
    computed: float
    exact: float

    def __str__(self) -> str:
        values = ", ".join(f"{n} = {x!r}".removesuffix(".0") for n, x in self.point.items())
        return f"{self.output} at {values}" if values else self.output


@dataclass(frozen=True)
class Accuracy:
    """`worst_error` is nan if there was nothing to compare.

    `accurate_points` have every output within 1e-12. Each of `gaps` is at a point where only one
    side has a finite value, as after an overflow.
    """

    points: int
    accurate_points: int
    worst_error: float
    worst_place: Place | None
    gaps: tuple[Place, ...]


class Sample:
    """Points of the domain, with the exact outputs at exactly those doubles."""

    def __init__(self, formulas: Formulas, program: Program) -> None:
        needed = formulas.parameters_of(sp.Tuple(*formulas.outputs))
        self._varied = {symbol.name for symbol in needed}
        self._program = program
        points = comparison_points(program, self._varied)
        self.exact = exact_values(formulas, points, REFERENCE_SECONDS)
        self.points = points[: len(self.exact)]

    def accuracy(self, computed: Array) -> Accuracy:
        """Of the outputs at the first points, or at all of them."""
        exact = self.exact[: len(computed)]
        errors = relative_errors(computed, exact)
        is_gap = np.isfinite(computed) != np.isfinite(exact)
        gaps = tuple(
            self._place(computed, row, int(is_gap[row].argmax()))
            for row in np.flatnonzero(is_gap.any(axis=1)).tolist()
        )
        accurate = int(np.sum(~(is_gap | (errors > ACCURATE)).any(axis=1)))
        if np.isnan(errors).all():
            return Accuracy(len(errors), accurate, math.nan, None, gaps)
        row, column = map(int, np.unravel_index(np.nanargmax(errors), errors.shape))
        worst = self._place(computed, row, column)
        return Accuracy(len(errors), accurate, float(errors[row, column]), worst, gaps)

    def _place(self, computed: Array, row: int, column: int) -> Place:
        values = zip(self._program.parameters, self.points[row].tolist(), strict=True)
        return Place(
            self._program.outputs[column].name,
            {p.name: value for p, value in values if p.name in self._varied},
            float(computed[row, column]),
            float(self.exact[row, column]),
        )


def exact_values(formulas: Formulas, points: Array, seconds: float = math.inf) -> Array:
    """A row of correctly rounded outputs for each point that is reached in time."""
    reference = Reference(formulas, DIGITS)
    deadline = time.process_time() + seconds
    rows = []
    for values in points.tolist():
        pairs = zip(formulas.system.parameters, values, strict=True)
        point = {symbol: sp.Rational(x) for symbol, x in pairs if not math.isnan(x)}
        rows.append([float(value) for value in reference(formulas.outputs, point)])
        if time.process_time() > deadline:
            break
    return np.array(rows).reshape(-1, len(formulas.outputs))


def relative_errors(computed: Array, exact: Array) -> Array:
    """Absolute where the exact value is 0, and nan unless both sides are finite."""
    sizes = np.where(exact == 0, 1, np.maximum(abs(exact), SMALLEST_NORMAL))
    with np.errstate(all="ignore"):
        errors = abs(computed - exact) / sizes
    return np.where(np.isfinite(computed) & np.isfinite(exact), errors, np.nan)
