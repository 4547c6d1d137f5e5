"""What is bound, what moves and where a formula has a value. Each case is worked out by hand."""

import pytest
import sympy as sp
from sympy import Eq, Integral, Lambda, Max, Piecewise, Rational, Sum, log, oo, sqrt

import nareken as nk

POSITIVE = "(0, inf)"
z = sp.Symbol("z", real=True)


class TestGuards:
    @pytest.mark.parametrize(
        "guarded", ["b <= 0 or log(b) < a", "b > 0 => sqrt(b) < a", "not (b > 0 and 1/sqrt(b) < a)"]
    )
    def test_an_assumption_needs_no_value_where_its_guard_decides(
        self, model, claims, decide, guarded
    ):
        model.parameters("a b")
        model.assume(guarded)
        claims.holds("false", "b >= 0")
        decide()

    def test_a_case_inside_a_sum_still_needs_a_value(self, model, claims, decide):
        r, n = model.parameter("r", POSITIVE), model.parameter("n", "[1, inf)", integer=True)
        k = model.index("k")
        total = Sum(Piecewise((k * sqrt(r - 1), n > 1), (0, True)), (k, 1, n))
        claims.holds("false", total >= 0)
        claims.holds("real", total >= 0, given=r > 1)
        claims.holds("guarded", Sum(Piecewise((sqrt(r - k), r > k), (0, True)), (k, 1, n)) >= 0)
        assert decide()["false"].lacks_value

    def test_an_empty_sum_needs_nothing_of_its_term(self, model, claims, decide):
        a, n = model.parameter("a"), model.parameter("n", "[0, inf)", integer=True)
        claims.formula("empty", Sum(log(a), (model.index("k"), 1, n)), 0, given=Eq(n, 0))
        decide()

    @pytest.mark.parametrize("text", ["x/x", "x^2/x - x + 1", "1 + 1/x - 1/x", "f(x)"])
    def test_text_keeps_a_pole_that_cancels(self, model, claims, decide, text):
        x = model.parameter("x")
        model.define("f", z / x, of=z)
        claims.formula("one", text, 1)
        assert decide()["one"].conditions == (sp.Ne(x, 0),)

    def test_text_keeps_a_root_that_cancels(self, model, claims, decide):
        model.parameter("x")
        claims.formula("false", "sqrt(x) sqrt(x)", "x")
        claims.formula("false log", "0 log(x)", 0)
        decide()

    def test_a_divisor_that_is_zero_between_whole_numbers(self, model, claims, decide):
        y = model.parameter("y", "(0, 2)")
        for n, divisor in enumerate([y - sp.Mod(y, 1), y - sp.frac(y), sp.ceiling(y) - 1]):
            claims.holds(f"false {n}", divisor**-2 > 0)
        assert all(result.lacks_value for result in decide().values())

    def test_the_modulus_of_complex_roots(self, model, claims, decide):
        t, d = model.parameter("t", "(0, 1]"), model.parameter("d", "[0.5, 1)")
        size = sp.Abs(t / 2 + sqrt(t**2 - 4 * d) / 2, evaluate=False)
        claims.formula("modulus", size, sqrt(d))
        claims.holds("false", size < Rational(9, 10))
        decide()


class TestConditions:
    def test_a_gap_between_cases(self, model, claims, decide):
        w, y = model.parameter("w", POSITIVE), model.unknown("y")
        model.equation("income", Eq(y, w + Piecewise((1, y < 2), (0, True))))
        claims.holds("more", y >= w)
        (condition,) = decide()["more"].conditions
        assert [bool(condition.subs(w, n / sp.S(2))) for n in range(1, 6)] == [1, 0, 0, 1, 1]

    def test_cases_that_cover_everything_leave_none(self, model, claims, decide):
        w, y = model.parameter("w"), model.unknown("y")
        model.equation("income", Eq(y + Max(y - 1, 0), w))
        claims.holds("less", y <= w)
        assert decide()["less"].conditions == ()

    def test_the_next_whole_number_has_to_lie_in_the_domain(self, model, claims, decide):
        a, F = model.parameters("a F", POSITIVE)
        n = model.parameter("n", "[1, inf)", integer=True)
        model.assume((profit := (a / (n + 1)) ** 2 - F) >= 0)
        claims.holds("entry", profit + model.derivative(profit, n) >= 0)
        (condition,) = decide()["entry"].conditions
        assert not condition.subs({a: 2, F: 1, n: 1})

    def test_a_quadratic_that_turns_linear_is_a_case_of_its_own(self, model, claims, decide):
        a, x = model.parameter("a", "[0, inf)"), model.unknown("x", POSITIVE)
        model.equation("root", Eq(a * x**2 + x, 1))
        claims.holds("false", x < 1)
        claims.holds("at most", x <= 1)
        results = decide()
        assert results["false"].witness[a] == 0
        assert results["at most"].conditions == ()

    def test_none_is_stated_twice(self, model, claims, decide):
        a, b = model.parameters("a b")
        claims.formula("sum", 1 / (a - b) + 2 / (2 * b - 2 * a) + 1 / (a - b) ** 2, (b - a) ** -2)
        assert len(decide()["sum"].conditions) == 1

    def test_a_redefined_whole_number_stays_whole(self, model, claims, decide):
        n, T = model.parameter("n", "[1, inf)", integer=True), model.parameter("T", POSITIVE)
        model.redefine(n, T / 2)
        claims.possible("false", Eq(T, 3))
        claims.possible("even", Eq(T, 4))
        decide()


