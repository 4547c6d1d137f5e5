"""Where a claim is right or wrong only through its domain: poles, roots, ends, kinks, branches."""

import pytest
import sympy as sp
from sympy import Abs, Eq, Max, Min, Ne, Piecewise, Rational, log, oo, sqrt

import nareken as nk

POSITIVE, NONNEGATIVE = "(0, inf)", "[0, inf)"


def is_excluded(result, point):
    """Whether a proof says that it does not cover the point."""
    return any(condition.subs(point) == sp.false for condition in result.conditions)


def assert_not_proved_at(result, point):
    assert result.verdict != "proved" or is_excluded(result, point), result


def assert_not_proved(check):
    """For a claim that speaks of nothing: a refusal is as good as an open verdict."""
    try:
        results = check(time_limit=3)
    except nk.NarekenError:
        return
    assert "proved" not in {result.verdict for result in results.values()}


def test_open_and_closed_ends(model, claims, decide):
    x, y = model.parameter("x", "(0, 1)"), model.parameter("y", "[0, 1]")
    claims.holds("true", x * (1 - x) > 0)
    claims.holds("true/weak", y * (1 - y) >= 0)
    claims.holds("false/low", y + y**2 > 0)
    claims.holds("false/high", y**3 < 1)
    claims.holds("false/corner", x * y < x)
    results = decide()
    assert [results[id].witness[y] for id in ("false/low", "false/high")] == [0, 1]


def test_an_assumption_says_nothing_where_its_factor_is_zero(model, claims, decide):
    share, cost = model.parameter("share", "[0, 1]"), model.parameter("cost", NONNEGATIVE)
    p, c = model.parameters("p c", POSITIVE)
    model.assume(share * (p - c) >= cost)
    claims.holds("true", p >= c, given=share > 0)
    claims.holds("false", p + 1000 >= c)
    assert decide()["false"].witness[share] == 0


def test_a_pole_is_a_condition_and_an_open_gap_refutes(model, claims, decide):
    i, x = model.parameter("i", "(-1, inf)"), model.parameter("x")
    claims.formula("true", 1 / (1 + i) + 1 / (1 + i) ** 2, (1 - (1 + i) ** -2) / i)
    claims.formula("false/log", log(x**2), 2 * log(x))
    claims.formula("false/root", sqrt(x * i**2), sqrt(x) * Abs(i))
    claims.holds("false/flat", 1 / Max(x, 0) > 0)
    claims.sign("false/slope", log(x), x, "-", given=x < 0)
    results = decide()
    assert is_excluded(results["true"], {i: 0})
    assert not is_excluded(results["true"], {i: 1})
    assert all(result.witness[x] < 0 for id, result in results.items() if id != "true")


def test_a_step_function_that_is_zero_is_no_thin_pole(model, claims, decide):
    x = model.parameter("x", "(0, 3)")
    claims.holds("false", 1 / sp.floor(x) > 0)
    decide()


def test_a_function_outside_its_real_domain_proves_nothing(model, claims, decide):
    x = model.parameter("x")
    claims.formula("false/asin", sp.asin(x) * (x + 1), sp.asin(x) * x + sp.asin(x))
    claims.holds("false/lambert", sp.LambertW(x) ** 2 >= 0)
    decide()


def test_zero_and_negative_bases(model, claims, decide):
    x, a = model.parameter("x", NONNEGATIVE), model.parameter("a", POSITIVE)
    y, n = model.parameter("y"), model.parameter("n", "[1, inf)", integer=True)
    claims.holds("true/zero", x**a >= 0)
    claims.holds("false/zero", x**a > 0)
    claims.formula("true/root", sqrt(y**4), y**2)
    claims.formula("false/root", sqrt(y**2), y)
    claims.formula("false/law", (y**2) ** a, y ** (2 * a))
    claims.holds("false/odd", y**n >= 0)
    results = decide()
    assert results["false/zero"].witness[x] == 0
    assert (y**n).subs(results["false/odd"].witness) < 0


