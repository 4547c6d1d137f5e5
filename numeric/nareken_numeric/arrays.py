"""Running a program on arrays: NumPy for few points, compiled code for many."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nareken_numeric.jit.memory import new_output
from nareken_numeric.jit.threads import Span, failing_spans
from nareken_numeric.languages.python import NumPy
from nareken_numeric.program import Program
from nareken_symbolic.core.errors import ModelError, listed

if TYPE_CHECKING:
    from nareken_numeric.jit.kernel import Kernel

Array = NDArray[Any]

FEWEST_TO_COMPILE = 2**15  # points
PIECE = 2**14  # points; temporaries of this length stay in the cache
MOST_TEMPORARIES = 2**23  # numbers at once, which shortens the pieces of a long program
LONGEST_COMPILED = 4000  # operations; LLVM takes seconds over more
# Work is counted in operations on one point.
PASSES = 32  # a guess at the length of a loop
MEMORY_WORK = 16  # for reading or writing a number
SPAN_WORK = 2**24  # less than this does not pay for starting a thread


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


def require_same_rows(values: Mapping[str, Any]) -> None:
    """pandas pairs rows by label and we by position, so both have to agree."""
    labelled = [(name, v.index) for name, v in values.items() if hasattr(v, "iloc")]
    for (name, labels), (other, other_labels) in pairwise(labelled):
        if not labels.equals(other_labels):
            raise ModelError(
                f"{name} and {other} have different row labels.\n"
                "Put them in one DataFrame; or pass .to_numpy() to pair them by position."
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
        self._kernels: dict[tuple[bool, ...], Kernel | None] = {}
        self._work_per_point = sum(PASSES if node.states else 1 for node in program.nodes)
        self._piece = max(min(PIECE, MOST_TEMPORARIES // len(program.nodes)), 1)
        self._fewest_to_compile: float = FEWEST_TO_COMPILE // PASSES**program.loop_depth
        if "solve" in program.operations or len(program.nodes) > LONGEST_COMPILED:
            self._fewest_to_compile = math.inf

    def __call__(self, arrays: Sequence[Array]) -> list[Any]:
        shape = common_shape(arrays, self._names)
        if not shape and self._fewest_to_compile > 1:
            return [float(result) for result in self._interpreted(arrays)]
        outputs = [new_output(shape or (1,)) for _ in self._program.outputs]
        size = outputs[0].size
        if size < min(max(self._fewest_to_compile, 1), self._piece):
            self._fill(arrays, outputs)
            return outputs
        inputs = [np.asarray(a.flat[0], float) if a.size == 1 else a for a in arrays]
        # NumPy also goes over what failed a check in compiled code, to name the point.
        for span in self._left_by_kernel(inputs, outputs):
            for piece in _pieces(inputs, outputs, *span, self._piece):
                self._fill(piece[: len(inputs)], piece[len(inputs) :])
        return outputs if shape else [float(output[0]) for output in outputs]

    def _left_by_kernel(self, inputs: list[Array], outputs: list[Array]) -> list[Span]:
        size, is_array = outputs[0].size, tuple(array.ndim > 0 for array in inputs)
        kernel = self._kernel(is_array) if size >= self._fewest_to_compile else None
        if kernel is None:
            return [(0, size)]

        def fails_in_pieces(start: int, stop: int) -> bool:
            return sum(map(kernel, _pieces(inputs, outputs, start, stop))) > 0

        is_ready = all(a.ndim == 0 or (a.size == size and _is_plain(a)) for a in inputs)
        fails = kernel.bound([*inputs, *outputs]) if is_ready else fails_in_pieces
        work = size * (self._work_per_point + MEMORY_WORK * (sum(is_array) + len(outputs)))
        if size < kernel.lanes:
            return [(0, size)] if fails_in_pieces(0, size) else []
        return failing_spans(fails, size, max(min(work // SPAN_WORK, size // kernel.lanes), 1))

    def _kernel(self, is_array: tuple[bool, ...]) -> "Kernel | None":
        if is_array not in self._kernels:
            try:
                from nareken_numeric.jit.kernel import Kernel

                self._kernels[is_array] = Kernel(self._program, is_array)
            except (ImportError, OSError):  # LLVM is absent, or may not make executable memory
                self._kernels[is_array] = None
        return self._kernels[is_array]

    def _fill(self, inputs: Sequence[Array], outputs: Sequence[Array]) -> None:
        for output, result in zip(outputs, self._interpreted(inputs), strict=True):
            output[...] = result

    def _interpreted(self, arrays: Sequence[Array]) -> Sequence[Array]:
        with np.errstate(all="ignore"):
            doubles = [array.astype(float, copy=False)[()] for array in arrays]
            results: Sequence[Array] = self._with_numpy(*doubles)
        return results


def _is_plain(array: Array) -> bool:
    return bool(array.dtype == np.float64 and array.flags.c_contiguous)


def _pieces(
    inputs: Sequence[Array], outputs: Sequence[Array], start: int, stop: int, length: int = PIECE
) -> Iterator[list[Array]]:
    """A span of the flattened inputs and outputs, as short runs of contiguous doubles."""
    arrays = [array for array in inputs if array.ndim]
    walker: Any = np.nditer(
        [*arrays, outputs[0]],
        ["external_loop", "buffered", "ranged"],
        op_dtypes=[np.dtype(float)] * (len(arrays) + 1),
        order="C",
        casting="same_kind",
        buffersize=length,
    )
    walker.iterrange = (start, stop)
    for *runs, first_output in walker if arrays else ([run] for run in walker):
        contiguous, end = map(np.ascontiguousarray, runs), start + len(first_output)
        piece = [next(contiguous) if array.ndim else array for array in inputs]
        yield piece + [output.reshape(-1)[start:end] for output in outputs]
        start = end