class TestOptima:
    def test_the_objective_has_to_have_a_value(self, model, claims, decide):
        w, x = model.parameter("w", POSITIVE), model.unknown("x")
        model.maximise("worker", log(x) - w * x**2 / 2, x)
        claims.formula("hours", x, 1 / sqrt(w))
        decide()

    @pytest.mark.parametrize(
        "form", ["max(x - 1, 0)", "(abs(x - 1) + x)/2", "Piecewise((x - 1, x > 1), (0, x <= 1))"]
    )
    def test_choices_bunch_at_a_kink(self, model, claims, decide, form):
        p, x = model.parameter("p", POSITIVE), model.unknown("x", POSITIVE)
        model.maximise("worker", f"p x - x^2/2 - {form}", x)
        claims.formula("bunching", x, 1, given=(p >= 1) & (p <= 2))
        claims.iff("above", x > 1, p > 2)
        claims.iff("false", x > 1, p > Rational(3, 2))
        assert decide()["above"].conditions == ()

    def test_the_place_of_a_maximum_has_to_exist(self, model, claims, decide):
        a, t, s = (
            model.parameter("a", POSITIVE),
            model.parameter("t", "[0, 1]"),
            model.parameter("s"),
        )
        for id, x in (("false", t), ("inside", s)):
            claims.maximum(id, a * x - sp.exp(x) - x**2 / 2, x, Eq(a, sp.exp(x) + x))
        assert decide()["inside"].conditions == ()


class TestFunctions:
    def test_a_calibration_moves_with_its_parameters(self, model, claims, decide):
        (g, x), u = model.parameters("g x", POSITIVE), model.function("u")
        model.calibrate(u=Lambda(z, g * log(z)), g=2, x=4)
        claims.number("moved", model.at(u(x), {g: 3}), "4.1589")
        claims.number("slope", model.derivative(u(x), g), "1.3863")
        claims.number("own slope", u(g).diff(g), "1.0")
        claims.sign("false", u(x), g, "0", at={})
        decide()

    def test_a_recurrence_moves_with_its_parameters(self, model, claims, decide):
        k, r = model.index("k", "[0, inf)"), model.parameter("r", POSITIVE)
        B, s = model.function("B"), model.function("s")
        model.assume(Eq(B(k + 1), (1 + r) * B(k) - s(k)), B(0) > 0)
        claims.sign("debt", B(1), r, "+")
        claims.sign("false", B(1), r, "0")
        claims.formula("two years", model.derivative(B(2), r), 2 * (1 + r) * B(0) - s(0))
        decide()

    def test_a_bound_holds_weakly_at_the_end_of_its_range(self, model, claims, decide):
        x, C = model.parameter("x", POSITIVE), model.function("C")
        model.assume(C(x).diff(x) > 0, C(x).diff(x, 2) > 0)
        claims.holds("slope", "C'(0) >= 0")
        claims.holds("curvature", "C''(0) >= 0")
        claims.holds("false", "C'(0) > 0")
        decide()

    @pytest.mark.parametrize("data", [Lambda(z, z**2), {0: 3, 1: 2, 2: 4}])
    def test_a_calibration_has_to_meet_the_assumptions(self, model, paper, claims, data):
        k, f = model.index("k", "[0, inf)"), model.function("f")
        model.assume(f(k + 1) <= f(k))
        model.calibrate(f=data)
        claims.number("first", f(0), "0")
        with pytest.raises(nk.NarekenError, match="calibration of f breaks the assumption"):
            nk.check(paper, workers=1)

    def test_no_sequence_falls_by_one_for_ever_and_stays_positive(self, model, claims, check):
        k, f = model.index("k", "[0, inf)"), model.function("f", POSITIVE)
        model.assume(f(k + 1) <= f(k) - 1)
        claims.holds("vacuous", f(0) > f(1))
        assert check()["vacuous"].reason == "no function was found that meets the assumptions"

    def test_an_endless_sum_ends_with_its_table(self, model, claims, decide):
        l, k = model.function("l"), model.index("k")
        model.calibrate(l=nk.LifeTable.from_survivors([100 - 10 * age for age in range(10)]))
        either = 1 - (1 - l(7 + k) / l(7)) * (1 - l(5 + k) / l(5))
        claims.number("last survivor", Sum(either, (k, 0, oo)), "3.2667")
        decide()


