"""Time and memory of a fresh Python process, together with the processes that it starts."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Run:
    """`output` is None if the run was stopped at its time limit."""

    output: str | None
    seconds: float
    processor_seconds: float
    megabytes: float


def measure(*arguments: object, limit: float = 600) -> Run:
    """Run Python with these arguments, so that no cache is warm."""
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        start, used, peak = time.perf_counter(), _processor_seconds(), 0
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=output)
        while process.poll() is None and time.perf_counter() - start < limit:
            peak = max(peak, _memory(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)  # reading the memory more often slows the process down
        stopped = process.poll() is None
        if stopped:
            _end(process)
        elif process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)
        output.seek(0)
        text = None if stopped else output.read()
    return Run(text, time.perf_counter() - start, _processor_seconds() - used, peak / 2**20)


def print_header(*columns: str) -> None:
    print_row(*columns)
    print("|---|" + "--:|" * (len(columns) - 1))


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _memory(process: psutil.Process) -> int:
    """All that the process holds, and what its workers do not share with it."""
    total = 0
    with suppress(psutil.Error):
        total += process.memory_info().rss
        for worker in process.children(recursive=True):
            with suppress(psutil.Error):
                total += worker.memory_full_info().uss
    return total


def _processor_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _end(process: psutil.Popen) -> None:
    for member in [process, *process.children(recursive=True)]:
        with suppress(psutil.Error):
            member.kill()
    process.wait()
