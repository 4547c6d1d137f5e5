import inspect
import math
import pickle
import subprocess
import sys
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import nareken as nk

model = nk.Model("A tax in a linear market")
a, b, d = model.parameters("a b d", "(0, inf)")
t = model.parameter("t", "[0, inf)", about="tax per unit")
p = model.define("p", (a + d * t) / (b + d), about="price that buyers pay")
R = model.define("R", t * (a - b * p), about="tax revenue")
model.assume(a > b * t)
model.calibrate(a=10, b=1, d=2, t=1.5)
f = nk.lambdify(model, [p, R])
MANY = 100_003
on_both_paths = pytest.mark.parametrize("size", [12, 120_000])


def revenue(a=10, b=1, d=2, t=1.5):
    return t * d * (a - b * t) / (b + d)


def test_the_calibration_fills_what_a_call_leaves_out():
    np.testing.assert_allclose(f(), [13 / 3, 8.5])
    assert f(t=3)._asdict() == pytest.approx({"p": 16 / 3, "R": 14})
    assert type(f(t=np.float32(3)).R) is type(f(t=np.array(3)).R) is float


@pytest.mark.parametrize("value", [3, np.int8(3), Fraction(3), Decimal(3), sp.Integer(3)])
def test_every_kind_of_number_is_taken(value):
    assert pytest.approx(14) == f(t=value).R


def test_outputs_are_named_as_they_are_given():
    assert nk.lambdify(model, R)() == pytest.approx(8.5)
    assert nk.lambdify(model, [R, "p - t"])()._fields == ("R", "output_2")
    assert nk.lambdify(model, {"net price": p - t})().net_price == pytest.approx(17 / 6)


@on_both_paths
@pytest.mark.parametrize(
    "arrange",
    [
        lambda x: x,
        lambda x: x.tolist(),
        lambda x: x.astype(np.int32),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x > 2,
        lambda x: x[::-2],
        lambda x: x.reshape(3, -1).T,
        lambda x: x.reshape(-1, 2, 3)[:, :, 1:],
        lambda x: np.broadcast_to(x[:1], x.shape),
    ],
)
def test_arrays_of_any_type_and_layout(arrange, size):
    taxes = arrange(np.linspace(0, 5, size))
    before = np.array(taxes, dtype=float)
    np.testing.assert_allclose(f(t=taxes).R, revenue(t=before), rtol=1e-14, strict=True)
    np.testing.assert_array_equal(taxes, before)


@pytest.mark.parametrize("shape", [(3, 4), (2, 400_001), (400_001, 2), (1, 50_000), (700, 900)])
def test_arrays_broadcast_to_a_grid(shape):
    taxes, slopes = np.linspace(0, 5, shape[0])[:, None], np.linspace(1, 2, shape[1])
    result = f(t=taxes, d=slopes, a=[[12]])
    np.testing.assert_allclose(result.R, revenue(12, t=taxes, d=slopes), rtol=1e-14, strict=True)


@on_both_paths
def test_each_output_is_a_new_array_of_the_full_shape(size):
    taxes = np.linspace(0, 5, size)
    same, constant = nk.lambdify(model, [t, a])(t=taxes)
    assert not np.shares_memory(same, taxes)
    assert constant.tolist() == [10] * size


def test_an_empty_array_gives_empty_outputs():
    assert f(t=np.empty((0, 3))).R.shape == (0, 3)


class TestPandas:
    def test_columns_and_whole_frames(self):
        frame = pytest.importorskip("pandas").DataFrame({"t": [1, 2], "a": [10.0, 20.0]}, [7, 3])
        expected = [revenue(10, t=1), revenue(20, t=2)]
        assert frame.assign(R=f(**frame).R).R.tolist() == pytest.approx(expected)

    def test_a_missing_value_is_outside_the_domain(self):
        taxes = pytest.importorskip("pandas").Series([3, None], dtype="Int64")
        np.testing.assert_allclose(nk.lambdify(model, R, outside="nan")(t=taxes), [14, math.nan])

    def test_columns_with_different_rows_are_not_paired_by_position(self):
        taxes = pytest.importorskip("pandas").Series([1.0, 2.0])
        with pytest.raises(nk.NarekenError, match="different row labels"):
            f(t=taxes, d=taxes[::-1])