class TestLimits:
    def test_a_special_value_of_another_parameter(self, model, claims, decide):
        f, T = model.parameter("f", "[0, 1]"), model.parameter("T", POSITIVE)
        claims.limit("false", f * T / (1 + f * T), T, oo, 1)
        claims.limit("positive", f * T / (1 + f * T), T, oo, 1, given=f > 0)
        claims.limit("pole", T / (f * T + f), T, oo, 1 / f)
        results = decide()
        assert results["false"].witness[f] == 0
        assert not results["pole"].conditions[0].subs(f, 0)

    @pytest.mark.parametrize("last", [3, 30, sp.Symbol("n", integer=True)])
    def test_each_term_of_a_sum_needs_a_value(self, model, claims, decide, last):
        (w, N), k = model.parameters("w N", POSITIVE), model.index("k")
        model.parameter("n", "[1, inf)", integer=True)
        claims.limit("false", Sum(log(w - k), (k, 0, last)) / N, N, oo, 0)
        assert decide()["false"].lacks_value


class TestTotals:
    def test_a_mean_needs_a_solution_for_each_draw(self, model, claims, check):
        a, e = model.parameter("a", POSITIVE), model.shock("e", deviation=1, normal=True)
        model.equation("market", Eq((x := model.unknown("x", POSITIVE)) ** 2, a + e))
        claims.number("mean", model.expectation(x**2), "1.0", at={a: 1, e: 0})
        assert "no solution for some values" in check()["mean"].reason

    def test_an_unknown_keeps_its_range_all_along_a_total(self, model, claims, decide):
        """Demand a i - p is not negative for any type just if p = a/2 - supply is not positive."""
        (a, supply), i = model.parameters("a supply", POSITIVE), model.parameter("i", "[0, 1]")
        x, p = model.unknown("x", "[0, inf)"), model.unknown("p")
        model.equation("demand", Eq(x, a * i - p))
        model.equation("clearing", Eq(Integral(x, (i, 0, 1)), supply))
        claims.holds("price", p <= 0)
        decide()


class TestRoots:
    def test_close_roots_are_all_counted(self, model):
        p, q = model.parameter("p"), model.unknown("q", POSITIVE)
        model.equation("supply", "q^3 - 30 q^2 + 299 q = p")
        root = nk.solve(model)[q]
        with pytest.raises(nk.NarekenError, match="several values"):
            root.subs(p, Rational(9901, 10)).evalf()
        assert float(root.subs(p, 1980)) == pytest.approx(20)

    def test_an_assumption_picks_a_root(self, model):
        a, x = model.parameter("a", POSITIVE), model.unknown("x")
        model.equation("balance", Eq(sp.exp(x), a * x))
        model.assume(x > 1)
        assert float(nk.solve(model)[x].subs(a, 3)) == pytest.approx(1.512134551657842)

    def test_a_base_of_zero_with_an_exponent_that_may_be_zero(self, model):
        (s, d), alpha = model.parameters("s d", "(0, 1)"), model.parameter("alpha", "[0, 1)")
        model.equation("rest", Eq(s * (k := model.unknown("k", "[0, inf)")) ** alpha, d * k))
        branches = nk.solve(model, several=True).branches
        for power, roots in ((Rational(1, 2), {0, 4}), (0, {2})):
            point = {s: Rational(1, 2), d: Rational(1, 4), alpha: power}
            assert {b.closed(k).subs(point) for b in branches if b.condition.subs(point)} == roots


def test_a_relation_that_sympy_has_decided_says_so(model, claims, check):
    t, p = model.parameter("t"), model.unknown("p")
    model.equation("price", Eq(p, 2 * t))
    claims.holds("folded", p.diff(t) <= 0)
    assert "model.derivative" in check()["folded"].reason


def test_a_result_says_how_it_was_audited(model, claims, decide):
    a = model.parameter("a", "[0, 1]")
    claims.holds("square", a**2 <= a)
    claims.holds("false", a**2 < a)
    results = decide()
    assert results["square"].audit.points > 3
    assert results["false"].audit.points == 1
    (proof,) = results["square"].evidence
    assert proof.goal.value == a**2 - a
