"""Paths without a closed form as a function: each call follows them from the start."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from nareken_numeric.arrays import as_array
from nareken_symbolic.check.paths.computing import in_floating_point
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.syntax import inputs


@dataclass(frozen=True)
class PathFunction:
    """It takes numbers or arrays by keyword. The dates of one path are computed together."""

    system: System
    quantities: Sequence[sp.Expr]
    packed: Callable[[Sequence[Any]], Any]
    nan_outside: bool

    def __call__(self, /, **values: Any) -> Any:
        assert self.system.dynamics is not None
        time = self.system.dynamics.time
        if time.name not in values:
            setting = self.system.settings.get(time.name)
            if time in symbols(sp.Tuple(*self.quantities)) and not isinstance(setting, Input):
                raise ModelError(f"There is no value for {time}.\nPass {time}=... in the call.")
            values[time.name] = float(setting.value) if isinstance(setting, Input) else 0
        arrays = np.broadcast_arrays(*(as_array(value, name) for name, value in values.items()))
        flat = dict(zip(values, (array.ravel() for array in arrays), strict=True))
        dates, found = flat.pop(time.name), np.full((len(self.quantities), arrays[0].size), np.nan)
        rows: dict[tuple[float, ...], list[int]] = {}
        for place in range(len(dates)):
            if self._is_valid({time.name: float(dates[place])}):
                rows.setdefault(tuple(float(x[place]) for x in flat.values()), []).append(place)
        for row, places in rows.items():
            if self._is_valid(point := dict(zip(flat, row, strict=True))):
                found[:, places] = self._followed(point, list(dates[places]))
        return self.packed([column.reshape(arrays[0].shape)[()] for column in found])

    def _is_valid(self, point: dict[str, float]) -> bool:
        for name in point:
            inputs.parameter(name, self.system)
        try:
            inputs.settings(point, self.system)
        except ModelError:
            if self.nan_outside:
                return False
            raise
        return True

    def _followed(self, point: dict[str, float], dates: list[float]) -> Any:
        settings = inputs.settings(point, self.system)
        try:
            return list(in_floating_point(self.system, self.quantities, settings, dates))
        except UnsupportedError as error:
            if self.nan_outside and point:
                return np.nan
            raise ModelError(
                f"The paths of {self.system.title!r} cannot be computed: {error}.\n"
                "Give a fixed date, as in F(10), or linearise the model."
            ) from None
