"""Witnesses, impact and repairs. Expected values are worked out by hand in each test."""

import pytest
import sympy as sp
from sympy import Rational

import nareken as nk


@pytest.fixture
def is_explained():
    return True


@pytest.fixture(scope="module")
def market():
    """p = (a + d t)/(b + d) = 13/3, and revenue rises with t if and only if a > 2 b t."""
    model = nk.Model("A tax in a linear market")
    a, b, _ = model.parameters("a b d", "(0, inf)")
    t = model.parameter("t", "[0, inf)")
    p, x = model.unknowns("p x")
    model.equation("demand", "x = a - b p")
    model.equation("supply", "x = d (p - t)")
    model.assume(a > b * t)
    R = model.define("R", t * x)
    model.define("spending", p * x)
    model.calibrate(a=10, b=1, d=2, t=1.5)

    paper = nk.Paper("Tax")
    claims = paper.section("Market", model)
    claims.formula("sign", p, "(a - d t)/(b + d)")
    claims.number("copied", p, "2.33")
    claims.number("right", p, "4.33")
    claims.number("swapped", "spending", "42.56")
    claims.formula("example", p, "(a + 2 t)/(b + d)")
    claims.sign("laffer", R, t, "+")
    claims.formula("chain", x, "a - b p = d (p + t) = d (a - b t)/(b + d)")
    claims.holds("links", "x = a - b p and R = t p")
    claims.holds("direction", "p < t")
    claims.holds("hopeless", "p > 4")
    claims.holds("shifted", "t/(t + 1) - 1/2 > 0")
    claims.iff("threshold", "∂R/∂t > 0", "t < a/b")
    return model, nk.check(paper, workers=1, time_limit=120)


def moved(model, result):
    given = model.system.settings
    return {x.name: v for x, v in result.witness.items() if v != given[x.name].value}


def test_the_witness_is_the_calibration_if_the_claim_fails_there(market):
    model, results = market
    assert moved(model, results["sign"]) == {}
    assert results["sign"].fails == "at the calibration"
    assert results["sign"].impact == pytest.approx({"printed": 7 / 3, "derived": 13 / 3})


def test_otherwise_one_parameter_moves_to_a_round_value_just_past_the_threshold(market):
    model, results = market
    assert moved(model, results["laffer"]) == {"a": Rational(29, 10)}
    assert moved(model, results["example"]).keys() == {"d"}
    assert results["example"].impact == pytest.approx({"printed": 13 / 3, "derived": 13 / 3})
    assert all(result.audit.points for result in results.values())


def test_printed_numbers_are_traced_to_the_formula_that_gives_them(market):
    _, results = market
    assert results["sign"].follows == {"copied": "printed", "right": "derived"}
    assert results["copied"].impact == pytest.approx({"printed": 2.33, "derived": 13 / 3})
    assert results["right"].impact is results["laffer"].impact is None


def test_the_link_that_breaks_is_named(market):
    model, results = market
    assert results["chain"].link == model.parse("a - b p = d (p + t)")
    assert results["links"].link == model.parse("R = t p")


@pytest.mark.parametrize(
    ("id", "repair"),
    [
        ("swapped", "24.56"),
        ("chain", "d (p - t)"),
        ("links", "x = a - b p and R = t x"),
        ("direction", "p > t"),
        ("threshold", "t < a/(2 b)"),
    ],
)
def test_repairs(market, id, repair):
    model, results = market
    assert results[id].repair == model.parse(repair)


def test_an_inequality_is_not_repaired_by_loosening_it(market):
    assert market[1]["hopeless"].repair is None
    assert market[1]["shifted"].repair is None


def test_a_threshold_is_solved_for_the_parameter_that_is_bounded(model, claims, check):
    beta, G, R, rho = model.parameters("beta G R rho", "(0, inf)")
    claims.iff("impatience", beta * R / G**rho < 1, beta < G / R)
    assert "if and only if beta < G^rho/R" in str(check()["impatience"].truth)


def test_a_calibrated_table_is_used_and_a_narrow_window_is_found(model, claims, check):
    r, s = model.parameters("r s", "(-1, inf)")
    n = model.parameter("n", "[1, 3]", integer=True)
    l = model.function("l", "(0, inf)")
    model.calibrate(n=2, l={0: 100, 1: 99, 2: 97, 3: 94})
    claims.formula("table", l(n) / l(0), l(2) / l(0))
    claims.iff("real", (1 + r) / (1 + s) > 1.04, r - s > 0.04)
    results = check()
    assert results["table"].witness[l(0)] == 100
    assert results["table"].repair is None  # the only one would be the quantity itself
    assert all(0 < results["real"].witness[rate] < sp.Rational(1, 10) for rate in (r, s))


def test_the_witness_of_a_limit_has_no_value_for_what_moves(model, claims, check):
    i, n = model.parameter("i", "(0, inf)"), model.parameter("n", "[1, inf)", integer=True)
    claims.limit("perpetuity", (1 - (1 + i) ** -n) / i, n, sp.oo, (1 + i) / i)
    result = check()["perpetuity"]
    assert result.witness == {i: Rational(3, 100)}
    assert sp.cancel(result.repair) == 1 / i
