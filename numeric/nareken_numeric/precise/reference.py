"""The values of closed forms to a wanted number of digits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import sympy as sp

from nareken_numeric.arrays import ArrayFunction
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.assembly import lower
from nareken_numeric.precise.evaluation import Evaluation, Real, context
from nareken_numeric.recursions import formula_of
from nareken_symbolic.core.errors import OutputError

BITS_PER_DIGIT = 3.33
GUARD_BITS = 64
DOUBLINGS = 4
NUDGE_FRACTION = 8  # of the working precision; leaves room for a pole of order six

Point = Mapping[sp.Symbol, sp.Expr]


class Reference:
    """Evaluates the formulas as they stand, doubling the precision until the digits settle.

    Where a formula divides by zero, it gives the limit if there is one. Of the lowered program
    it uses nothing but starting values for roots.
    """

    def __init__(self, formulas: Formulas, digits: int) -> None:
        self._formulas = formulas
        self._bits = int(digits * BITS_PER_DIGIT) + 1
        self._steps = list(self._steps_with_starts())

    def __call__(self, expressions: Sequence[sp.Basic], point: Point) -> list[Real]:
        # An input of 1e-300 has to survive being added to 1.
        sizes = [abs(context(53).mag(context(53).mpf(x.evalf()))) for x in point.values() if x]
        bits = self._bits + GUARD_BITS * (1 + max(sizes, default=0) // 16)
        starts = self._starts(point)
        values = self._at(expressions, point, starts, bits)
        for doubling in range(DOUBLINGS):
            bits *= 2
            earlier, values = values, self._at(expressions, point, starts, bits)
            is_settled = all(map(self._agree, earlier, values))
            # A zero may be two terms that agree to all the digits so far.
            if is_settled and (doubling or not any(v == 0 and v is not False for v in values)):
                break
        pairs = zip(earlier, values, strict=True)
        return [new if self._agree(old, new) else self._unsettled(old, new) for old, new in pairs]

    def _agree(self, old: Real, new: Real) -> bool:
        if old == new or (old != old and new != new):
            return True
        return not isinstance(new, bool) and bool(abs(old - new) * 2**self._bits < abs(new))

    def _unsettled(self, old: Real, new: Real) -> Real:
        """A value that shrinks with every doubling is a limit of zero; any other has no value."""
        if isinstance(new, bool):
            return new
        return new.context.zero if abs(new) * 2**self._bits < abs(old) else new.context.nan

    def _at(
        self, expressions: Sequence[sp.Basic], point: Point, starts: list[list[float]], bits: int
    ) -> list[Real]:
        near = cache(partial(self._evaluation, point, starts, bits))
        values = []
        for expression in expressions:
            try:
                values.append(near(0)(expression))
            except ZeroDivisionError:
                values.append(self._limit(expression, near, context(bits)))
        return values

    def _limit(self, expression: sp.Basic, near: Callable[[int], Evaluation], mp: Any) -> Real:
        try:
            values = [near(way)(expression) for way in (1, -1)]
        except ZeroDivisionError:
            return mp.nan
        real = [mp.mpf(value) for value in values if value == value]
        is_vanishing = all(abs(value) * 2**self._bits < 1 for value in real)
        return real[0] if real and (is_vanishing or self._agree(real[0], real[-1])) else mp.nan

    def _evaluation(
        self, point: Point, starts: list[list[float]], bits: int, way: int
    ) -> Evaluation:
        """At the point; or, with `way`, a hair from it in a direction that is nothing special."""
        mp = context(bits * NUDGE_FRACTION if way else bits)
        evaluation = Evaluation(self._formulas.system, {}, mp)
        values = {
            symbol: evaluation(value)
            + (0 if symbol.is_integer else way * mp.ldexp(mp.cbrt(k), -bits))
            for k, (symbol, value) in enumerate(point.items(), 2)
        }
        evaluation = evaluation.given(values)
        for (step, _), start in zip(self._steps, starts, strict=True):
            if (formula := formula_of(step)) is None:
                evaluation = evaluation.given(_polished(step, start, evaluation))
                continue
            with suppress(OutputError):  # as for a root, no output needs it then
                evaluation = evaluation.given({step.unknowns[0]: evaluation(formula)})
        return evaluation

    def _steps_with_starts(self) -> Iterator[tuple[Any, ArrayFunction | None]]:
        for step in self._formulas.implicit:
            if formula_of(step) is not None:
                yield step, None
                continue
            unknowns = tuple((unknown.name, unknown) for unknown in step.unknowns)
            try:
                program = lower(Formulas(self._formulas.system, unknowns), labelled=False)
            except OutputError:
                continue  # No output needs this root, or lowering the outputs had refused.
            yield step, ArrayFunction(replace(program, checks=()))

    def _starts(self, point: Point) -> list[list[float]]:
        parameters = self._formulas.system.parameters
        doubles = [np.asarray(float(point.get(symbol, sp.nan))) for symbol in parameters]
        return [roots(doubles) if roots else [] for _, roots in self._steps]


def _polished(step: Any, start: list[float], evaluation: Evaluation) -> dict[sp.Basic, Real]:
    """The root near the start, by Newton's method."""
    mp = evaluation.mp

    def residuals(*point: Real) -> list[Real]:
        return list(
            map(evaluation.given(dict(zip(step.unknowns, point, strict=True))), step.residuals)
        )

    # A root of 0 may be a removable singularity, so it is approached only as precision grows.
    point = [mp.mpf(x) or mp.ldexp(1, -mp.prec // NUDGE_FRACTION) for x in start]
    floors = [mp.ldexp(x, -mp.prec // NUDGE_FRACTION) for x in point]
    hairs = [mp.ldexp(abs(x), -mp.prec // 3) for x in point]
    try:
        for _ in range(mp.prec.bit_length() + DOUBLINGS if np.isfinite(start).all() else 0):
            values = residuals(*point)
            if not any(values):
                break
            move = mp.lu_solve(mp.matrix(_slopes(residuals, point, hairs)).T, values)
            moved = zip(point, move, floors, strict=True)
            point = [max(x - dx, floor, key=abs) for x, dx, floor in moved]
    except ZeroDivisionError:
        point = [mp.nan] * len(start)
    return dict(zip(step.unknowns, point, strict=True))


def _slopes(residuals: Any, point: list[Real], hairs: list[Real]) -> list[list[Real]]:
    """For each unknown, the change in the residuals over a hair's step."""
    values, columns = residuals(*point), []
    for position, hair in enumerate(hairs):
        moved = residuals(*point[:position], point[position] + hair, *point[position + 1 :])
        columns.append([(new - old) / hair for new, old in zip(moved, values, strict=True)])
    return columns
