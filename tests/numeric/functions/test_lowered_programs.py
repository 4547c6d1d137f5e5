import math

import mpmath
import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.core.primitives import PRIMITIVES

model = nk.Model("Cases")
x, y = model.parameters("x y")
i = model.parameter("i", "(-1, inf)")
n = model.parameter("n", "[0, inf)", integer=True)
k, j = model.index("k"), model.index("j")
annuity = (1 - (1 + i) ** -30) / i
nan, inf = math.nan, math.inf

CASES = [
    (annuity, {"i": [1e-12, 1e-17, 0]}, [29.999999999535, 30, 30]),
    (
        sp.Piecewise((n, sp.Eq(i, 0)), ((1 - (1 + i) ** -n) / i, True)),
        {"i": [0, 1], "n": 2},
        [2, 0.75],
    ),
    (sp.Sum(x**k, (k, 0, sp.oo)), {"x": [0.5, -0.5, 0, 1, 2, -1]}, [2, 2 / 3, 1, nan, nan, nan]),
    (sp.Sum(k * x**k, (k, 1, sp.oo)), {"x": [0.5, 0.75]}, [2, 12]),
    (sp.Sum(x**k / sp.factorial(k), (k, 0, sp.oo)), {"x": [1, 0.25]}, np.exp([1, 0.25])),
    (sp.Sum(x**k * (1 + y**k), (k, 0, sp.oo)), {"x": [1 - 2**-14], "y": 0}, [2**14 + 1]),
    (
        sp.Sum(sp.Piecewise((x**k, (k < 1) | (k > 99)), (0, True)), (k, 0, sp.oo)),
        {"x": [0.9]},
        [1 + 0.9**100 * 10],
    ),
    (sp.Sum(x**k, (k, 1, n)), {"x": [2, 2, 1, 0], "n": [0, 10, 5, 3]}, [0, 2046, 5, 0]),
    (sp.Sum(k * j, (j, 1, k), (k, 1, n)), {"n": [0, 1, 2, 3]}, [0, 1, 7, 25]),
    (sp.Sum(sp.Product(x * j, (j, 1, k)), (k, 0, n)), {"x": [1, 2], "n": [4, 2]}, [34, 11]),
    (sp.Product(1 - x * k, (k, 1, n)), {"x": 0.1, "n": [2, 0]}, [0.72, 1]),
    (10**20 * x, {"x": [1]}, [1e20]),
    (12 / n, {"n": [5]}, [2.4]),
    (n**30, {"n": [10]}, [1e30]),
    (x ** sp.Rational(1, 3), {"x": [-8, 8, 0]}, [nan, 2, 0]),
    (-(x**2), {"x": [3]}, [-9]),
    (x**y, {"x": [-2, -2, 0, 0], "y": [3, 0.5, 0, 2]}, [-8, nan, 1, 0]),
    (sp.floor((1 + i) ** n), {"i": [1, 9, 2], "n": [3, 15, 5]}, [8, 1e15, 243]),
    (sp.log(x), {"x": [-1, 1]}, [nan, 0]),
    (sp.log(1 + x), {"x": [1e-30]}, [1e-30]),
    (sp.exp(x) - 1, {"x": [1e-30, 1000]}, [1e-30, inf]),
    ((1 + i) ** 23 - 1, {"i": [1e-20]}, [23e-20]),
    ((1 + i / 10**9) ** 10**9, {"i": [1]}, [math.exp(1 - 5e-10)]),
    (sp.Max(x, y, 0) - sp.Min(x, y), {"x": [-1, 5], "y": [-3, 2]}, [3, 3]),
    (sp.Max(sp.sqrt(x), 1), {"x": [-1, 4]}, [nan, 2]),
    (sp.Abs(x) + sp.sign(x) + sp.ceiling(x), {"x": [-1.5, 0, 1.5]}, [-0.5, 0, 4.5]),
    (sp.Mod(x, 3), {"x": [-1, 7]}, [2, 1]),
    (sp.Piecewise((1, x > 0)), {"x": [1, -1]}, [1, nan]),
    (sp.Piecewise((1, ~((x > 0) & (y > 0))), (2, True)), {"x": [1, -1], "y": 1}, [2, 1]),
    (sp.binomial(n, 2) + sp.factorial(n), {"n": [0, 5]}, [1, 130]),
    (sp.erf(x) + sp.erfc(x) + sp.sin(x) ** 2 + sp.cos(x) ** 2, {"x": [0.3]}, [2]),
    (sp.gamma(x), {"x": [0.5, 0, -1]}, [math.sqrt(math.pi), nan, nan]),
    (
        sp.LambertW(x),
        {"x": [w * math.exp(w) for w in (-0.9, -0.5, 0, 1e-9, 1, 600)] + [-1]},
        [-0.9, -0.5, 0, 1e-9, 1, 600, nan],
    ),
    (sp.loggamma(x), {"x": [4]}, [math.log(6)]),
    (sp.sin(x) / x, {"x": [0, 1]}, [1, math.sin(1)]),
    (sp.pi + 0 * x, {"x": [1, 2]}, [math.pi] * 2),
]


