"""A function of a model, applied to every row of a file."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from nareken_numeric.scenarios.source import Source, open_source
from nareken_numeric.scenarios.values import Floats, ValueReader
from nareken_numeric.scenarios.writers import Columns, write
from nareken_symbolic.core.errors import ModelError, NarekenError, ReadError, listed
from nareken_symbolic.core.files import FileName, located
from nareken_symbolic.core.system import Input, System
from nareken_symbolic.syntax.inputs import settings as checked_settings

Evaluate = Callable[[Mapping[str, Floats]], Any]

_LARGEST_WHOLE = 2**53  # up to here a float holds every whole number


def evaluate_file(
    function: Callable[..., Any],
    system: System,
    source: FileName,
    destination: FileName | None = None,
    settings: Mapping[str, object] | None = None,
) -> str:
    """Write the rows of `source` with the function's outputs added as columns.

    The function takes parameters by keyword and returns a named tuple. `settings` hold for all
    rows. The destination is a .csv or .xlsx file, or None for CSV on standard output.
    The result is a note on columns that were not used, or empty.
    """
    checked = checked_settings(settings or {}, system)
    fixed = {name: float(s.value) for name, s in checked.items() if isinstance(s, Input)}
    if len(fixed) < len(checked):
        raise ModelError("Only parameters can be set here.\nGive a function's data to calibrate.")
    scenarios = open_source(located(source), system, fixed)

    def evaluate(values: Mapping[str, Floats]) -> Any:
        return function(**fixed, **values)

    # A call without rows names the outputs, and raises what is no fault of any row.
    outputs = evaluate({name: np.empty(0) for name in scenarios.parameters})._fields
    inputs = [f"{name} (input)" if name in outputs else name for name in scenarios.header]
    write([*inputs, *outputs], _results(evaluate, scenarios, system), destination)
    return _unused(scenarios, system, fixed)


def _unused(source: Source, system: System, fixed: Mapping[str, float]) -> str:
    """A column under an unknown name may have been meant for a parameter that has none."""
    used = source.parameters.values()
    copied = [repr(name) for k, name in enumerate(source.header) if k not in used and name]
    kept = [
        f"{name} = {float(setting.value):.12g}"
        for name, setting in system.settings.items()
        if isinstance(setting, Input) and name not in source.parameters and name not in fixed
    ]
    if not (copied and kept):
        return ""
    return (
        f"{source.name} gave {listed(source.parameters)}. Copied but not used: {listed(copied)}. "
        f"As calibrated in every row: {listed(kept, most=40)}."
    )


def _results(evaluate: Evaluate, source: Source, system: System) -> Iterator[Columns]:
    reader = ValueReader(source, system)
    for batch in source.batches():
        values = reader.read(batch)
        try:
            outputs = evaluate(values)
        except NarekenError as error:
            raise _at_first_bad_row(evaluate, values, batch.numbers, source.name) from error
        columns: list[Any] = list(batch.columns)
        for name, column in source.parameters.items():
            columns[column] = _whole_if_possible(values[name])
        yield [*columns, *(np.broadcast_to(output, len(batch.numbers)) for output in outputs)]


def _whole_if_possible(values: Floats) -> Any:
    are_whole = np.all((values == np.floor(values)) & (abs(values) < _LARGEST_WHOLE))
    return values.astype(np.int64) if are_whole else values


def _at_first_bad_row(
    evaluate: Evaluate, values: Mapping[str, Floats], rows: Sequence[int], source: str
) -> ReadError:
    def problem_up_to(last: int) -> str:
        try:
            evaluate({name: column[: last + 1] for name, column in values.items()})
        except NarekenError as error:
            return str(error).partition("\n")[0]
        return ""

    first = bisect_left(range(len(rows) - 1), True, key=lambda last: bool(problem_up_to(last)))
    return ReadError(
        f"{source}, row {rows[first]}: {problem_up_to(first)}\nChange the row, or remove it."
    )
