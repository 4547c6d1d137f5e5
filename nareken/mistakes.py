"""An exception in a user's file as a short error with its file and line."""

import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from nareken import advice
from nareken_symbolic.core.errors import ModelError, NarekenError

_LONGEST_CAUSE = 300


@contextmanager
def explained(file: Path) -> Iterator[None]:
    """Errors that pass through the file, or one in its folder, name the last such line."""
    try:
        yield
    except SyntaxError as error:
        if error.filename and Path(error.filename).is_relative_to(file.parent):
            place = _place(Path(error.filename), error.lineno or 1, file)
            # Python's guesses, such as a forgotten comma, are wrong for mathematics.
            cause = re.split(r"\. (?:Perhaps|Maybe)|; |, perhaps", error.msg)[0]
            raise ModelError(f"{place}: {cause}.\n{advice.for_syntax(error)}") from error
        raise _located(error, file) from error
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or not _own_frames(error, file):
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
    return ModelError(f"{place}: {cause.rstrip('.')}.\n{advice.for_exception(error, frame)}")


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
