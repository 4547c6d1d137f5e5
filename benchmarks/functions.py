"""nk.lambdify beside its peers and hand-written C: python benchmarks/functions.py.

All contenders take the same arrays, return new NumPy arrays and take turns in each round. Peers
get the formula as a user writes it. nareken checks the ranges; the others do not. The numba
loop, the C code and the copy get their arrays from nareken's allocator, which reuses the memory of
dropped outputs.
"""

import ctypes
import importlib.util
import math
import shutil
import subprocess
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp

import nareken as nk
from nareken_numeric.jit.memory import new_output

ROUNDS, CALLS_IN_A_TURN = 15, 5
LONGEST_RACE = 0.4  # seconds for one contender, so that a slow one drops out early
PAUSE = 0.02  # seconds; lets the idle threads of the last contender stop spinning
AGREEMENT = 1e-9
GCC = ["gcc", "-O3", "-march=native", "-ffast-math", "-fopenmp", "-fPIC"]
OURS, PLAIN, IN_C = "nareken", "sympy.lambdify", "hand-written C"
COPY = "a plain copy"
LEVEL = 1.1  # times within a tenth count as level

Contender = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class Workload:
    """`target` is the most time that nareken may take, as a multiple of the fastest peer's."""

    name: str
    model: nk.Model
    outputs: list[sp.Expr]
    inputs: dict[sp.Symbol, tuple[float, float]]
    points: int
    constants: list[float]
    target: float

    def arrays(self, points: int) -> list[Any]:
        random = np.random.default_rng(1)
        return [random.uniform(low, high, points) for low, high in self.inputs.values()]

    def by_name(self, values: Sequence[Any]) -> dict[str, Any]:
        return {symbol.name: value for symbol, value in zip(self.inputs, values, strict=True)}


def market() -> Workload:
    model = nk.Model("A tax in a linear market")
    a, b, d = model.parameters("a b d", "(0, inf)")
    t = model.parameter("t", "[0, inf)")
    model.assume(a > b * t)
    p = (a + d * t) / (b + d)
    inputs = {a: (8, 12), b: (0.5, 1.5), d: (1, 3), t: (0, 2)}
    return Workload("market", model, [p, a - b * p, t * (a - b * p)], inputs, 10**6, [], LEVEL)


def doorsnee() -> Workload:
    model = nk.Model("Abolishing uniform accrual")
    r, z, *_ = rates = model.parameters("r z q n m", "(-1, inf)")
    R, Z, Q, N, M = ((1 + rate) ** 23 for rate in rates)
    model.assume(r > z, R > Q * N)
    d, g, A = (R - Z) / R, M / N, Q * N / R
    W, pf = 23 * 275, sp.Rational(1, 10)
    alpha = pf / (1 - d / (1 + g))
    p = alpha * (1 - d / (1 + A * g))
    Wo = W * g / (1 + g)
    Bo = Wo * (alpha - pf)
    outputs = [pf / p - 1, A * Bo, Bo, -(1 - A) * Bo, Wo * (alpha - p)]
    ranges = [(0.025, 0.05), (0, 0.02), (0, 0.015), (-0.005, 0.005), (0, 0.01)]
    inputs = dict(zip(rates, ranges, strict=True))
    return Workload("doorsnee", model, outputs, inputs, 10**6, [float(W * pf)], LEVEL)


def annuity() -> Workload:
    model = nk.Model("An indexed life annuity")
    i, g = model.parameters("i g", "(-1, inf)")
    table = nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124)
    survival = [float(table.survival(65, 65 + k)) for k in range(46)]
    value = sum(p * ((1 + g) / (1 + i)) ** k for k, p in enumerate(survival))
    inputs = {i: (0.0, 0.06), g: (0.0, 0.03)}
    return Workload("annuity", model, [value], inputs, 10**5, survival, 0.5)


