"""Exact values from mpmath, and how far computed values lie from them."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from nareken_numeric.arrays import Array
from nareken_numeric.exports.counting import PassCounter
from nareken_numeric.exports.points import comparison_points
from nareken_numeric.formulas import Formulas
from nareken_numeric.precise.reference import Reference
from nareken_numeric.program import Program

DIGITS = 20
REFERENCE_SECONDS = 10.0  # of processor time; a slow model is compared at fewer points
MOST_PASSES = 20_000  # of all loops at one point; mpmath would take too long over more
ACCURATE = 1e-12
ROUNDINGS = 16  # a sound program errs no more than inputs that are off by this many doubles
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
    side has a finite value, as after an overflow. `worst_own_error` leaves out errors above
    1e-12 that rounding the inputs to doubles would cause in the exact formula too.
    """

    points: int
    accurate_points: int
    worst_error: float
    worst_place: Place | None
    worst_own_error: float
    gaps: tuple[Place, ...]


class Sample:
    """Points of the domain, with the exact outputs at exactly those doubles."""

    def __init__(self, formulas: Formulas, program: Program, most: int | None = None) -> None:
        self._varied = {x.name for x in formulas.system.parameters if formulas.is_needed(x)}
        self._program = program
        self._formulas, self._reference = formulas, Reference(formulas, DIGITS)
        passes = PassCounter(program)
        deadline = time.process_time() + REFERENCE_SECONDS
        points, exact = [], []
        for point in comparison_points(program, self._varied).tolist():
            if passes(point, MOST_PASSES) is not None:
                points.append(point)
                exact.append(self.exact_at(point))
            if time.process_time() > deadline or len(points) == most:
                break
        self.points = np.reshape(points, (len(points), len(program.parameters)))
        self.exact = np.reshape(exact, (len(points), len(program.outputs)))

    def exact_at(self, values: Sequence[float]) -> list[float]:
        """The outputs, correctly rounded."""
        pairs = zip(self._formulas.system.parameters, values, strict=True)
        point = {symbol: sp.Rational(x) for symbol, x in pairs if not math.isnan(x)}
        return [float(value) for value in self._reference(self._formulas.outputs, point)]

    def sensitivity(self, values: Sequence[float]) -> Array:
        """The relative change in each exact output when the inputs move to the next double."""
        exact, total = np.array(self.exact_at(values)), np.zeros(len(self._program.outputs))
        for place, parameter in enumerate(self._program.parameters):
            if parameter.name in self._varied and not parameter.variable.integer:
                moved = [*values[:place], math.nextafter(values[place], 0), *values[place + 1 :]]
                total += np.nan_to_num(relative_errors(np.array(self.exact_at(moved)), exact))
        return total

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
            return Accuracy(len(errors), accurate, math.nan, None, math.nan, gaps)
        row, column = map(int, np.unravel_index(np.nanargmax(errors), errors.shape))
        worst, place = float(errors[row, column]), self._place(computed, row, column)
        return Accuracy(len(errors), accurate, worst, place, self._worst_own(errors), gaps)

    def _worst_own(self, errors: Array) -> float:
        """From the largest error down; one that there is no time to explain counts in full."""
        errors, deadline = (
            np.where(np.isnan(errors), 0, errors),
            time.process_time() + REFERENCE_SECONDS / 2,
        )
        worst = 0.0
        for row in np.argsort(-errors.max(axis=1)):
            own = errors[row]
            if own.max() > max(worst, ACCURATE) and time.process_time() < deadline:
                inherent = ROUNDINGS * self.sensitivity(self.points[row].tolist())
                own = np.where((own > ACCURATE) & (own <= inherent), 0, own)
            worst = max(worst, float(own.max()))
        return worst

    def _place(self, computed: Array, row: int, column: int) -> Place:
        values = zip(self._program.parameters, self.points[row].tolist(), strict=True)
        return Place(
            self._program.outputs[column].name,
            {p.name: value for p, value in values if p.name in self._varied},
            float(computed[row, column]),
            float(self.exact[row, column]),
        )


def relative_errors(computed: Array, exact: Array) -> Array:
    """Absolute where the exact value is 0, and nan unless both sides are finite."""
    sizes = np.where(exact == 0, 1, np.maximum(abs(exact), SMALLEST_NORMAL))
    with np.errstate(all="ignore"):
        errors = abs(computed - exact) / sizes
    return np.where(np.isfinite(computed) & np.isfinite(exact), errors, np.nan)
