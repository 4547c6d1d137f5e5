"""The back end of lambdify(..., digits=...)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from nareken_numeric.arrays import common_shape, outside_domain
from nareken_numeric.formulas import Formulas
from nareken_numeric.precise.reference import Point, Reference
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exact import exact
from nareken_symbolic.core.system import Input


class PreciseFunction:
    """Takes exact numbers, or floats as the decimals that they show. Gives sympy Floats."""

    def __init__(self, formulas: Formulas, digits: int, nan_outside: bool) -> None:
        self._formulas = formulas
        self._digits = digits
        self._nan_outside = nan_outside
        self._reference = Reference(formulas, digits + 2)

    def __call__(self, given: Mapping[str, Any]) -> list[Any]:
        system = self._formulas.system
        settings: Mapping[str, Any] = system.settings
        values = {name: s.value for name, s in settings.items() if isinstance(s, Input)}
        values.update(given)
        arrays = [np.asarray(value, dtype=object) for value in values.values()]
        shape = common_shape(arrays, list(values))
        outputs = [np.empty(shape, dtype=object) for _ in self._formulas.outputs]
        for place in np.ndindex(shape):
            numbers = (_exact(np.broadcast_to(array, shape)[place]) for array in arrays)
            point = {system.lookup(n).symbol: x for n, x in zip(values, numbers, strict=True)}
            for output, value in zip(outputs, self._at(point), strict=True):
                output[place] = value
        return [output[()] for output in outputs]

    def _at(self, point: Point) -> list[sp.Expr]:
        if problem := self._reference.problem(point):
            if not self._nan_outside:
                raise outside_domain(*problem)
            return [sp.nan for _ in self._formulas.outputs]
        values = self._reference(self._formulas.outputs, point)
        return [sp.Float(value, self._digits) if value == value else sp.nan for value in values]


def _exact(value: Any) -> sp.Expr:
    if isinstance(value, float) and math.isnan(value):
        return sp.nan
    try:
        if hasattr(value, "_mpf_"):
            return sp.Rational(sp.Float(value, precision=max(value._mpf_[3], 1)))
        number = sp.Rational(value) if isinstance(value, str) else exact(value)
    except (TypeError, ValueError):
        number = None
    if not (isinstance(number, sp.Expr) and number.is_number and number.is_extended_real):
        raise ModelError(f'{value!r} is not a real number.\nGive one such as 0.03 or "1/3".')
    return number
