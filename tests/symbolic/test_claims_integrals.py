"""Integrals, classical series and normal shocks. True values are those of any calculus table."""

import sympy as sp
from sympy import Integral, Sum, exp, log, oo, sqrt

x = sp.Symbol("x", real=True)


def normal_share(z):
    return (1 + sp.erf(z / sqrt(2))) / 2


def test_a_first_price_auction(model, claims, decide):
    n = model.parameter("n", "[2, inf)", integer=True)
    v, reserve = model.parameters("v reserve", "(0, 1)")
    bid = v - Integral(x ** (n - 1), (x, 0, v)) / v ** (n - 1)
    revenue = n * Integral((2 * x - 1) * x ** (n - 1), (x, reserve, 1))
    claims.formula("bid", bid, (n - 1) * v / n)
    claims.limit("no reserve", revenue, reserve, 0, (n - 1) / (n + 1))
    claims.maximum("false reserve", revenue, reserve, sp.Rational(1, 3))
    decide()


def test_integrals_in_closed_form(model, claims, decide):
    a, s, K = model.parameters("a s K", "(0, inf)")
    p, share = model.parameter("p"), model.parameter("share", "(0, 1)")
    claims.formula("bell", Integral(exp(-(x**2) / (2 * s**2)), (x, -oo, oo)), s * sqrt(2 * sp.pi))
    claims.formula(
        "gamma", Integral(x**a * exp(-s * x), (x, 0, oo)), a * sp.gamma(a) / s ** (a + 1)
    )
    claims.formula("by parts", Integral(log(x), (x, 1, K)), K * log(K) - K + 1)
    claims.formula("from a pole", Integral(log(x), (x, 0, K)), K * log(K) - K)
    claims.formula("kink", Integral(sp.Abs(x - share), (x, 0, 1)), share**2 - share + sp.S.Half)
    claims.holds("false at p = -1", sp.Ne(Integral(x**p, (x, 1, 2)), log(2)), given=sp.Eq(p, -1))
    claims.formula(
        "false kink outside", Integral(sp.Max(x - K, 0), (x, 0, 1)), (1 - K) ** 2 / 2, given=K > 1
    )
    decide()


def test_no_primitive_is_taken_across_a_pole(claims, decide):
    claims.formula("false square", Integral(1 / x**2, (x, -1, 1)), -2)
    claims.formula("false tail", Integral(1 / (1 + x), (x, 0, oo)), 0)
    claims.holds("false positive tail", Integral(log(x) / x, (x, 1, oo)) < 1)
    decide(unless=["may have a pole"])


def test_a_continuous_life_annuity_has_a_value(model, claims, decide):
    """Makeham's law at 5% from age 65; Woolhouse's formula gives 13.5498 - 0.5 - 0.0045."""
    A, B, force, age = model.parameters("A B force age", "(0, inf)")
    c = model.parameter("c", "(1, inf)")
    survival = exp(-A * x - B * c**age * (c**x - 1) / log(c))
    annuity = Integral(exp(-force * x) * survival, (x, 0, oo))
    model.calibrate(A=0.00022, B=2.7e-6, c=1.124, age=65, force=0.04879)
    claims.number("value", annuity, "13.05")
    claims.number("false value", annuity, "13.55")
    claims.number("finite", Integral(x**x, (x, 1, 2)), "2.0504462345")
    claims.limit("nobody lives for ever", survival.subs(x, force), force, oo, 0)
    decide()


def test_kinks_in_a_normal_shock(model, claims, decide):
    mu = model.parameter("mu")
    s, K = model.parameters("s K", "(0, inf)")
    e = model.shock("e", mean=mu, deviation=s, normal=True)
    d = (mu - log(K)) / s
    call, forward = model.expectation(sp.Max(exp(e) - K, 0)), exp(mu + s**2 / 2)
    claims.formula("call", call, forward * normal_share(d + s) - K * normal_share(d))
    claims.formula("false call", call, forward * normal_share(d) - K * normal_share(d - s))
    claims.formula("deviation", model.expectation(sp.Abs(e - mu)), s * sqrt(2 / sp.pi))
    shortfall = sp.Piecewise((1, e < K), (0, True))
    claims.formula("shortfall", model.expectation(shortfall), normal_share((K - mu) / s))
    decide()


