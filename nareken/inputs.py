"""The files that a paper file reads by itself, which no output may replace."""

import inspect
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from nareken_symbolic.core.files import note_input, require_unread


@contextmanager
def protected_from(output: Path | None) -> Iterator[None]:
    """Refuse the output if the paper file that runs in the block imports or opens it."""
    if output is None or not os.path.isfile(output):  # noqa: PTH113  # it never raises
        yield
        return
    is_running = True

    def hear(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and is_running:
            file, _, flags = details
            if not (isinstance(file, int) or flags & os.O_TRUNC) and _is_opened_by_paper():
                note_input(os.fsdecode(file))

    # A hook slows Python down and cannot be removed, so only a file at risk gets one.
    sys.addaudithook(hear)
    try:
        yield
    finally:
        is_running = False
    for module in list(sys.modules.values()):
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str):
            note_input(file)
    require_unread(output)


def _is_opened_by_paper() -> bool:
    """As opposed to a function of nareken that the paper calls, which notes its own inputs."""
    frame = inspect.currentframe()
    while frame:
        module = str(frame.f_globals.get("__name__"))
        if module != __name__ and module.startswith(("nareken.", "nareken_")):
            return module == "nareken.papers"
        frame = frame.f_back
    return False
