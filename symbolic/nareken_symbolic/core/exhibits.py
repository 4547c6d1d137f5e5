"""Figures and tables that a report draws from the model. They claim nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from nareken_symbolic.core.claims import Settings

Quantities = tuple[tuple[str | None, sp.Expr], ...]
"""Expressions, each with the label that the user gave it, if any."""
Spans = tuple[tuple[sp.Symbol, tuple[float, float] | None], ...]
"""Parameters, each with the low and high value that the user gave it, if any."""


@dataclass(frozen=True)
class Figure:
    """Curves as the parameter `over` crosses `span`, drawn against it or another quantity."""

    id: str
    caption: str
    curves: Quantities
    over: sp.Symbol
    span: tuple[sp.Expr, sp.Expr]
    against: sp.Expr
    at: Settings
    unit: str


@dataclass(frozen=True)
class Chart:
    """Series that a function computes: {label: {x: y}}. Text for x gives bars."""

    id: str
    caption: str
    data: Callable[[], Mapping[str, Mapping[Any, float]]]
    x_label: str
    y_label: str


@dataclass(frozen=True)
class ValueTable:
    """A row of quantities for each of the values of the parameter `over`."""

    id: str
    caption: str
    columns: Quantities
    over: sp.Symbol
    values: tuple[sp.Expr, ...]
    at: Settings


class Axis(NamedTuple):
    parameter: sp.Symbol
    values: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class TwoWayTable:
    """A quantity for each pair of values of two parameters."""

    id: str
    caption: str
    of: sp.Expr
    rows: Axis
    columns: Axis
    at: Settings


@dataclass(frozen=True)
class Tornado:
    """The elasticities of a quantity, and a chart of its swing as each parameter moves."""

    id: str
    caption: str
    of: sp.Expr
    by: Spans
    at: Settings


@dataclass(frozen=True)
class GoalSeek:
    """The value of the parameter `by` at which a quantity hits the target."""

    id: str
    caption: str
    of: sp.Expr
    target: sp.Expr
    by: sp.Symbol
    within: tuple[float, float] | None
    at: Settings


@dataclass(frozen=True)
class ImpulseResponse:
    """The deviations from the steady state up to `dates`, after a shock of this size at date 0."""

    id: str
    caption: str
    curves: Quantities
    shock: str
    size: sp.Expr
    dates: int
    at: Settings


@dataclass(frozen=True)
class Region:
    """Where a relation holds, in the plane of two parameters."""

    id: str
    caption: str
    relation: sp.Basic
    axes: tuple[tuple[sp.Symbol, tuple[float, float]], ...]
    at: Settings


Exhibit = Figure | Chart | ValueTable | TwoWayTable | Tornado | GoalSeek | ImpulseResponse | Region
