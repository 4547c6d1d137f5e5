"""A progress bar for long runs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 1.0  # seconds before a run counts as long


@contextmanager
def progress_bar(title: str, *, enabled: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A callback for (done, total) that draws on standard error, if that is a terminal."""
    if not (enabled and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console  # slow to load, and most runs draw no bar
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    # No thread refreshes the bar: the checker forks only a process that has a single thread.
    bar = Progress(
        TextColumn("{task.description:.40}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task, start = bar.add_task(title), time.monotonic()

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if time.monotonic() - start > PATIENCE:
            bar.start()
            bar.refresh()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
