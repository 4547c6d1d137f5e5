"""Running jobs in other processes, since only ending a process is sure to stop its work."""

import faulthandler
import gc
import math
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Client, Listener, Pipe, wait
from typing import Any

from nareken_symbolic.check.messages import send
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.trees import allow_deep_nesting

_GRACE_SECONDS = 5
_OBJECTS_PER_COLLECTION = 50_000
_LONGEST_WAIT = 10**6


@dataclass(frozen=True)
class Job:
    """`function(shared, argument, tell)`, where `tell` reports what stands so far.

    `shared` is sent to each worker once, so what it caches serves later jobs as well.
    """

    function: Callable[[Any, Any, Callable[[Any], None]], Any]
    shared: Any
    argument: Any
    seconds: float


@dataclass(frozen=True)
class Ended:
    """How a job ended: `stopped` says why it did not finish, and `value` is the last it told."""

    job: Job
    value: Any
    stopped: str = ""


class Pool:
    """Jobs may be added while others end. No process outlives the `with` block."""

    def __init__(self, size: int) -> None:
        self.waiting: deque[Job] = deque()
        self._size = size
        self._workers: list[_Worker] = []

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.end()

    def run(self) -> Iterator[Ended]:
        while self.waiting or any(worker.job for worker in self._workers):
            self._hand_out()
            busy = {worker.connection: worker for worker in self._workers if worker.job}
            soonest = min(worker.deadline for worker in busy.values())
            ready = wait(list(busy), min(max(0, soonest - time.monotonic()), 1))
            for connection, worker in busy.items():
                if ended := worker.heard() if connection in ready else worker.overdue():
                    if ended.stopped:
                        worker.end()
                        self._workers.remove(worker)
                    yield ended

    def _hand_out(self) -> None:
        while self.waiting:
            idle = next((worker for worker in self._workers if not worker.job), None)
            if idle is None and len(self._workers) >= self._size:
                return
            if idle is None:
                self._workers.append(idle := _Worker([w.connection for w in self._workers]))
            idle.start(self.waiting.popleft())


class _Worker:
    def __init__(self, others: list[Any]) -> None:
        self.job: Job | None = None
        self.deadline = math.inf
        self._told: Any = None
        self._shared: dict[int, Any] = {}
        self.connection, self.end_process = _forked(others) if _can_fork() else _spawned()

    def start(self, job: Job) -> None:
        key, is_known = id(job.shared), id(job.shared) in self._shared
        self._shared[key] = job.shared
        send(
            self.connection,
            (job.function, key, None if is_known else job.shared, job.argument, job.seconds),
        )
        self.job, self._told, self.deadline = job, None, time.monotonic() + job.seconds

    def heard(self) -> Ended | None:
        try:
            kind, self._told = self.connection.recv()
        except (EOFError, OSError):
            return self.overdue() or self._ended("the process that worked on it ended unexpectedly")
        if kind == "error":
            raise self._told
        return self._ended("") if kind == "done" else None

    def overdue(self) -> Ended | None:
        if self.job is None or time.monotonic() < self.deadline:
            return None
        return self._ended(f"the time limit of {self.job.seconds:g} s was reached")

    def end(self) -> None:
        self.end_process()
        self.connection.close()

    def _ended(self, stopped: str) -> Ended | None:
        job, self.job = self.job, None
        return None if job is None else Ended(job, self._told, stopped)


def serve(connection: Any) -> None:
    """A worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    allow_deep_nesting()
    gc.freeze()  # a collection would touch, and so copy, every page shared with the parent
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    shared: dict[int, Any] = {}
    with suppress(EOFError, OSError):
        while True:
            function, key, new, argument, seconds = connection.recv()
            _end_after(seconds + _GRACE_SECONDS)
            try:
                value = function(
                    shared.setdefault(key, new), argument, lambda v: send(connection, ("told", v))
                )
                send(connection, ("done", value))
            except NarekenError as error:
                send(connection, ("error", error))
            _end_after(_LONGEST_WAIT)


def _end_after(seconds: float) -> None:
    """In case the parent is killed; this works even while a library holds the interpreter."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(
            min(seconds, _LONGEST_WAIT), exit=True, file=os.open(os.devnull, os.O_WRONLY)
        )
    else:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(math.ceil(min(seconds, _LONGEST_WAIT)))


def _can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


def _forked(others: list[Any]) -> tuple[Any, Callable[[], None]]:
    mine, theirs = Pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about NumPy's idle native threads
        child = os.fork()
    if not child:
        try:
            for connection in (mine, *others):
                connection.close()
            serve(theirs)
        finally:
            os._exit(0)
    theirs.close()

    def end() -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

    return mine, end


def _spawned() -> tuple[Any, Callable[[], None]]:
    """A new interpreter. multiprocessing's own would run the user's script a second time."""
    key = secrets.token_hex(32)
    paths = os.pathsep.join(path for path in sys.path if path)
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import listen; listen()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,  # so that Ctrl-C reaches only the parent, which ends it
        env={**os.environ, "PYTHONPATH": paths},
    )

    def end() -> None:
        process.kill()
        process.wait()

    try:
        with process.stdin as writing, process.stdout as reading:  # type: ignore[union-attr]
            print(key, file=writing, flush=True)
            address = reading.readline().strip()
        if not address:
            raise NarekenError("A worker process did not start.\nInstall nareken again.")
        return Client(address, authkey=key.encode()), end
    except BaseException:
        end()
        raise


def listen() -> None:
    """Where a new interpreter starts."""
    key = sys.stdin.readline().strip()
    _end_after(60)
    import nareken_symbolic.check.runner  # noqa: F401  # loaded before any clock starts

    with Listener(authkey=key.encode()) as listener:
        print(listener.address, flush=True)
        connection = listener.accept()
    serve(connection)
