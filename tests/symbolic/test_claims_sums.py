"""Sums, products and integrals of symbolic or infinite length."""

import pytest
import sympy as sp
from sympy import Integral, Product, Rational, Sum, oo

import nareken as nk

POSITIVE = "(0, inf)"


@pytest.fixture
def k(model):
    return model.index("k")


@pytest.fixture
def n(model):
    return model.parameter("n", "[1, inf)", integer=True)


def assert_no_plain_proof(results):
    for result in results.values():
        assert result.verdict != "proved" or result.conditions, result


def test_closed_forms_hold_for_every_length(model, k, n, claims, decide):
    v = model.parameter("v", POSITIVE)
    claims.formula("true/squares", Sum(k**2, (k, 1, n)), n * (n + 1) * (2 * n + 1) / 6)
    claims.formula("true/annuity", Sum(v**k, (k, 0, n - 1)), (1 - v**n) / (1 - v))
    claims.formula("true/telescope", Sum(1 / (k * (k + 1)), (k, 1, n)), n / (n + 1))
    claims.formula("true/product", Product(v**k, (k, 1, n)), v ** (n * (n + 1) / 2))
    claims.holds("true/termwise", Sum(v**k / k, (k, 1, n)) > 0)
    claims.formula("false", Sum(k, (k, 1, n)), 2**n - 1)
    results = decide()
    assert results["false"].witness[n] >= 3
    assert not sp.And(*results["true/annuity"].conditions).subs(v, 1)


def test_shifts_and_telescopes_of_any_sequence(model, k, n, claims, decide):
    a = model.function("a")
    claims.formula("true/shift", Sum(a(k + 1), (k, 0, n - 1)), Sum(a(k), (k, 1, n)))
    claims.formula("true/reverse", Sum(a(n - k), (k, 0, n)), Sum(a(k), (k, 0, n)))
    claims.formula("true/telescope", Sum(a(k + 1) - a(k), (k, 1, n)), a(n + 1) - a(1))
    claims.formula("false", Sum(a(k + 1), (k, 0, n)), Sum(a(k), (k, 1, n)))
    witness = decide()["false"].witness
    assert witness[a(witness[n] + 1)] != 0


def test_an_empty_sum_is_zero_and_an_empty_product_one(model, k, claims, decide):
    m, a = model.parameter("m", integer=True), model.function("a")
    claims.formula("true", Sum(k, (k, 1, m)), m * (m + 1) / 2, given=m >= 0)
    claims.formula("false/sum", Sum(k, (k, 1, m)), m * (m + 1) / 2)
    claims.formula("false/product", Product(2, (k, 1, m)), 2**m)
    claims.holds("false/positive", Sum(k**2 + 1, (k, 1, m)) > 0, given=m >= 0)
    claims.formula("false/peeled", Sum(a(k), (k, 0, m)), a(0) + Sum(a(k), (k, 1, m)), given=m > -2)
    results = decide()
    assert results["false/positive"].witness == {m: 0}
    assert all(results[f"false/{id}"].witness[m] < 0 for id in ("sum", "product", "peeled"))


def test_short_horizons_prove_nothing(k, n, claims, decide):
    claims.holds("false", Sum(1 / k, (k, 1, n)) < 20)  # fails from n = 272,400,600 on
    decide(unless=["it holds at"], time_limit=4)


def test_induction_does_not_freeze_an_assumption_on_the_length(model, k, n, claims, decide):
    a = model.function("a")
    model.assume(a(k) <= n)
    claims.holds("false", Sum(a(k), (k, 1, n)) <= n * (n + 1) / 2 + 1000)  # a(k) = n = 46
    decide(unless=["it holds at"], time_limit=4)


def test_a_geometric_series_needs_its_convergence(model, k, claims, decide):
    q = model.parameter("q")
    series = Sum(q**k, (k, 0, oo))
    claims.formula("true", series, 1 / (1 - q), given=abs(q) < 1)
    claims.formula("true/weighted", Sum(k * q**k, (k, 1, oo)), q / (1 - q) ** 2, given=abs(q) < 1)
    claims.formula("false/above", series, 1 / (1 - q), given=q > 0)
    claims.formula("false/below", series, 1 / (1 - q), given=q < 1)
    claims.formula("false/alternating", Sum((-1) ** k, (k, 0, oo)), Rational(1, 2))
    results = decide()
    assert results["false/above"].witness[q] > 1
    assert results["false/below"].witness[q] < -1


def test_a_divergent_sum_has_no_sign_limit_or_value(model, k, claims, check):
    q, b = model.parameters("q b", POSITIVE)
    claims.holds("sign", Sum(q**k / (k + 1), (k, 0, oo)) > 0)
    claims.limit("limit", Sum(q**k, (k, 0, oo)), q, oo, 0)
    claims.number("number", Sum(q**k, (k, 0, oo)), "-1", at={q: 2})
    claims.formula("harmonic", Sum(1 / k, (k, 1, oo)) - Sum(1 / k, (k, 2, oo)), 1)
    claims.limit("other-limit", Sum((q + b) ** k, (k, 0, oo)), b, 0, 1 / (1 - q))
    results = check(time_limit=3)
    assert_no_plain_proof(results)
    limit = results["other-limit"]
    assert limit.verdict != "proved" or not sp.And(*limit.conditions).subs({q: 2, b: 1})


