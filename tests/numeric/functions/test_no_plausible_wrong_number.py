"""Where doubles overflow, cancel or meet a pole, a function gives the right value or nan."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import nareken as nk

model = nk.Model("Extremes")
x, y = model.parameters("x y")
K, L, lam = model.parameters("K L lam", "(0, inf)")
p, s, t = model.parameter("p", "[0, 1]"), *model.parameters("s t", "[0, inf)")
i = model.parameter("i", "(-1, inf)")
n, m = model.parameters("n m", "[0, inf)", integer=True)
k = model.index("k")
nan = math.nan

chance = sp.binomial(n, k) * p**k * (1 - p) ** (n - k)
poisson = sp.exp(-lam) * lam**k / sp.factorial(k)
ces = (p * K**x + (1 - p) * L**x) ** (1 / x)


def at_most(mean, count):
    return float(mpmath.gammainc(count + 1, mean, regularized=True))


def erlang_b(load, servers):
    blocked = 1.0
    for server in range(1, servers + 1):
        blocked = load * blocked / (server + load * blocked)
    return blocked


LARGE = {
    "a mean share": (
        sp.Sum(chance / (k + 1), (k, 0, n)),
        {"n": [160, 10, 10, 1200], "p": [0.99, 1, 0, 0.5]},
        [1 / (161 * 0.99), 1 / 11, 1, 2 / 1201],
    ),
    "a Poisson distribution": (
        sp.Sum(poisson, (k, 0, n)),
        {"lam": [170, 900, 2], "n": [200, 880, 300]},
        [at_most(170, 200), at_most(900, 880), 1],
    ),
    "a factor outside its sum": (
        sp.exp(-lam) * sp.Sum(lam**k / sp.factorial(k), (k, 0, n)),
        {"lam": [900], "n": 880},
        [at_most(900, 880)],
    ),
    "Erlang's loss": (
        lam**n / sp.factorial(n) / sp.Sum(lam**k / sp.factorial(k), (k, 0, n)),
        {"lam": [5, 800], "n": [7, 820]},
        [erlang_b(5, 7), erlang_b(800, 820)],
    ),
    "a hypergeometric chance": (
        sp.binomial(n, m) ** 2 / sp.binomial(2 * n, 2 * m),
        {"n": [1000, 10**12], "m": [400, 2]},
        [math.comb(a, b) ** 2 / math.comb(2 * a, 2 * b) for a, b in ((1000, 400), (10**12, 2))],
    ),
    "distinct birthdays": (
        sp.factorial(365) / sp.factorial(365 - n) / 365**n,
        {"n": [23]},
        [float(math.prod(Fraction(365 - j, 365) for j in range(23)))],
    ),
    "a sum that is written out": (
        sum(poisson.subs(k, count) for count in range(160, 181)),
        {"lam": [170]},
        [at_most(170, 180) - at_most(170, 159)],
    ),
    "a ratio of gammas": (sp.gamma(K + 1) / sp.gamma(K), {"K": [171, 500]}, [171, 500]),
    "a generalised binomial": (
        sp.binomial(x, n),
        {"x": [0.5, 0.5, -0.5, -3, 1e-20, 2, 0.5], "n": [2, 3, 2, 3, 1, 5, 0]},
        [-0.125, 0.0625, 0.375, -10, 1e-20, 0, 1],
    ),
    "a logit share": (
        sp.exp(x) / (sp.exp(x) + sp.exp(y)),
        {"x": [709, -800], "y": [710, -801]},
        [1 / (1 + math.e), 1 / (1 + 1 / math.e)],
    ),
    "a log-sum": (sp.log(sp.exp(x) + sp.exp(y)), {"x": [1000, -900], "y": -2000}, [1000, -900]),
    "a ratio of powers": (K**n / L**n, {"K": [10], "L": 11, "n": 300}, [(10 / 11) ** 300]),
    "savings at a low return": (
        sp.Sum((1 + i) ** (n - k), (k, 0, n)),
        {"i": [-0.9], "n": 400},
        [1 / 0.9],
    ),
    "CES from Leontief to Cobb-Douglas": (
        ces,
        {"K": 0.3, "L": 0.2, "p": 0.5, "x": [-1000, 0, 1e-17, 1]},
        [0.2 * 2**0.001, 0.06**0.5, 0.06**0.5, 0.25],
    ),
    "CES by its elasticity": (
        ces.subs(x, (s - 1) / s),
        {"K": [3], "L": 2, "p": 0.25, "s": 1},
        [3**0.25 * 2**0.75],
    ),
    "continuous compounding": ((1 + i * t) ** (1 / t), {"i": [0.05], "t": 0}, [math.exp(0.05)]),
    "a difference of far exponentials": (
        sp.exp(x) - sp.exp(y),
        {"x": [0, -900], "y": [-900, 0]},
        [1, -1],
    ),
    "a difference with a common factor": (
        K * (1 + x) ** 2 - K * (1 + x) ** 5,
        {"x": [-1], "K": 2},
        [0],
    ),
    "a slope near an open end": (
        model.derivative((1 - (1 + lam) ** -n) / lam, lam),
        {"lam": [1e-14], "n": 3},
        [-6],
    ),
    "a normal quantile": (
        sp.erfinv(x),
        {"x": [math.erf(w) for w in (-2, 1e-5, 0.3)]},
        [-2, 1e-5, 0.3],
    ),
    "a normal tail": (1 - sp.erf(x), {"x": [10]}, [math.erfc(10)]),
    "a limit from the only side": (sp.exp(-1 / t), {"t": [0]}, [0]),
}


@pytest.mark.parametrize(("formula", "points", "expected"), LARGE.values(), ids=LARGE)
def test_the_right_value(expect, formula, points, expected):
    expect(model, formula, points, expected, rtol=1e-11, precise=False)


def test_digits_take_the_limit_of_one_to_an_infinite_power():
    value = nk.lambdify(model, ces, digits=20)(K=3, L=2, p=0.5, x=0)
    assert abs(value - sp.sqrt(6)) < 1e-19


NO_VALUE = {
    "a limit that depends on the path": (s / (s + t), {"s": [0], "t": 0}),
    "a limit that only a curve upsets": (s**2 * t / (s**4 + t**2), {"s": [0], "t": 0}),
    "a jump at a pole": (sp.atan(1 / x), {"x": [0]}),
    "a pole in an exponent": (sp.exp(-1 / (x - y)), {"x": [1], "y": 1}),
    "a power with a pole": ((K * 3**x + L * 2**x) ** (1 / x), {"K": [0.2], "L": 0.2, "x": 0}),
    "no base": (sp.log(x) ** y, {"x": [-1], "y": 0}),
    "no exponent": (K ** sp.log(x), {"x": [-1], "K": 1}),
    "no condition": (sp.Piecewise((1, sp.sqrt(x) > 1), (0, True)), {"x": [-1]}),
    "no level": (model.derivative(sp.sqrt(x) + y, y), {"x": [-1], "y": 0}),
    "a kink": (model.derivative(sp.Max(x, y), x), {"x": [1], "y": 1}),
    "a step": (model.derivative(sp.floor(x), x), {"x": [2]}),
    "a parameter moved out of its range": (model.at(p**2, {p: 2 * p}), {"p": [0.75]}),
}


@pytest.mark.parametrize(("formula", "points"), NO_VALUE.values(), ids=NO_VALUE)
def test_no_value(by_every_path, formula, points):
    assert np.isnan(by_every_path(model, formula, points)).all()


def test_digits_that_cancellation_has_taken_are_not_made_up(expect):
    series = sp.Sum((-lam) ** k / sp.factorial(k), (k, 0, n))
    expect(model, series, {"lam": [1, 40], "n": 200}, [1 / math.e, nan], precise=False)
    ratio = sp.gamma(K + sp.S.Half) / sp.gamma(K)
    expect(model, ratio, {"K": [1e15]}, [nan], precise=False)


@pytest.mark.parametrize("demand", [lambda q: q, lambda q: q**5 + q**2 - q])
def test_the_model_has_to_have_a_solution_at_other_parameters_too(expect, demand):
    market = nk.Model()
    a, tax = market.parameters("a tax", "(0, inf)")
    q = market.unknown("q", "(0.5, inf)")
    market.equation("demand", sp.Eq(demand(q), a - tax))
    expect(market, market.at(q, {tax: 2 * tax}), {"a": [5, 3], "tax": 2}, [1, nan])


@pytest.mark.parametrize(
    ("assumed", "root"),
    [
        (lambda z: z > 1, 1.512134551657842),
        (lambda z: z < 1, 0.6190612867359451),
        (lambda z: z * sp.exp(z) > 3, 1.512134551657842),
    ],
)
def test_an_assumption_picks_the_root(expect, assumed, root):
    growth = nk.Model()
    a, z = growth.parameter("a", "(0, inf)"), growth.unknown("z")
    growth.equation("balance", sp.Eq(sp.exp(z), a * z))
    growth.assume(assumed(z))
    expect(growth, z, {"a": [3]}, [root])


def test_an_assumption_picks_one_root_of_two_equations(expect):
    pair = nk.Model()
    a, (u, v) = pair.parameter("a", "(0, inf)"), pair.unknowns("u v", "(0, inf)")
    pair.equation("first", sp.Eq(u**5 + u + v**5 + v, a))
    pair.equation("second", sp.Eq(u + sp.log(u) + v + sp.log(v), 2.5))
    pair.assume(v > u)
    expect(pair, [u, v], {"a": [34 + 17 / 32]}, [[0.5], [2]])


def test_a_residual_that_underflows_is_no_root(expect):
    fading = nk.Model()
    a, z = fading.parameter("a"), fading.unknown("z", "(0, inf)")
    fading.equation("never", sp.Eq(sp.exp(-z) * (z**5 + z + sp.log(1 + z)), a * sp.exp(-2 * z)))
    root_at_one = math.e * (2 + math.log(2))
    expect(fading, z, {"a": [-1, root_at_one]}, [nan, 1], outside="nan")


def test_a_pole_in_the_middle_of_the_range_is_no_root(expect):
    steep = nk.Model()
    a, z = steep.parameter("a", "[0, 1]"), steep.unknown("z")
    steep.equation("never", sp.Eq(1 / z, -a * (z + z**5 + sp.sinh(z))))
    expect(steep, z, {"a": [0, 1]}, [nan, nan], outside="nan")
