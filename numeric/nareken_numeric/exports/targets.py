"""The languages that a model can be exported to, by the suffix of the file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.exports import native, office, runners
from nareken_numeric.exports.jobs import Job, RunError
from nareken_numeric.exports.workbook import write_workbook
from nareken_numeric.languages.c import C
from nareken_numeric.languages.matlab import Matlab
from nareken_numeric.languages.printer import Printer
from nareken_numeric.languages.python import NumPy
from nareken_numeric.languages.r import R
from nareken_numeric.languages.spreadsheet import Spreadsheet
from nareken_numeric.program import Program
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import write_text

Language = TypeVar("Language", bound=Printer)


@dataclass(frozen=True)
class Target(Generic[Language]):
    """`write` is given the printer, a scratch file, and the name that a C header will have."""

    suffix: str
    printer: Callable[[Program, str], Language]
    write: Callable[[Language, Path, str], None]
    run: Callable[[Sequence[Job]], list[Array]]
    method: str
    has_header: bool = False

    @property
    def has_matrices(self) -> bool:
        return self.suffix != ".xlsx"

    def job(self, program: Program, stem: str, folder: Path) -> Job:
        """Write the files into the scratch folder. The job has no points yet."""
        printer = self.printer(program, stem)
        file = folder.absolute() / f"{printer.function}{self.suffix}"
        folder.mkdir(parents=True, exist_ok=True)
        self.write(printer, file, f"{stem}.h")
        return Job(file, printer, np.empty((0, len(printer.inputs))))


def _write_python(printer: NumPy, file: Path, _: str) -> None:
    write_text(file, printer.module())


def _write_script(printer: R | Matlab, file: Path, _: str) -> None:
    write_text(file, printer.script())


def _write_c(printer: C, file: Path, header: str) -> None:
    if set(header) & set('"\\?') or not header.isprintable():
        raise OutputError(
            f"C cannot include a header that is called {header!r}.\n"
            f"Choose a plainer name, such as {file.name}."
        )
    write_text(file.with_name(header), printer.header())
    write_text(file.with_suffix(".c"), printer.source(header))


def _write_library(printer: C, file: Path, header: str) -> None:
    _write_c(printer, file, header)
    try:
        native.compile_library(file.with_suffix(".c"))
    except RunError as error:
        raise OutputError(
            f"Cannot make a shared library: {error}.\n"
            "Install gcc or clang, or name a compiler in CC; an export to .c or .py needs none."
        ) from None


def _write_workbook(printer: Spreadsheet, file: Path, _: str) -> None:
    write_workbook(printer, file)


_ALL: tuple[Target[Any], ...] = (
    Target(".py", NumPy, _write_python, runners.run_python, "Ran it with Python"),
    Target(".c", C, _write_c, native.run_source, "Compiled and ran it", has_header=True),
    Target(".so", C, _write_library, native.run_library, "Loaded and ran it", has_header=True),
    Target(".R", R, _write_script, runners.run_r, "Ran it with Rscript"),
    Target(".m", Matlab, _write_script, runners.run_octave, "Ran it with Octave"),
    Target(".xlsx", Spreadsheet, _write_workbook, office.run_workbooks, "Ran it with LibreOffice"),
)
TARGETS: Mapping[str, Target[Any]] = {target.suffix.lower(): target for target in _ALL}
