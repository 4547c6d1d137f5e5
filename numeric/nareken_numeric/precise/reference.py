"""The values of closed forms to a wanted number of digits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from nareken_numeric.arrays import ArrayFunction
from nareken_numeric.formulas import Formulas, range_problem, root_problem
from nareken_numeric.lowering.assembly import MOST_SHOWN, lower
from nareken_numeric.precise.evaluation import Evaluation, Real, context
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.system import Variable
from nareken_symbolic.solve import sparse
from nareken_symbolic.solve.jacobians import jacobian
from nareken_symbolic.solve.stages import Stage

BITS_PER_DIGIT = 3.33
GUARD_BITS = 64
DOUBLINGS = 4
NUDGE_FRACTION = 8  # of the working precision; leaves room for a pole of order six
# Paths to a point at which a formula divides by zero. The last two are curved.
PATHS: tuple[Callable[[int], tuple[float, int]], ...] = (
    lambda k: (k ** (1 / 3), 1),
    lambda k: (-(k ** (1 / 3)), 1),
    lambda k: (k ** (-1 / 5), 1),
    lambda k: (-(k ** (-1 / 5)), 1),
    lambda k: (k ** (1 / 7), 1 + k % 2),
    lambda k: (k ** (1 / 7), 2 - k % 2),
)

Point = Mapping[sp.Symbol, sp.Expr]


class Reference:
    """Evaluates the formulas as they stand, doubling the precision until the digits settle.

    Where a formula divides by zero, it gives the limit if there is one. Of the lowered program
    it uses nothing but starting values for roots.
    """

    def __init__(self, formulas: Formulas, digits: int) -> None:
        self._formulas = formulas
        self._bits = int(digits * BITS_PER_DIGIT) + 1
        self._finder = cache(self._root_finder)
        self._starts = lru_cache(maxsize=64)(self._roots)
        self._near = lru_cache(maxsize=2 * DOUBLINGS)(self._evaluation)

    def __call__(self, expressions: Sequence[sp.Basic], point: Point) -> list[Real]:
        bits = self._first_bits(point)
        values = self._at(expressions, point, bits)
        for doubling in range(DOUBLINGS):
            bits *= 2
            earlier, values = values, self._at(expressions, point, bits)
            is_settled = all(map(self._agree, earlier, values))
            # A zero may be two terms that agree to all the digits so far.
            if is_settled and (doubling or not any(v == 0 and v is not False for v in values)):
                break
        pairs = zip(earlier, values, strict=True)
        return [new if self._agree(old, new) else self._unsettled(old, new) for old, new in pairs]

    def problem(self, point: Point) -> tuple[str, list[tuple[str, object]]] | None:
        """Why the point lies outside the domain, and the values to show; None if it is inside."""
        formulas = self._formulas
        for symbol, value in point.items():
            variable = formulas.system.by_symbol[symbol]
            is_whole = value.is_integer or not variable.integer
            if not (value.is_finite and value in variable.range and is_whole):
                return range_problem(variable), [(symbol.name, value)]
        needed = (block for block in formulas.blocks if formulas.is_needed(block.unknowns[0]))
        stated = [
            (sp.Eq(*b.unknowns[:1] * 2, evaluate=False), f"{root_problem(b)}, or more than one")
            for b in needed
        ]
        stated += [(_relation(c.relation, c.variable), c.problem) for c in formulas.conditions]
        for relation, problem in stated:
            involved = formulas.parameters_of(relation)
            with suppress(OutputError):
                if point.keys() >= set(involved) and not self([relation], point)[0]:
                    return problem, [(x.name, point[x]) for x in involved[:MOST_SHOWN]]
        return None

    def _first_bits(self, point: Point) -> int:
        """An input of 1e-300 has to survive being added to 1."""
        sizes = [abs(x.p.bit_length() - x.q.bit_length()) for x in point.values() if x.is_Rational]
        return self._bits + GUARD_BITS * (1 + max(sizes, default=0) // 16)

    def _agree(self, old: Real, new: Real) -> bool:
        if old == new or (old != old and new != new):
            return True
        return not isinstance(new, bool) and bool(abs(old - new) * 2**self._bits < abs(new))

    def _unsettled(self, old: Real, new: Real) -> Real:
        """A value that shrinks with every doubling is a limit of zero; any other has no value."""
        if isinstance(new, bool):
            return new
        return new.context.zero if abs(new) * 2**self._bits < abs(old) else new.context.nan

    def _at(self, expressions: Sequence[sp.Basic], point: Point, bits: int) -> list[Real]:
        near = partial(self._near, tuple(point.items()), bits)
        values = []
        for expression in expressions:
            try:
                values.append(near(None)(expression))
            except ZeroDivisionError:
                values.append(self._limit(expression, near, context(bits)))
        return values

    def _limit(self, expression: sp.Basic, near: Callable[[int], Evaluation], mp: Any) -> Real:
        """It has to be the same along every path on which the expression is real."""
        try:
            values = [near(path)(expression) for path in range(len(PATHS))]
        except ZeroDivisionError:
            return mp.nan
        real = [mp.mpf(value) for value in values if value == value]
        is_vanishing = all(abs(value) * 2**self._bits < 1 for value in real)
        is_unique = is_vanishing or all(self._agree(*pair) for pair in pairwise(real))
        return real[0] if real and is_unique else mp.nan

    def _evaluation(
        self, point: tuple[tuple[sp.Symbol, sp.Expr], ...], bits: int, path: int | None
    ) -> Evaluation:
        """At the point, or a hair from it along a path. A closed end is approached from inside."""
        system = self._formulas.system
        mp = context(bits if path is None else 2 * bits * NUDGE_FRACTION)
        numbers, values = Evaluation(system, {}, mp), {}
        for k, (symbol, value) in enumerate(point, 2):
            values[symbol] = numbers(value)
            if path is not None and not symbol.is_integer:
                (slope, order), bounds = PATHS[path](k), system.by_symbol[symbol].range
                inward = 1 if value == bounds.low else -1 if value == bounds.high else 0
                values[symbol] += mp.ldexp(inward * abs(slope) or slope, -order * bits)
        return _Solving(self._formulas, values, mp, self._starts)

    def _roots(self, block: Stage, parameters: tuple[float, ...]) -> Mapping[sp.Symbol, float]:
        """In doubles. The blocks that the outputs need share one program."""
        formulas = self._formulas
        needed = (b for b in formulas.blocks if formulas.is_needed(b.unknowns[0]))
        unknowns = tuple(x for b in needed for x in b.unknowns)
        unknowns = unknowns if block.unknowns[0] in unknowns else block.unknowns
        values = self._finder(unknowns)([np.asarray(value) for value in parameters])
        return dict(zip(unknowns, values, strict=True))

    def _root_finder(self, unknowns: tuple[sp.Symbol, ...]) -> ArrayFunction:
        wanted = Formulas(self._formulas.system, tuple((x.name, x) for x in unknowns))
        return ArrayFunction(replace(lower(wanted, labelled=False), checks=()))


class _Solving(Evaluation):
    """Also solves blocks, by Newton's method from the root in doubles, and moves parameters."""

    def __init__(
        self,
        formulas: Formulas,
        values: Mapping[sp.Basic, Real],
        mp: Any,
        starts: Callable[[Stage, tuple[float, ...]], Mapping[sp.Symbol, float]],
    ) -> None:
        super().__init__(formulas.system, values, mp, formulas.stages)
        self._formulas, self._starts, self._given = formulas, starts, frozenset(values)

    def computed(self, expression: sp.Basic) -> Real:
        if not isinstance(expression, At):
            return super().computed(expression)
        of, *moves = expression.args
        there = self.given({parameter: self(value) for parameter, value in moves})
        return there(of) if all(there._domain([x for x, _ in moves])) else self.mp.nan

    def solved(self, block: Stage) -> Sequence[Real]:
        mp = self.mp
        if self.stages.is_linear(block):
            return self._newton_move(block, [mp.zero] * len(block.unknowns))
        roots = self._starts(block, tuple(float(self(x)) for x in self.system.parameters))
        # A root of 0 may be a removable singularity, so it is approached only as precision grows.
        point = [
            mp.mpf(roots[x]) or mp.ldexp(1, -mp.prec // NUDGE_FRACTION) for x in block.unknowns
        ]
        floors = [mp.ldexp(x, -mp.prec // NUDGE_FRACTION) for x in point]
        try:
            for _ in range(mp.prec.bit_length() + DOUBLINGS if all(map(mp.isfinite, point)) else 0):
                move = self._newton_move(block, point)
                moved = zip(point, move, floors, strict=True)
                point = [max(x + dx, floor, key=abs) for x, dx, floor in moved]
                if all(
                    abs(dx) <= mp.ldexp(abs(x), -mp.prec * 2 // 3)
                    for x, dx in zip(point, move, strict=True)
                ):
                    break
        except ZeroDivisionError:
            return [mp.nan] * len(point)
        return point

    def _newton_move(self, block: Stage, point: Sequence[Real]) -> list[Real]:
        mp, there = self.mp, self.given(dict(zip(block.unknowns, point, strict=True)))
        right = [-there(residual) for residual in block.residuals]
        if not any(right) and any(point):
            return right
        with ctx.workprec(mp.prec):
            rows = [{c: arb(x) for c, x in row.items()} for row in jacobian(block, there)]
            if not all(x.is_finite() for row in rows for x in row.values()):
                return [mp.nan] * len(point)
            try:
                move = sparse.enclosed(rows, list(map(arb, right)))[: len(point)]
            except ZeroDivisionError:
                return [mp.nan] * len(point)
            return [mp.mpf(arb(dx).mid()) if arb(dx).is_finite() else mp.nan for dx in move]

    def _domain(self, moved: Sequence[sp.Symbol]) -> Iterator[bool]:
        for symbol in moved:
            yield self(_relation(symbol, self.system.by_symbol[symbol]))
        for condition in self._formulas.conditions_moved_by(moved):
            with suppress(OutputError):
                if {*self._given, *moved}.issuperset(
                    self._formulas.parameters_of(condition.relation)
                ):
                    yield self(_relation(condition.relation, condition.variable))


def _relation(stated: sp.Basic, variable: Variable | None) -> sp.Basic:
    if variable is None:
        return stated
    is_real = sp.Eq(
        stated, sp.floor(stated, evaluate=False) if variable.integer else stated, evaluate=False
    )
    return sp.And(is_real, *variable.range.relations(stated), evaluate=False)
