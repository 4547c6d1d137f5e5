"""Finding the files that a paper names, and writing files without destroying any."""

import errno
import inspect
import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from nareken_symbolic.core.backups import back_up, digest, remember
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.termination import orderly_termination

FileName = str | os.PathLike[str]
_TOOLKIT = {
    "nareken",
    "nareken_actuarial",
    "nareken_reports",
    "nareken_numeric",
    "nareken_symbolic",
}
_inputs: set[Path] = set()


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


def note_input(name: FileName) -> None:
    """Record that the file was read, so that no output replaces it."""
    _inputs.add(Path(name).absolute())


def forget_inputs() -> None:
    _inputs.clear()


def require_unread(name: FileName) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    path = Path(name).expanduser()
    for file in list(_inputs) if os.path.isfile(path) else ():  # noqa: PTH113  # it never raises
        with suppress(OSError, ValueError):
            if path.samefile(file):
                raise OutputError(
                    f"{path.name} is one of the inputs, and would be overwritten.\n"
                    "Choose another name for the output."
                )


@contextmanager
def whole_file(name: FileName) -> Iterator[Path]:
    """A scratch path whose content goes to the named file only when the block succeeds.

    An older file keeps its links, owner and mode, and gets a backup unless nareken wrote it.
    """
    path = Path(name).expanduser()
    require_unread(path)
    with orderly_termination(), _explained(path):
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        is_stream = path.exists() and not (path.is_file() or path.is_dir())
        folder = Path(tempfile.gettempdir()) if is_stream else target.parent
        scratch = folder / f".{path.stem[:40]}-{secrets.token_hex(4)}{path.suffix}"
        try:
            if path.exists():
                if not os.access(path, os.W_OK):
                    raise PermissionError(errno.EACCES, "it is read-only")
                scratch.touch(0o600)
            yield scratch
            if is_stream:
                _pour(scratch, path)
            else:
                _replace(target, scratch)
        finally:
            scratch.unlink(missing_ok=True)


def write_text(name: FileName, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(name) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def remove_output(file: Path) -> None:
    """Remove an output that is out of date, with a backup if it has been changed."""
    require_unread(file)
    with _explained(file):
        _keep(file)
        file.unlink()


def _replace(target: Path, scratch: Path) -> None:
    written = digest(scratch)
    if not target.exists():
        scratch.replace(target)
    else:
        _keep(target, written)
        older = target.stat()
        if older.st_nlink > 1:  # renaming would leave its other names with the old content
            _pour(scratch, target)
        else:
            with suppress(OSError, AttributeError):
                os.chown(scratch, older.st_uid if os.geteuid() == 0 else -1, older.st_gid)
            scratch.chmod(stat.S_IMODE(older.st_mode))
            scratch.replace(target)
    remember(written)


def _keep(file: Path, replacement: bytes = b"") -> None:
    if backup := back_up(file, replacement):
        print(
            f"Kept the earlier {file.name} as {backup}: nareken did not write it, or it has been "
            "changed since.",
            file=sys.stderr,
        )


def _pour(source: Path, target: Path) -> None:
    with source.open("rb") as content, target.open("wb") as file:
        shutil.copyfileobj(content, file)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}.\n"
            "Close the file if it is open elsewhere, or choose another name."
        ) from error
