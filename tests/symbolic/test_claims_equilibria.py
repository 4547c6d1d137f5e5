"""Equilibria with no closed form, with a whole number of firms, or with rational expectations."""

import pytest
import sympy as sp

import nareken as nk


def test_entry_under_any_concave_demand(model, claims, decide):
    n, c = model.parameter("n", "[1, inf)", integer=True), model.parameter("c", "(0, inf)")
    P, X = model.function("P"), model.unknown("X", "(0, inf)")
    model.assume(P(X).diff(X) < 0, P(X).diff(X, 2) <= 0)
    model.equation("Cournot", sp.Eq(P(X) + X / n * P(X).diff(X), c))
    claims.sign("total", X, n, "+")
    claims.sign("each", X / n, n, "-")
    claims.sign("false price", P(X), n, "+")
    decide()


def test_entry_under_isoelastic_demand(model, claims, decide):
    n, e = model.parameter("n", "[2, inf)", integer=True), model.parameter("e", "(1, inf)")
    claims.sign("each", (1 - 1 / (n * e)) ** e / n, n, "-")
    claims.sign("false from one firm on", (1 - 1 / ((n - 1) * e)) ** e / (n - 1), n, "-")
    decide()


def test_an_implicit_solution_at_two_points(model, claims, decide):
    a, h = model.parameters("a h", "(0, inf)")
    x = model.unknown("x", "(0, inf)")
    model.equation("quintic", sp.Eq(x**5 + x, a))
    claims.holds("rises", model.at(x, {a: a + h}) > x)
    claims.holds("false in proportion", model.at(x, {a: 2 * a}) > 2 * x)
    decide()


def test_two_points_are_not_taken_from_different_solutions(model, claims, decide):
    n, x = model.parameter("n", "[3, inf)", integer=True), model.unknown("x")
    model.equation("even", sp.Eq(sp.exp(x) + sp.exp(-x) + x**2, n))
    claims.sign("on the positive branch", x, n, "+", given=x > 0)
    decide(unless=["several solutions"])


def test_a_root_beside_a_trivial_one(model, claims, decide):
    """The final size of an epidemic; iterating z = 1 - exp(-2 z) gives 0.79681."""
    R, z = model.parameter("R", "(1, inf)"), model.unknown("z", "(0, 1)")
    model.equation("final size", sp.Eq(1 - z, sp.exp(-R * z)))
    model.calibrate(R=2)
    claims.number("size", z, "0.7968")
    decide()


def test_a_threshold_between_powers(model, claims, decide):
    s, t = model.parameters("s t", "(1, inf)")
    f = model.parameter("f", "(0, inf)")
    claims.iff("selection", t * f ** (1 / (s - 1)) > 1, t ** (s - 1) * f > 1)
    claims.iff("false selection", t * f ** (1 / (s - 1)) > 1, t**s * f > 1)
    decide()


def test_the_inflation_bias(model, claims, decide):
    weight, target, s = model.parameters("weight target s", "(0, inf)")
    e = model.shock("e", deviation=s)
    p, y = model.unknowns("p y")
    model.equation("Phillips curve", sp.Eq(y, p - model.expectation(p) + e))
    model.equation("discretion", sp.Eq(p + weight * (y - target), 0))
    claims.formula("bias", model.expectation(p), weight * target)
    claims.formula("output", y, e / (1 + weight))
    claims.formula("false output", y, e)
    decide()


def test_a_belief_that_confirms_itself_is_no_solution(model):
    e, x = model.shock("e"), model.unknown("x")
    model.equation("sunspot", sp.Eq(x, model.expectation(x) + e))
    with pytest.raises(nk.NarekenError, match="own mean"):
        nk.solve(model)


def test_a_price_index_with_trade_costs(model, claims, decide):
    sigma, tau = model.parameters("sigma tau", "(1, inf)")
    n, wage = model.parameters("n wage", "(0, inf)")
    p = model.unknown("p", "(0, inf)")
    model.equation("markup", sp.Eq(p * (1 - 1 / sigma), wage))
    closed = n ** (1 / (1 - sigma)) * p
    trading = (n * p ** (1 - sigma) + n * (tau * p) ** (1 - sigma)) ** (1 / (1 - sigma))
    claims.formula("ratio", trading / closed, (1 + tau ** (1 - sigma)) ** (1 / (1 - sigma)))
    claims.holds("gains from trade", trading < closed)
    claims.sign("they shrink with substitution", trading / closed, sigma, "+")
    claims.holds("false by half", trading < closed / 2)
    decide()
