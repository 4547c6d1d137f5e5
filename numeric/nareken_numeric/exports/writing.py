"""Exporting a solved model to a file."""

from dataclasses import dataclass
from pathlib import Path

from nareken_numeric.formulas import Formulas, Outputs
from nareken_numeric.languages.python import NumPy
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.errors import OutputError
from nareken_symbolic.files import FileName, write_text
from nareken_symbolic.system import System


@dataclass(frozen=True)
class Export:
    """The files that were written. str() gives the lines that the command prints."""

    files: tuple[Path, ...]

    def __str__(self) -> str:
        return f"Wrote {self.files[0]}."


def export(system: System, outputs: Outputs, path: FileName) -> Export:
    file = Path(path).expanduser()
    if file.suffix != ".py":
        raise OutputError(f"Cannot export to {file.name}.\nUse a name that ends in .py.")
    write_text(file, NumPy(lower(Formulas.of(system, outputs)), file.stem).module())
    return Export((file,))
