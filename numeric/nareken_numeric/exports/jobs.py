"""What it takes to run an exported file: the job, and the program that does it."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.languages.header import one_line
from nareken_numeric.languages.printer import Printer

RUN_SECONDS = 180


class RunError(Exception):
    """The file could not be run here. The message is the reason, as a clause."""


@dataclass(frozen=True)
class Job:
    """A file, its printer, and a row of inputs for each point.

    The file is named after its function, and has a scratch folder to itself. A runner takes many
    jobs, so that a slow program starts once. It returns a row of outputs for each point that it
    reached, with nan where the file refuses the point.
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
        file, width = self.folder / "results.bin", len(self.printer.fields)
        values = np.fromfile(file) if file.exists() else np.empty(0)
        if len(values) % width or (len(self.points) and not len(values)):
            raise RunError("running it gave no results")
        return values.reshape(-1, width)


def installed(title: str, *commands: str) -> str:
    """The path of the first command that exists."""
    for command in commands:
        if path := shutil.which(command):
            return str(Path(path).absolute())
    raise RunError(f"{title} was not found")


def execute(command: Sequence[str], folder: Path) -> None:
    name = Path(command[0]).name
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
    except OSError as error:
        raise RunError(f"{name} did not start ({error.strerror})") from None
    with process:
        try:
            _, complaint = process.communicate(timeout=RUN_SECONDS)
        except subprocess.TimeoutExpired:
            raise RunError(f"{name} did not finish in {RUN_SECONDS} s") from None
        finally:
            _stop(process)
    if process.returncode:
        said = one_line(complaint.decode(errors="replace"))[:300]
        raise RunError(f"{name} failed ({said or f'exit status {process.returncode}'})")


def _stop(process: subprocess.Popen[bytes]) -> None:
    """With its children: LibreOffice's launcher would leave the real program running."""
    if process.poll() is None:
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)
