"""The public functions for sensitivity and goal seek. They compute in floats, and prove nothing."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nareken.functions import Several, checked_file_name, checked_system
from nareken_numeric import sensitivity
from nareken_numeric.goal_seek import goal_seek as seek
from nareken_numeric.sensitivity import Elasticities, Grid
from nareken_symbolic.check.time_limits import limited
from nareken_symbolic.core.files import FileName
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax import inputs, scenarios
from nareken_symbolic.syntax.inputs import Formula

Values = Mapping[Any, object]


def grid(
    model: Model,
    of: Formula,
    rows: Mapping[Any, Iterable[float | str]],
    columns: Mapping[Any, Iterable[float | str]],
    *,
    at: Values | None = None,
    time_limit: float | None = None,
) -> Grid:
    """A quantity as two parameters move: `grid(model, P, {i: [0.01, 0.02]}, {g: ["0%", "1%"]})`.

    The others keep their calibration, changed by `at`. `.values` is the array.
    """
    system = _system(model, "grid", at)
    axes = scenarios.axes(rows, columns, system)
    computing = partial(sensitivity.grid, system, inputs.as_expression(of, system), *axes)
    return limited("Computing", time_limit, computing)


def elasticities(
    model: Model,
    of: Formula,
    by: Several | Mapping[Any, Any] = (),
    *,
    at: Values | None = None,
    time_limit: float | None = None,
    tornado: FileName | None = None,
) -> Elasticities:
    """The effect of each parameter at the calibration: `elasticities(model, P)[i].elasticity`.

    Each also swings by a tenth, or by one if it is whole, or over its span in `by={i: (0, 0.03)}`.
    `tornado` names a .png, .svg or .pdf file for a chart of those swings.
    """
    system = _system(model, "elasticities", at)
    quantity = inputs.as_expression(of, system)
    computing = partial(sensitivity.elasticities, system, quantity, scenarios.spans(by, system))
    table = limited("Computing", time_limit, computing)
    if tornado is not None:
        from nareken_reports.charts import write_tornado

        write_tornado(table, system, Path(checked_file_name(tornado, "elasticities")))
    return table


def goal_seek(
    model: Model,
    of: Formula,
    target: float | str,
    by: Formula,
    *,
    within: tuple[float | str, float | str] | None = None,
    at: Values | None = None,
    time_limit: float | None = None,
) -> float:
    """The value of a parameter at which a quantity hits a target: `goal_seek(model, P, "20%", i)`.

    It searches the parameter's range, or the span `within`. No value, or several, is an error.
    """
    system = _system(model, "goal_seek", at)
    quantity, parameter = inputs.as_expression(of, system), inputs.parameter(by, system)
    span = None if within is None else scenarios.span(within)
    seeking = partial(seek, system, quantity, float(scenarios.number(target)), parameter, span)
    return limited("Seeking", time_limit, seeking)


def _system(model: Model, function: str, at: Values | None) -> System:
    system = checked_system(model, function)
    changed = {**system.settings, **inputs.settings(at or {}, system)}
    return replace(system, calibration=tuple(changed.items()))