def growth() -> Workload:
    model = nk.Model("Certainty-equivalent growth")
    T, gamma, s = model.parameters("T gamma s", "(0, inf)")
    r, w, mu, y = model.parameters("r w mu y")
    x = model.parameter("x", "(-1, inf)")
    value = sp.exp(T * (r + w * mu - gamma * w**2 * s**2 / 2)) * (1 + x) ** y
    inputs = {T: (1, 40), r: (0, 0.04), w: (0, 1), mu: (0.02, 0.06), gamma: (1, 10)}
    inputs |= {s: (0.1, 0.3), x: (-0.05, 0.1), y: (0, 40)}
    return Workload("growth", model, [value], inputs, 10**6, [], LEVEL)


def ours(work: Workload) -> Contender:
    function = nk.lambdify(work.model, work.outputs)
    names = [symbol.name for symbol in work.inputs]
    return lambda *arrays: function(**dict(zip(names, arrays, strict=True)))


def with_sympy(work: Workload, **options: Any) -> Contender:
    return sp.lambdify(list(work.inputs), tuple(work.outputs), **options)


def with_numba(work: Workload) -> Contender:
    import numba

    return numba.njit(with_sympy(work, cse=True), parallel=True)


def with_numba_loop(work: Workload) -> Contender:
    import numba

    at_point = numba.njit(with_sympy(work, modules="math", cse=True), error_model="numpy")
    inputs = [f"x{k}" for k in range(len(work.inputs))]
    outputs = [f"y{k}" for k in range(len(work.outputs))]
    source = (
        f"def loop({', '.join(inputs + outputs)}):\n"
        "    for k in prange(len(x0)):\n"
        f"        {'[k], '.join(outputs)}[k], = at_point({'[k], '.join(inputs)}[k])"
    )
    names = {"prange": numba.prange, "at_point": at_point}
    exec(source, names)
    loop = numba.njit(names["loop"], parallel=True)

    def run(*arrays: Any) -> list[Any]:
        results = [new_output(arrays[0].shape) for _ in outputs]
        loop(*arrays, *results)
        return results

    return run


def with_symengine(work: Workload) -> Contender:
    import symengine

    function = symengine.Lambdify(list(work.inputs), work.outputs, backend="llvm", cse=True)
    return lambda *arrays: function(np.column_stack(arrays)).T


def with_jax(work: Workload) -> Contender:
    import jax

    jax.config.update("jax_enable_x64", True)
    function = jax.jit(with_sympy(work, modules="jax", cse=True))
    return lambda *arrays: [np.asarray(result) for result in function(*arrays)]


def in_c(work: Workload) -> Contender:
    with tempfile.TemporaryDirectory() as folder:
        # Linking with -ffast-math would switch off subnormal numbers for the whole process.
        source = Path(__file__).with_suffix(".c").resolve()
        subprocess.run([*GCC, "-c", source, "-o", "c.o"], cwd=folder, check=True)
        link = ["gcc", "-shared", "-fopenmp", "c.o", "-o", "c.so", "-lm"]
        subprocess.run(link, cwd=folder, check=True)
        function = getattr(ctypes.CDLL(f"{folder}/c.so"), work.name)
    constants = (ctypes.c_double * len(work.constants))(*work.constants)

    def run(*arrays: Any) -> list[Any]:
        results = [new_output(arrays[0].shape) for _ in work.outputs]
        addresses = [array.ctypes.data for array in (*arrays, *results)]
        table = (ctypes.c_void_p * len(addresses))(*addresses)
        function(ctypes.c_long(len(arrays[0])), table, constants)
        return results

    return run


def copying(work: Workload) -> Contender:
    """Each output is a copy of an input, on one core."""

    def run(*arrays: Any) -> list[Any]:
        results = [new_output(arrays[0].shape) for _ in work.outputs]
        for result, array in zip(results, arrays, strict=False):
            np.copyto(result, array)
        return results

    return run


