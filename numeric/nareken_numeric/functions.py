"""A solved model as a fast Python function."""

import inspect
import numbers
from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from nareken_numeric.arrays import ArrayFunction, as_array, defined_in, require_same_rows
from nareken_numeric.formulas import Formulas, Outputs, is_single, named_quantities
from nareken_numeric.languages.header import description
from nareken_numeric.languages.python import Scalar, python_name
from nareken_numeric.lowering.assembly import lower
from nareken_numeric.paths import PathFunction
from nareken_symbolic.check.paths.computing import NoClosedFormError
from nareken_symbolic.core.errors import ModelError, listed, suggestion
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.inputs import Formula

_REAL_SCALARS = (int, float, np.integer, np.floating)


def lambdify(
    system: System,
    outputs: Outputs,
    *,
    derivatives: Formula | Sequence[Formula] = (),
    elasticities: Formula | Sequence[Formula] = (),
    outside: Literal["raise", "nan"] = "raise",
    digits: int | None = None,
) -> "NumericFunction | PathFunction":
    """A function from parameters, by keyword, to a named tuple of the outputs.

    The calibration fills the parameters that a call leaves out. One output that is not in a list
    gives its bare value. `derivatives=[t]` adds a field dp_dt for each output p, and
    `elasticities=[t]` a field elasticity_p_t. Inputs outside the model's domain raise an error,
    or give nan with `outside="nan"`. With `digits`, mpmath computes sympy Floats of that precision.
    """
    if outside not in ("raise", "nan"):
        raise ModelError(f'outside={outside!r} is not a choice.\nUse "raise" or "nan".')
    if digits is not None and not (isinstance(digits, numbers.Integral) and digits > 0):
        raise ModelError(f"digits={digits!r} is not a precision.\nGive a whole number, such as 50.")
    try:
        formulas = Formulas.of(system, outputs, derivatives, elasticities)
    except NoClosedFormError:
        if digits or system.dynamics is None:
            raise
        names, quantities = zip(
            *named_quantities(system, outputs, derivatives, elasticities), strict=True
        )
        fields = tuple(map(python_name, names))
        packed = (
            itemgetter(0)
            if is_single(outputs) and not names[1:]
            else partial(_unpickled_outputs, fields)
        )
        return PathFunction(system, quantities, packed, outside == "nan")
    is_bare = is_single(outputs) and len(formulas.quantities) == 1
    return _function(formulas, is_bare, outside == "nan", digits and int(digits))


@lru_cache(maxsize=64)
def _function(
    formulas: Formulas, is_bare: bool, nan_outside: bool, digits: int | None
) -> "NumericFunction":
    """Cached, so that a worker which is sent a function many times compiles it once."""
    return NumericFunction(formulas, is_bare, nan_outside, digits)


class NumericFunction:
    def __init__(
        self, formulas: Formulas, is_bare: bool, nan_outside: bool, digits: int | None
    ) -> None:
        self._recipe = (formulas, is_bare, nan_outside, digits)
        program = lower(formulas, labelled=False)
        self._program = program.with_nan_outside() if nan_outside else program
        printer = Scalar(self._program)
        self._on_floats = defined_in(printer.kernel())
        self._keywords = dict(printer.arguments())
        self._aliases = {python_name(p.name): keyword for keyword, p in self._keywords.items()}
        self._aliases |= {p.name: keyword for keyword, p in self._keywords.items()}
        self._packed: Callable[[Sequence[Any]], Any] = (
            itemgetter(0) if is_bare else partial(tuple.__new__, _outputs(tuple(printer.fields)))
        )
        self._is_double = digits is None
        self.__name__ = python_name(program.title)
        self.__doc__ = "\n".join(description(program, printer.inputs, printer.fields))
        self.__signature__ = inspect.signature(self._on_floats)

    def __call__(self, /, *unnamed: object, **values: Any) -> Any:
        if self._is_double and not unnamed:
            try:
                for name, value in values.items():
                    if type(value) is not float:
                        if not isinstance(value, _REAL_SCALARS):
                            break
                        values[name] = float(value)
                else:
                    return self._packed(self._on_floats(**values))
            except (ArithmeticError, TypeError, ValueError):
                pass  # The general path gives the inf, the nan or the message that is due.
        if unnamed:
            example = next(iter(self._keywords), "x")
            raise ModelError(f"Parameters go by name.\nCall the function like f({example}=0.5).")
        given = self._given(values)
        require_same_rows(values)
        if not self._is_double:
            return self._packed(self._precisely(given))
        arrays = [as_array(given.get(p.name, p.default), p.name) for p in self._program.parameters]
        return self._packed(self._on_arrays(arrays))

    def __reduce__(self) -> tuple[Any, ...]:
        return _function, self._recipe

    def __repr__(self) -> str:
        outputs = listed(output.name for output in self._program.outputs)
        return f"<function of {self._program.title!r}: {self.__signature__} -> {outputs}>"

    @cached_property
    def _on_arrays(self) -> ArrayFunction:
        return ArrayFunction(self._program)

    @cached_property
    def _precisely(self) -> Callable[[Mapping[str, Any]], Sequence[Any]]:
        from nareken_numeric.precise.function import PreciseFunction

        formulas, _, nan_outside, digits = self._recipe
        return PreciseFunction(formulas, digits or 0, nan_outside)

    def _given(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values by the model's own names, once all that are needed are there."""
        given = {}
        for name, value in values.items():
            parameter = self._keywords.get(self._aliases.get(name, name))
            if parameter is None:
                raise ModelError(
                    f"{name} is not a parameter of {self._program.title!r}."
                    f"{suggestion(name, self._keywords)}\n"
                    f"The parameters are {listed(self._keywords) or 'none'}."
                )
            if parameter.name in given:
                raise ModelError(f"{parameter.name} is given twice.\nLeave one out.")
            given[parameter.name] = value
        missing = [
            k for k, p in self._keywords.items() if p.default is None and p.name not in given
        ]
        if missing:
            raise ModelError(
                f"There is no value for {listed(missing)}.\n"
                f"Pass {missing[0]}=... in the call, or use model.calibrate."
            )
        return given


@lru_cache
def _outputs(fields: tuple[str, ...]) -> Any:
    """The named tuple with these fields. It can be pickled, although no module holds it."""
    plain = namedtuple("Outputs", fields)  # type: ignore[misc]

    def recipe(outputs: tuple[Any, ...]) -> tuple[Any, ...]:
        return _unpickled_outputs, (fields, tuple(outputs))

    return type("Outputs", (plain,), {"__slots__": (), "__reduce__": recipe})


def _unpickled_outputs(fields: tuple[str, ...], values: Sequence[Any]) -> Any:
    return _outputs(fields)(*values)