def test_an_infinite_telescope_needs_its_last_term_to_vanish(model, k, claims, check):
    v, price = model.parameter("v", "(0, 1)"), model.function("price", POSITIVE)
    claims.formula("bubble", Sum(v**k * (price(k) - v * price(k + 1)), (k, 0, oo)), price(0))
    assert check(time_limit=3)["bubble"].verdict != "proved"


def test_every_term_must_have_a_real_value(model, k, n, claims, check):
    a = model.parameter("a")
    claims.holds("root", Sum(sp.sqrt(k - a), (k, 1, n)) >= 0)
    claims.holds("pole", Sum(1 / (k - 3) ** 2, (k, 1, n)) > 0)
    assert_no_plain_proof(check(time_limit=3))


def test_a_length_that_need_not_be_whole_is_not_taken_for_whole(model, k, claims, check):
    length = model.parameter("length", "[1, inf)")
    try:
        claims.formula("c", Sum(1, (k, 1, length)), length)
        assert_no_plain_proof(check(time_limit=3))
    except nk.NarekenError as error:
        assert "integer=True" in str(error)


def test_definitions_under_a_sum_are_all_read_in_one_way(model, n, claims, check):
    g, t = model.parameter("g", POSITIVE), model.parameter("t", "[0, inf)", integer=True)
    try:
        for name, value in (("compound", (1 + g) ** t), ("simple", 1 + g * t)):
            level = model.define(name, value)
            claims.formula(name, Sum(level, (t, 0, n)), (n + 1) * level)
        results = check(time_limit=3)
    except nk.NarekenError:
        return
    assert {result.verdict for result in results.values()} != {"proved", "refuted"}


def test_integrals(model, claims, decide):
    x, r = model.parameters("x r")
    T = model.parameter("T", POSITIVE)
    flow = sp.exp(-r * x)
    claims.formula("true", Integral(flow, (x, 0, T)), (1 - sp.exp(-r * T)) / r)
    claims.formula("true/forever", Integral(flow, (x, 0, oo)), 1 / r, given=r > 0)
    claims.formula("true/root", Integral(sp.sqrt(x), (x, 0, T)), 2 * T * sp.sqrt(T) / 3)
    claims.formula("false/diverges", Integral(flow, (x, 0, oo)), 1 / r)
    assert decide()["false/diverges"].witness[r] < 0


def test_an_integral_across_a_pole_has_no_value(model, claims, decide):
    x, b = model.parameter("x"), model.parameter("b", POSITIVE)
    claims.formula("false", Integral(x**-2, (x, -b, b)), -2 / b)
    decide(unless=["may have a pole"])


def test_a_sum_that_has_a_value_is_not_refuted_for_having_none(model, k, n, claims, decide):
    q, a = model.parameter("q", POSITIVE), model.parameter("a")
    claims.holds("true/boundary", Sum(q**k / k**2, (k, 1, oo)) > 0, at={q: 1})
    claims.holds("true/ends", Sum(sp.Max(0, q - k), (k, 0, oo)) > 0)
    claims.holds("true/piece", sp.Piecewise((Sum(q**k, (k, 0, oo)), q < 1), (1, True)) > 0)
    claims.holds("true/guard", sp.Implies(a < 1, Sum(sp.sqrt(k - a), (k, 1, n)) > 0))
    decide()


def test_endless_sums_over_any_survivors(model, claims, decide):
    i, x = model.parameter("i", "(0, inf)"), model.parameter("x", "[0, inf)", integer=True)
    k, l = model.index("k", "[0, inf)"), model.function("l", "(0, 1]")
    model.assume(l(k + 1) <= l(k))
    v = 1 / (1 + i)
    annuity = sp.Sum(v**k * l(x + k) / l(x), (k, 0, sp.oo))
    insurance = sp.Sum(v ** (k + 1) * (l(x + k) - l(x + k + 1)) / l(x), (k, 0, sp.oo))
    claims.formula("with the discount", insurance, 1 - i * v * annuity)
    claims.formula("false with the rate", insurance, 1 - i * annuity)
    claims.sign("false slope", annuity, i, "+")
    assert l(k) in decide()["false with the rate"].witness


def test_a_formula_for_a_sequence_meets_the_assumptions(model, claims, decide):
    k, f = model.index("k", "[0, inf)"), model.function("f", "(0, inf)")
    model.assume(4 * f(k + 1) <= f(k))
    claims.holds("a geometric bound", 3 * sp.Sum(f(k), (k, 0, sp.oo)) <= 4 * f(0))
    decide(unless=["could be evaluated"])


def test_a_sum_of_differences_keeps_its_limit(model, claims, decide):
    k, f = model.index("k", "[0, inf)"), model.function("f", "(0, 1]")
    claims.formula("false unless f dies out", sp.Sum(f(k) - f(k + 1), (k, 0, sp.oo)), f(0))
    decide()


