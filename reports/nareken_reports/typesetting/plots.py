"""Plots as PDF or SVG. Series differ in dashes or hatching as well as in colour."""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any, Literal

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, ScalarFormatter

from nareken_reports.blocks import Bars, Curves, Math, Plot, Regions, Text, Tornado
from nareken_reports.language import (
    with_mark,
    words,
)

_COLOURS = ("#1f4e8c", "#c8553d", "#2a7f62", "#8a5a00", "#6b4c9a", "#444444", "#2b9bb3")
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (9, 2)), (0, (2.5, 2.5)))
_HATCHES = ("", "/////", ".....", "xxxx", "-----", "\\\\\\\\\\")
_POSITIVE, _NEGATIVE = "#d3e2f4", "#fbe3d6"
_FEW_POINTS = 12
_STYLE: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 9,
    "mathtext.fontset": "stix",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.3,
    "hatch.linewidth": 0.4,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.1,
    "legend.handletextpad": 0.5,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "svg.hashsalt": "nareken",
}
_UNDATED = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
}


def drawn(plot: Plot, format: Literal["pdf", "svg", "png"]) -> bytes:
    with _quietly(), matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(6.2, 2.8) if plot.is_wide else (3, 2.3), layout="constrained")
        axes = figure.subplots()
        match plot.drawing:
            case Curves():
                legend = _curves(axes, plot.drawing)
            case Bars():
                legend = _bars(axes, plot.drawing)
            case Tornado():
                legend = _tornado(axes, plot.drawing)
                figure.set_figheight(1 + 0.3 * len(plot.drawing.labels))
            case Regions():
                legend = _regions(axes, plot.drawing)
                if not plot.y_label:  # one parameter decides, so the map is a strip
                    axes.yaxis.set_visible(False)
                    axes.spines["left"].set_visible(False)
                    figure.set_figheight(1.1)
        axes.set_xlabel(_label(plot.x_label))
        axes.set_ylabel(_label(plot.y_label))
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(_WithMark())
        if plot.in_percent:
            axes.yaxis.set_major_formatter(FuncFormatter(_percentage))
        if legend:
            labels = list(legend.values())
            count = _legend_columns(labels, 110 if plot.is_wide else 54)
            figure.legend(list(legend), labels, loc="outside upper center", ncols=count)
        file = io.BytesIO()
        figure.savefig(file, format=format, metadata=_UNDATED[format])
    return file.getvalue()


def described(plot: Plot) -> str:
    """For a reader who cannot see it."""
    kinds = {Curves: words("Line chart"), Bars: words("Bar chart"), Regions: words("Map of signs")}
    caption = "".join(getattr(part, "text", getattr(part, "tex", part)) for part in plot.caption)
    return f"{kinds.get(type(plot.drawing), kinds[Bars])}: {caption}"


