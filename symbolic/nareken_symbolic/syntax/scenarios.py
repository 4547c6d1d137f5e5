"""The values over which a user lets parameters run, in a grid, a tornado chart or a goal seek."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exhibits import Axis, Spans
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax import inputs


def number(value: object, decimal: str | None = None) -> sp.Expr:
    """A number, or text such as "2%". As in Python, a lone point is a decimal point."""
    mark = decimal if decimal or "," in str(value) else "."
    return inputs.as_input(value, mark).value


def axes(rows: Any, columns: Any, system: System, decimal: str | None = None) -> tuple[Axis, Axis]:
    down, across = (_axis(given, system, decimal) for given in (rows, columns))
    if down.parameter == across.parameter:
        raise ModelError(f"{down.parameter} heads both rows and columns.\nChoose two parameters.")
    return down, across


def span(ends: Any, decimal: str | None = None) -> tuple[float, float]:
    values = [float(number(end, decimal)) for end in inputs.several(ends)]
    if len(values) != 2 or not values[0] < values[1]:
        raise ModelError(f"{ends!r} is not a span.\nGive a low and a high value, in that order.")
    return values[0], values[1]


def spans(by: Any, system: System, decimal: str | None = None) -> Spans:
    given = by if isinstance(by, Mapping) else dict.fromkeys(inputs.several(by))
    return tuple(
        (inputs.parameter(key, system), None if ends is None else span(ends, decimal))
        for key, ends in given.items()
    )


def _axis(given: Any, system: System, decimal: str | None) -> Axis:
    if not isinstance(given, Mapping) or len(given) != 1:
        raise ModelError(
            f"{given!r} is not one parameter with its values.\nWrite {{i: [0.01, 0.02, 0.03]}}."
        )
    ((key, values),) = given.items()
    parameter = inputs.parameter(key, system)
    if not (numbers := tuple(number(value, decimal) for value in inputs.several(values))):
        raise ModelError(f"There are no values for {parameter}.\nGive a list of them.")
    return Axis(parameter, numbers)
