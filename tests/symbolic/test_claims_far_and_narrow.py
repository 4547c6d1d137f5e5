"""Claims that fail only far away or on a narrow set, and forms that need a rewriting."""

import sympy as sp
from sympy import Eq, Integral, Rational, Sum, exp, log

import nareken as nk

POSITIVE = "(0, inf)"


def test_a_failure_far_away_is_found(model, claims, decide):
    x, k = model.parameter("x", POSITIVE), model.index("k")
    n = model.parameter("n", "[1, inf)", integer=True)
    claims.holds("false-log", log(1 + x) < 100)
    claims.holds("false-harmonic", Sum(1 / k, (k, 1, n)) < 8)
    results = decide()
    assert results["false-log"].witness[x] > exp(100)
    assert sp.harmonic(results["false-harmonic"].witness[n]) >= 8


def test_a_narrow_peak_is_found(model, claims, decide):
    x = model.parameter("x", POSITIVE)
    claims.holds("false", exp(-1000 * (x - 37) ** 2) < Rational(1, 2))
    assert abs(decide()["false"].witness[x] - 37) < 0.03


def test_a_minimum_at_an_irrational_place_is_proved(model, claims, decide):
    x = model.parameter("x", POSITIVE)  # the least value of x^x is exp(-1/e) = 0.69220...
    claims.holds("true", x**x > Rational(692, 1000))
    claims.holds("false", x**x > Rational(6923, 10000))
    decide()


def test_text_keeps_the_root_that_a_square_would_hide(model, claims, decide):
    i = model.parameter("i", "(-1, inf)")
    claims.formula("false-root", i, "sqrt(i)^2")
    claims.formula("false-logarithm", i, "exp(log(i))")
    claims.formula("true", i, "sqrt(i)^2", given=i > 0)
    assert decide()["false-root"].witness[i] < 0


def test_a_calibration_computed_in_floats_refutes_nothing(model, claims, check):
    a = model.parameter("a")
    model.calibrate(a=1.03 - 1)
    claims.formula("rounding", a, "0.03", at={})
    claims.formula("wrong", a, "0.04", at={})
    results = check()
    assert [results[id].verdict for id in ("rounding", "wrong")] == ["undecided", "refuted"]


def test_an_integral_may_be_zero(model, claims, decide):
    x, a = model.parameter("x"), model.parameter("a", POSITIVE)
    claims.formula("true", Integral(x, (x, -1, 1)) + a, a)
    claims.formula("false", Integral(x, (x, 0, 1)) + a, a)
    decide()


def test_the_root_of_a_square_of_positive_parameters_needs_no_absolute_value(model):
    v, w = model.parameters("v w", POSITIVE)
    x, y = model.unknowns("x y", POSITIVE)
    model.equation("first", Eq(v * y, (x + y) ** 2))
    model.equation("second", Eq(w * x, (x + y) ** 2))
    assert sp.cancel(nk.solve(model)[x] - v**2 * w / (v + w) ** 2) == 0


def test_ces_tends_to_leontief(model, claims, decide):
    K, L = model.parameters("K L", "(0, inf)")
    share, rho = model.parameter("share", "(0, 1)"), model.parameter("rho", "(-inf, 0)")
    output = (share * K**rho + (1 - share) * L**rho) ** (1 / rho)
    claims.limit("smallest", output, rho, -sp.oo, sp.Min(K, L))
    claims.limit("false", output, rho, -sp.oo, sp.Max(K, L))
    decide()


def test_limits_of_a_call_option(model, claims, decide):
    S, K, T, sigma = model.parameters("S K T sigma", "(0, inf)")
    centre, spread = sp.log(S / K) / (sigma * sp.sqrt(T)), sigma * sp.sqrt(T) / 2
    above, below = ((1 + sp.erf((centre + s) / sp.sqrt(2))) / 2 for s in (spread, -spread))
    call = S * above - K * below
    claims.limit("wild", call, sigma, sp.oo, S)
    claims.limit("false wild", call, sigma, sp.oo, S - K)
    claims.limit("worthless", call, S, 0, 0)
    claims.limit("at expiry", call, T, 0, sp.Max(S - K, 0))
    claims.limit("false at expiry", call, T, 0, S - K)
    decide()


def test_a_tail_times_what_grows(model, claims, decide):
    z = model.parameter("z", "(0, inf)")
    tail = 1 - sp.erf(z)
    claims.limit("vanishes", z**5 * tail, z, sp.oo, 0)
    claims.limit("grows", z * sp.erf(z), z, sp.oo, sp.oo)
    decide()


def test_a_tail_is_not_dropped_beside_its_inverse(model, claims, decide):
    z = model.parameter("z", "(0, inf)")
    mills = z * sp.exp(z**2) * (1 - sp.erf(z))
    claims.limit("ratio", mills, z, sp.oo, 1 / sp.sqrt(sp.pi))
    claims.limit("false", mills, z, sp.oo, 0)
    decide(unless=["not on a path"])
