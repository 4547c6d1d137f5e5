"""Running jobs in other processes, since only ending a process is sure to stop its work."""

import ctypes
import faulthandler
import gc
import math
import os
import secrets
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from multiprocessing.connection import Client, Listener, Pipe, wait
from pathlib import Path
from typing import Any

from nareken_symbolic.check.messages import send
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.termination import orderly_termination
from nareken_symbolic.core.trees import allow_deep_nesting

OUT_OF_MEMORY = "memory ran out"

_DIED = "the process that worked on it ended unexpectedly, probably because memory ran out"
_GRACE_SECONDS = 5
_SECONDS_TO_CLEAR_UP = 1
_PARENT_DEATH_SIGNAL = 1  # an option of Linux's prctl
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
    """Jobs may be added while others end. No process outlives the `with` block.

    `on_wait` is called at least every second while jobs run.
    """

    def __init__(self, size: int, on_wait: Callable[[], None] | None = None) -> None:
        self.waiting: deque[Job] = deque()
        self._size, self._on_wait = size, on_wait
        self._exit = ExitStack()
        self._workers: list[_Worker] = []

    def __enter__(self) -> "Pool":
        self._exit.enter_context(orderly_termination())
        return self

    def __exit__(self, *_: object) -> None:
        with self._exit:
            for worker in self._workers:
                self._exit.callback(worker.end)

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
            if self._on_wait:
                self._on_wait()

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
        self.connection, self.end_process = _forked(others) if can_fork() else _spawned()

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
            kind, told = self.connection.recv()
        except (EOFError, OSError):
            return self.overdue() or self._ended(_DIED)
        if kind == "error":
            raise told
        if kind == "stopped":
            return self._ended(told)
        self._told = told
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
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PARENT_DEATH_SIGNAL, int(signal.SIGTERM))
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
            except MemoryError:
                send(connection, ("stopped", OUT_OF_MEMORY))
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


def can_fork() -> bool:
    """Only a lone thread can. Those of the numeric functions end by themselves before a fork."""
    threads = [thread for thread in threading.enumerate() if not thread.name.startswith("nareken")]
    return sys.platform == "linux" and len(threads) == 1


def _forked(others: list[Any]) -> tuple[Any, Callable[[], None]]:
    mine, theirs = Pipe()
    _flush()  # or the child would print what is in the buffers a second time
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
            os.kill(child, signal.SIGTERM)
            _wait_for_end(mine)
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)

    return mine, end


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _wait_for_end(connection: Any) -> None:
    """Give a worker that has been told to end a moment to remove its scratch files."""
    with suppress(EOFError, OSError):
        while connection.poll(_SECONDS_TO_CLEAR_UP):
            connection.recv_bytes()


def _spawned() -> tuple[Any, Callable[[], None]]:
    """A new interpreter. multiprocessing's own would run the user's script a second time."""
    key, name = secrets.token_hex(32), f"nareken-{secrets.token_hex(8)}"
    is_windows = sys.platform == "win32"
    address = rf"\\.\pipe\{name}" if is_windows else str(Path(tempfile.gettempdir(), name))
    paths = os.pathsep.join(path for path in sys.path if path)
    _flush()
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import listen; listen()", address],
        stdin=subprocess.PIPE,
        text=True,
        start_new_session=True,  # so that Ctrl-C reaches only the parent, which ends it
        env={**os.environ, "PYTHONPATH": paths},
    )

    def end() -> None:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_CLEAR_UP)
        process.kill()
        process.wait()

    try:
        with process.stdin as writing:  # type: ignore[union-attr]
            print(key, file=writing, flush=True)
        while process.poll() is None:
            with suppress(FileNotFoundError, ConnectionRefusedError):
                return Client(address, authkey=key.encode()), end
            time.sleep(0.02)
        raise NarekenError("A worker process did not start.\nInstall nareken again.")
    except BaseException:
        end()
        raise


def listen() -> None:
    """Where a new interpreter starts."""
    key = sys.stdin.readline().strip()
    _end_after(60)
    import nareken_symbolic.check.judge  # noqa: F401  # loaded before any clock starts

    with Listener(sys.argv[1], authkey=key.encode()) as listener:
        connection = listener.accept()
    serve(connection)
