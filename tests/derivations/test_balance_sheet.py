"""Expected values come from the article, or from a separate derivation of its model."""

import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_derivations.balance_sheet.accounts import continuous, yearly
from nareken_derivations.balance_sheet.part_3_footnote_5 import single, stationary
from nareken_derivations.balance_sheet.valuation import assets

REFUTED = {"B-factor", "B-equal", "B-excess", "B-c", "B-f5-a"}
UNCHECKABLE = {"B-AR", "B-int2"}


@pytest.fixture
def results(checked):
    return checked("balance-sheet")


def test_the_errors_are_found_and_all_else_is_proved(results):
    expected = dict.fromkeys(REFUTED, "refuted") | dict.fromkeys(UNCHECKABLE, "undecided")
    assert {id: x.verdict for id, x in results.items() if x.verdict != "proved"} == expected
    assert {id for id, x in results.items() if x.erratum} == REFUTED


def test_the_missing_factor_is_proposed(results):
    repaired = continuous.parse("u - (q - sigma_1) R + sigma_2 R + Delta_R")
    assert sp.expand(results["B-c"].repair - repaired) == 0


@pytest.mark.parametrize(
    ("id", "value"), [("B-0.1", "0.12"), ("B-0.4", "0.38"), ("B-f5-4", "1/24")]
)
def test_the_derived_numbers(results, id, value):
    assert results[id].value == sp.Rational(value)


@pytest.mark.parametrize(("model", "rate"), [(continuous, 0.4), (yearly, 0.4008)])
def test_the_contribution_in_both_timings(model, rate):
    assert nk.lambdify(model, "c")(q=0.07, sigma_1=0.04, sigma_2=0.005) == pytest.approx(rate)


def test_a_loan_at_nine_percent_is_far_above_par_at_four():
    value = nk.lambdify(assets, ["P", "P_real"])(r=0.09, s=1.09 / 1.04 - 1, coupon=0.09, H=10)
    assert value == pytest.approx((1, 1.4055), abs=5e-5)


def test_the_single_payment_of_the_figure_gives_the_reserve_of_the_outlook():
    assert nk.lambdify(single, "R")(r=0.04) == pytest.approx(4, abs=0.005)


def test_the_stationary_fund_of_the_figure():
    fund = nk.lambdify(stationary, ["R", "c"])(r=np.array([0.02, 0.04, 0.06, 0.1]))
    assert pytest.approx([5.282206, 4.059275, 3.245511, 2.267045], abs=1e-6) == fund.R
    assert pytest.approx([0.156856, 0.100129, 0.067769, 0.035795], abs=1e-6) == fund.c
