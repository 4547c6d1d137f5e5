import math
import os
import platform
import sys
import threading
import time

import mpmath
import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.formulas import Formulas
from nareken_numeric.jit.memory import SMALLEST, new_output
from nareken_numeric.jit.threads import failing_spans
from nareken_numeric.lowering.assembly import lower
from nareken_numeric.program import Program

Kernel = pytest.importorskip("nareken_numeric.jit.kernel").Kernel

model = nk.Model("Elementary functions")
x, y = model.parameters("x y")
FORMULAS = {"exp": sp.exp(x), "expm1": sp.exp(x) - 1, "log": sp.log(x), "log1p": sp.log(1 + x)}
EDGES = [0, 5e-324, 1e-310, sys.float_info.min, 1e-200, 1e-17, 0.5, 1, 1 - 2**-53, 2, 3, 37.5]
EDGES += [708.4, 709.78, 709.79, 745.1, 745.2, 2.0**53, 1e300, sys.float_info.max, math.inf]
EDGES = np.array([*EDGES, *(-edge for edge in EDGES[1:]), math.nan])
# This processor; then, on x86, one from before AVX-512 and one from before fused multiply-add.
PROCESSORS = [None]
if platform.machine().lower() in ("x86_64", "amd64"):
    from llvmlite.binding import get_host_cpu_features

    PROCESSORS += ["+avx,+avx2,+fma"] * get_host_cpu_features()["avx2"] + ["+sse2"]
on_each_processor = pytest.mark.parametrize("features", PROCESSORS)


def compiled(formula, xs, ys=0.0, features=None):
    """With no checks, so that the functions meet inf and nan."""
    checked = lower(Formulas.of(model.system, formula))
    program = Program("", checked.parameters, checked.outputs, (), {}, ())
    inputs = [np.array(array, dtype=float).ravel() for array in np.broadcast_arrays(xs, ys)]
    output = np.empty_like(inputs[0])
    Kernel(program, [True, True], features)([*inputs, output])
    return output


def worst_ulps(computed, function, *columns):
    with mpmath.workprec(120):
        exact = [function(*map(mpmath.mpf, point)) for point in zip(*columns, strict=True)]
        return max(abs(c - e) / math.ulp(float(e)) for c, e in zip(computed, exact, strict=True))


@on_each_processor
@pytest.mark.parametrize("name", FORMULAS)
def test_functions_are_right_to_the_last_bits_and_at_the_edges(name, features):
    random = np.random.default_rng(0)
    sizes = 10 ** random.uniform(-320, 2.8 if "exp" in name else 308, 300)
    usual = random.uniform(-1, 2, 600)
    xs = {
        "log": [*sizes, *(usual + 1)],
        "log1p": [*sizes, *-sizes[sizes < 1], *usual],
    }.get(name, [*sizes, *-sizes, *usual, *random.uniform(-745, 709, 300)])
    results = compiled(FORMULAS[name], [*xs, *EDGES], features=features)
    assert worst_ulps(results[: len(xs)], getattr(mpmath, name), xs) < 2
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(results[len(xs) :], getattr(np, name)(EDGES), rtol=1e-15)


@on_each_processor
def test_powers_match_c_at_the_edges(features):
    xs, ys = (grid.ravel() for grid in np.meshgrid(EDGES, EDGES))
    with np.errstate(all="ignore"):
        expected = np.power(xs, ys)
    np.testing.assert_allclose(compiled(x**y, xs, ys, features), expected, rtol=1e-15)


@on_each_processor
def test_powers_are_right_to_the_last_bits(features):
    random = np.random.default_rng(0)
    xs = np.exp([*random.uniform(-700, 700, 300), *random.uniform(-1, 1, 600)])
    ys = random.uniform(-1, 1, 900) * np.minimum(700 / abs(np.log(xs)), 100)
    assert worst_ulps(compiled(x**y, xs, ys, features), mpmath.power, xs, ys) < 2


def test_a_power_that_is_a_whole_number_is_exact():
    pairs = [(b, e) for b in range(2, 1000) for e in range(54) if b**e <= 2**53]
    assert compiled(x**y, *zip(*pairs, strict=True)).tolist() == [b**e for b, e in pairs]


@pytest.mark.parametrize("size", [1, 7, 8, 9, 33, 100])
def test_any_length_is_filled_to_its_end(size):
    assert compiled(x + 2 * y, np.arange(size), 1).tolist() == list(range(2, size + 2))


class TestThreads:
    def test_spans_cover_each_point_once_and_failures_come_in_order(self):
        visits = np.zeros(1001, int)

        def fails(start, stop):
            visits[start:stop] += 1
            return stop > 500

        assert failing_spans(fails, 1001, 4) == [(448, 704), (704, 1001)]
        assert (visits == 1).all()

    def test_no_thread_is_still_at_work_after_the_call(self):
        done = []
        failing_spans(lambda start, stop: done.append(time.sleep(start / 5000)), 100, 2)
        assert len(done) == 2

    def test_no_thread_is_left_at_a_fork(self):
        failing_spans(lambda start, stop: time.sleep(0.001), 100, 4)
        if not (child := os.fork()):
            os._exit(len(failing_spans(lambda start, stop: True, 100, 4)))
        assert not any(thread.name.startswith("nareken") for thread in threading.enumerate())
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 4

    def test_an_error_in_any_thread_reaches_the_caller(self):
        with pytest.raises(ZeroDivisionError):
            failing_spans(lambda start, stop: 1 / (start - 50), 100, 2)

    def test_a_limit_on_threads_is_kept(self, monkeypatch):
        monkeypatch.setenv("OMP_NUM_THREADS", "1")
        caller = threading.get_ident()

        def is_elsewhere(start, stop):
            time.sleep(0.001)
            return threading.get_ident() != caller

        assert not failing_spans(is_elsewhere, 100, 10)


class TestMemory:
    def test_a_dropped_output_is_used_again(self):
        address = new_output((SMALLEST,)).ctypes.data
        decoy = np.empty(SMALLEST)
        assert new_output((SMALLEST,)).ctypes.data == address != decoy.ctypes.data

    @pytest.mark.parametrize("keep", [lambda a: a, lambda a: a[5:].T[::2], memoryview])
    def test_an_output_that_is_still_in_use_is_left_alone(self, keep):
        function = nk.lambdify(model, x + 1)
        kept = keep(function(x=np.zeros(SMALLEST)))
        for _ in range(3):
            function(x=np.ones(SMALLEST))
        assert (np.asarray(kept) == 1).all()
