"""Running exported Python, R and MATLAB files.

Each is called on all points at once. If it refuses them, it is called on one at a time.
"""

import json
import runpy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.exports.jobs import Job, execute, installed

_R_DRIVER = """\
run <- function(folder, name, inputs, count, width) {
    setwd(folder)
    exported <- new.env()
    sys.source(paste0(name, ".R"), exported)
    values <- readBin("points.bin", "double", count * length(inputs))
    points <- matrix(values, count, length(inputs), byrow = TRUE)
    at <- function(rows) {
        given <- setNames(lapply(seq_along(inputs), function(k) points[rows, k]), inputs)
        tryCatch(
            t(as.matrix(do.call(exported[[name]], given))),
            error = function(e) if (length(rows) == 1) rep(NaN, width) else sapply(rows, at)
        )
    }
    writeBin(as.double(at(seq_len(count))), "results.bin")
}
"""

_OCTAVE_DRIVER = """\
1;
function results = nareken_at(name, inputs, points, width)
    pairs = [inputs; num2cell(points, 2)'];
    try
        results = cell2mat(struct2cell(feval(name, pairs{:})));
    catch
        results = NaN(width, columns(points));
        for k = 1:columns(points) * (columns(points) > 1)
            results(:, k) = nareken_at(name, inputs, points(:, k), width);
        end
    end
end

function nareken_run(folder, name, inputs, count, width)
    cd(folder);
    clear(name);
    file = fopen('points.bin');
    points = reshape(fread(file, Inf, 'double'), numel(inputs), count);
    fclose(file);
    results = nareken_at(name, reshape(inputs, 1, []), points, width);
    assert(isreal(results));
    file = fopen('results.bin', 'w');
    fwrite(file, results, 'double');
    fclose(file);
end
"""


def run_python(jobs: Sequence[Job]) -> list[Array]:
    return [
        _at(runpy.run_path(str(job.file))[job.printer.function], job, job.points) for job in jobs
    ]


def _at(function: Callable[..., Any], job: Job, points: Array) -> Array:
    try:
        return np.column_stack(function(**dict(zip(job.printer.inputs, points.T, strict=True))))
    except ValueError:
        if len(points) == 1:
            return job.blank()[:1]
        return np.vstack([_at(function, job, point[None]) for point in points])


def run_r(jobs: Sequence[Job]) -> list[Array]:
    command = [installed("Rscript", "Rscript"), "--vanilla"]
    return _driven(command, _R_DRIVER, "run({}, {}, c({}), {}, {})", jobs)


def run_octave(jobs: Sequence[Job]) -> list[Array]:
    command = [installed("Octave", "octave-cli", "octave"), "--norc", "--no-history", "--quiet"]
    return _driven(command, _OCTAVE_DRIVER, "nareken_run({}, {}, {{{}}}, {}, {});", jobs)


def _driven(command: list[str], driver: str, call: str, jobs: Sequence[Job]) -> list[Array]:
    """Run the driver with a call for each job."""
    calls = []
    for job in jobs:
        job.send()
        folder = json.dumps(str(job.folder), ensure_ascii=False)
        function, *inputs = map(json.dumps, (job.printer.function, *job.printer.inputs))
        calls.append(call.format(folder, function, ", ".join(inputs), *job.blank().shape))
    (jobs[0].folder / "driver.txt").write_text("\n".join([driver, *calls, ""]), encoding="utf-8")
    execute([*command, "driver.txt"], jobs[0].folder)
    return [job.receive() for job in jobs]
