"""SIGTERM as an exception, so that scratch files and other processes are cleared up first."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn


class Terminated(BaseException):
    """The process was asked to end."""


@contextmanager
def orderly_termination() -> Iterator[None]:
    """On SIGTERM, leave the block and then end by that signal. A program's own handler is kept."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _unwind)
    try:
        yield
    finally:
        was_asked = signal.getsignal(signal.SIGTERM) is _go_on_unwinding
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if was_asked:
            signal.raise_signal(signal.SIGTERM)


def _unwind(*_: object) -> NoReturn:
    signal.signal(signal.SIGTERM, _go_on_unwinding)
    raise Terminated


def _go_on_unwinding(*_: object) -> None:
    """`timeout` signals a whole group, so a worker hears it again from its parent."""
