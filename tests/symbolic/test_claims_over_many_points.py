"""Means, sums and integrals of a solution, which look at more points than the model's own.

True values are worked out by hand, case by case.
"""

import pytest
import sympy as sp
from sympy import Eq, Integral, Max, Rational, Sum, exp, log, oo

import nareken as nk

x, y = sp.symbols("x y", real=True)
j, k = sp.symbols("j k", integer=True)


@pytest.fixture
def output(model):
    """With a lower bound on the rate, it is the shock if that is negative, and else half of it."""
    shock = model.shock("shock", deviation=1, normal=True)
    rate, output = model.unknowns("rate output")
    model.equation("demand", Eq(output, shock - rate))
    model.equation("rule", Eq(rate, Max(output, 0)))
    return output


def test_a_mean_runs_over_all_cases(model, output, claims, decide):
    mean = model.define("mean", model.expectation(output))
    claims.formula("bias", mean, -1 / (2 * sp.sqrt(2 * sp.pi)))
    claims.formula("false", mean, 0)
    claims.number("false number", mean, "0.00")
    claims.holds("rate", model.expectation(model["rate"]) > 0)
    decide()
    assert nk.lambdify(model, mean)() == pytest.approx(-0.19947114)


def test_an_equation_with_a_mean_over_cases_is_refused(model, output):
    model.equation("belief", Eq(model.unknown("belief"), model.expectation(output)))
    with pytest.raises(nk.NarekenError, match=r"several cases|some values of a normal"):
        nk.solve(model)


def test_a_parameter_runs_over_all_cases(model, claims, decide):
    c, q = model.parameter("c"), model.unknown("q")
    model.equation("kinked", Eq(q + Max(q, 0), c))
    claims.formula("integral", Integral(q, (c, -1, 1)), Rational(-1, 4))
    claims.formula("false", Integral(q, (c, -1, 1)), 0)
    decide()
    assert nk.solve(model)[model.at(q, {c: -2})] == -2


def test_an_implicit_unknown_is_no_constant_in_a_sum(model, claims, decide):
    n, q = model.parameter("n", "[1, inf)", integer=True), model.unknown("q", "(0, inf)")
    model.equation("root", Eq(q + log(q) + q**5, n))
    claims.formula("false", Sum(q, (n, 1, 2)), 2 * q)
    decide(unless=["needs a closed form"])


def test_an_unknown_moves_in_the_sum_of_a_later_equation(model, claims, decide):
    n = model.parameter("n", "[1, inf)", integer=True)
    half, total = model.unknowns("half total")
    model.equation("half", Eq(2 * half, n))
    model.equation("total", Eq(total, Sum(half, (n, 1, 4))))
    claims.formula("total", total, 5)
    decide()


def test_consumer_surplus(model, claims, decide):
    a, b = model.parameters("a b", "(0, inf)")
    t = model.parameter("t", "[0, inf)")
    p, q = model.unknowns("p q")
    willing = model.define("willing", a - b * q)
    model.equation("demand", Eq(p, willing))
    model.equation("supply", Eq(p, t))
    surplus = Integral(willing - p, (q, 0, q))
    claims.formula("over an unknown", surplus, (a - t) ** 2 / (2 * b))
    claims.formula("over the tax", Integral(q, (t, 0, t)), model.at(surplus, {t: 0}) - surplus)
    claims.formula("false", surplus, 0)
    decide()


def test_an_inner_limit_converges_where_the_outer_index_runs(model, claims, decide):
    n = model.parameter("n", "[1, inf)", integer=True)
    claims.formula("integrals", Sum(Integral(exp(-j * x), (x, 0, oo)), (j, 1, 3)), Rational(11, 6))
    claims.formula("double", Integral(y**x, (y, 0, 1), (x, 0, 1)), log(2))
    claims.formula("sums", Sum((1 - exp(-j)) * Sum(exp(-j * k), (k, 0, oo)), (j, 1, n)), n)
    decide()


def test_an_index_does_not_have_the_range_of_its_namesake(model, claims, decide):
    t = model.parameter("t", "(0, 1]")
    nested = Integral(t * Integral(abs(y), (y, 0, t)), (t, -1, 0))
    claims.formula("negative", nested, Rational(1, 8), given=t < 1)
    claims.formula("false", nested, Rational(-1, 8))
    decide()


