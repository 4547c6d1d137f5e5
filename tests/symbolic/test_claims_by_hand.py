"""Claims that a person settles at a glance, each with a near miss."""

import sympy as sp
from sympy import Integral, Sum, oo

import nareken as nk

POSITIVE = "(0, inf)"


def test_limits_of_steps_and_swings(model, claims, decide):
    y, n = model.parameter("y", POSITIVE), model.parameter("n", "[0, inf)", integer=True)
    j = model.index("j")
    claims.limit("rounding-fades", sp.ceiling(2 * y) / y, y, oo, 2)
    claims.limit("between-jumps", sp.floor(y), y, 2.5, 2)
    claims.limit("false-at-a-jump", sp.ceiling(y), y, 2, 2)
    claims.limit("false-swings", (-1) ** n * n / (n + 1), n, oo, -1)
    claims.limit("shares", Sum(j * y / (2 + j * y), (j, 0, n)), y, oo, n)
    claims.sign("false-sawtooth", y - 2 * sp.floor(y), y, "+")
    decide()


def test_sums_and_integrals_at_their_edges(model, claims, decide):
    a, b = model.parameters("a b")
    j, t = model.index("j"), sp.Symbol("t", real=True)
    claims.formula("ends", Sum(sp.binomial(3, j) * a**j, (j, 0, oo)), (1 + a) ** 3)
    claims.formula("either-way", Integral(abs(t), (t, a, b)), (b * abs(b) - a * abs(a)) / 2)
    claims.possible("across-a-kink", Integral(abs(t), (t, a, b)) < 0)
    decide()


def test_a_positive_concave_function_rises(model, claims, decide):
    x, utility = model.parameter("x", POSITIVE), model.function("U", POSITIVE)
    model.assume(utility(x).diff(x, 2) < 0)
    claims.holds("rises", utility(x).diff(x) > 0)
    decide()


def test_constant_returns(model, claims, decide):
    (x, y, s), output = model.parameters("x y s", POSITIVE), model.function("F", POSITIVE)
    model.assume(sp.Eq(output(s * x, s * y), s * output(x, y)), everywhere=True)
    claims.formula("euler", output(x, y), x * output(x, y).diff(x) + y * output(x, y).diff(y))
    claims.formula("per-head", output(x, y), x * output(1, y / x))
    decide()


def test_functions_that_meet_a_differential_equation(model, claims, decide):
    model.parameters("r rho", POSITIVE), model.parameter("t")
    model.function("c", POSITIVE), model.function("m", POSITIVE)
    model.assume("m(t) c(t)^2 = exp(-rho t)", "m'(t) = -r m(t)", everywhere=True)
    claims.holds("growth", "c'(t)/c(t) = (r - rho)/2")
    claims.holds("false-growth", "c'(t)/c(t) = r - rho")
    assert decide()["growth"].audit.points


def test_sums_beyond_the_end_of_a_table(model, claims, decide):
    age, j = model.parameter("x", "[0, 1]", integer=True), model.index("j")
    alive = model.function("l", "[0, inf)")
    model.calibrate(l=nk.LifeTable.from_survivors([10, 4], first_age=0), x=0)
    claims.number("after-death", Sum((1 - alive(j) / 10) / 2**j, (j, 0, oo)), "0.8000")
    claims.number("quarterly", Sum(alive(age + sp.floor(j / 4)), (j, 0, oo)), "56.00")
    claims.maximum("youngest", alive(age), age, 0, at={})
    claims.maximum("false-oldest", alive(age), age, 1, at={})
    decide()