def test_powers_of_a_negative_base(model, claims, decide):
    rho, n = model.parameter("rho", "(-1, 1)"), model.parameter("n", "[1, inf)", integer=True)
    k = model.index("k")
    total = sp.Sum(rho**k, (k, 0, n))
    claims.holds("positive", total > 0)
    claims.limit("long run", total, n, sp.oo, 1 / (1 - rho))
    claims.holds("false from below", total < 1 / (1 - rho), given=sp.Ne(rho, 0))
    decide()


def test_a_swinging_power_has_no_limit(model, claims, decide):
    b, n = model.parameter("b", "(-inf, -1]"), model.parameter("n", "[1, inf)", integer=True)
    claims.limit("false zero", b**n, n, sp.oo, 0)
    claims.limit("false one", (-1) ** n, n, sp.oo, 1)
    claims.limit("false without bound", b**n * n, n, sp.oo, sp.oo)
    decide(unless=["keeps changing"])


def test_an_annuity_to_first_order(model, claims, decide):
    i, n = model.parameter("i", "(-1/2, 1)"), model.parameter("n", "[1, inf)", integer=True)
    k = model.index("k")
    annuity = sp.Sum((1 + i) ** -k, (k, 1, n))
    claims.approximation("in arrears", annuity, n - n * (n + 1) * i / 2, small=[i])
    claims.approximation("false", annuity, n - n * (n - 1) * i / 2, small=[i])
    decide()


def test_the_aaron_condition(model, claims, decide):
    r, g = model.parameters("r g", "(-1, inf)")
    work, rest = model.parameters("work rest", "[1, inf)", integer=True)
    k = model.index("k")

    def pension(rate):
        return Sum((1 + rate) ** k, (k, 0, work - 1)) / Sum((1 + rate) ** -k, (k, 1, rest))

    claims.iff("pay as you go wins", pension(g) > pension(r), g > r)
    claims.holds("false at equal rates", pension(g) > pension(r), given=g >= r)
    decide()


def test_no_slope_is_followed_across_the_pole_of_a_term(model, claims, decide):
    a, b = model.parameter("a", "(0, 1)"), model.parameter("b", "(1, 1.000000001)")
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    claims.holds("false", Sum(1 / (k - a), (k, 1, n)) < Sum(1 / (k - b), (k, 1, n)))
    decide()


def test_duration_falls_with_the_rate(model, claims, decide):
    """Its slope is minus the variance of the payment times, over 1 + i."""
    i, coupon = model.parameters("i coupon", "(0, inf)")
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    v = 1 / (1 + i)
    price = coupon * Sum(v**k, (k, 1, n)) + v**n
    duration = (coupon * Sum(k * v**k, (k, 1, n)) + n * v**n) / price
    claims.sign("weakly", duration, i, "<=0")
    claims.sign("strictly", duration, i, "-", given=n >= 2)
    claims.sign("false for a single payment", duration, i, "-")
    decide()


def test_cauchy_schwarz(model, claims, decide):
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    x, y, size = model.function("x"), model.function("y"), model.function("size", "(0, inf)")

    def total(term):
        return Sum(term, (k, 1, n))

    claims.holds("weakly", total(x(k) * y(k)) ** 2 <= total(x(k) ** 2) * total(y(k) ** 2))
    claims.holds("false strictly", total(x(k) * y(k)) ** 2 < total(x(k) ** 2) * total(y(k) ** 2))
    claims.holds("Herfindahl", total(size(k) ** 2) / total(size(k)) ** 2 >= 1 / n)
    claims.holds("false without an order", n * total(x(k) * y(k)) >= total(x(k)) * total(y(k)))
    decide()


def test_saving_and_drawing_down_over_different_spans(model, claims, decide):
    r, g = model.parameters("r g", "(0, inf)")
    work, rest = model.parameters("work rest", "[1, inf)", integer=True)
    k, pension = model.index("k"), model.unknown("pension")
    capital = Sum((1 + g) ** k * (1 + r) ** (work - k), (k, 1, work))
    annuity = Sum((1 + g) ** work / (1 + r) ** k, (k, 1, rest))
    model.equation("budget", sp.Eq(capital, pension * annuity))
    claims.sign("return", pension, r, "+")
    claims.holds("above the plain ratio", pension > work / rest, given=r >= g)
    claims.holds("false if wages grow faster", pension > work / rest)
    decide()


def test_sums_of_sums_cancel_by_linearity_only_where_they_do():
    model = nk.Model()
    x = model.parameter("x", "[1, 3]", integer=True)
    model.function("f")
    model.define("a", "sum(f(x + k), k = 0..x)", of=x)
    model.define("mean", "sum(y a(y), y = 1..3)/sum(y, y = 1..3)")
    paper = nk.Paper("Transfers")
    claims = paper.section("Weights", model)
    claims.holds("weighted", "sum(u (a(u) - mean), u = 1..3) = 0")
    claims.holds("plain", "sum(a(u) - mean, u = 1..3) = 0")
    results = nk.check(paper, time_limit=60, workers=1)
    assert [result.verdict for result in results.values()] == ["proved", "refuted"]
