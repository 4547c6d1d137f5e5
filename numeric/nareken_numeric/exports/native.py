"""Compiling exported C, and calling the shared library."""

import ctypes
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.exports.jobs import Job, RunError, execute, installed

_FLAGS = ("-std=c99", "-O2", "-fno-math-errno", "-shared", "-fPIC")


def compile_library(source: Path) -> Path:
    """The shared library beside the source, made by $CC or else by the system's compiler."""
    chosen, *options = os.environ.get("CC", "").split() or [""]
    if chosen:
        compiler = installed(f"the C compiler that CC names, {chosen},", chosen)
    else:
        compiler = installed("a C compiler", "cc", "gcc", "clang")
    library = source.absolute().with_suffix(".so")
    files = ("-x", "c", str(source.absolute()), "-o", str(library))
    execute([compiler, *options, *_FLAGS, *files, "-lm"], source.parent)
    if not library.exists():
        raise RunError(f"{Path(compiler).name} made no library")
    return library


def run_source(jobs: Sequence[Job]) -> list[Array]:
    return [_called(compile_library(job.file), job) for job in jobs]


def run_library(jobs: Sequence[Job]) -> list[Array]:
    return [_called(job.file, job) for job in jobs]


def _called(library: Path, job: Job) -> Array:
    try:
        batch = ctypes.CDLL(str(library))[f"{job.printer.function}_batch"]
    except OSError as error:
        raise RunError(f"the library could not be loaded ({error})") from None
    batch.argtypes = (ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p)
    points, results = np.ascontiguousarray(job.points, dtype=float), job.blank()
    batch(len(points), points.ctypes.data, results.ctypes.data)
    return results