def installed_contenders() -> dict[str, Callable[[Workload], Contender]]:
    has = importlib.util.find_spec
    everyone = {
        OURS: (ours, True),
        PLAIN: (with_sympy, True),
        "sympy.lambdify, cse": (partial(with_sympy, cse=True), True),
        "lambdify under numba": (with_numba, has("numba")),
        "lambdify in a numba loop": (with_numba_loop, has("numba")),
        "symengine, LLVM": (with_symengine, has("symengine")),
        "JAX": (with_jax, has("jax")),
        IN_C: (in_c, shutil.which("gcc")),
        COPY: (copying, True),
    }
    if missing := [name for name, (_, is_there) in everyone.items() if not is_there]:
        print(f"Not installed, so left out: {', '.join(missing)}.\n")
    return {name: build for name, (build, is_there) in everyone.items() if is_there}


def race(work: Workload, contenders: dict[str, Contender]) -> dict[str, float]:
    """For each contender, its fastest call."""
    arrays = work.arrays(work.points)
    expected = contenders[PLAIN](*arrays)
    for name in contenders.keys() - {PLAIN, COPY}:
        results = np.reshape(contenders[name](*arrays), (len(expected), -1))
        np.testing.assert_allclose(results, expected, rtol=AGREEMENT, err_msg=name)
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(ROUNDS):
        for name in (name for name in contenders if sum(times[name]) < LONGEST_RACE):
            time.sleep(PAUSE)
            for _ in range(CALLS_IN_A_TURN):
                if sum(times[name]) < LONGEST_RACE:
                    times[name].append(timeit.timeit(partial(contenders[name], *arrays), number=1))
    return {name: min(calls) for name, calls in times.items()}


def costs(work: Workload) -> list[str]:
    """The first call with lowering and compiling, a scalar call, and memory beyond the outputs."""
    values = work.by_name(work.arrays(work.points))
    start = time.perf_counter()
    function = nk.lambdify(work.model, work.outputs)
    function(**values)
    first_call = time.perf_counter() - start

    scalar_call = partial(function, **{name: float(array[0]) for name, array in values.items()})
    scalar = min(timeit.repeat(scalar_call, number=1000, repeat=20)) / 1000

    values = work.by_name(work.arrays(5 * 10**6))
    tracemalloc.start()
    outputs = function(**values)
    extra = tracemalloc.get_traced_memory()[1] - sum(output.nbytes for output in outputs)
    tracemalloc.stop()
    return [
        judged(first_call, 1.5, " s"),
        judged(scalar * 1e6, 5, " µs"),
        f"{extra / 1e6:.2f} MB",
    ]


def ratios(work: Workload, times: dict[str, float]) -> list[str]:
    peer = min(times.keys() - {OURS, IN_C, COPY}, key=times.__getitem__)
    others = (f"{times[OURS] / times.get(name, math.nan):.2f}" for name in (COPY, IN_C))
    return [f"{judged(times[OURS] / times[peer], work.target)}, {peer}", *others]


def judged(value: float, most: float, unit: str = "") -> str:
    return f"{value:.2f}{unit} ({'target' if value <= most else 'MISSED'} {most:g}{unit})"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def main() -> None:
    workloads = [market(), doorsnee(), annuity(), growth()]
    cost_rows = [[work.name, *costs(work)] for work in workloads]  # first, while nothing is cached
    builders = installed_contenders()
    times = [race(w, {name: build(w) for name, build in builders.items()}) for w in workloads]
    print_table(
        ["ms a call", *(f"{work.name}, {work.points:,} points" for work in workloads)],
        [[name, *(f"{1000 * each[name]:.3f}" for each in times)] for name in builders],
    )
    print_table(
        ["time of nareken", "against the fastest peer", "against the copy", "against C"],
        [[work.name, *ratios(work, each)] for work, each in zip(workloads, times, strict=True)],
    )
    print_table(["workload", "first call", "scalar call", "extra memory at 5e6 points"], cost_rows)


if __name__ == "__main__":
    main()
