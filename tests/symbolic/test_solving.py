"""Expected solutions are worked out by hand, or by mpmath from the equations as typed."""

import mpmath as mp
import pytest
import sympy as sp
from sympy import Eq, Rational

import nareken as nk

POSITIVE = "(0, inf)"


def same(left, right):
    return sp.cancel(left - right) == 0


def state(model, *equations):
    for number, equation in enumerate(equations, 1):
        model.equation(f"e{number}", equation)


def refusal(action):
    with pytest.raises(nk.NarekenError) as caught:
        action()
    message = str(caught.value)
    assert len(message.splitlines()) in (2, 3), message
    return message


@pytest.fixture
def market(model):
    a, b, d = model.parameters("a b d", POSITIVE)
    t = model.parameter("t", "[0, inf)")
    p, x = model.unknowns("p x")
    model.equation("demand", Eq(x, a - b * p))
    model.equation("supply", Eq(x, d * (p - t)))
    model.define("R", t * x)
    return a, b, d, t, p, x, model["R"]


def test_a_linear_model_with_a_definition(model, market):
    a, b, d, t, p, x, R = market
    solution = nk.solve(model)
    assert set(solution) == {p, x, R}
    assert same(solution[p], (a + d * t) / (b + d))
    assert same(solution[R], t * d * (a - b * t) / (b + d))
    assert same(solution["p - t"], (a - b * t) / (b + d))
    assert solution.conditions == ()


def test_steps_are_the_smallest_blocks_in_order(model):
    a = model.parameter("a")
    w, x, y, z = model.unknowns("w x y z")
    state(model, Eq(z, x * y), Eq(x + y, w), Eq(x - y, 1), Eq(w, 2 * a))
    (branch,) = nk.solve(model).branches
    assert [(step.equations, step.unknowns) for step in branch.steps] == [
        (("e4",), (w,)),
        (("e2", "e3"), (x, y)),
        (("e1",), (z,)),
    ]
    assert same(nk.solve(model)[z], a**2 - Rational(1, 4))


def test_a_product_of_unknowns_is_not_passed_off_as_one_solution(model):
    p, q, x = model.unknowns("p q x")
    state(model, Eq(p * q, 0), Eq(p * x, 0), Eq(p * (q + x + 1), 0))
    assert "no unique solution" in refusal(lambda: nk.solve(model))


def test_three_products_in_four_unknowns_are_too_few(model):
    p, q, x, y = model.unknowns("p q x y")
    state(model, Eq(p * q, 0), Eq(p * x, 0), Eq(p * y, 0))
    assert "Too few equations" in refusal(lambda: nk.solve(model))


def test_very_large_and_small_coefficients(model):
    a, p = model.parameter("a", POSITIVE), model.unknown("p", POSITIVE)
    state(model, Eq(3e10 / a, 1 / (10**9 * a * p**2)))
    assert sp.simplify(nk.solve(model)[p] - sp.sqrt(30) / (3 * 10**10)) == 0


def test_a_quintic_is_implicit_and_still_has_a_value(model):
    v, p = model.unknowns("v p")
    state(model, Eq(v**5 + v**2 + v, 1), Eq(p, v))
    solution = nk.solve(model)
    assert [step.unknowns for step in solution.implicit] == [(v,)]
    assert float(solution[p]) == pytest.approx(0.5865437103, abs=1e-10)


def test_an_implicit_solution_evaluates_once_parameters_are_numbers(model):
    price, y = model.parameter("P", POSITIVE), model.unknown("y", "(-1, inf)")
    state(model, Eq(price, sum(5 / (1 + y) ** k for k in range(1, 6)) + 100 / (1 + y) ** 5))
    root = mp.findroot(lambda i: 5 * (1 - (1 + i) ** -5) / i + 100 / (1 + i) ** 5 - 95, 0.06)
    assert float(nk.solve(model)[y].subs(price, 95)) == pytest.approx(float(root), rel=1e-12)


def test_an_implicit_unknown_with_several_values_gives_none_of_them(model):
    x = model.unknown("x")
    state(model, Eq(x**5 - 5 * x + 1, 0))
    assert "several" in refusal(lambda: float(nk.solve(model)[x]))


def test_a_zero_determinant_is_a_stated_condition(model):
    m, (p, q) = model.parameter("m"), model.unknowns("p q")
    state(model, Eq(p, m * q), Eq(q, m * p))
    solution = nk.solve(model)
    assert (solution[p], solution[q]) == (0, 0)
    holds = [bool(sp.And(*solution.conditions).subs(m, value)) for value in (-1, 0, 1, 2)]
    assert holds == [False, True, False, True]


