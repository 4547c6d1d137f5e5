"""Where a closed form breaks down, the equations may still have solutions. Worked out by hand."""

import pytest
import sympy as sp
from sympy import Eq, Integral, Ne, Sum


@pytest.fixture
def quadratic(model):
    """The closed form divides by t. At t = 0, x = a and its slope is -a^2."""
    a, t = model.parameter("a", "(0, inf)"), model.parameter("t", "[0, inf)")
    x = model.unknown("x", "(0, inf)")
    model.equation("root", Eq(t * x**2 + x, a))
    return a, t, x


def test_a_parameter_that_is_set_to_a_pole_can_still_vary(model, quadratic, claims, decide):
    a, t, x = quadratic
    slope = model.define("slope", model.derivative(x + t, t))
    claims.formula("false integral", Integral(x, (t, 0, 1)), a, at={t: 0})
    claims.number("false number", Integral(x, (t, 0, 1)), "1.00", at={t: 0, a: 1})
    claims.formula("false sum", Sum(x, (t, 0, 1)), 2 * a, at={t: 0})
    claims.formula("slope", slope, 1 - a**2, at={t: 0})
    claims.formula("false slope", slope, 1, at={t: 0})
    claims.formula("false elsewhere", model.at(x, {t: 1}), a, at={t: 0})
    claims.maximum("largest at the pole", x, t, 0)
    decide(unless=["from a pole", "outside the domain", "may have a pole"])


def test_other_parameters_vary_freely_at_a_pole(model, quadratic, claims, decide):
    a, t, x = quadratic
    claims.formula("slope", model.derivative(x, a), 1, at={t: 0})
    claims.maximum("peak", -((x - 1) ** 2), a, 1, at={t: 0})
    claims.maximum("false place", x, t, -1)
    decide()


def test_a_shock_that_is_set_to_a_pole_keeps_its_mean(model, claims, decide):
    e, y = model.shock("e", "[0, inf)", mean=1, deviation=1), model.unknown("y", "(0, inf)")
    model.equation("root", Eq(e * y**2 + y, 1))
    claims.formula("false", y + model.expectation(e), 1, at={e: 0})
    claims.formula("true", y + model.expectation(e), 2, at={e: 0})
    decide(unless=["from a pole"])


def test_a_pole_of_one_branch_loses_no_solution(model, claims, decide):
    a, (x, y) = model.parameter("a"), model.unknowns("x y")
    model.equation("regime", Eq(x * (x - 1), 0))
    model.equation("root", Eq((x + a) * y**2 + y, 1))
    claims.number("false number", x, "1", at={a: 0})
    claims.holds("false", Ne(y, 1), at={a: 0})
    claims.possible("possible", Eq(x, 0), at={a: 0})
    decide()


def test_a_condition_that_implies_a_pole_is_no_clash(model, claims, check):
    n, x = model.parameter("n", "[0, inf)", integer=True), model.unknown("x")
    model.equation("free at zero", Eq(n * x, n))
    claims.holds("positive", x > 0, given=n < 1)
    assert check()["positive"].verdict == "undecided"


def test_a_place_equation_that_holds_everywhere_names_no_maximum(model, claims, decide):
    a, t = model.parameter("a", "(0, inf)"), model.parameter("t", "(0, 1)")
    claims.maximum("false", t * (1 - t), t, Eq((a - 1) * (2 * t - 1), 0), at={a: 1})
    decide()


def test_a_condition_excludes_only_a_thin_set(model, claims, decide):
    b, v = model.parameter("b", "[0, inf)"), model.parameter("v", "(0, 1)")
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    claims.limit("false limit", v / (v + sp.floor(b)), v, 0, 0)
    claims.formula("false sum", Sum(1 / (k - b), (k, 1, n)), 0, given=Eq(b, 1))
    claims.formula("false slope", model.derivative(Sum(b**k, (k, 0, n)), b), 0, given=Eq(b, 0))
    claims.holds("false kink", Sum(1 / sp.Max(k - b, 0), (k, 1, n)) > 0)
    decide(unless=["special case", "may divide by zero", "could be evaluated"])


def test_only_one_branch_has_to_exist(model, claims, decide):
    a, x = model.parameter("a"), model.unknown("x")
    model.equation("cube", Eq(x**3, a))
    claims.sign("rises", x, a, "+")
    assert decide()["rises"].conditions == (Ne(a, 0),)
