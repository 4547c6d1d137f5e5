"""Derivatives through a model's stages, by the chain rule and the implicit function theorem."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from nareken_symbolic.algebra import calculus
from nareken_symbolic.algebra.facts import values
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import (
    contains,
    rebuilt,
    rewritten,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.solve.stages import AtPoint, Provided, Stage, Stages

Derivative = Callable[[sp.Expr, sp.Symbol], sp.Expr]
Row = dict[int, Any]
"""The entries of a row of a matrix that are not zero, by column."""

_WIDEST_GRADIENT = 8


@lru_cache(maxsize=20_000)
def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    return without_calls(calculus.derivative(calculus.with_calls(expression), symbol))


class _Edge(sp.Function):
    """Zero, but with no slope where its argument is zero."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Provided(0, 1 / self.args[0])


def with_edges(formula: sp.Expr) -> sp.Expr:
    """An equal formula whose derivative has no value at a kink or a jump."""

    def rule(part: sp.Basic) -> sp.Expr | None:
        if isinstance(part, BY_CASES):
            edges = values(*(condition for _, condition in cases(part)))
        elif isinstance(part, sp.floor | sp.ceiling):
            edges = [part - part.args[0]]
        else:
            return None
        if part.is_Piecewise:
            inner = sp.Piecewise(*((with_edges(value), when) for value, when in part.args))
        else:
            inner = rebuilt(part, list(map(with_edges, part.args)))
        return sp.Add(inner, *(_Edge(edge) for edge in dict.fromkeys(edges) if symbols(edge)))

    is_smooth = not contains((*BY_CASES, sp.floor, sp.ceiling), formula)
    return formula if is_smooth else rewritten(formula, rule)


def without_edges(formula: sp.Expr) -> sp.Expr:
    if not contains(_Edge, formula):
        return formula
    return rewritten(formula, lambda part: sp.S.Zero if isinstance(part, _Edge) else None)


def slope_off_kinks(formula: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    return without_edges(derivative(with_edges(formula), symbol))


def jacobian(block: Stage, point: AtPoint[Any], by: Derivative = derivative) -> list[Row]:
    """The slopes of a block's residuals: a row for each, and a column for each unknown.

    A formula in many unknowns, such as the total of all firms, gets a further row and column of its
    own. That keeps the matrix sparse. The right-hand side of such a row is 0.
    """
    stages, one = point.stages, point(sp.S.One)
    moving = stages.bits(block.unknowns)
    gradients: dict[sp.Symbol, Row] = {x: {n: one} for n, x in enumerate(block.unknowns)}

    def gradient(formula: sp.Expr) -> Row:
        row: Row = {}
        for symbol, slope in _partials(formula, lambda part: stages.reach(part) & moving, by):
            for column, inner in gradients[symbol].items():
                entry = point(slope) if inner is one else point(slope) * inner
                row[column] = row[column] + entry if column in row else entry
        return row

    further: list[Row] = []
    for stage in stages.inside(block):
        row = gradient(stage.formula)
        if len(row) > _WIDEST_GRADIENT:
            column = len(block.unknowns) + len(further)
            further.append({**row, column: -one})
            row = {column: one}
        gradients[stage.unknowns[0]] = row
    return [*map(gradient, block.residuals), *further]


def _partials(
    formula: sp.Expr, moves: Callable[[sp.Basic], object], by: Derivative
) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Pairs of a symbol and a part of the slope by it. A long sum is read only once."""
    if formula.is_Symbol:
        yield from [(formula, sp.S.One)] if moves(formula) else []
    elif formula.is_Add:
        yield from (pair for term in formula.args for pair in _partials(term, moves, by))
    elif formula.is_Mul and len(moving := list(filter(moves, formula.args))) == 1:
        rest = sp.Mul(*(factor for factor in formula.args if factor is not moving[0]))
        for symbol, slope in _partials(moving[0], moves, by):
            yield symbol, rest if slope is sp.S.One else sp.Mul(rest, slope, evaluate=False)
    else:
        yield from ((x, by(formula, x)) for x in sorted_symbols(formula) if moves(x))


class Tangents:
    """Total derivatives. The rate of change of a stage is another stage, which is added."""

    def __init__(self, stages: Stages, by: Derivative = derivative) -> None:
        self._stages, self._by = stages, by
        self._rates: dict[sp.Expr, dict[sp.Symbol, sp.Expr]] = {}

    def rate(self, expression: sp.Expr, direction: sp.Expr) -> sp.Expr:
        """The change in the expression as the parameters of the direction rise."""
        own = {x: direction.diff(x) for x in sorted_symbols(direction)}
        rates, moving = (
            self._rates.setdefault(direction, own),
            self._stages.bits(symbols(direction)),
        )
        stages = self._stages.behind(
            sorted_symbols(expression), lambda x: x not in rates and self._stages.reach(x) & moving
        )
        for symbol in (symbol for stage in stages for symbol in stage.unknowns):
            rates[symbol] = sp.Dummy(f"d{symbol.name}", real=True)
        waiting: list[Stage] = []
        for stage in stages:
            if contains(At, *stage.parts):  # its rate asks for others
                self._stages.add(waiting)
                waiting = []
            moved = stage.mapped(lambda part: self._change(part, rates, direction))
            unknowns = tuple(rates[x] for x in stage.unknowns)
            waiting.append(Stage(unknowns, moved.formula, moved.residuals))
        self._stages.add(waiting)
        return self._change(expression, rates, direction)

    def _change(
        self, formula: sp.Expr, rates: Mapping[sp.Symbol, sp.Expr], direction: sp.Expr
    ) -> sp.Expr:
        if not contains(At, formula):
            moving = (x for x in sorted_symbols(formula) if x in rates)
            return sp.Add(*(self._by(formula, x) * rates[x] for x in moving))
        step = sp.Dummy(real=True)

        def moved(part: sp.Basic) -> sp.Expr | None:
            if isinstance(part, At):
                return part + step * self._rate_elsewhere(part, direction)
            return part + step * rates[part] if part in rates else None

        return substituted(self._by(rewritten(formula, moved), step), {step: sp.S.Zero})

    def _rate_elsewhere(self, value: At, direction: sp.Expr) -> sp.Expr:
        of, *moves = value.args
        new = {x: x for x in sorted_symbols(direction)} | dict(map(tuple, moves))
        speeds = {x: self.rate(place, direction) for x, place in new.items()}
        moving = (x for x, speed in speeds.items() if speed != 0)
        return sp.Add(*(speeds[x] * At(self.rate(of, x), *moves) for x in moving))
