"""What it takes to run an exported file: the job, and the program that does it."""

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.languages.header import one_line
from nareken_numeric.languages.printer import Printer

RUN_SECONDS = 300


class RunError(Exception):
    """The file could not be run here. The message is the reason, as a clause."""


@dataclass(frozen=True)
class Job:
    """A file in a scratch folder of its own, its printer, and a row of inputs for each point.

    A runner takes many jobs, so that a slow program starts once. For each it returns a row of
    outputs for each point, with nan where the file refuses the point.
    """

    file: Path
    printer: Printer
    points: Array

    @property
    def folder(self) -> Path:
        return self.file.parent

    def blank(self) -> Array:
        return np.full((len(self.points), len(self.printer.fields)), np.nan)

    def send(self) -> None:
        """Leave the points in the folder as raw doubles, which no parser rounds."""
        self.points.astype(float).tofile(self.folder / "points.bin")

    def receive(self) -> Array:
        file, blank = self.folder / "results.bin", self.blank()
        if not file.exists() or file.stat().st_size != blank.nbytes:
            raise RunError("running it gave no results")
        return np.fromfile(file).reshape(blank.shape)


def execute(command: Sequence[str | Path], folder: Path) -> None:
    name = Path(command[0]).name
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=RUN_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise RunError(f"{name} did not finish in {RUN_SECONDS} s") from None
    except OSError as error:
        raise RunError(f"{name} did not start ({error.strerror})") from None
    if done.returncode:
        said = one_line(done.stderr.decode(errors="replace"))[:300]
        raise RunError(f"{name} failed ({said or f'exit status {done.returncode}'})")
