"""Sharing stretches of points among threads that last for one call.

With no pool, the process is single-threaded between calls, and so is safe to fork.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import pairwise

Span = tuple[int, int]


def available_threads() -> int:
    """The cores of this process. Dask and joblib set OMP_NUM_THREADS to limit their workers."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores or 1, int(limit)) if limit.isdecimal() else cores or 1, 1)


def failing_spans(fails: Callable[[int, int], object], size: int, count: int) -> list[Span]:
    """Call `fails` on `count` spans that cover range(size), and list those where it is true."""
    if count == 1:
        return [(0, size)] if fails(0, size) else []
    spans = list(pairwise(size * k // count for k in range(count + 1)))
    threads = min(available_threads(), count)
    # Threads work far apart, or they would wait for each other's new pages of memory.
    share = -(-count // threads)
    pending = deque(span for first in range(share) for span in spans[first::share])
    failing: list[Span] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            failing.extend([span for span in _drained(pending) if fails(*span)])
        except BaseException as error:
            pending.clear()
            errors.append(error)

    others = [threading.Thread(target=work) for _ in range(threads - 1)]
    try:
        with suppress(RuntimeError):  # The system has no more threads, so fewer do the work.
            for thread in others:
                thread.start()
        work()
    finally:
        pending.clear()
        for thread in filter(threading.Thread.is_alive, others):
            thread.join()
    if errors:
        raise errors[0]
    return sorted(failing)


def _drained(pending: deque[Span]) -> Iterable[Span]:
    with suppress(IndexError):
        while True:
            yield pending.popleft()