def test_the_range_of_an_unknown_does_not_hide_its_pole(model):
    a, x = model.parameter("a", "[0, inf)"), model.unknown("x", POSITIVE)
    state(model, Eq(a * x**2 + x, 1))
    solution = nk.solve(model)
    assert solution[x].subs(a, 2) == Rational(1, 2)
    assert solution[x].subs(a, 0) == 1 or not sp.And(*solution.conditions).subs(a, 0)


def test_a_steady_state_with_symbolic_exponents(model):
    alpha, beta, delta = model.parameters("alpha beta delta", "(0, 1)")
    k, c = model.unknowns("k c", POSITIVE)
    state(
        model,
        Eq(c + delta * k, k**alpha),
        Eq(1, beta * (alpha * k ** (alpha - 1) + 1 - delta)),
    )
    solution = nk.solve(model)
    point = {alpha: Rational(3, 10), beta: Rational(24, 25), delta: Rational(1, 10)}
    capital = ((1 / 0.96 + 0.1 - 1) / 0.3) ** (1 / (0.3 - 1))
    assert not solution.implicit
    assert float(solution[k].subs(point)) == pytest.approx(capital, rel=1e-12)
    assert float(solution[c].subs(point)) == pytest.approx(capital**0.3 - capital / 10, rel=1e-12)


def test_first_order_conditions_of_a_cobb_douglas_consumer(model):
    alpha, (p, q, w) = model.parameter("alpha", "(0, 1)"), model.parameters("p q w", POSITIVE)
    x, y = model.unknowns("x y", POSITIVE)
    utility = alpha * sp.log(x) + (1 - alpha) * sp.log(y)
    (multiplier,) = model.maximise("choice", utility, [x, y], [Eq(p * x + q * y, w)])
    solution = nk.solve(model)
    assert same(solution[x], alpha * w / p)
    assert same(solution[multiplier], 1 / w)


@pytest.mark.parametrize(
    ("equation", "range", "roots"),
    [
        ("x^2 = 4", None, {-2, 2}),
        ("x^2 = 4", POSITIVE, {2}),
        ("x^2 = 4", "[-2, 2)", {-2}),
        ("x^3 = -8", None, {-2}),
        ("(x - 1)^2 = 0", None, {1}),
        ("sqrt(x + 2) = x", None, {2}),
        ("x*sqrt(x + 1) = 0", None, {-1, 0}),
        ("(x + 3)*sqrt(x) = 0", None, {0}),
        ("x^(2/3) = 4", None, {8}),
        ("(x^2 - 1)/(x - 1) = x^2 + 1", None, {0}),
        ("log(x) + log(x - 1) = log(2)", None, {2}),
        ("log(x^2) = 0", None, {-1, 1}),
        ("x*log(x) = 0", "[0, inf)", {1}),
        ("exp(2*x) - 3*exp(x) + 2 = 0", None, {0, sp.log(2)}),
        ("abs(x - 1) = 2", None, {-1, 3}),
        ("max(x, 2*x) = -4", None, {-4}),
    ],
)
def test_no_root_is_lost_and_none_is_made_up(model, equation, range, roots):
    x = model.unknown("x", range)
    state(model, equation)
    assert {branch.closed(x) for branch in nk.solve(model, several=True).branches} == roots


def test_a_whole_exponent_may_have_a_negative_base(model, claims, decide):
    n = model.unknown("n", integer=True)
    state(model, Eq((-2) ** n, -8))
    claims.formula("true", n, 3)
    decide(unless=["it holds at"])


def test_several_solutions_are_named_but_what_they_share_is_given(model):
    a, x = model.parameter("a", POSITIVE), model.unknown("x")
    state(model, Eq(x**2, a))
    assert "several solutions" in refusal(lambda: nk.solve(model))
    solution = nk.solve(model, several=True)
    assert solution[x**2] == a
    assert "several solutions" in refusal(lambda: solution[x])


def test_branches_that_exclude_each_other_are_one_formula_by_cases(model):
    a, (x, y) = model.parameter("a"), model.unknowns("x y", "[0, inf)")
    state(model, Eq(x * y, 0), Eq(x - y, a))
    solution = nk.solve(model)
    assert [solution[x].subs(a, value) for value in (-3, 0, 3)] == [0, 0, 3]
    assert [solution[y].subs(a, value) for value in (-3, 0, 3)] == [3, 0, 0]


def test_extending_leaves_the_first_model_as_it_was(model, market):
    a, b, d, t, p, x, _ = market
    wider = model.extend("With profit")
    profit = wider.unknown("profit")
    wider.equation("profit", Eq(profit, (p - t) * x / 2))
    assert same(nk.solve(wider)[profit], d * (a - b * t) ** 2 / (2 * (b + d) ** 2))
    assert profit not in nk.solve(model)


def test_reclosing_swaps_an_unknown_and_a_parameter(model, market):
    a, b, d, t, p, x, _ = market
    solution = nk.solve(model.reclose(fix=p, free=t))
    assert same(solution[t], ((b + d) * p - a) / d)
    assert same(solution[x], a - b * p)
    assert t not in nk.solve(model)


