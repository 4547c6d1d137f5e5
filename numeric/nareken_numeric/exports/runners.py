"""Running exported Python, R and MATLAB files."""

import runpy
from collections.abc import Sequence
from contextlib import suppress

from nareken_numeric.arrays import Array
from nareken_numeric.exports.jobs import Job


def run_python(jobs: Sequence[Job]) -> list[Array]:
    return [_run_module(job) for job in jobs]


def _run_module(job: Job) -> Array:
    function = runpy.run_path(str(job.file))[job.printer.function]
    results = job.blank()
    for row, point in zip(results, job.points, strict=True):
        with suppress(ValueError):
            row[:] = function(**dict(zip(job.printer.inputs, point, strict=True)))
    return results