def test_a_whole_exponent_is_whole_however_it_is_given(model, claims, decide):
    r, e = model.parameters("r e")
    n = model.parameter("n", "[1, inf)", integer=True)
    T = model.define("T", n + 1)
    claims.formula("true/defined", (1 + r) ** T, (1 + r) * (1 + r) ** n)
    claims.holds("true/triangle", r ** (n * (n + 1) / 2) <= Abs(r ** (n * (n + 1) / 2)))
    claims.holds("true/calibrated", r**e > 0, at={r: -2, e: 2})
    claims.holds("true/given", r**e >= 0, given=Eq(e, 2))
    decide(unless=["where it has a real value"])


def test_a_guarded_formula_need_not_be_real_outside_its_guard(model, claims, decide):
    x = model.parameter("x")
    y = model.define("y", x / model.parameter("b", POSITIVE))
    claims.holds("true/implies", sp.Implies(x > 0, log(x) < x))
    claims.holds("true/or", (x < 0) | (sqrt(x) + 1 > 0))
    claims.holds("true/piecewise", Piecewise((sqrt(x), x > 0), (0, True)) >= 0)
    claims.holds("true/quotient", sp.Implies(y > 0, log(y) < y))
    claims.holds("true/not", sp.Not((x > 0) & (log(x) > x)))
    claims.iff("true/iff", (x > 0) & (log(x) > 0), x > 1)
    claims.holds("false/too-wide", sp.Implies(x > -1, log(x) < x))
    decide()


def test_a_pole_in_one_piece_does_not_remove_the_other_piece(model, claims, decide):
    x, pole = model.parameter("x"), Rational(123, 1000)
    claims.holds("false", Piecewise((sqrt(1 + 1 / (x - pole) ** 2), Ne(x, pole)), (-1, True)) > 0)
    decide()


def test_a_pole_of_the_solution_is_no_assumption(model, claims, check):
    a, b = model.parameter("a", "[0, 1]"), model.parameter("b")
    model.equation("e", Eq(a * model.unknown("x"), a * b))
    c = model.parameter("c")
    model.assume(c >= a)
    claims.holds("direct", a > 0)
    claims.holds("linked", c > 0)
    for result in check().values():
        assert_not_proved_at(result, {a: 0, c: 0})


def test_an_open_set_where_an_unknown_is_free_is_not_dropped(model, claims, check):
    a, (x, y) = model.parameter("a"), model.unknowns("x y")
    model.equation("level", Eq(x, Max(a, 0)))
    model.equation("share", Eq(x * y, x))
    claims.holds("c", a > 0)
    try:
        assert_not_proved_at(check()["c"], {a: -1})
    except nk.NarekenError as error:
        assert "no unique solution" in str(error)


def test_a_quadratic_that_turns_linear_keeps_its_solution(model, claims, check):
    a, x = model.parameter("a", NONNEGATIVE), model.unknown("x", POSITIVE)
    model.equation("e", Eq(a * x**2 + x, 1))
    claims.holds("below", x < 1)
    claims.possible("reached", Eq(x, 1))
    claims.number("number", x, "1.00", at={a: 0})
    claims.sign("slope", x, a, "-", at={a: 0})
    results = check()
    assert_not_proved_at(results["below"], {a: 0})
    assert results["reached"].verdict != "refuted" or is_excluded(results["reached"], {a: 0})
    assert results["number"].verdict == "proved"
    assert results["slope"].verdict != "refuted"


def test_a_claim_must_hold_on_every_solution(model, claims, decide):
    a, x = model.parameter("a", POSITIVE), model.unknown("x")
    model.equation("e", Eq(x**2, a))
    model.calibrate(a=4)
    claims.formula("true", Abs(x), sqrt(a))
    claims.possible("true/possible", x < 0)
    claims.number("true/number", x**2, "4")
    claims.formula("false", x, sqrt(a))
    claims.sign("false/sign", x, a, "+")
    claims.number("false/plus", x, "2")
    claims.number("false/minus", x, "-2")
    witness = decide()["false"].witness
    assert witness[x] == -sqrt(witness[a])


