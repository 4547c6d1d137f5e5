"""Standard output that survives a closed pipe, an old console and a talkative paper file."""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

_STDOUT, _STDERR = 1, 2


class _Pipe(io.FileIO):
    """When the reader leaves early, as `head` does, the run keeps its own exit status."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def make_forgiving() -> None:
    """Escape the characters that the console lacks, and ignore a closed pipe."""
    stream = sys.stdout
    if stream is not sys.__stdout__ or not isinstance(stream, io.TextIOWrapper):
        return
    if not stream.isatty():
        pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
        sys.stdout = stream = io.TextIOWrapper(pipe, encoding=stream.encoding)
    stream.reconfigure(errors="backslashreplace")


def forgivingly(command: Callable[..., None], *arguments: Any) -> None:
    """Run a command in a process that may be new."""
    make_forgiving()
    command(*arguments)


@contextmanager
def output_set_aside() -> Iterator[None]:
    """Send what a paper file prints, or a program that it starts, to standard error."""
    sys.stdout.flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, _STDOUT)
        os.close(saved)