def test_a_mean_of_an_endless_sum_needs_it_to_converge(model, claims, decide):
    a, shock = model.parameter("a", "(0, inf)"), model.shock("shock", mean=1)
    mean = model.expectation(Sum(a**k * shock, (k, 0, oo)))
    claims.formula("discounted", mean, 1 / (1 - a), given=a < 1)
    claims.formula("false", mean, 1 / (1 - a))
    decide()


def test_also_in_an_equation(model, claims, decide):
    a, shock = model.parameter("a", "(0, inf)"), model.shock("shock", mean=1)
    price = model.unknown("price")
    model.equation("value", Eq(price, model.expectation(Sum(a**k * shock, (k, 0, oo)))))
    claims.formula("discounted", price, 1 / (1 - a), given=a < 1)
    claims.formula("false", price, 1 / (1 - a))
    decide()


def test_an_implicit_solution_is_best_at_an_end(model, claims, decide):
    t, a = model.parameter("t", "[0, inf)"), model.parameter("a", "(0, inf)")
    q = model.unknown("q", "(0, inf)")
    model.equation("root", Eq(q + log(q) + q**5, a - t))
    claims.maximum("no tax", q, t, 0)
    claims.minimum("false", q, t, 0)
    decide()


def test_the_pole_of_a_best_place_is_a_condition(model, claims, decide):
    c, z, t = (
        model.parameter(*pair) for pair in [("c", "(0, inf)"), ("z", "[0, inf)"), ("t", "[0, 1]")]
    )
    claims.maximum("top", c * z - t * z**2, z, c / (2 * t))
    assert decide()["top"].conditions == (sp.Ne(t, 0),)


def test_an_objective_with_a_definition_under_an_integral(model, claims, decide):
    a, b, cost = model.parameters("a b cost", "(0, inf)")
    q = model.unknown("q")
    model.maximise("planner", Integral(model.define("P", a - b * q), (q, 0, q)) - cost * q, q)
    claims.formula("price equals cost", q, (a - cost) / b)
    claims.formula("false", q, (a - cost) / (2 * b))
    decide()


def test_unknowns_that_depend_on_their_own_total(model, claims, decide):
    a, t = model.parameters("a t")
    own, total = model.unknowns("own total")
    model.equation("firm", Eq(own, a * t + total / 2))
    model.equation("market", Eq(total, Integral(own, (t, 0, 1))))
    claims.formula("total", total, a)
    claims.formula("false", total, 2 * a * t)
    decide()


def test_an_integral_equation_is_refused(model):
    t, level = model.parameter("t"), model.unknown("level")
    model.equation("growth", Eq(level, 1 + Integral(level, (t, 0, t))))
    with pytest.raises(nk.NarekenError, match="their own mean or total"):
        nk.solve(model)


def test_operators_in_a_sum_over_a_real_parameter(model, claims, decide):
    mu, t = model.parameters("mu t")
    e = model.shock("e", mean=mu, deviation=1)
    claims.formula("mean", Sum(model.expectation(e), (e, 0, 1)), 2 * mu)
    claims.formula("moved", Sum(model.at(t**2, {t: t + 1}), (t, 0, 2)), 1 + 4 + 9)
    claims.formula("slopes", Sum(model.derivative(t**2, t), (t, 0, 2)), 0 + 2 + 4)
    decide()


class TestAParameterThatChangesItsRole:
    @pytest.fixture
    def area(self, model):
        a, t = model.parameters("a t", "(0, inf)")
        model.equation("height", Eq(model.unknown("height"), a * t))
        return model.define("area", Integral(model["height"], (t, 0, 1)))

    def test_an_integral_keeps_its_meaning(self, model, area, claims, decide):
        base = model.at(model["height"], {"t": 1})
        marginal = model.derivative(model["t"] * model["height"], "t")
        model.redefine(model["t"], 2 * model.parameter("g", "(0, inf)"))
        claims.formula("area", area, model["a"] / 2)
        claims.formula("false", area, model["height"])
        claims.formula("base", base, model["a"])
        claims.formula("false marginal", marginal, model["height"])
        decide(unless=["is no parameter", "no longer a parameter"])

    def test_a_derivative_keeps_its_meaning(self, model, area, paper, decide):
        height, t = model["height"], model["t"]
        marginal = model.derivative(t * height, t)
        claims = paper.section("Given the height", model.reclose(fix=height, free=t))
        claims.formula("false", marginal, height)
        decide(unless=["no longer a parameter"])

    def test_a_freed_parameter_does_not_move_inside_the_integral(self, model, area):
        assert nk.solve(model.reclose(fix=area, free=model["a"]))[model["a"]] == 2 * area


