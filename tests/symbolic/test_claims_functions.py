"""Unspecified functions and sequences. A counterexample needs a function that really exists."""

import pytest
import sympy as sp
from sympy import Eq

import nareken as nk

POSITIVE = "(0, inf)"


def slope_in(witness, function):
    (value,) = (v for key, v in witness.items() if key.has(sp.Derivative) and key.has(function))
    return value


def test_comparative_statics_with_any_demand_and_supply(model, claims, decide):
    D, S = model.function("D"), model.function("S")
    t, p = model.parameter("t"), model.unknown("p")
    model.assume(D(p).diff(p) < 0, S(p).diff(p) > 0)
    model.equation("market", Eq(D(p), S(p - t)))
    claims.sign("true/buyers", p, t, "+")
    claims.sign("true/sellers", p - t, t, "-")
    claims.sign("true/quantity", D(p), t, "-")
    claims.holds("false", model.derivative(p, t) > 0.5)
    witness = decide()["false"].witness
    demand, supply = slope_in(witness, D), slope_in(witness, S)
    assert demand < 0 < supply
    assert supply / (supply - demand) <= sp.S.Half


def test_concavity(model, claims, decide):
    u, (x, y) = model.function("u"), model.parameters("x y", POSITIVE)
    model.assume(u(x).diff(x) > 0, u(x).diff(x, 2) < 0, Eq(u(0), 0))
    claims.holds("true/rises", u(x + y) > u(x))
    claims.holds("true/average", u(x) / x > u(x).diff(x))
    claims.holds("true/jensen", 2 * u((x + y) / 2) >= u(x) + u(y))
    claims.holds("false/strict", 2 * u((x + y) / 2) > u(x) + u(y))
    claims.holds("false/prudent", u(x).diff(x, 3) > 0)
    witness = decide()["false/strict"].witness
    assert witness[x] == witness[y]


def test_an_assumption_at_one_point_says_nothing_of_another(model, claims, decide):
    f, (x, y) = model.function("f"), model.parameters("x y")
    model.assume(f(x) > 0, everywhere=False)
    claims.holds("true", f(y) > 0, given=Eq(x, y))
    claims.holds("false", f(y) > 0)
    witness = decide()["false"].witness
    assert witness[x] != witness[y]


def test_a_root_of_a_function_does_not_make_it_zero_everywhere(model, claims, decide):
    f, (a, b) = model.function("f"), model.parameters("a b")
    model.assume(Eq(f(a), 0), everywhere=False)
    claims.formula("false", f(b), 0)
    decide()


def test_assumptions_chain_from_one_function_to_the_next(model, claims, decide):
    f, g, h = map(model.function, "fgh")
    x, a = model.parameters("x a")
    model.assume(f(x) > g(x), g(x) > h(x), h(x) > 0)
    claims.holds("true", f(a) > 0)
    decide()


@pytest.mark.parametrize(
    ("values", "arguments", "assumed", "claim", "given"),
    [
        (POSITIVE, POSITIVE, ["f'(x) > 1"], "f(x) > x", None),
        (None, POSITIVE, ["f'(x) > 0", "f''(x) > 1"], "f'(x) > x", None),
        (POSITIVE, None, ["f''(x) > 0", "f''(x) < 1"], "f'(x)^2 < 2*f(x)", None),
        ("[0, 1]", "[0, 1]", ["f'(x) >= 1"], "f(x) = x", None),
        ("[0, inf)", None, [], "f'(x) = 0", "f(x) = 0"),
        (None, None, ["f'(x) >= 0"], "f'(x) = 0", "f(x) = f(x + 1)"),
        ("(0, 1)", POSITIVE, ["f''(x) >= 0"], "f'(x) <= 0", None),
    ],
)
def test_values_that_no_function_has_refute_nothing(
    model, claims, decide, values, arguments, assumed, claim, given
):
    model.function("f", values)
    model.parameter("x", arguments)
    model.assume(*assumed)
    claims.holds("true", claim, given=given)
    decide(unless=["no function may have"])