def test_reclosing_can_fix_a_definition(model, market):
    _, b, d, t, _, _, R = market
    solution = nk.solve(model.reclose(fix=R, free=model["a"]))
    assert same(solution["a"], b * t + R * (b + d) / (d * t))


def test_a_redefined_parameter_keeps_its_range(model, market, claims, decide):
    a, b, d, t, p, _, _ = market
    rate = model.parameter("rate")
    model.redefine(t, (1 + rate) ** 3 - 1)
    assert same(nk.solve(model)[p], (a + d * ((1 + rate) ** 3 - 1)) / (b + d))
    claims.holds("true", rate >= 0)
    claims.holds("false", rate > 0)
    decide()


def test_a_solution_reads_in_the_papers_own_shorthand(model):
    c, t, m, G = model.parameters("c t m G", "(0, 1)")
    leakage = model.define("leakage", 1 - c * (1 - t) + m)
    Y = model.unknown("Y")
    state(model, Eq(Y, c * (1 - t) * Y - m * Y + G))
    assert nk.solve(model).in_shorthand(Y) == G / leakage


def test_too_few_equations(model, market):
    y, z = model.unknowns("y z")
    model.equation("link", Eq(y, z + model["p"]))
    message = refusal(lambda: nk.solve(model))
    assert message.startswith("Too few equations: for y and z there is only 'link'.")


def test_too_many_equations(model, market):
    model.equation("other", Eq(model.unknown("y"), 1))
    model.equation("ceiling", Eq(model["p"], 3))
    message = refusal(lambda: nk.solve(model))
    assert message.startswith(
        "Too many equations: 'demand', 'supply' and 'ceiling' have only p and x"
    )


def test_dependent_equations(model):
    a, (x, y) = model.parameter("a"), model.unknowns("x y")
    state(model, Eq(x + y, a), Eq(2 * x + 2 * y, 2 * a))
    assert "for x and y: 'e1' and 'e2' are dependent" in refusal(lambda: nk.solve(model))


def test_equations_that_are_dependent_only_once_an_earlier_one_is_solved(model):
    x, y = model.unknowns("x y")
    state(model, Eq(x**2, x), Eq(x * y, x))
    assert "no unique solution for y" in refusal(lambda: nk.solve(model))


@pytest.mark.parametrize(
    ("equations", "range"),
    [
        (["x + y = 1", "x + y = 2"], None),
        (["x^2 = -1", "y = 1"], None),
        (["x = y", "y = -1"], POSITIVE),
    ],
)
def test_no_solution(model, equations, range):
    model.unknowns("x y", range)
    state(model, *equations)
    message = refusal(lambda: nk.solve(model))
    assert message.startswith(("No real value", "No values meet"))


def test_clashing_assumptions_are_named_without_the_innocent_ones(model, market):
    a, b, d, t, *_ = market
    model.assume(a > b, d > t, b > 2 * a)
    message = refusal(lambda: nk.solve(model))
    assert "a > b" in message
    assert "b > 2*a" in message
    assert "d > t" not in message


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda m: m.equation("tax", Eq(sp.Symbol("tt"), 1)), "Did you mean t?"),
        (lambda m: m.assume("tt2 > 0"), "tt2"),
        (lambda m: m.parameter("a"), "a is already declared"),
        (lambda m: m.parameter("a b"), "is not a name"),
        (lambda m: m.equation("demand", "p = 1"), "already an equation 'demand'"),
        (lambda m: m.equation("floor", "p > 1"), "model.assume"),
        (lambda m: m.equation("same", m["p"] == m["t"]), "sp.Eq"),
        (lambda m: m.calibrate(a=0), "a = 0 lies outside its range (0, inf)"),
        (lambda m: m.calibrate(p=1), "p is not a parameter"),
        (lambda m: m.parameter("c", "(1, 0)"), "is empty"),
        (lambda m: m.parameter("c", "(0, a)"), "model.assume"),
        (lambda m: m.parameter("n", "(0, 1)", integer=True), "no whole number"),
        (lambda m: m.reclose(fix=[m["p"], m["x"]], free=m["t"]), "Free one parameter for each"),
        (lambda m: m.redefine(m["t"], 2 * m["t"]), "depends on t itself"),
    ],
)
def test_a_bad_declaration_gives_the_cause_and_the_fix(model, market, action, expected):
    assert expected in refusal(lambda: action(model))


def test_a_claim_id_is_used_once_in_a_whole_paper(model, market, paper, claims):
    claims.holds("prop-1", "p > 0")
    later = paper.section("Later", model)
    assert "already has a claim 'prop-1'" in refusal(lambda: later.holds("prop-1", "x > 0"))
