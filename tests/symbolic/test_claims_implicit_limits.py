"""Limits of unknowns with no closed form. Each value follows from the equation at the limit."""

import sympy as sp
from sympy import Eq, exp, oo


def test_a_quintic(model, claims, decide):
    a, x = model.parameter("a", "(0, inf)"), model.unknown("x", "(0, inf)")
    model.equation("root", Eq(x**5 + x, a))
    claims.limit("zero", x, a, 0, 0)
    claims.limit("inside", x, a, 2, 1)
    claims.limit("endless", x, a, oo, oo)
    claims.limit("with the parameter", a * x + 1, a, 2, 3)
    claims.limit("inverse", 1 / x, a, 0, oo)
    claims.limit("false", x, a, 2, 2)
    claims.limit("false at zero", x, a, 0, 1)
    assert str(decide()["false"].truth).startswith("x tends to 1")


def test_the_final_size_of_an_epidemic(model, claims, decide):
    """The residual is not monotone, but falls through its one root."""
    R, size = model.parameter("R", "(1, inf)"), model.unknown("size", "(0, 1)")
    model.equation("final size", Eq(1 - size, exp(-R * size)))
    claims.limit("everyone", size, R, oo, 1)
    claims.limit("nobody", size, R, 1, 0)
    claims.limit("false", size, R, 1, sp.Rational(1, 2))
    decide()


def test_hours_as_other_income_vanishes(model, claims, decide):
    w, income, eta, sigma = model.parameters("w income eta sigma", "(0, inf)")
    h = model.unknown("h", "(0, inf)")
    model.equation("optimum", Eq(h**eta, w * (w * h + income) ** -sigma))
    claims.limit("none", h, income, 0, w ** ((1 - sigma) / (eta + sigma)))
    claims.limit("rich", h, income, oo, 0)
    claims.limit("false", h, income, 0, w ** (1 / eta))
    decide()


def test_the_pace_of_the_root_is_not_guessed(model, claims, decide):
    a, x = model.parameter("a", "(0, inf)"), model.unknown("x", "(0, inf)")
    model.equation("root", Eq(x**5 + 2 * x, a))
    claims.limit("ratio", x / a, a, 0, sp.Rational(1, 2))
    claims.limit("false zero", x / a, a, 0, 0)
    claims.limit("false one", x / a, a, 0, 1)
    claims.limit("false power", x**a, a, 0, 0)
    claims.limit("false slope", (x - 1) / (a - 3), a, 3, 0)
    decide(unless=["pace of an implicit"])


def test_a_root_that_leaves_its_range_has_no_limit_at_the_end(model, claims, decide):
    a, x = model.parameter("a", "(0, inf)"), model.unknown("x", "(0, 1)")
    model.equation("root", Eq(x**5 + x, a))
    claims.limit("false", x, a, oo, 1)
    decide(unless=["where it settles"])


def test_several_roots_have_no_one_limit(model, claims, decide):
    a, x = model.parameter("a", "(0, 1/10)"), model.unknown("x")
    model.equation("three roots", Eq(x**5 - x, a))
    for value in (-1, 0, 1):
        claims.limit(f"false {value}", x, a, 0, value)
    decide(unless=["where it settles"])
