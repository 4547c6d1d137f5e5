"""How time and memory grow with the size of a sparse system: python benchmarks/scaling.py.

Each row is a fresh process. It declares the system, solves it, and checks that the last unknown
rises with the input `a`. The time to check includes solving: `nk.check` does that for itself.
"""

import json
import sys
import time
from importlib import import_module

import sympy as sp
from support.measuring import measure, print_header, print_row

import nareken as nk

SIZES = (10, 100, 1000)
SECONDS_A_ROW = 30


def chain(a, b, x):
    """Stages of production: each passes on a share of its input's price, and adds a cost."""
    return [b * before + 1 for before in (a, *x[:-1])]


def chain_with_powers(a, b, x):
    """Capital from one period to the next, with full depreciation."""
    return [a * before**b for before in (1, *x[:-1])]


def tridiagonal_block(a, b, x):
    """Regions on a line that spend on both neighbours, so all must be solved together."""
    neighbours = zip((a, *x[:-1]), (*x[1:], 0), strict=True)
    return [b * (left + right) / 2 for left, right in neighbours]


SHAPES = {"chain": chain, "chain with powers": chain_with_powers, "tridiagonal": tridiagonal_block}


def declare(shape: str, size: int) -> nk.Model:
    model = nk.Model(shape)
    a, b = model.parameter("a", "(0, inf)"), model.parameter("b", "(0, 1)")
    x = [model.unknown(f"x_{k}", "(0, inf)") for k in range(1, size + 1)]
    for unknown, value in zip(x, SHAPES[shape](a, b, x), strict=True):
        model.equation(str(unknown), sp.Eq(unknown, value))
    return model


def timed(shape: str, size: int) -> list[str]:
    import_module("nareken_symbolic.check.runner")
    start = time.perf_counter()
    model = declare(shape, size)
    paper = nk.Paper(shape)
    paper.section(shape, model).sign("effect", f"x_{size}", "a", "+")
    declared = time.perf_counter()
    # Checking comes first: it works in other processes, and leaves this one's caches cold.
    verdict = nk.check(paper, time_limit=SECONDS_A_ROW)["effect"].verdict
    checked = time.perf_counter()
    nk.solve(model)[model[f"x_{size}"]]
    seconds = (declared - start, time.perf_counter() - checked, checked - declared)
    return [*(f"{s:.2f}" for s in seconds), verdict]


def main() -> None:
    times = ("declare (s)", "solve (s)", "solve and check (s)")
    print_header("system", "equations", *times, "verdict", "CPU (s)", "peak memory (MB)")
    for shape in SHAPES:
        for size in SIZES:
            run = measure(__file__, shape, size, limit=SECONDS_A_ROW)
            if run.output is None:
                stopped = f"stopped after {SECONDS_A_ROW} s"
                print_row(shape, size, "", "", "", stopped, "", f"{run.megabytes:.0f}")
            else:
                totals = f"{run.processor_seconds:.1f}", f"{run.megabytes:.0f}"
                print_row(shape, size, *json.loads(run.output), *totals)


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(timed(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