@pytest.mark.parametrize(("formula", "points", "expected"), CASES, ids=[str(c[0]) for c in CASES])
def test_every_path_gives_the_known_value(expect, formula, points, expected):
    expect(model, formula, points, expected)


@pytest.mark.parametrize("kind", [kind for kind in PRIMITIVES if kind is not sp.Piecewise], ids=str)
def test_each_primitive_is_computed_as_sympy_does(kind):
    call = (
        kind(x, y) if kind in (sp.binomial, sp.Max, sp.Min, sp.KroneckerDelta, sp.Mod) else kind(x)
    )
    exact = call.subs({x: sp.Rational(3, 4), y: sp.Rational(1, 2)})
    assert nk.lambdify(model, call)(x=0.75, y=0.5) == pytest.approx(float(exact), rel=1e-14)


def test_an_endless_loop_gives_nan():
    assert math.isnan(nk.lambdify(model, sp.Sum(1 / k, (k, 1, n)))(n=1e15))
    assert math.isnan(nk.lambdify(model, sp.Sum(x / k, (k, 1, sp.oo)))(x=1))


def test_an_unsupported_function_is_refused_at_once_by_name():
    with pytest.raises(nk.NarekenError, match="besselj"):
        nk.lambdify(model, sp.besselj(1, x))


def test_integrals_with_no_closed_form(expect):
    quartic = sp.Integral(sp.exp(-(y**4)), (y, 0, x))
    expected = [float(mpmath.gammainc(0.25, 0, 16)) / 4, 0]
    expect(model, quartic, {"x": [2, 0]}, expected, rtol=1e-13)
    # A continuous annuity under Gompertz's law is an incomplete gamma function.
    gompertz = sp.Integral(sp.exp(-i * y - (sp.exp(y / 10) - 1) / 1000), (y, 0, sp.oo))
    value = 10 * mpmath.exp(0.001) * 0.001**0.3 * mpmath.gammainc(-0.3, 0.001)
    expect(model, gompertz, {"i": [0.03]}, [float(value)], rtol=1e-13, precise=False)


def operations(formula):
    program = lower(Formulas.of(model.system, formula))
    return [node.op for node in program.nodes]


def test_a_written_out_life_annuity_takes_one_division_and_no_power():
    found = operations(sum(((1 + x) / (1 + i)) ** t / (t + 2) for t in range(46)))
    assert (found.count("div"), found.count("muladd"), found.count("pow")) == (1, 45, 0)


def test_a_power_is_computed_once_by_squaring():
    assert operations([x**23 + y, x**23 - y]).count("mul") == 7


class TestLifeTables:
    table = nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124)
    life = model.extend("Life annuities")
    age = life.parameter("age", "[0, 110]", integer=True)
    l = life.function("l", "[0, inf)")
    life.calibrate(l=table)

    @staticmethod
    def survival(age, years):
        """Makeham's law, integrated."""
        return math.exp(
            -0.00022 * years - 2.7e-6 * 1.124**age * (1.124**years - 1) / math.log(1.124)
        )

    def test_a_whole_life_annuity_at_each_age(self, expect):
        due = sp.Sum(self.l(self.age + k) / self.l(self.age) / (1 + i) ** k, (k, 0, sp.oo))
        ages, rates = [20, 65, 65, 90], [0.05, 0.05, 0, -0.01]
        expected = [
            mpmath.fsum(self.survival(age, t) / (1 + rate) ** t for t in range(131 - age))
            for age, rate in zip(ages, rates, strict=True)
        ]
        expect(self.life, due, {"age": ages, "i": rates}, expected, rtol=1e-9)

    def test_a_temporary_annuity_at_one_age_for_many_rates(self):
        due = sp.Sum(self.l(self.age + k) / self.l(self.age) / (1 + i) ** k, (k, 0, n - 1))
        rates = np.linspace(-0.01, 0.1, 5001)
        expected = sum(self.survival(65, t) / (1 + rates) ** t for t in range(10))
        result = nk.lambdify(self.life, due)(age=65, n=10, i=rates)
        np.testing.assert_allclose(result, expected, rtol=1e-9)

    def test_an_age_that_the_table_lacks_gives_nan(self, expect):
        expected = [nan, nan, self.survival(0, 65), 0]
        expect(self.life, self.l(x) / self.l(0), {"x": [-1, 64.5, 65, 1e30]}, expected, rtol=1e-9)

    def test_a_function_with_no_data_is_refused(self):
        bare = model.extend()
        with pytest.raises(nk.NarekenError, match="D has no values"):
            nk.lambdify(bare, bare.function("D")(x))
