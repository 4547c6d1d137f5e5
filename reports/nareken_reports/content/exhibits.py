"""The figures and tables that a paper file declares, computed from its model."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from nareken_numeric.functions import lambdify
from nareken_reports import blocks
from nareken_reports.blocks import Block, Math, Numbers, Paragraph, Plot, Strong, Text
from nareken_reports.content import paths, sensitivity
from nareken_reports.content.notation import Notation, decimal
from nareken_reports.language import (
    own,
    words,
)
from nareken_symbolic.check.time_limits import optional
from nareken_symbolic.core.claims import Settings
from nareken_symbolic.core.errors import LimitError, NarekenError, OutputError
from nareken_symbolic.core.exhibits import (
    Chart,
    Exhibit,
    Figure,
    GoalSeek,
    ImpulseResponse,
    Quantities,
    Region,
    Tornado,
    TwoWayTable,
    ValueTable,
)
from nareken_symbolic.core.system import Input, System

_POINTS = 241
_LONGEST_AXIS_LABEL = 32  # characters


def exhibits(declared: Sequence[Exhibit], notation: Notation) -> Iterator[Block]:
    made = (piece for exhibit in declared for piece in _exhibit(exhibit, notation))
    for _, run in groupby(made, lambda piece: isinstance(piece, Plot)):
        pieces = list(run)
        if plots := tuple(piece for piece in pieces if isinstance(piece, Plot)):
            yield blocks.Gallery(tuple(_widened(plots)))
        yield from (piece for piece in pieces if not isinstance(piece, Plot))


def _widened(plots: Sequence[Plot]) -> Iterator[Plot]:
    """A crowded plot gets a whole line, and so does one that would stand alone."""

    def is_crowded(plot: Plot) -> bool:
        drawing = plot.drawing
        if isinstance(drawing, blocks.Bars):
            return max(len(drawing.categories), len(drawing.series)) > 3
        return isinstance(drawing, blocks.Curves) and len(drawing.series) > 4

    for crowded, group in groupby(plots, is_crowded):
        run = list(group)
        yield from (replace(plot, is_wide=plot.is_wide or crowded or len(run) == 1) for plot in run)


def evaluated(
    system: System, at: Settings, formulas: Sequence[sp.Expr], moving: Mapping[sp.Symbol, Numbers]
) -> list[Numbers]:
    """The formulas as some parameters move; nan outside the domain."""
    return optional(
        "a figure, table or intermediate value",
        partial(_values, sensitivity.calibrated(system, at), formulas, moving),
    )


def _values(
    system: System, formulas: Sequence[sp.Expr], moving: Mapping[sp.Symbol, Numbers]
) -> list[Numbers]:
    function = lambdify(system, {f"y{n}": y for n, y in enumerate(formulas)}, outside="nan")
    return list(function(**{symbol.name: values for symbol, values in moving.items()}))


def axis_label(quantity: sp.Expr, notation: Notation) -> Text:
    variable = notation.system.by_symbol.get(quantity)
    has_words = variable is not None and 0 < len(variable.about) <= _LONGEST_AXIS_LABEL
    return (f"{own(variable.about)}, " if variable and has_words else "", notation.math(quantity))


def _exhibit(exhibit: Exhibit, notation: Notation) -> list[Block | Plot]:
    caption: Text = (Strong(exhibit.id), f" · {own(exhibit.caption)}")
    if not isinstance(exhibit, Chart) and exhibit.at:
        caption += (" (", *notation.settings(exhibit.at), ")")
    try:
        if isinstance(exhibit, ValueTable):
            return [Paragraph(caption, introduces=True), value_table(exhibit, notation)]
        if isinstance(exhibit, TwoWayTable):
            heading = Paragraph((*caption, ": ", notation.math(exhibit.of)), introduces=True)
            return [heading, sensitivity.two_way_table(exhibit, notation)]
        if isinstance(exhibit, Tornado):
            found = sensitivity.elasticities(exhibit, notation)
            table, plot = (
                sensitivity.elasticity_table(found, notation),
                sensitivity.tornado(found, caption, notation),
            )
            return [Paragraph(caption, introduces=True), table, plot]
        if isinstance(exhibit, GoalSeek):
            return [Paragraph((*caption, " — ", *sensitivity.sought(exhibit, notation)))]
        if isinstance(exhibit, ImpulseResponse | Region):
            return [_in_time(exhibit, caption, notation)]
        if isinstance(exhibit, Figure):
            return [_figure(exhibit, caption, notation)]
        return [_chart(exhibit, caption)]
    except LimitError:
        return [Paragraph((*caption, " ", words("(left out: it took too long to compute)")))]
    except NarekenError as error:
        raise OutputError(f"Cannot show {exhibit.id}. {error}") from error


def value_table(table: ValueTable, notation: Notation) -> blocks.Table:
    moving = {table.over: np.array(table.values, dtype=float)}
    columns = evaluated(notation.system, table.at, [y for _, y in table.columns], moving)
    first = [(Math(decimal(value)),) for value in table.values]
    header = ((notation.math(table.over),), *_labels(table.columns, notation))
    rows = tuple(zip(first, *map(sensitivity.aligned, columns), strict=True))
    return blocks.Table(header, rows, "r" * len(header))


def _figure(figure: Figure, caption: Text, notation: Notation) -> Plot:
    system = notation.system
    grid = np.linspace(float(figure.span[0]), float(figure.span[1]), _POINTS)
    if figure.over.is_integer:
        grid = np.unique(grid.round())
    setting = {**system.settings, **dict(figure.at)}.get(figure.over.name)
    calibrated = float(setting.value) if isinstance(setting, Input) else math.nan
    is_marked = grid.min() < calibrated < grid.max()
    formulas = [figure.against, *(y for _, y in figure.curves)]
    x, *ys = evaluated(system, figure.at, formulas, {figure.over: np.append(grid, calibrated)})
    if not any(np.isfinite(y[:-1]).any() for y in ys):
        raise OutputError(
            f"The model has no value for any {figure.over} in the span.\n"
            "Choose a span inside its range that meets the assumptions."
        )
    labels = _labels(figure.curves, notation)
    y_label: Text = (own(figure.unit),) if figure.unit != "%" else ()
    if len(ys) == 1:
        label, quantity = figure.curves[0]
        named = (own(label),) if label else axis_label(quantity, notation)
        labels, y_label = [()], (*named, f" ({own(figure.unit)})" * bool(any(y_label)))
    series = tuple(
        (label, x[:-1], _cut_at_poles(y[:-1])) for label, y in zip(labels, ys, strict=True)
    )
    curves = blocks.Curves(series, float(x[-1]) if is_marked and math.isfinite(x[-1]) else None)
    return Plot(caption, curves, axis_label(figure.against, notation), y_label, figure.unit == "%")


def _in_time(exhibit: ImpulseResponse | Region, caption: Text, notation: Notation) -> Plot:
    system = notation.system
    if isinstance(exhibit, Region):
        found = optional("a map of a region", partial(paths.regions, exhibit, system))
        across, up = (axis_label(symbol, notation) for symbol, _ in exhibit.axes)
        return Plot(caption, found, across, up)
    labels = _labels(exhibit.curves, notation)
    curves = optional(
        "an impulse response", partial(paths.response_curves, exhibit, system, labels)
    )
    return Plot(caption, curves, (words("dates after the shock"),), (words("deviation"),))


def _cut_at_poles(y: Numbers) -> Numbers:
    """No line joins the two sides of a pole: there the curve jumps against its own slope."""
    steps = np.diff(y)
    turns = (steps[1:-1] * steps[:-2] < 0) & (steps[1:-1] * steps[2:] < 0)
    jumps = np.flatnonzero(turns & (y[1:-2] * y[2:-1] < 0)) + 1
    cut = np.where(np.isfinite(y), y, np.nan)
    if len(y) == _POINTS:
        cut[jumps] = cut[jumps + 1] = np.nan
    return cut


def _chart(chart: Chart, caption: Text) -> Plot:
    data = _series(chart.data())
    places = tuple(dict.fromkeys(x for points in data.values() for x in points))
    drawing: blocks.Curves | blocks.Bars
    if all(isinstance(x, Real) for x in places):
        lines = {label: np.array(sorted(points.items()), float).T for label, points in data.items()}
        drawing = blocks.Curves(tuple(((label,), x, y) for label, (x, y) in lines.items()))
    else:
        heights = {n: np.array([p.get(x, math.nan) for x in places]) for n, p in data.items()}
        drawing = blocks.Bars(tuple(map(own, places)), tuple(((n,), h) for n, h in heights.items()))
    return Plot(caption, drawing, (own(chart.x_label),), (own(chart.y_label),))


def _series(data: Any) -> dict[str, dict[Any, float]]:
    try:
        series = {own(n): {x: float(y) for x, y in points.items()} for n, points in data.items()}
    except (AttributeError, TypeError, ValueError):
        series = {}
    if not (series and all(series.values())):
        raise OutputError("Its function gave no series of numbers.\nReturn {label: {x: y}}.")
    return series


def _labels(quantities: Quantities, notation: Notation) -> list[Text]:
    return [(own(label) if label else notation.math(quantity),) for label, quantity in quantities]
