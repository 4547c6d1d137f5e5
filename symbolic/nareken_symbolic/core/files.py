"""Finding the files that a paper names, and writing files whole or not at all."""

import inspect
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from nareken_symbolic.core.errors import OutputError

FileName = str | os.PathLike[str]
_TOOLKIT = {"nareken", "nareken_reports", "nareken_numeric", "nareken_symbolic"}


@dataclass(frozen=True)
class Location:
    """A line of a file."""

    file: Path
    line: int

    def __str__(self) -> str:
        return f"{self.file.name}:{self.line}"


def caller() -> Location | None:
    """The line of the user's file that called into the toolkit; None in a notebook."""
    frame = inspect.currentframe()
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] in _TOOLKIT:
        frame = frame.f_back
    file = frame.f_globals.get("__file__") if frame else None
    return Location(Path(file), frame.f_lineno) if frame and file else None


def located(name: FileName) -> Path:
    """An input file: beside the module that names it, or else in the working folder."""
    path = Path(name).expanduser()
    origin = caller()
    if origin and (beside := origin.file.parent / path).exists():
        return beside
    return path


@contextmanager
def whole_file(name: FileName) -> Iterator[Path]:
    """A scratch path that replaces the named file only when the block succeeds."""
    path = Path(name).expanduser()
    scratch = path.with_name(f".{path.stem}-{secrets.token_hex(4)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}.\n"
            "Close the file if it is open elsewhere, or choose another name."
        ) from error


def write_text(name: FileName, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(name) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
