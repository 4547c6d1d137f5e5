"""Any call under a time limit, with a clear error at that limit or when memory runs out."""

import math
import numbers
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from nareken_symbolic.check.workers import OUT_OF_MEMORY, Job, Pool, can_fork
from nareken_symbolic.core.errors import LimitError, ModelError, NarekenError
from nareken_symbolic.core.termination import orderly_termination

Value = TypeVar("Value")

_PATIENCE_ON_SCREEN, _PATIENCE_IN_LOG = 3, 20  # seconds before a call counts as long
_shared: ContextVar[tuple[Pool, float] | None] = ContextVar("shared worker", default=None)


def require_seconds(time_limit: object) -> None:
    if not (isinstance(time_limit, numbers.Real) and float(time_limit) > 0):
        raise ModelError(f"{time_limit!r} is not a time limit.\nGive seconds, such as 10.")


def limited(
    task: str, seconds: float | None, call: Callable[[], Value], *, progress: bool = False
) -> Value:
    """The value of the call, which is a `partial` that can be pickled, as can its value.

    `task` names it in messages, as in "Solving the model". Without a limit the call stays in
    this process, unless another can show `progress` for it.
    """
    if seconds is not None:
        require_seconds(seconds)
    elif not (progress and (can_fork() or sys.stderr.isatty())):
        try:
            return call()
        except MemoryError:
            raise stopped(task, OUT_OF_MEMORY) from None
    with Pool(1, _progress(task, seconds) if progress else None) as pool:
        return _in_worker(pool, task, math.inf if seconds is None else float(seconds), call)


@contextmanager
def optional_parts(seconds: float) -> Iterator[None]:
    """Within the block, each `optional` call gets this long, in a worker that they share."""
    require_seconds(seconds)
    with Pool(1) as pool:
        token = _shared.set((pool, float(seconds)))
        try:
            yield
        finally:
            _shared.reset(token)


def optional(part: str, call: Callable[[], Value]) -> Value:
    """The value of a call that an output can do without. A LimitError is also announced."""
    if (shared := _shared.get()) is None:
        return call()
    pool, seconds = shared
    try:
        return _in_worker(pool, f"Making {part}", seconds, call)
    except LimitError as error:
        print(str(error).partition("\n")[0], "It is left out.", file=sys.stderr)
        raise


def stopped(task: str, reason: str) -> LimitError:
    fix = "Raise the limit" if "time limit" in reason else "Close other programs"
    return LimitError(f"{task} stopped: {reason}.\n{fix}, or ask for less at a time.")


def origin(error: BaseException) -> str:
    """The file and line at which the error arose, also if that was in a worker."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    return getattr(error, "origin", f"{Path(last.filename).name}:{last.lineno}")


def _in_worker(pool: Pool, task: str, seconds: float, call: Callable[[], Value]) -> Value:
    pool.waiting.append(Job(_outcome, None, call, seconds))
    (ended,) = pool.run()
    if ended.stopped:
        raise stopped(task, ended.stopped)
    value: Value
    value, error = ended.value
    if error:
        raise error
    return value


def _outcome(_: None, call: Callable[[], Any], tell: object) -> tuple[Any, Exception | None]:
    _shared.set(None)
    try:
        with orderly_termination():
            return call(), None
    except MemoryError:
        raise
    except Exception as error:
        is_portable = isinstance(error, NarekenError) or type(error).__module__ == "builtins"
        sent = error if is_portable else RuntimeError(repr(error))
        vars(sent)["origin"] = origin(error)
        if not isinstance(error, NarekenError) or error.__cause__:
            sent.add_note(traceback.format_exc())
        return None, sent
    finally:
        sys.stdout.flush()
        sys.stderr.flush()


def _progress(task: str, seconds: float | None) -> Callable[[], None]:
    """Whole lines, ever further apart, because the worker may print to the same screen."""
    start = time.monotonic()
    due = _PATIENCE_ON_SCREEN if sys.stderr.isatty() else _PATIENCE_IN_LOG
    hint = "Ctrl-C stops it, and --time-limit sets a limit"

    def show() -> None:
        nonlocal due
        if time.monotonic() - start >= due:
            end = hint if seconds is None else f"the limit is {seconds:g} s"
            print(f"{task}: still at work after {due} s; {end}.", file=sys.stderr, flush=True)
            due *= 2

    return show
