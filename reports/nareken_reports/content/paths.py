"""Figures of a model in time: impulse responses, and where a relation such as stability holds."""

import numpy as np
import sympy as sp

from nareken_numeric.functions import lambdify
from nareken_reports.blocks import Curves, Numbers, Regions, Text
from nareken_reports.content.sensitivity import calibrated
from nareken_reports.language import words
from nareken_symbolic.check.paths.computing import impulse_responses
from nareken_symbolic.core.exhibits import ImpulseResponse, Region
from nareken_symbolic.core.system import Input, System

_POINTS = 161  # along each axis


def response_curves(exhibit: ImpulseResponse, system: System, labels: list[Text]) -> Curves:
    quantities = [quantity for _, quantity in exhibit.curves]
    system = calibrated(system, exhibit.at)
    found = impulse_responses(system, quantities, exhibit.shock, exhibit.size, exhibit.dates + 1)
    dates = np.arange(exhibit.dates + 1, dtype=float)
    return Curves(tuple((label, dates, y) for label, y in zip(labels, found, strict=True)))


def regions(exhibit: Region, system: System) -> Regions:
    system = calibrated(system, exhibit.at)
    x, y = (_axis(*span) for _, span in exhibit.axes)
    function = lambdify(system, sp.Piecewise((1, exhibit.relation), (-1, True)), outside="nan")
    names = [symbol.name for symbol, _ in exhibit.axes]
    grid = np.meshgrid(x, y)
    values = np.broadcast_to(function(**dict(zip(names, grid, strict=True))), grid[0].shape)
    own = (system.settings.get(name) for name in names)
    across, up = (float(s.value) if isinstance(s, Input) else np.nan for s in own)
    sides = words("holds"), words("does not hold")
    return Regions(x, y, values, (across, up), words("calibration"), sides)


def _axis(low: float, high: float) -> Numbers:
    margin = (high - low) * 1e-4  # an end of the span may lie outside the range
    return np.linspace(low + margin, high - margin, _POINTS)
