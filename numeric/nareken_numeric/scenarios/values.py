"""The cells of a parameter's column as an array of numbers."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nareken_numeric.scenarios.source import Batch, Source
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.system import System, Variable
from nareken_symbolic.syntax.reading.grid import decimal_marks
from nareken_symbolic.syntax.reading.numbers import read_number

Floats = NDArray[np.float64]

_NOT_PLAIN = re.compile(r"[^-+.0-9eE\n ]")
_THOUSANDS = re.compile(r"^\s*[-+]?[1-9]\d{0,2}[.,]\d{3}(?![\d.,]|[eE][-+\d])", re.MULTILINE)
_UNTELLING = re.compile(r"^(?:-?[1-9]\d{0,2}[.,]\d{3}\n)+", re.MULTILINE)
_GROUPED = r"(?m)^\s*[-+]?[1-9]\d{{0,2}}(?:[{} ]\d{{3}})+(?!\d)"


class ValueReader:
    """Reads batch after batch, and remembers which decimal marks the file has shown."""

    def __init__(self, source: Source, system: System) -> None:
        self._source = source
        self._variables = {v.name: v for v in system.variables if v.name in source.parameters}
        self._marks: dict[str, set[str]] = {name: set() for name in source.parameters}
        self._borrowed: dict[str, tuple[str | None, ReadError]] = {}

    def read(self, batch: Batch) -> dict[str, Floats]:
        """The values of each parameter, all finite and inside its range."""
        columns = {name: batch.columns[k] for name, k in self._source.parameters.items()}
        for name, cells in columns.items():
            text = "\n".join(cells if self._source.delimiter else map(_text, cells))
            if unseen := [mark for mark in ".," if mark not in self._marks[name] and mark in text]:
                self._marks[name] |= decimal_marks(_UNTELLING.sub("", text).split("\n"), unseen)
        return {name: self._column(name, cells, batch.numbers) for name, cells in columns.items()}

    def _column(self, name: str, cells: Sequence[Any], rows: Sequence[int]) -> Floats:
        mark = self._decimal_mark(name, cells)
        self._check_borrowed(name, mark, cells, rows)
        values = _all_at_once(cells, mark) if self._source.delimiter else None
        if values is None:
            values = np.array([_number(cell, mark) for cell in cells])
        variable = self._variables[name]
        if not (is_allowed := _is_allowed(values, variable)).all():
            k = int(is_allowed.argmin())
            raise self._error(name, rows[k], _problem(cells[k], values[k], variable))
        return values

    def _check_borrowed(
        self, name: str, mark: str | None, cells: Sequence[Any], rows: Sequence[int]
    ) -> None:
        """A cell such as 1.250 was read with the mark of other columns: later rows may object."""
        if name in self._borrowed:
            borrowed, error = self._borrowed[name]
            if mark != borrowed:
                raise error
        elif not self._marks[name] and _THOUSANDS.search("\n".join(map(_text, cells))):
            k = next(k for k, cell in enumerate(cells) if _THOUSANDS.search(_text(cell)))
            self._borrowed[name] = (mark, self._error(name, rows[k], _ambiguous(cells[k])))

    def _error(self, name: str, row: int, problem: str) -> ReadError:
        header = self._source.header[self._source.parameters[name]]
        return ReadError(f"{self._source.name}, row {row}, column {header}: {problem}")

    def _decimal_mark(self, name: str, cells: Sequence[Any]) -> str | None:
        """What the column shows, or else the other columns, or else the comma between cells."""
        marks = self._marks[name] or set().union(*self._marks.values())
        if not marks and self._source.delimiter == "," and "," not in "".join(cells):
            return "."
        return next(iter(marks)) if len(marks) == 1 else None


def _all_at_once(cells: Sequence[str], mark: str | None) -> Floats | None:
    """Ordinary numbers, read with operations on the whole column; None if one is not ordinary."""
    text = "\n".join(cells).replace("−", "-").replace("\xa0", " ").replace("€", "")
    if mark is None and _THOUSANDS.search(text):
        return None
    grouping = {".": ",", ",": ".", None: " "}[mark]
    if grouping in text or " " in text:
        text = re.sub(_GROUPED.format(grouping), lambda n: re.sub("[., ]", "", n[0]), text)
    text = text.replace(",", ".").replace(" %", "%").replace("%", "e-2")
    lines = text.split("\n")
    if len(lines) == len(cells) and not _NOT_PLAIN.search(text):
        with suppress(ValueError):
            return np.fromiter(map(float, lines), float, len(lines))
    return None


def _number(cell: object, mark: str | None) -> float:
    """The cell's number; nan if it has none."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    try:
        return float(read_number(cell, mark).value) if isinstance(cell, str) else np.nan
    except ReadError:
        return np.nan


def _is_allowed(values: Floats, variable: Variable) -> NDArray[np.bool_]:
    bounds = variable.range
    low, high = float(bounds.low), float(bounds.high)
    above = values > low if bounds.low_open else values >= low
    below = values < high if bounds.high_open else values <= high
    return above & below & (values == np.floor(values) if variable.integer else True)


def _problem(cell: object, value: float, variable: Variable) -> str:
    text = str(cell).strip()
    if not text:
        return "the cell is empty.\nFill it in, or delete the column to use the calibrated value."
    if np.isfinite(value):
        kind = "the whole numbers in " if variable.integer else ""
        return (
            f"{text} lies outside {kind}the range {variable.range} of {variable.name}.\n"
            "Change the value, or the range in the model."
        )
    if np.isfinite(_number(cell, ".")):
        return _ambiguous(text)
    return f"{text[:40]!r} is not a number.\nWrite one such as 0.03, 0,03 or 3%."


def _ambiguous(text: str) -> str:
    return (
        f"{text} could have decimals or thousands.\n"
        "Add a fourth decimal, or remove the mark for thousands."
    )


def _text(cell: object) -> str:
    return cell if isinstance(cell, str) else ""
