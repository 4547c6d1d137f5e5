"""An exception in a user's file as a short error with its file and line."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from nareken_symbolic.errors import ModelError, NarekenError, suggestion

_LONGEST_CAUSE = 300
_FIXES = {
    "truth value of Relational": (
        "Join relations with & and |, as in (0 < a) & (a < 1); use sp.Max, sp.Min or "
        "sp.Piecewise for a choice."
    ),
    "for ^:": "Write a power as x**2.",
    "Cannot convert expression to float": "Use sympy's functions, such as sp.exp, on symbols.",
    "'Symbol' object is not callable": "Write * for a product, or declare a model.function.",
    "cannot unpack non-iterable Symbol": "Use the plural, such as model.parameters, for several.",
    "No module named": "Install that package, or put its file beside the paper's file.",
}


@contextmanager
def explained(file: Path) -> Iterator[None]:
    """Errors that pass through the file, or one in its folder, name the last such line."""
    try:
        yield
    except SyntaxError as error:
        if error.filename and Path(error.filename).is_relative_to(file.parent):
            place = _place(Path(error.filename), error.lineno or 1, file)
            raise ModelError(f"{place}: {error.msg}.\n{_quoted(error.text)}") from error
        raise _located(error, file) from error
    except (Exception, SystemExit) as error:
        if not _own_frames(error, file):
            raise
        raise _located(error, file) from error


def _located(error: BaseException, file: Path) -> NarekenError:
    frames = _own_frames(error, file)
    if not frames:
        return ModelError(f"{file.name}: {error}.\nSave the file as plain text.")
    frame, line = frames[-1]
    culprit = Path(frame.f_code.co_filename)
    place = _place(culprit, line, file)
    if isinstance(error, NarekenError):
        return type(error)(f"{place}: {error}")
    if isinstance(error, SystemExit):
        return ModelError(
            f'{place}: the file ends the program.\nMove that line under if __name__ == "__main__":'
        )
    cause = " ".join("".join(traceback.format_exception_only(error)).split())[:_LONGEST_CAUSE]
    return ModelError(f"{place}: {cause.rstrip('.')}.\n{_fix(error, frame)}")


def _own_frames(error: BaseException, file: Path) -> list[tuple[FrameType, int]]:
    """Libraries do not count, not even those in a virtual environment inside the folder."""
    return [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if _is_own(Path(frame.f_code.co_filename), frame, file)
    ]


def _is_own(path: Path, frame: FrameType, file: Path) -> bool:
    if file.parent == path.parent:
        return True
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return not package.startswith("nareken") and path.is_relative_to(file.parent / package)


def _place(culprit: Path, line: int, file: Path) -> str:
    return f"{culprit.relative_to(file.parent)}:{line}"


def _fix(error: BaseException, frame: FrameType) -> str:
    if isinstance(error, NameError) and error.name:
        known = [name for name in {**frame.f_globals, **frame.f_locals} if name[0] != "_"]
        return f"Declare or import {error.name} before this line.{suggestion(error.name, known)}"
    if isinstance(error, AttributeError) and error.name:
        known = [name for name in dir(error.obj) if not name.startswith("_")]
        if nearest := suggestion(error.name, known):
            return nearest.strip()
    fixes = [fix for symptom, fix in _FIXES.items() if symptom in str(error)]
    return fixes[0] if fixes else "A paper file is Python: correct that line."


def _quoted(line: str | None) -> str:
    shown = "".join(filter(str.isprintable, line or "")).strip()
    return f"Correct the line: {shown}" if shown else "Correct that line."
