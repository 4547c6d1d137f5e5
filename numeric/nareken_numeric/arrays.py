"""Running a program on arrays: NumPy for few points, compiled code for many."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nareken_numeric.languages.python import NumPy
from nareken_numeric.program import Program
from nareken_symbolic.errors import ModelError, listed

Array = NDArray[Any]


def defined_in(source: str, **names: object) -> Callable[..., Any]:
    """The `function` of a module that a printer wrote."""
    namespace: dict[str, Any] = dict(names)
    exec(compile(source, "<nareken>", "exec"), namespace)
    function: Callable[..., Any] = namespace["function"]
    return function


def as_array(value: Any, name: str) -> Array:
    """The value as an array of real numbers, with no copy if it is one already."""
    try:
        if isinstance(value, np.ma.MaskedArray):
            value = np.ma.filled(value.astype(float), np.nan)
        array = np.asarray(value)
        if array.dtype.kind == "O" and not any(isinstance(x, str | None) for x in array.flat):
            return array.astype(float)
        if array.dtype.kind in "fiub":
            return array
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(
        f"{name} is not a real number or an array of them: {' '.join(repr(value).split())[:50]}\n"
        "Give numbers, such as 0.03 or np.linspace(0, 1)."
    )


def common_shape(arrays: Sequence[Array], names: Sequence[str]) -> tuple[int, ...]:
    shapes = {array.shape for array in arrays} - {()}
    try:
        return np.broadcast_shapes(*shapes) if len(shapes) != 1 else shapes.pop()
    except ValueError:
        shaped = (f"{name} {a.shape}" for name, a in zip(names, arrays, strict=True) if a.ndim)
        raise ModelError(
            f"The shapes of {listed(shaped)} do not fit together.\n"
            "Give arrays of one length; for a grid, make one a column with [:, None]."
        ) from None


def outside_domain(problem: str, point: Sequence[tuple[str, object]]) -> ModelError:
    where = ", ".join(f"{name} = {value}" for name, value in point)
    return ModelError(
        f"{problem}{f' at {where}' if where else ''}.\n"
        'Change the input, or use lambdify(..., outside="nan") to get nan there.'
    )


def _require(condition: Any, problem: str, *values: tuple[str, Array]) -> None:
    if condition is not np.True_ and not np.all(condition):
        condition, *arrays = np.broadcast_arrays(condition, *(value for _, value in values))
        first = np.argmin(condition)
        point = [(name, a.flat[first]) for (name, _), a in zip(values, arrays, strict=True)]
        raise outside_domain(problem, point)


class ArrayFunction:
    """From one array for each parameter to one for each output; to floats if all are scalar."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._names = [parameter.name for parameter in program.parameters]
        self._with_numpy = defined_in(NumPy(program).kernel(), _require=_require)

    def __call__(self, arrays: Sequence[Array]) -> list[Any]:
        shape = common_shape(arrays, self._names)
        results = self._interpreted(arrays)
        if not shape:
            return [float(result) for result in results]
        outputs = [np.empty(shape) for _ in results]
        for output, result in zip(outputs, results, strict=True):
            output[...] = result
        return outputs

    def _interpreted(self, arrays: Sequence[Array]) -> Sequence[Array]:
        with np.errstate(all="ignore"):
            doubles = [array.astype(float, copy=False)[()] for array in arrays]
            results: Sequence[Array] = self._with_numpy(*doubles)
        return results
