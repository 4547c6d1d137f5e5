"""Models that are computed as they are written, because their closed forms are out of reach."""

import math

import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.assembly import lower


def fund(years):
    model = nk.Model()
    r, c = model.parameters("r c", "(0, 1)")
    assets = model.parameter("A0", "(0, inf)")
    for year in range(1, years + 1):
        assets = model.define(f"A{year}", assets * (1 + r) + c * (1 - assets) / (1 + assets / 100))
    model.calibrate(r=0.03, c=0.5, A0=10)
    return model, assets


def carried(years, r=0.03, c=0.5, assets=10):
    for _ in range(years):
        assets = assets * (1 + r) + c * (1 - assets) / (1 + assets / 100)
    return assets


def test_a_recursion_with_its_slope_and_its_value_elsewhere(expect):
    model, assets = fund(30)
    r = model["r"]
    elsewhere = model.at(assets, {r: 2 * r})
    outputs = [assets, model.derivative(assets, r), elsewhere, model.derivative(elsewhere, r)]

    def slope(rate):  # by a complex step
        return carried(30, rate + 1e-30j).imag * 1e30

    expected = [
        [carried(30), carried(30, 0.6)],
        [slope(0.03), slope(0.6)],
        [carried(30, 0.06), math.nan],
        [2 * slope(0.06), math.nan],
    ]
    expect(model, outputs, {"r": [0.03, 0.6]}, expected, rtol=1e-13)


def test_the_program_grows_with_the_steps():
    sizes = [len(lower(Formulas.of(m.system, x)).nodes) for m, x in map(fund, (20, 40, 60))]
    assert sizes[2] - sizes[1] == sizes[1] - sizes[0] <= 20 * 12


def test_a_goal_seek_through_a_recursion(expect):
    model, assets = fund(20)
    target = model.reclose(fix=assets, free=model["r"])
    expect(target, model["r"], {"A20": [carried(20, 0.04)]}, [0.04], rtol=1e-12)


def test_a_singularity_between_short_definitions_is_still_removed(expect):
    model, assets = fund(15)
    i, g = model.parameters("i g", "(-1, inf)")
    q = model.define("q", (1 + g) / (1 + i))
    expect(model, assets * (1 - q**10) / (i - g), {"i": [0.25], "g": 0.25}, [8 * carried(15)])


def oligopoly(firms, price):
    model = nk.Model()
    a = model.parameter("a", "(0, inf)")
    q = [model.unknown(f"q{n}", "[0, inf)") for n in range(firms)]
    for n, own in enumerate(q):
        model.equation(f"firm {n}", sp.Eq(price(a, sp.Add(*q), own), 1 + sp.Rational(n, 1000)))
    return model, q, 1 + np.arange(firms) / 1000


def test_cournot_firms(expect):
    model, q, costs = oligopoly(25, lambda a, total, own: a - total - own)
    margin = (10 + costs.sum()) / 26 - costs
    expected = [[margin[0], math.nan], [margin[-1], math.nan], *[[1 / 26, math.nan]] * 2]
    options = {"derivatives": model["a"], "outside": "nan", "rtol": 1e-12}
    expect(model, [q[0], q[-1]], {"a": [10, 1.1]}, expected, **options)
    with pytest.raises(nk.NarekenError, match=r"q\d+ lies outside its range"):
        nk.lambdify(model, q[0])(a=1.1)


def test_cournot_firms_with_a_demand_of_unit_elasticity():
    model, q, costs = oligopoly(12, lambda a, total, own: a / total - a * own / total**2)
    total = 5 * 11 / costs.sum()
    np.testing.assert_allclose(nk.lambdify(model, q)(a=5), total - costs * total**2 / 5, 1e-12)


def test_a_system_that_is_singular_but_for_rounding_has_no_solution(expect):
    model = nk.Model()
    b = model.parameter("b")
    x = [model.unknown(f"x{n}") for n in range(10)]
    for n in range(10):
        model.equation(f"ring {n}", sp.Eq(x[n], b * (3 * x[n - 1] + 7 * x[n - 2]) / 10 + (-1) ** n))
    expect(model, x[0], {"b": [0.5, 1]}, [1.25, math.nan], outside="nan")


def test_a_sum_over_a_parameter_moves_the_solution(expect):
    model, assets = fund(14)
    age = model.parameter("age", "[0, 20]", integer=True)
    z = model.unknown("z")
    model.equation("share", sp.Eq(z * (1 + age), assets))
    total = carried(14) * sum(1 / (1 + n) for n in range(12))
    expect(model, sp.Sum(z, (age, 0, 11)), {"c": [0.5]}, [total])