def test_a_total_derivative_under_an_integral_over_an_unknown(model, claims, decide):
    a, p = model.parameter("a"), model.unknown("p")
    model.equation("price", Eq(p, a / 2))
    claims.formula("false", Integral(model.derivative(p, a), (p, 0, 1)), 0)
    decide(unless=["is no parameter"])


def test_a_series_stays_where_the_model_has_a_solution(model, claims, decide):
    t, u = model.parameters("t u")
    square, one = model.unknown("square", "[0, inf)"), model.unknown("one")
    model.equation("none below 1", Eq(sp.sqrt(square) + 1, t))
    model.equation("free at 1", Eq(one * (u - 1), u - 1))
    claims.formula("false integral", Integral(square, (t, -1, 1)), Rational(8, 3))
    claims.formula("false sum", Sum(one, (u, 0, 2)), 3, at={u: 5})
    decide(unless=["outside the domain"])


def test_a_closed_form_that_needs_an_assumption_is_not_used_beyond_it(model, claims, check):
    a, t = model.parameters("a t", "(0, inf)")
    model.assume(a > t)
    gap = model.unknown("gap")
    model.equation("gap", Eq(gap, sp.Abs(a - t)))
    claims.formula("within", Integral(gap, (t, 0, a)), a**2 / 2)
    claims.limit("near", gap, t, 0, a)
    claims.formula("beyond", Integral(gap, (t, 0, 2 * a)), 0)
    claims.limit("far", gap, t, oo, -oo)
    verdicts = [result.verdict for result in check().values()]
    assert verdicts == ["proved", "proved", "undecided", "undecided"]


def test_an_assumption_does_not_cut_off_a_normal_shock(model, claims, decide):
    v = model.shock("v", deviation=1, normal=True)
    model.assume(v > 0)
    claims.formula("false", model.expectation(sp.Abs(v)), 0)
    decide(unless=["rules out values"])


def test_a_limit_does_not_follow_a_closed_form_into_divergence(model, claims, decide):
    r, g = model.parameters("r g", "(0, inf)")
    model.assume(r > g)
    price = model.unknown("price")
    model.equation("price", Eq(price, Sum(((1 + g) / (1 + r)) ** k, (k, 1, oo))))
    claims.limit("false", price, r, 0, -(1 + g) / g)
    claims.limit("false growth", price, g, oo, -1)
    decide(unless=["may leave the domain"])


def test_a_path_does_not_carry_a_case_beyond_the_domain(model, claims, decide):
    a, t = model.parameters("a t", "(0, inf)")
    n, last = model.parameters("n last", "[1, inf)", integer=True)
    model.assume(n <= last)
    gap, size = model.unknown("gap", "(0, inf)"), model.unknown("size")
    model.equation("gap", Eq(gap, a - t))
    model.equation("size", Eq(size, sp.Abs(gap)))
    paid = sp.Piecewise((Rational(1, 2) ** k, k <= last), (0, True))
    claims.limit("false sum", Sum(paid, (k, 1, n)), n, oo, 1)
    claims.limit("false size", size, t, oo, -oo)
    claims.approximation("false order", size, a - t, small=[a])
    decide(unless=["may leave the domain"])


def test_a_limit_stays_where_an_integral_and_a_solution_exist(model, claims, decide):
    r, g, t = model.parameters("r g t", "(0, inf)")
    model.assume(r > g)
    gap, root = model.unknowns("gap root", "(0, inf)")
    model.equation("gap", Eq(gap, 1 - t))
    model.equation("root", Eq(root**2, gap**2))
    claims.limit("false value", Integral(exp((g - r) * x), (x, 0, oo)), r, 0, -1 / g)
    claims.limit("false root", root, t, oo, -oo)
    decide(unless=["may leave the domain", "cannot approach"])
