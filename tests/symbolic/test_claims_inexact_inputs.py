"""Which failures a rounded or an unprinted input can excuse."""

from sympy import Eq

import nareken as nk


def test_a_rounding_must_serve_every_solution_and_function(model, claims, decide):
    a, x, u = model.parameter("a"), model.unknown("x"), model.function("u")
    model.equation("two roots", Eq(x**2, a))
    model.calibrate(a=nk.rounded("4.0"))
    claims.holds("false positive", x > 0, at={})
    claims.holds("false negative", x < 0, at={})
    claims.holds("false function", Eq(u(a), 7), at={})
    claims.holds("size", x**2 > 4, at={})
    assert decide(unless=["does not print"])["size"].method == "rounded inputs"


def test_an_input_counts_as_the_moment_of_a_shock(model, claims, check):
    mu, s = model.parameter("mu"), model.parameter("s", "(0, inf)")
    e = model.shock("e", mean=mu, deviation=s)
    model.calibrate(mu=nk.rounded("4"), s=nk.assumed(2))
    claims.number("mean", model.expectation(e), "4.2")
    claims.number("variance", model.expectation((e - mu) ** 2), "5")
    assert [result.verdict for result in check().values()] == ["proved", "undecided"]


def test_an_input_counts_as_a_bound_on_another_parameter(model, claims, decide):
    a, b = model.parameters("a b")
    model.assume(b > a)
    model.calibrate(a=nk.rounded("4"))
    claims.holds("true if a is 4.2", b > 4.1, at={})
    decide(unless=["does not print"])