class _WithMark(ScalarFormatter):
    """Ticks with the paper's decimal mark."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return with_mark(super().__call__(x, pos))


def _curves(axes: Axes, curves: Curves) -> dict[Any, str]:
    legend = {}
    for (label, x, y), colour, dashes in zip(curves.series, cycle(_COLOURS), cycle(_DASHES)):
        marker = "o" if len(x) <= _FEW_POINTS else ""
        (line,) = axes.plot(x, y, color=colour, linestyle=dashes, marker=marker, markersize=2.5)
        if label:
            legend[line] = _label(label)
    if all(np.array_equal(x, np.round(x)) for _, x, _ in curves.series):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if curves.mark is not None:
        axes.axvline(curves.mark, color="0.55", linewidth=0.6, linestyle=":")
        top: dict[str, Any] = {
            "xycoords": ("data", "axes fraction"),
            "ha": "center",
            "va": "bottom",
        }
        axes.annotate(words("calibration"), (curves.mark, 1), color="0.4", fontsize=7, **top)
    _zero_line(axes)
    return legend


def _bars(axes: Axes, bars: Bars) -> dict[Any, str]:
    legend = {}
    places, width = np.arange(len(bars.categories)), 0.8 / len(bars.series)
    looks = zip(bars.series, cycle(_COLOURS), cycle(_HATCHES))
    for number, ((label, heights), colour, hatch) in enumerate(looks):
        middles = places - 0.4 + (number + 0.5) * width
        look = axes.bar(middles, heights, width, color=colour, hatch=hatch, edgecolor="white")
        if label:
            legend[look] = _label(label)
    is_crowded = len(places) > 10
    names = [
        _words(name, 24 if is_crowded else 90 // max(len(places), 6)) for name in bars.categories
    ]
    axes.set_xticks(places, names, rotation=90 if is_crowded else 0)
    _zero_line(axes)
    return legend


def _tornado(axes: Axes, tornado: Tornado) -> dict[Any, str]:
    legend, places = {}, -np.arange(len(tornado.labels))
    sides = {words("low value"): tornado.at_low, words("high value"): tornado.at_high}
    same_side = (tornado.at_low - tornado.level) * (tornado.at_high - tornado.level) > 0
    for number, (label, ends) in enumerate(sides.items()):
        middles, heights = places + same_side * (0.15 - 0.3 * number), np.where(same_side, 0.3, 0.6)
        look: dict[str, Any] = {"color": _COLOURS[number], "hatch": _HATCHES[number]}
        bars = axes.barh(
            middles, ends - tornado.level, heights, tornado.level, edgecolor="w", **look
        )
        legend[bars] = label
    axes.set_yticks(places, [_label(label) for label in tornado.labels])
    axes.axvline(tornado.level, color="black", linewidth=0.6)
    axes.use_sticky_edges = False
    return legend


def _regions(axes: Axes, regions: Regions) -> dict[Any, str]:
    grid = regions.x, regions.y, np.ma.masked_invalid(regions.values)
    extreme = 2 * float(np.abs(grid[2]).max())
    axes.contourf(*grid, [-extreme, 0, extreme], colors=[_NEGATIVE, _POSITIVE], hatches=["///", ""])
    axes.contour(*grid, [0], colors="black", linewidths=0.9)
    (point,) = axes.plot(*regions.mark, "o", color="black", markersize=4, clip_on=False)
    above, below = regions.sides or (words("positive"), words("negative"))
    return {
        Patch(facecolor=_POSITIVE): above,
        Patch(facecolor=_NEGATIVE, hatch="///"): below,
        point: regions.mark_label,
    }


def _zero_line(axes: Axes) -> None:
    low, high = axes.get_ylim()
    if low < 0 < high:
        axes.axhline(0, color="0.55", linewidth=0.5, zorder=0)


def _percentage(value: float, _: object) -> str:
    return with_mark(f"{round(100 * value, 10) + 0:g}%").replace("-", "−")


def _label(text: Text) -> str:
    return "".join(_formula(p.tex) if isinstance(p, Math) else _words(str(p), 40) for p in text)


def _words(text: str, width: int) -> str:
    lines = textwrap.wrap(text, width, max_lines=3, placeholder="…", drop_whitespace=False)
    return "\n".join(lines).replace("$", r"\$")


def _formula(tex: str) -> str:
    """matplotlib knows only a part of LaTeX; the rest is shown as it was typed."""
    try:
        MathTextParser("path").parse(f"${tex}$")
    except ValueError:
        return _words(tex, 40)
    return f"${tex}$"


def _legend_columns(labels: list[str], characters: int) -> int:
    lengths = [6 + _length(label) for label in labels]
    return len(labels) if sum(lengths) <= characters else max(characters // max(lengths), 1)


def _length(label: str) -> int:
    formulas = label.split("$")[1::2]
    return len(label) - sum(len(tex) * 2 // 3 + 2 for tex in formulas)


@contextmanager
def _quietly() -> Iterator[None]:
    """Without matplotlib's remarks on missing letters and tight layouts."""
    loggers = [logging.getLogger(name) for name in ("matplotlib", "fontTools")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