def test_a_falling_sequence(model, claims, decide):
    l, k = model.function("l", "(0, 1]"), model.index("k", "[0, inf)")
    n = model.parameter("n", "[0, inf)", integer=True)
    model.assume(l(k + 1) <= l(k))
    claims.holds("true/far", l(2 * n + 3) <= l(n))
    claims.holds("true/survival", l(n) / l(0) <= 1)
    claims.formula("true/squeezed", l(2), l(0), given=Eq(l(3), l(0)))
    claims.holds("false", l(n + 1) < l(n))
    witness = decide()["false"].witness
    assert witness[l(n + 1)] == witness[l(n)]


def test_a_strictly_falling_sequence_never_reaches_its_bounds(model, claims, decide):
    l, k = model.function("l", "[0, 1]"), model.index("k", "[0, inf)")
    model.assume(l(k + 1) < l(k))
    claims.holds("true/floor", l(5) > 0)
    claims.holds("true/ceiling", l(5) < 1)
    decide(unless=["no function may have"])


def test_an_assumption_on_a_sequence_applies_at_any_whole_number(model, claims, decide):
    l, k = model.function("l"), model.index("k", "[0, inf)")
    n = model.parameter("n", "[0, inf)", integer=True)
    model.assume(l(k) > 0)
    claims.holds("true/triangle", l(n * (n + 1) / 2) > 0)
    claims.holds("true/power", l(2**n) > 0)
    claims.holds("false/before", l(n - 1) > 0)
    decide(unless=["no function may have"])


def test_assumptions_that_no_function_meets_prove_nothing(model, claims, check):
    f, x = model.function("f"), model.parameter("x")
    model.assume(f(x).diff(x) > 0, f(x).diff(x) < 0)
    claims.sign("c", f(x), x, "+")
    with pytest.raises(nk.NarekenError):
        check()


def test_a_sequence_from_data(model, claims, decide):
    l, k = model.function("l", "[0, inf)"), model.index("k")
    i = model.parameter("i", POSITIVE)
    model.calibrate({l: {0: 100, 1: 80, 2: 50}, i: 0.25})
    annuity = sp.Sum(l(k) / l(0) / (1 + i) ** k, (k, 0, 2))
    claims.number("true", annuity, "1.96")
    claims.number("false", annuity, "1.97")
    claims.holds("true/data", l(1) < l(0), at={})
    claims.holds("false/any-sequence", l(1) < l(0))
    decide()


def test_a_recurrence_ties_a_sequence_to_its_start(model, claims, decide):
    x, k = model.function("x"), model.index("k", "[0, inf)")
    model.assume(Eq(x(k + 1), x(k) / 2 + 1), Eq(x(0), 0))
    claims.formula("true", x(3), sp.Rational(7, 4))
    claims.holds("true/far", x(40) < 2)
    claims.holds("false", x(3) < 1.5)
    decide(unless=["could be evaluated"])


def test_a_derivative_of_a_function_of_an_unknown_is_total(model, claims, decide):
    f, x, y = model.function("f"), model.parameter("x"), model.unknown("y")
    model.equation("e", Eq(y, 2 * x))
    claims.formula("true", model.derivative(f(y), x), 2 * f(y).diff(y))
    claims.formula("false", sp.Derivative(f(y), x), 0)
    decide()


def test_prudence_raises_saving(model, claims, decide):
    y, risk = model.parameters("y risk", "(0, inf)")
    u, c, s = model.function("u"), sp.Symbol("c", real=True), model.unknown("s")
    model.assume(u(c).diff(c) > 0, u(c).diff(c, 2) < 0, u(c).diff(c, 3) > 0)
    model.maximise("utility", u(y - s) + (u(y + s + risk) + u(y + s - risk)) / 2, over=s)
    claims.sign("precaution", s, risk, "+")
    claims.sign("false precaution", s, risk, "-")
    decide()


def test_a_function_may_run_off_at_an_open_end(model, claims, decide):
    """The logarithm fails both."""
    c, u = model.parameter("c", "(0, inf)"), model.function("u")
    model.assume(u(c).diff(c) > 0, u(c).diff(c, 2) < 0)
    claims.limit("false gain", u(2 * c) - u(c), c, 0, 0)
    claims.limit("false share", c * u(c).diff(c), c, 0, 0)
    decide(unless=["at the end of its range"])
