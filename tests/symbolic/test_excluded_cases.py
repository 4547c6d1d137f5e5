"""A condition must not hide a point where the claim has a value and fails."""

import pytest
import sympy as sp
from sympy import Eq, Integral, Rational, Sum, exp, log, oo, sqrt

POSITIVE = "(0, inf)"


def is_not_proved(result):
    return result.verdict != "proved" and not result.is_fault


@pytest.mark.parametrize(
    ("gap", "root"), [(lambda a: a**2 - 2, sqrt(2)), (lambda a: log(a / 2), 2)]
)
def test_a_leading_term_that_vanishes_at_a_root(model, claims, decide, gap, root):
    a, t = model.parameters("a t", POSITIVE)
    claims.limit("false limit", (gap(a) * t + 1) / (gap(a) * t + 2), t, oo, 1)
    claims.approximation("false order", t**2 / (t + gap(a) ** 2), 0, small=[t])
    assert {result.witness[a] for result in decide().values()} == {root}


def test_a_quadratic_that_turns_linear_at_a_root(model, claims, decide):
    a, x = model.parameter("a", POSITIVE), model.unknown("x")
    model.equation("market", "(a^2 - 2) x^2 + 3 x = 1")
    claims.holds("false", sp.Ne(x, Rational(1, 3)))
    assert float(decide()["false"].witness[a]) == pytest.approx(2**0.5)


def test_a_density_that_is_zero_where_its_integral_would_diverge(model, claims, check):
    s, t = model.parameter("s", "[0, inf)"), model.parameter("t", POSITIVE)
    claims.formula("mass", Integral(s * exp(-s * t), (t, 0, oo)), 1)
    assert is_not_proved(check()["mass"])


def test_two_pieces_that_join_with_a_slope_of_zero(model, claims, check):
    t = model.parameter("t", POSITIVE)
    claims.sign("rises", (t - 1) * abs(t - 1), t, "+")
    assert is_not_proved(check()["rises"])


def test_a_divisor_that_is_zero_on_a_distant_step(model, claims, check):
    y = model.parameter("y", POSITIVE)
    claims.holds("far", (sp.floor(y) - 37) ** -2 > 0)
    claims.holds("never", (sp.floor(y) + Rational(1, 2)) ** -2 > 0)
    results = check()
    assert is_not_proved(results["far"])
    assert results["never"].verdict == "proved"


def test_a_witness_at_an_open_end_has_to_be_smooth(model, claims, check):
    x, cost = model.parameter("x", POSITIVE), model.function("C")
    model.assume(cost(x).diff(x) > 0, cost(x).diff(x, 2) < 0)
    claims.holds("true", "C'(0) > 0")
    assert check()["true"].verdict != "refuted"


def test_a_choice_has_to_give_a_sum_in_its_objective_a_value(model, claims, decide):
    w, x, k = model.parameter("w", POSITIVE), model.unknown("x"), model.index("k")
    model.maximise("welfare", Sum(k * log(x), (k, 1, 2)) - 3 * w * x**2 / 2, x)
    claims.formula("choice", x, 1 / sqrt(w))
    decide()


def test_a_maximum_where_the_model_has_no_solution(model, claims, decide):
    w, y = model.parameter("w", POSITIVE), model.unknown("y")
    model.equation("income", Eq(y, w + sp.Piecewise((1, y < 2), (0, True))))
    claims.maximum("false", -((w - Rational(3, 2)) ** 2), w, Rational(3, 2))
    decide()


def test_a_maximum_at_each_of_two_roots(model, claims, decide):
    z = model.parameter("z")
    claims.maximum("both", -((z**2 - 1) ** 2), z, Eq(z**2, 1))
    decide()


def test_an_empty_product_of_zeros_has_a_value(model, claims, decide):
    a, n = model.parameter("a"), model.parameter("n", "[4, inf)", integer=True)
    zero = model.derivative(n, a)
    claims.limit("one", sp.Product(a * zero, (model.index("k"), n, 3)), a, oo, 1)
    decide()


def test_a_number_that_one_solution_does_not_have(model, claims, check):
    c, x = model.parameter("c", POSITIVE), model.unknown("x", "[0, inf)")
    model.equation("rest", "x (x - c) = 0")
    model.calibrate({c: 0.5})
    claims.number("share", 1 / x, "2")
    assert is_not_proved(check()["share"])


def test_an_endless_sum_that_drops_out_still_has_to_converge(model, claims, decide):
    b, f, k = model.parameter("b"), model.function("f"), model.index("k")
    total = Sum(f(k), (k, 0, oo))
    claims.sign("linear", model.derivative(b * total, b), b, "0")
    (condition,) = decide()["linear"].conditions
    assert condition.has(Sum)
