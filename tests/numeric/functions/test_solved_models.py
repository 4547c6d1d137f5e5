"""Models with equations: closed forms from the solver, cases, and roots with no closed form."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.assembly import lower


def test_a_market(expect):
    model = nk.Model()
    a, b, d, t = model.parameters("a b d t", "[0, inf)")
    p, x = model.unknown("p"), model.unknown("x", "(0, inf)")
    model.equation("demand", sp.Eq(x, a - b * p))
    model.equation("supply", sp.Eq(x, d * (p - t)))
    model.calibrate(a=10, b=1, d=2)
    expect(model, [p, x], {"t": [1]}, [[4], [6], [2 / 3], [-2 / 3]], derivatives=t)
    with pytest.raises(nk.NarekenError, match=r"x in \(0, inf\) does not hold at .* t = 11"):
        nk.lambdify(model, p)(t=11)


def test_a_benefit_that_the_solver_finds_is_right_at_equal_rates(expect):
    model = nk.Model()
    i, g = model.parameters("i g", "(-1, inf)")
    benefit = model.unknown("benefit")
    capital = ((1 + i) ** 40 - (1 + g) ** 40) / (i - g)
    model.equation("balance", sp.Eq(capital, benefit * (1 - (1 + i) ** -20) / i))
    points = {"i": [0, 0.02, 1e-14, 0, 0.03], "g": [0, 0.02, 0, 0.02, 0.01]}
    expected = [
        math.fsum((1 + y) ** k * (1 + x) ** (39 - k) for k in range(40))
        / math.fsum((1 + x) ** -k for k in range(1, 21))
        for x, y in zip(*points.values(), strict=True)
    ]
    expect(model, benefit, points, expected, rtol=1e-13)


def test_consumption_over_a_life_is_right_when_it_grows_with_the_interest(expect):
    model = nk.Model()
    beta, gamma, R, n = model.parameters("beta gamma R n", "(0, inf)")
    c, q = model.unknown("c"), (beta * R) ** (1 / gamma) / R
    model.equation("budget", sp.Eq(c * (1 - q**n) / (1 - q), 1))
    points = {
        "beta": [1, 1, 1.03, 1 + 1e-12, 0.96],
        "gamma": [2, 1, 2, 3, 5],
        "R": [1, 1.03, 1.03, 1, 1.04],
    }
    expected = [
        1 / math.fsum(((b * r) ** (1 / g) / r) ** k for k in range(30))
        for b, g, r in zip(*points.values(), strict=True)
    ]
    expect(model, c, {**points, "n": 30}, expected, rtol=1e-13)


def test_a_sum_that_diverges_gives_no_closed_form(expect):
    model = nk.Model()
    i, g = model.parameters("i g", "(-1, inf)")
    k = model.index("k")
    dividends = sp.Sum((1 + g) ** (k - 1) / (1 + i) ** k, (k, 1, sp.oo))
    points, nan = {"i": [0.05, 0.01, 1e-20], "g": [0.01, 0.05, 0]}, math.nan
    expected = [[25, nan, 1e20], [-625, nan, -1e40]]
    expect(model, [dividends], points, expected, derivatives=i)
    price = model.unknown("price")
    model.equation("value", sp.Eq(price, dividends))
    expect(model, [price], points, expected, derivatives=i, outside="nan")
    with pytest.raises(nk.NarekenError, match="No value of price meets the equation 'value'"):
        nk.lambdify(model, price)(i=0.01, g=0.05)


def test_terms_that_cancel_are_taken_out(expect):
    model = nk.Model()
    tau, delta, B, S = model.parameters("tau delta B S", "(0, inf)")
    credited = model.define("credited", (1 - tau) * B + delta * S)
    points = {"tau": [1e-12], "delta": 1e-12, "B": 8, "S": 12}
    expect(model, 1 - credited / B, points, [-0.5e-12])


def test_a_solution_by_cases(expect):
    model = nk.Model()
    net, gross = model.parameter("net", "(0, inf)"), model.unknown("gross")
    model.equation("tax", sp.Eq(net, gross - sp.Max(gross - 10, 0) / 2))
    expect(model, [gross], {"net": [4, 15]}, [[4, 20], [1, 2]], derivatives=net)


def test_several_solutions_are_refused():
    model = nk.Model()
    a, x = model.parameter("a", "(0, inf)"), model.unknown("x")
    model.equation("square", sp.Eq(x**2, a))
    with pytest.raises(nk.NarekenError, match="several solutions"):
        nk.lambdify(model, x)


def test_a_function_with_a_calibrated_formula(expect):
    model = nk.Model()
    s, p = model.parameter("s", "(0, inf)"), model.unknown("p", "(0, inf)")
    D, z = model.function("D"), sp.Symbol("z")
    model.equation("clearing", sp.Eq(D(p), s * p))
    model.calibrate(D=sp.Lambda(z, 8 / z**2))
    expect(model, [p], {"s": [1, 8]}, [[2, 1], [-2 / 3, -1 / 24]], derivatives=s)


def test_a_calibrated_formula_may_hold_a_parameter_and_be_differentiated(expect):
    model = nk.Model()
    a, c = model.parameters("a c", "(0, inf)")
    u, z = model.function("u"), sp.Symbol("z")
    model.assume(u(c).diff(c) > 0)
    model.calibrate(u=sp.Lambda(z, a * sp.log(z)))
    expect(model, [u(c).diff(c)], {"a": [3], "c": 2}, [[1.5], [0.5]], derivatives=a)


def test_expectations_other_points_and_whole_steps(expect):
    model = nk.Model()
    s = model.parameter("s", "(0, inf)")
    n = model.parameter("n", integer=True)
    shock = model.shock("e", deviation=s, normal=True)
    outputs = [model.expectation(sp.exp(shock)), model.at(s * n, {s: 5}), model.derivative(n**2, n)]
    expect(model, outputs, {"s": [2], "n": 3}, [[math.exp(2)], [15], [7]])


def with_root(bounds, residual):
    model = nk.Model()
    a, x = model.parameter("a"), model.unknown("x", bounds)
    model.equation("root", sp.Eq(residual(x, a), 0))
    return model, x


@pytest.mark.parametrize(
    ("bounds", "forward", "roots"),
    [
        (None, lambda x: x**5 + x**2 + x, [0.5865437103, -30, 1e40, 0]),
        ("[0, inf)", lambda x: x**5 + x, [0, 1e-200, 2]),
        ("(0, inf)", lambda x: x + sp.exp(x) + sp.log(x), [1e-100, 0.5, 300]),
        ("(0, 1)", lambda x: x**7 + sp.log(x / (1 - x)), [1e-9, 0.6, 0.99]),
        ("(-inf, 0)", lambda x: x**3 - sp.exp(-x), [-0.5, -200]),
    ],
)
def test_a_root_is_found_anywhere_in_its_range(expect, bounds, forward, roots):
    model, x = with_root(bounds, lambda x, a: forward(x) - a)
    targets = [float(forward(sp.Float(root, 40))) for root in roots]
    expect(model, x, {"a": targets}, roots, rtol=1e-13)


def test_several_roots_are_an_error_or_nan(expect):
    # x^5 - 5x turns at x = -1 and 1, so it takes each value between -4 and 4 three times.
    model, x = with_root(None, lambda x, a: x**5 - 5 * x - a)
    expect(model, x, {"a": [-22, 0, 3.9, 22]}, [-2, math.nan, math.nan, 2], outside="nan")
    with pytest.raises(nk.NarekenError, match="several solutions for x at a = 1"):
        nk.lambdify(model, x)(a=1)


@pytest.mark.parametrize("bounds", ["(0, inf)", "[0, inf)"])
def test_a_root_at_an_end_counts_only_if_the_end_is_closed(expect, bounds):
    # Near 0 the computed residual has the wrong sign, which must not pass for a root.
    model, x = with_root(bounds, lambda x, a: a * (1 - sp.exp(-x)) - x + x**2 / (1 + x**5) / 8)
    a = (1 - 1 / 16) / (1 - math.exp(-1))
    expect(model, x, {"a": [a]}, [1 if bounds[0] == "(" else math.nan], 1e-13, outside="nan")


def test_an_assumption_can_rule_the_other_roots_out(expect):
    model, x = with_root("(-1.2, inf)", lambda x, a: x**5 - 5 * x - a)
    model.assume(x < 1)
    expect(model, x, {"a": [0.5**5 - 2.5]}, [0.5], 1e-13)


def test_a_monotone_equation_needs_no_scan():
    model, x = with_root("(0, inf)", lambda x, a: x + sp.exp(x) + sp.log(x) - a)
    checks = lower(Formulas.of(model.system, x)).checks
    assert not any("several" in check.problem for check in checks)


def test_several_roots_of_two_equations_are_an_error():
    model = nk.Model()
    a = model.parameter("a", "(0, inf)")
    x, y = model.unknowns("x y", "(0, inf)")
    model.equation("first", sp.Eq(x**5 + x + y**5 + y, a))
    model.equation("second", sp.Eq(x + sp.log(x) + y + sp.log(y), 2))
    with pytest.raises(nk.NarekenError, match="several solutions for x and y"):
        nk.lambdify(model, x)(a=40)


def test_no_root_is_an_error_or_nan(expect):
    model, x = with_root("(0, inf)", lambda x, a: x**5 + x - a)
    expect(model, x, {"a": [-1, 0, 2]}, [math.nan, math.nan, 1], outside="nan")
    for digits in (None, 20):
        with pytest.raises(nk.NarekenError, match=r"No solution for x .* at a = -1"):
            nk.lambdify(model, x, digits=digits)(a=-1)


@pytest.mark.parametrize("in_closed_form", [True, False])
def test_an_internal_rate_of_return_passes_through_zero(by_every_path, in_closed_form):
    model = nk.Model()
    price, i = model.parameter("price", "(0, inf)"), model.unknown("i", "(-1, inf)")
    k = model.index("k")
    value = (1 - (1 + i) ** -30) / i if in_closed_form else sp.Sum((1 + i) ** -k, (k, 1, 30))
    model.equation("price", sp.Eq(price, value))
    rates = np.array([-0.2, -1e-6, 0, 1e-9, 0.03, 4])
    years = np.arange(1, 31)[:, None]
    prices = ((1 + rates) ** -years).sum(axis=0)
    slopes = -1 / (years * (1 + rates) ** (-years - 1)).sum(axis=0)
    for found in by_every_path(model, [i], {"price": prices}, derivatives=price):
        np.testing.assert_allclose(found[0], rates, rtol=1e-13, atol=1e-15)
        np.testing.assert_allclose(found[1], slopes, rtol=1e-12)


def test_two_unknowns_with_no_closed_form(expect):
    model = nk.Model()
    a = model.parameter("a", "(0, inf)")
    x, y = model.unknowns("x y", "(0, inf)")
    model.equation("first", sp.Eq(x**5 + x + y**5 + y, a))
    model.equation("second", sp.Eq(x + sp.log(x), y + sp.exp(y) - 2))

    def solved(a):
        residuals = [
            lambda x, y: x**5 + x + y**5 + y - a,
            lambda x, y: x + mpmath.log(x) - y - mpmath.exp(y) + 2,
        ]
        return mpmath.findroot(residuals, (a**0.2, 1))

    with mpmath.workdps(40):
        hair = mpmath.mpf(10) ** -15
        expected = [
            [*solved(a), *(solved(a + hair) - solved(a - hair)) / (2 * hair)] for a in (3, 50)
        ]
    expect(model, [x, y], {"a": [3, 50]}, np.transpose(expected), rtol=1e-13, derivatives=a)


def test_a_model_with_a_life_table_can_be_pickled():
    model = nk.Model()
    age, l = model.parameter("age", integer=True), model.function("l")
    model.calibrate(l={60: 100, 61: 90})
    function = nk.lambdify(model, l(age) / l(60))
    assert pickle.loads(pickle.dumps(function))(age=61) == 0.9


@pytest.mark.parametrize("by_equations", [True, False])
def test_a_balance_carried_through_a_hundred_years(expect, by_equations):
    """Multiplied out in r, its terms reach 1e29 and cancel."""
    model = nk.Model()
    r, balance = model.parameter("r", "(-1, 1)"), 1
    for year in range(100):
        carried = (1 + r) * balance + 1
        if by_equations:
            balance = model.unknown(f"B{year}", "(0, inf)")
            model.equation(str(year), sp.Eq(balance, carried))
        else:
            balance = model.define(f"B{year}", carried)
    rates = [-0.9, 0.0, 0.03]
    levels = [sum((1 + rate) ** k for k in range(101)) for rate in rates]
    slopes = [sum(k * (1 + rate) ** (k - 1) for k in range(101)) for rate in rates]
    expect(model, [balance], {"r": rates}, [levels, slopes], rtol=1e-12, derivatives=[r])