def test_binomial_and_poisson_moments(model, claims, decide):
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    p, mean = model.parameter("p", "(0, 1)"), model.parameter("mean", "(0, inf)")
    binomial = sp.binomial(n, k) * p**k * (1 - p) ** (n - k)
    poisson = exp(-mean) * mean**k / sp.factorial(k)
    claims.formula("variance", Sum((k - n * p) ** 2 * binomial, (k, 0, n)), n * p * (1 - p))
    claims.formula("at least one", Sum(binomial, (k, 1, n)), 1 - (1 - p) ** n)
    claims.formula("false variance", Sum(k**2 * binomial, (k, 0, n)), n * p * (1 - p))
    claims.formula("second moment", Sum(k**2 * poisson, (k, 0, oo)), mean + mean**2)
    claims.formula("false second moment", Sum(k**2 * poisson, (k, 0, oo)), mean**2)
    claims.formula("logarithm", Sum(p**k / k, (k, 1, oo)), -log(1 - p))
    claims.formula("false beyond 1", Sum(mean**k / k, (k, 1, oo)), -log(sp.Abs(1 - mean)))
    decide()


def test_terms_that_diverge_apart(model, claims, decide):
    a, b = model.parameters("a b", "(0, inf)")
    last_survivor = Integral(1 - (1 - exp(-a * x)) * (1 - exp(-b * x)), (x, 0, oo))
    claims.formula("life expectancy", last_survivor, 1 / a + 1 / b - 1 / (a + b))
    claims.formula("fractions", Integral(1 / (x + 1) - 1 / (x + 2), (x, 0, oo)), log(2))
    claims.holds("at zero", sp.Gt(Integral((1 - exp(-x)) / x, (x, 0, 1)), 0, evaluate=False))
    claims.formula("false", Integral(1 / (x + 1) + exp(-x), (x, 0, oo)), 1)
    decide()


def test_terms_that_cancel_at_some_parameters(model, claims, decide):
    a, b = model.parameters("a b", "(0, inf)")
    c, k = model.parameter("c"), model.index("k")
    claims.formula("equal rates", Sum(a**k - b**k, (k, 0, oo)), 0, given=sp.Eq(a, b))
    claims.formula("no payment", Sum(c * a**k, (k, 0, oo)), 0, given=sp.Eq(c, 0))
    claims.formula("no width", Integral(x**-a, (x, 0, 0)), 0)
    decide(unless=["where it has a real value"])


def test_from_minus_infinity_and_of_a_derivative(model, claims, decide):
    a, b = model.parameters("a b", "(0, inf)")
    u = model.function("u")
    claims.formula("past", Integral(exp(a * x), (x, -oo, 0)), 1 / a)
    claims.formula("line", Integral(1 / (1 + x**2), (x, -oo, oo)), sp.pi)
    claims.formula("Pareto", Integral(x / (1 + x) ** 3, (x, 0, oo)), sp.Rational(1, 2))
    claims.formula("marginal", Integral(u(x).diff(x), (x, a, b)), u(b) - u(a))
    claims.formula("false", Integral(exp(-a * x), (x, -oo, 0)), -1 / a)
    decide()


def test_a_band_between_two_jumps(model, claims, decide):
    p = model.parameter("p", "(0, 1)")
    band = Integral(sp.Piecewise((1, (x > p / 2) & (x < p)), (0, True)), (x, 0, 1))
    claims.formula("slope", model.derivative(band, p), sp.Rational(1, 2))
    claims.formula("false", model.derivative(band, p), 0)
    decide()


def test_an_integral_with_no_closed_form_needs_a_value(model, claims, decide):
    a, f = model.parameter("a", "(0, inf)"), model.function("f")
    share = Integral(sp.Piecewise((1, f(x) < a), (0, True)), (x, 0, 1))
    not_real = Integral(log(x - 1) ** 2 * exp(x**3), (x, 0, a))
    claims.formula("false jump", model.derivative(share, a), 0)
    claims.formula("false steps", model.derivative(Integral(sp.floor(x + a), (x, 0, 1)), a), 0)
    claims.holds("false end", sp.Gt(Integral(exp(x) / x, (x, 0, a)), 0, evaluate=False))
    claims.sign("false slope", Integral(exp(x) / x, (x, 0, a)), a, "+")
    claims.sign("false pole", Integral(1 / x**2, (x, -1, a)), a, "+")
    claims.holds("false logarithm", sp.Ge(not_real, 0, evaluate=False))
    decide(unless=["a jump in an integrand", "may have a pole"])
