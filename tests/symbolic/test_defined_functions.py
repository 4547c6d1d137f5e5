"""Functions made with of=, whose bodies hold definitions and operators. Worked out by hand."""

import pytest
import sympy as sp
from sympy import Eq, Integral

x = sp.Symbol("x", real=True)


@pytest.fixture
def q(model):
    return model.parameter("q", "(0, inf)")


@pytest.fixture
def b(model):
    return model.parameter("b", "(0, inf)")


def test_an_argument_goes_in_after_the_derivative_is_taken(model, q, b, claims, decide):
    marginal = model.define("marginal", model.derivative(b * q**2, q), of=q)
    claims.formula("number", marginal(3), 6 * b)
    claims.formula("false", marginal(3), 0)
    claims.formula("double", marginal(2 * q), 4 * b * q)
    claims.formula("other", marginal(b), 2 * b**2)
    claims.formula("by another", model.define("f", model.derivative(b * q**2, b), of=q)(b), b**2)
    claims.formula("moved", model.define("g", model.at(b * q, {q: 2 * q}), of=q)(3), 6 * b)
    decide()


def test_an_argument_reaches_into_definitions(model, q, b, claims, decide):
    profit = model.define("profit", 10 * q - model.define("cost", b * q**2), of=q)
    claims.formula("value", profit(2), 20 - 4 * b)
    claims.holds("false", profit(q + 1) > profit(q))
    decide()


def test_an_argument_reaches_into_the_moments_of_a_shock(model, q, b, claims, decide):
    square = model.define("square", model.expectation(model.shock("e", mean=b, deviation=q) ** 2))
    claims.formula("value", model.define("f", square, of=q)(2), b**2 + 4)
    decide()


def test_unknowns_keep_their_values(model, q, b, claims, decide):
    p = model.unknown("p")
    model.equation("price", Eq(p, b * q))
    claims.formula("revenue", model.define("revenue", p * q, of=q)(2), 2 * b * q)
    decide()


def test_an_integral_in_the_body_does_not_move_the_argument(model, q, b, claims, decide):
    defined, solved = model.define("defined", b * q), model.unknown("solved")
    model.equation("solved", Eq(solved, b * q))
    half = model.define("half", Integral(q * x, (q, 0, 1)), of=x)
    claims.formula("definition", half(defined), b * q / 2)
    claims.formula("unknown", half(solved), b * q / 2)
    claims.formula("false", half(defined), b / 3)
    weighted = model.define("weighted", Integral(solved * x, (q, 0, 1)), of=x)
    claims.formula("unknowns still adjust", weighted(q), b * q / 2)
    decide()


def test_an_argument_goes_under_a_mean_as_written(model, q, b, claims, decide):
    noise = model.shock("noise", deviation=b)
    variance = model.define("variance", model.expectation(q**2) - model.expectation(q) ** 2, of=q)
    claims.formula("variance", variance(q * noise + 1), q**2 * b**2)
    decide()


def test_all_arguments_go_in_at_once(model, q, b, claims, decide):
    income = model.define("income", b * q)
    utility = model.define("utility", income - q**2, of=(income, q))
    claims.formula("one as itself", utility(income, 0), income)
    noise = model.shock("noise", mean=b, deviation=1)
    loss = model.define("loss", model.expectation((noise - q) ** 2), of=(q, b))
    claims.formula("crossed", loss(b, 1), 1 + (b - 1) ** 2)
    decide()


def test_a_derivative_is_taken_inside_the_domain_only(model, q, b, claims, check):
    marginal = model.define("marginal", model.derivative(q**2, q), of=q)
    claims.holds("positive", marginal(b - 1) > 0)
    claims.formula("at the end", marginal(0), 0)
    results = check()
    assert results["positive"].conditions == (b > 1,)
    assert results["at the end"].verdict == "undecided"


def test_a_derivative_at_an_unknown_in_an_equation(model, q, b, claims, decide):
    marginal, output = model.define("m", model.derivative(b * q**2, q), of=q), model.unknown("y")
    model.equation("supply", Eq(marginal(output), 1))
    claims.formula("output", output, 1 / (2 * b))
    decide()
