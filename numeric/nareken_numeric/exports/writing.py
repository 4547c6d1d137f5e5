"""Exporting a solved model to a file."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from nareken_numeric.exports.accuracy import Accuracy, Sample
from nareken_numeric.exports.jobs import Job
from nareken_numeric.exports.runners import run_python
from nareken_numeric.formulas import Formulas, Outputs
from nareken_numeric.languages.python import NumPy
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.errors import OutputError
from nareken_symbolic.files import FileName, write_text
from nareken_symbolic.system import System


@dataclass(frozen=True)
class Export(Accuracy):
    """The files that were written. str() gives the lines that the command prints."""

    files: tuple[Path, ...]
    method: str

    def __str__(self) -> str:
        return (
            f"Wrote {self.files[0]}. {self.method} at {self.points} points.\n"
            f"Worst relative error against mpmath: {self.worst_error:.1e}, in {self.worst_place}."
        )


def export(system: System, outputs: Outputs, path: FileName) -> Export:
    file = Path(path).expanduser()
    if file.suffix != ".py":
        raise OutputError(f"Cannot export to {file.name}.\nUse a name that ends in .py.")
    formulas = Formulas.of(system, outputs)
    program = lower(formulas)
    printer, sample = NumPy(program, file.stem), Sample(formulas, program)
    with tempfile.TemporaryDirectory() as folder:
        staged = Path(folder, file.name)
        write_text(staged, printer.module())
        (computed,) = run_python([Job(staged, printer, sample.points)])
        write_text(file, staged.read_text("utf-8"))
    return Export(**vars(sample.accuracy(computed)), files=(file,), method="Ran it with Python")