def test_a_steady_state_at_zero_counts_if_the_range_holds_it(model, claims, decide):
    alpha, (k, y) = model.parameter("alpha", "(0, 1)"), model.unknowns("k y", NONNEGATIVE)
    model.equation("output", Eq(y, k**alpha))
    model.equation("steady", Eq(k, y / 2))
    claims.holds("false", k > 0)
    decide()


def test_claims_on_a_solution_with_no_closed_form(model, claims, decide):
    a, v = model.parameter("a", POSITIVE), model.unknown("v", POSITIVE)
    model.equation("e", Eq(v**5 + v**2 + v, a))
    model.calibrate(a=1)
    claims.sign("true/sign", v, a, "+")
    claims.holds("true/bound", v < a)
    claims.formula("true/formula", v, 1, given=Eq(a, 3))
    claims.number("true/number", v, "0.5865437103")
    claims.number("false/number", v, "0.5865437104")
    claims.holds("false/bound", v < 2)
    assert decide()["false/bound"].witness[a] >= 38


def test_each_root_of_an_implicit_equation_counts(model, claims, decide):
    x = model.unknown("x")
    model.equation("e", Eq(x**5 - 5 * x + 1, 0))  # at -1.54, 0.20 and 1.44
    claims.holds("true", Abs(x) < 2)
    claims.holds("false/low", x > -1.5)
    claims.holds("false/middle", Abs(x) > 1)
    claims.holds("false/high", x < 1.4)
    decide()


def test_kinks_are_split_into_cases(model, claims, decide):
    y, allowance = model.parameters("y allowance", POSITIVE)
    t = model.parameter("t", "(0, 1)")
    tax = model.define("tax", t * Max(y - allowance, 0))
    claims.formula("true", tax, t * (y - Min(y, allowance)))
    claims.sign("true/net", y - tax, y, "+")
    claims.sign("true/weak", tax, y, ">=0")
    claims.sign("false/strict", tax, y, "+")
    claims.formula("false", tax, t * (y - allowance))
    results = decide()
    assert all((y < allowance).subs(results[id].witness) for id in ("false", "false/strict"))


def test_a_kink_inside_a_kink_is_no_pole(model, claims, decide):
    y, a, t = model.parameters("y a t", POSITIVE)
    claims.sign("true", Max(0, t * Max(0, y - a)), y, ">=0")
    claims.sign("false", Max(0, t * Max(0, y - a)), y, "+")
    decide()


def test_a_jump_is_never_passed_over_in_silence(model, claims, check):
    y = model.parameter("y", POSITIVE)
    k = model.index("k")
    claims.sign("cliff", Piecewise((y + 10, y < 1), (y, True)), y, "+")
    claims.sign("in-a-sum", y + sp.Sum(Piecewise((5, y < k), (0, True)), (k, 1, 3)), y, "+")
    for result in check().values():
        assert_not_proved_at(result, {y: 1})


def test_whole_numbers_are_whole(model, claims, decide):
    n, x = model.parameter("n", integer=True), model.parameter("x")
    claims.holds("true", n**2 >= n)
    claims.holds("true/gap", n >= 1, given=2 * n > 0)
    claims.holds("false/real", x**2 >= x)
    claims.holds("false/distant", Ne(n * (n + 1), 1000 * 1001))
    assert decide()["false/distant"].witness[n] in (1000, -1001)


def test_steps_of_a_whole_number_stay_inside_its_range(model, claims, decide):
    n = model.parameter("n", "[0, 3]", integer=True)
    claims.sign("true", Min(n, 3), n, "+")
    claims.sign("true/second", model.derivative(Min(n, 3), n), n, "0")
    decide()


def test_a_limit_holds_in_each_case_of_the_other_parameters(model, claims, decide):
    a, x = model.parameter("a", NONNEGATIVE), model.parameter("x", POSITIVE)
    q, y = model.parameter("q", "(0, 1]"), model.parameter("y")
    claims.limit("false/power", q**x, x, oo, 0)
    claims.limit("false/slope", a * x + 1, x, oo, oo)
    claims.limit("false/kink", Piecewise((1, a * x >= 1), (0, True)), x, oo, 1)
    claims.limit("false/abs", Min(Abs(y) * x, 1), x, oo, 1)
    claims.limit("false/flat", Piecewise((1, Max(y, 0) * x >= 1), (0, True)), x, oo, 1)
    claims.limit("true/kink", sp.sign(a * x + 1), x, oo, 1)
    claims.limit("false/two-sides", 1 / y, y, 0, oo)
    claims.limit("true/one-side", 1 / x, x, 0, oo)
    decide(unless=["special case"])