class TestDomain:
    @pytest.mark.parametrize("size", [None, 5, MANY, 2_000_000])
    @pytest.mark.parametrize(
        ("bad", "message"),
        [
            (-0.5, r"t lies outside its range \[0, inf\) at t = -0.5"),
            (math.nan, "t lies outside its range .* at t = nan"),
            (10.0, r"assumption a > b\*t does not hold at a = 10.0, b = 1.0, t = 10.0"),
        ],
    )
    def test_the_error_names_the_point(self, size, bad, message):
        with pytest.raises(nk.NarekenError, match=message):
            f(t=bad if size is None else np.append(np.ones(size), bad))

    def test_nan_on_request(self, expect):
        points = {"t": [-1, 0, 3, 10, math.inf, math.nan]}
        expect(model, R, points, [math.nan, 0, 14, math.nan, math.nan, math.nan], outside="nan")

    @pytest.mark.parametrize("size", [0, MANY])
    def test_a_bad_scalar_beside_an_array(self, size):
        with pytest.raises(nk.NarekenError, match="d lies outside"):
            f(t=np.ones(size), d=0)

    def test_whole_numbers_have_to_be_whole(self):
        counting = nk.Model()
        function = nk.lambdify(counting, counting.parameter("n", integer=True))
        with pytest.raises(nk.NarekenError, match="n lies outside the whole numbers"):
            function(n=2.5)

    def test_a_boundary_survives_rounding(self):
        shares = nk.Model()
        x, y, z = shares.parameters("x y z")
        shares.assume(x + y <= z)
        assert nk.lambdify(shares, z)(x=0.1, y=0.2, z=0.3) == 0.3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: f(1.5), "by name"),
        (lambda: f(tt=1), "tt is not a parameter.*Did you mean t"),
        (lambda: f(t="1"), "t is not a real number"),
        (lambda: f(t=None), "t is not a real number"),
        (lambda: f(t=1j), "t is not a real number"),
        (lambda: f(t=[[1], [1, 2]]), "t is not a real number"),
        (lambda: f(t=[1, 2], a=[7, 8, 9]), r"a \(3,\) and t \(2,\) do not fit"),
        (lambda: nk.lambdify(model, []), "nothing to compute"),
        (lambda: nk.lambdify(model, p, outside="skip"), "not a choice"),
        (lambda: nk.lambdify(model, p, digits=0), "not a precision"),
        (lambda: nk.lambdify(model, p, derivatives=R), "not a parameter"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(nk.NarekenError, match=message):
        call()


def test_only_parameters_that_matter_need_a_value():
    bare = nk.Model()
    x, _ = bare.parameters("x unused", "(0, 1)")
    function = nk.lambdify(bare, 2 * x)
    assert function(x=0.25) == 0.5
    with pytest.raises(nk.NarekenError, match="no value for x"):
        function()


def test_a_name_that_python_reserves():
    greek = nk.Model()
    function = nk.lambdify(greek, 2 * greek.parameter("lambda"))
    assert function(lambda_=2) == function(**{"lambda": 2}) == 4


def test_derivatives_and_elasticities(expect):
    options = {"derivatives": [t, a + t], "elasticities": t}
    fields = nk.lambdify(model, [R], **options)()._fields
    assert fields == ("R", "dR_dt", "dR_da_t", "elasticity_R_t")
    expect(model, [R], {"t": [2.0]}, [[32 / 3], [4], [16 / 3], [0.75]], **options)


def test_derivatives_of_kinks_and_steps(expect):
    slope = model.derivative(sp.Max(t - 2, 0) + sp.Abs(t - 4) + sp.floor(t), t)
    expect(model, slope, {"t": [0.5, 2.5, 4.5]}, [-1, 0, 2])


def test_the_derivative_of_a_polynomial_in_a_kink(expect):
    slope = model.derivative(sum(sp.Max(t, 1) ** k for k in range(2, 6)), t)
    expect(model, slope, {"t": [0.5, 2]}, [0, 4 + 12 + 32 + 80])


def test_there_is_no_derivative_where_there_is_no_value(expect):
    expected = [[math.nan, 0], [math.nan, 1]]
    expect(model, [sp.log(t - 2)], {"t": [1, 3]}, expected, derivatives=t)


def test_signature_and_docstring():
    assert str(inspect.signature(f)) == "(*, a=10.0, b=1.0, d=2.0, t=1.5)"
    for phrase in ("tax per unit", "[0, inf)", "a > b*t", "tax revenue"):
        assert phrase in f.__doc__


def test_memory_is_the_outputs_alone():
    taxes = np.ones(2_000_000, np.float32)
    f(t=taxes)
    tracemalloc.start()
    f(t=taxes)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * 2 * 8 * taxes.size


def test_a_new_process_unpickles_it_and_waits_for_no_compiler():
    script = """
import pickle, sys, threading
import numpy as np
f = pickle.load(sys.stdin.buffer)
small = f(t=[3.0] * 100)
assert not {"llvmlite", "numba"} & sys.modules.keys() and threading.active_count() == 1
sys.modules["llvmlite"] = None
pickle.dump((small, f(t=np.linspace(0, 5, 100_003))), sys.stdout.buffer)
"""
    f(t=np.ones(MANY))
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(f), capture_output=True
    )
    assert not done.stderr.decode()
    small, without_compiler = pickle.loads(done.stdout)
    np.testing.assert_allclose(small.R, 14)
    np.testing.assert_allclose(without_compiler.R, revenue(t=np.linspace(0, 5, MANY)), rtol=1e-14)


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_a_sweep_under_dask(scheduler):
    dask = pytest.importorskip("dask")
    taxes = np.linspace(0, 5, 4 * MANY)
    tasks = [dask.delayed(f)(t=chunk) for chunk in np.split(taxes, 4)]
    results = dask.compute(*tasks, scheduler=scheduler, num_workers=2)
    np.testing.assert_allclose(np.hstack([r.R for r in results]), revenue(t=taxes), rtol=1e-14)


class TestDigits:
    def test_inputs_are_exact_and_outputs_have_all_their_digits(self):
        precise = nk.lambdify(model, [p, sp.sqrt(t)], digits=60)
        assert str(precise(t=0.1).p) == "3.4" + "0" * 58
        assert abs(precise(t="1/3")[1] - 1 / sp.sqrt(3)).evalf(70) < 1e-60

    def test_cancellation_does_not_cost_digits(self):
        precise = nk.lambdify(model, sp.exp(t) - 1 - t, digits=30)
        assert abs(precise(t=1e-100) * 2 * 10**200 - 1) < 1e-29

    def test_the_domain_is_checked(self):
        with pytest.raises(nk.NarekenError, match="assumption a > b"):
            nk.lambdify(model, p, digits=30)(t=10)
