"""Exporting a solved model to a file, and saying how accurate that file is."""

import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nareken_numeric.arrays import Array
from nareken_numeric.exports.accuracy import ACCURATE, Accuracy, Sample
from nareken_numeric.exports.jobs import Job, RunError
from nareken_numeric.exports.targets import TARGETS, Target
from nareken_numeric.formulas import Formulas, Outputs
from nareken_numeric.languages.header import SIGNATURE
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.core.errors import OutputError, listed
from nareken_symbolic.core.files import FileName, whole_file
from nareken_symbolic.core.system import System
from nareken_symbolic.core.termination import orderly_termination

_IMPORTS_NAREKEN = re.compile(r"^(import nareken|from nareken)\b", re.MULTILINE)


@dataclass(frozen=True)
class Export(Accuracy):
    """The files that were written, and their comparison with mpmath. str() is a summary.

    `method` says what was compared: the file itself if `was_run`, and else the same program in
    Python. `function` is the name of the public function.
    """

    files: tuple[Path, ...]
    function: str
    method: str
    was_run: bool

    def __str__(self) -> str:
        return "\n".join(filter(None, (self._written(), self._compared(), self._missing())))

    def _written(self) -> str:
        file = self.files[0]
        written = f"Wrote {listed(self.files)}."
        if file.suffix.lower() == ".m" and file.stem != self.function:
            written += f" Rename it {self.function}.m: MATLAB cannot call it by this name."
        if not self.points:
            return f"{written} It was not compared with mpmath: {self.method}."
        points = f"{self.points} points of the domain, its edges included"
        return f"{written} {self.method} at {points if self.points > 1 else 'one point'}."

    def _compared(self) -> str:
        if (place := self.worst_place) is None:
            return ""
        worst = f"Worst relative error against mpmath: {self.worst_error:.1e}"
        if self.worst_error <= ACCURATE:
            return f"{worst}, in {place}." if self.worst_error else f"{worst}."
        worst += f", in {place} ({place.computed!r} for {place.exact!r})."
        if self.worst_own_error == self.worst_error:
            return f"{worst}\n{self.accurate_points} of the points are within {ACCURATE:.0e}."
        return (
            f"{worst}\nThere the formula itself is that sensitive to the last digits of its "
            f"inputs. Apart from such points, the worst is {self.worst_own_error:.1e}."
        )

    def _missing(self) -> str:
        if not self.gaps:
            return ""
        place = self.gaps[0]
        return (
            f"At {len(self.gaps)} of the points only one of the two has a finite value, such as "
            f"{place} ({place.computed!r} for {place.exact!r})."
        )


def export(system: System, outputs: Outputs, path: FileName) -> Export:
    """Write the outputs as a function in the language of the suffix; run it against mpmath."""
    file = Path(path).expanduser()
    target = _target(file)
    header = file.with_suffix(".h")
    _protect(file, header if target.has_header else None)
    formulas = Formulas.of(system, outputs)
    program = lower(formulas, has_matrices=target.has_matrices)
    with orderly_termination(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        job = target.job(program, file.stem, Path(scratch, "export"))
        sample = Sample(formulas, program)
        job = replace(job, points=sample.points)
        computed, method, was_run = _run(target, job, Path(scratch, "python"))
        files = {file: job.file} | ({header: job.folder / header.name} if target.has_header else {})
        _deliver(files)
    return Export(
        **vars(sample.accuracy(computed)),
        files=tuple(files),
        function=job.printer.function,
        method=method,
        was_run=was_run,
    )


def _target(file: Path) -> Target[Any]:
    if file.suffix.lower() not in TARGETS:
        suffixes = listed((target.suffix for target in TARGETS.values()), "or")
        raise OutputError(f"Cannot export to {file.name or file}.\nEnd the name in {suffixes}.")
    return TARGETS[file.suffix.lower()]


def _protect(file: Path, header: Path | None) -> None:
    """Refuse to replace the paper itself, or a header that the user wrote and did not name."""
    with suppress(OSError):
        if file.suffix.lower() == ".py" and _IMPORTS_NAREKEN.search(file.read_text("latin-1")):
            raise OutputError(
                f"{file} uses nareken, so it may be the model itself.\n"
                f"Export to another name, such as {file.stem}_function.py."
            )
    with suppress(OSError):
        if header and SIGNATURE not in header.read_text("latin-1"):
            raise OutputError(
                f"The export would replace {header}, which nareken did not write.\n"
                "Move that file, or export to another name."
            )


def _deliver(files: Mapping[Path, Path]) -> None:
    """Copy all of the files before any of them replaces an older one."""
    with ExitStack() as stack:
        for destination, source in reversed(list(files.items())):
            shutil.copy(source, stack.enter_context(whole_file(destination)))


def _run(target: Target[Any], job: Job, folder: Path) -> tuple[Array, str, bool]:
    """The outputs at the points, how they were got, and whether the file itself gave them."""
    if not len(job.points):
        return job.blank(), "no point to compare at was found in the domain", False
    try:
        return target.run([job])[0], target.method, True
    except RunError as error:
        python = TARGETS[".py"]
        same = python.job(job.printer.program, "same", folder)
        (computed,) = python.run([replace(same, points=job.points)])
        return computed, f"It was not run: {error}. Ran the same program in Python instead", False