def test_a_limit_is_taken_where_the_assumptions_allow_it(model, claims, decide):
    r, g = model.parameter("r", POSITIVE), model.parameter("g")
    model.assume(g < r)
    claims.limit("true", Abs(g) + r, r, 0, -g)
    decide()


@pytest.mark.parametrize(("to", "value"), [(oo, 0), (-2, -0.5)])
def test_a_limit_outside_the_range_is_not_proved(model, claims, check, to, value):
    x = model.parameter("x", "(0, 1)")
    claims.limit("c", 1 / x, x, to, value)
    assert_not_proved(check)


def test_an_extremum_at_the_calibration_still_moves_its_parameter(model, claims, decide):
    a, t = model.parameters("a t", POSITIVE)
    model.calibrate(a=10, t=1)
    claims.maximum("true", t * (a - t), t, 5, at={})
    claims.maximum("false", t * (a - t), t, a / 4, at={})
    decide()


def test_an_extremum_is_over_what_is_given(model, claims, decide):
    t = model.parameter("t")
    claims.maximum("true", t**3 - 3 * t, t, Eq(t**2, 1), given=t < 0)
    claims.maximum("false/outside", t * (4 - t), t, 3, given=t < 1)
    claims.maximum("false/local", t**3 - 3 * t, t, -1)
    decide()


def test_the_place_of_an_extremum_must_exist(model, claims, check):
    t, a = model.parameters("t a")
    n = model.parameter("n", NONNEGATIVE, integer=True)
    claims.minimum("no-root", (t**2 - a) ** 2, t, Eq(t**2, a))
    claims.maximum("not-whole", n * (a - n), n, a / 2, given=a > 0)
    results = check()
    assert_not_proved_at(results["no-root"], {a: -1})
    assert_not_proved_at(results["not-whole"], {a: 1})


def test_the_order_of_a_logarithm(model, claims, check):
    x = model.parameter("x", POSITIVE)
    claims.approximation("first", log(1 + x), x, small=[x])
    claims.approximation("second", log(1 + x), x, small=[x], order=2)
    assert [result.verdict for result in check(time_limit=30).values()] == ["proved", "refuted"]


def test_an_order_is_judged_under_what_is_given_or_calibrated(model, claims, decide):
    r, g = model.parameters("r g", POSITIVE)
    model.calibrate(r=0.03, g=0.01)
    claims.approximation("false", r + r * g, g, small=[r, g], order=2, given=Eq(r, g))
    claims.approximation("true", (1 + r) / (1 + g) - 1, r - g, small=[r, g], at={})
    decide()


def test_the_mean_of_a_shock_lies_in_its_range(model, claims, decide):
    e = model.shock("e", POSITIVE, mean=model.parameter("mu"))
    claims.holds("true", model.expectation(e) > 0)
    decide()


def test_a_positive_shock_cannot_have_mean_zero(model, claims, check):
    with pytest.raises(nk.NarekenError):
        claims.formula("c", model.expectation(model.shock("e", POSITIVE, mean=0)), 0)
        check()


def test_an_extremum_with_several_solutions_does_not_stop_the_check(model, claims, decide):
    t, y = model.parameter("t", POSITIVE), model.unknown("y")
    model.equation("e", Eq(y**2, 1))
    claims.maximum("false", y * t * (2 - t), t, 1)
    decide(unless=["several solutions"])


def test_a_whole_parameter_cannot_be_moved_to_a_fraction(model, claims, check):
    n, x = model.parameter("n", NONNEGATIVE, integer=True), model.parameter("x", POSITIVE)
    try:
        claims.formula("c", model.at(sp.floor(n), {n: x}), x)
        assert_not_proved_at(check()["c"], {x: Rational(1, 2)})
    except nk.NarekenError as error:
        assert "whole" in str(error)
