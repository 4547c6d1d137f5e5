"""Sharing stretches of points among threads.

They are kept between calls, because a new thread is slow to get a core, and end before a fork.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import pairwise

Span = tuple[int, int]
GRAIN = 64  # points; spans of whole vectors keep their stores aligned

_pools: list[ThreadPoolExecutor] = []


def available_threads() -> int:
    """The cores of this process. Dask and joblib set OMP_NUM_THREADS to limit their workers."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(min(cores or 1, int(limit)) if limit.isdecimal() else cores or 1, 1)


def failing_spans(fails: Callable[[int, int], object], size: int, count: int) -> list[Span]:
    """Call `fails` on `count` spans that cover range(size), and list those where it is true."""
    if count == 1:
        return [(0, size)] if fails(0, size) else []
    grain = GRAIN if size >= GRAIN * count else 1
    spans = list(pairwise([*(size * k // count // grain * grain for k in range(count)), size]))
    threads = min(available_threads(), count)
    # Threads work far apart, or they would wait for each other's new pages of memory.
    share = -(-count // threads)
    pending = deque(span for first in range(share) for span in spans[first::share])

    def work() -> list[Span]:
        try:
            return [span for span in _drained(pending) if fails(*span)]
        finally:
            pending.clear()

    others: list[Future[list[Span]]] = []
    try:
        with suppress(RuntimeError):  # The system has no more threads, so fewer do the work.
            others.extend(_pool().submit(work) for _ in range(threads - 1))
        failing = work()
    finally:
        pending.clear()
        others = [other for other in others if not other.cancel()]
        wait(others)
    return sorted([*failing, *(span for other in others for span in other.result())])


def _pool() -> ThreadPoolExecutor:
    if not _pools:
        _pools.append(ThreadPoolExecutor(os.cpu_count(), "nareken"))
    return _pools[0]


def _end_threads() -> None:
    while _pools:
        _pools.pop().shutdown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_end_threads)


def _drained(pending: deque[Span]) -> Iterable[Span]:
    with suppress(IndexError):
        while True:
            yield pending.popleft()
