"""How a quantity responds to its parameters, around the calibration."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from nareken_numeric.formulas import Formulas
from nareken_numeric.functions import lambdify
from nareken_symbolic.core.errors import ModelError, NarekenError, listed
from nareken_symbolic.core.exhibits import Axis, Spans
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.syntax.printing import plain

_SWING = 0.1  # of a parameter's value, in each direction


@dataclass(frozen=True, eq=False)
class Grid:
    """A quantity as two parameters move: `values[row, column]`, with nan outside the domain."""

    of: sp.Expr
    rows: Axis
    columns: Axis
    values: NDArray[np.float64]

    @property
    def cells(self) -> list[list[str | float]]:
        """The table with its headings: the first row and column hold the parameters' values."""
        corner = f"{self.rows.parameter} \\ {self.columns.parameter}"
        body = zip(map(float, self.rows.values), self.values.tolist(), strict=True)
        return [[corner, *map(float, self.columns.values)], *([x, *row] for x, row in body)]

    def __repr__(self) -> str:
        return f"{plain(self.of)}\n{aligned(self.cells)}"


class Effect(NamedTuple):
    """One parameter: the slope at its `value`, and the quantity when it is `low` or `high`."""

    value: float
    derivative: float
    elasticity: float
    low: float
    high: float
    at_low: float
    at_high: float


@dataclass(frozen=True, eq=False)
class Elasticities(Mapping[sp.Symbol, Effect]):
    """The effect of each parameter on a quantity that stands at `level`; widest swing first."""

    of: sp.Expr
    level: float
    effects: Mapping[sp.Symbol, Effect]

    @property
    def cells(self) -> list[list[str | float]]:
        header: list[str | float] = ["parameter", *(f.replace("_", " ") for f in Effect._fields)]
        return [header, *([x.name, *effect] for x, effect in self.effects.items())]

    def __repr__(self) -> str:
        return f"{plain(self.of)} = {self.level:.6g}\n{aligned(self.cells)}"

    def __getitem__(self, parameter: sp.Symbol | str) -> Effect:
        return {x.name: effect for x, effect in self.effects.items()}[str(parameter)]

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter(self.effects)

    def __len__(self) -> int:
        return len(self.effects)


def grid(system: System, of: sp.Expr, rows: Axis, columns: Axis) -> Grid:
    down, across = (np.array(axis.values, dtype=float) for axis in (rows, columns))
    moving = {rows.parameter.name: down[:, None], columns.parameter.name: across[None, :]}
    values = lambdify(system, of, outside="nan")(**moving)
    if not np.isfinite(values).any():
        raise ModelError(
            f"{plain(of)} has no value anywhere in the grid.\n"
            "Choose values inside the ranges that meet the assumptions."
        )
    return Grid(of, rows, columns, np.broadcast_to(values, (len(down), len(across))).copy())


def elasticities(system: System, of: sp.Expr, by: Spans) -> Elasticities:
    """Without a span, a parameter swings by a tenth, or by one if it is whole."""
    level = float(lambdify(system, of)())
    spans = dict(by) or dict.fromkeys(_parameters_behind(system, of))
    slopes = derivatives(system, [(of, x) for x in spans])
    function, effects = lambdify(system, of, outside="nan"), {}
    for (x, span), slope in zip(spans.items(), slopes, strict=True):
        value = calibrated(system, x)
        step = 1 if x.is_integer else abs(value) * _SWING
        low, high = map(float, span or (value - step, value + step))
        elasticity = slope * value / level + 0 if level else math.nan
        ends = (float(function(**{x.name: end})) for end in (low, high))
        effects[x] = Effect(value, slope, elasticity, low, high, *ends)

    def swing(x: sp.Symbol) -> float:
        return float(np.ptp(np.nan_to_num([level, *effects[x][-2:]], nan=level)))

    return Elasticities(
        of, level, {x: effects[x] for x in sorted(effects, key=swing, reverse=True)}
    )


def derivatives(system: System, cells: Sequence[tuple[sp.Expr, sp.Expr]]) -> list[float]:
    """Each effect at the calibration; nan where it has none. A whole parameter rises by one."""
    outputs = {f"y{n}": Total(of, by) for n, (of, by) in enumerate(cells)}
    try:
        return list(map(float, lambdify(system, outputs)()))
    except NarekenError:  # one step out of the domain must not cost the others their value
        return [float(lambdify(system, y, outside="nan")()) for y in outputs.values()]


def calibrated(system: System, parameter: sp.Symbol) -> float:
    if not isinstance(setting := system.settings.get(parameter.name), Input):
        raise ModelError(f"There is no value for {parameter}.\nGive it one with model.calibrate.")
    return float(setting.value)


def aligned(cells: Sequence[Sequence[str | float]]) -> str:
    """A table as text."""
    rows = [
        [c if isinstance(c, str) else "-" if math.isnan(c) else f"{c:.6g}" for c in r]
        for r in cells
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "\n".join("  ".join(line) for line in lines)


def _parameters_behind(system: System, of: sp.Expr) -> list[sp.Symbol]:
    formulas = Formulas.of(system, of)
    own = (v for v in system.variables if v.symbol in system.parameters and not v.distribution)
    if found := [v.symbol for v in own if formulas.is_needed(v.symbol)]:
        return found
    raise ModelError(
        f"{plain(of)} depends on no parameter.\n"
        f"Choose a quantity that rests on {listed(system.parameters, 'or') or 'one'}."
    )
