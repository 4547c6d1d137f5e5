"""The opening and closing fund. Reference values come from a separate derivation of the note."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import nareken as nk
from nareken_derivations.projection_rate import Fund, simulate

SMALL = Fund(N=3, p=0.04, r=0.02, M=2, L=5, C=0.1, generations=3, survival=lambda y: 1 - y / 6)
both_funds = pytest.mark.parametrize("fund", [SMALL, Fund(N=10)], ids=["small", "large"])


def discounted(flows, rate):
    return flows @ (1 + rate) ** -np.arange(np.shape(flows)[-1], dtype=float)


def wealth(fund):
    return fund.w + discounted(np.full(fund.M, fund.C), fund.r)


def test_the_small_fund():
    found = simulate(SMALL)
    assert list(found.H) == approx([0.0102931958, 0.0009244331, -0.0116519627], abs=1e-10)
    assert found.premiums[:4] == approx([0.55, 0.55 + 0.661, 0.55 + 0.661, 0.661])
    v = [1, 0.8820691660, 0.7437923902, 0.6375173769, 0.4942951213, 0.4139108825, 1 / 3]
    assert found.v == approx(v, abs=1e-10)
    paid = [0, 0, 0, 0.6624624804, 1.0890988443, 1.2875028142, 0.6236603414, 0.1996067413]
    assert found.pensions == approx(paid, abs=1e-10)
    Delta = [0, 0.0125691302, 0.0173943474, 0.0139222064, 0.0074850332, -0.0032272543]
    assert found.Delta[0] == approx(Delta, abs=1e-10)


@pytest.mark.parametrize(
    ("N", "p", "percentages", "stable", "v_80"),
    [
        (5, 0.03, [2.208763, 0.769945, -0.240095, -1.155552, -3.079190], -0.239995, 0.877356),
        (10, 0.03, [4.382822, 1.479616, -0.456846, -2.182764, -6.035616], -0.456766, 0.733145),
        (5, 0, [-1.147683, -0.508353, 0.148626, 0.709310, 1.945363], 0.148728, 0.889587),
        (10, 0, [-2.336270, -1.055825, 0.304918, 1.431099, 4.199225], 0.305375, 0.760427),
    ],
)
def test_the_large_fund(N, p, percentages, stable, v_80):
    found = simulate(Fund(N=N, p=p))
    assert 100 * found.H[[0, 10, 60, 110, 119]] == approx(percentages, abs=1e-6)
    assert found.v[80] == approx(v_80, abs=1e-6)
    assert 100 * simulate(Fund(N=N, p=p, generations=300)).H[150] == approx(stable, abs=1e-6)


@both_funds
def test_assets_that_earn_interest_equal_the_liabilities_and_end_at_zero(fund):
    found, assets = simulate(fund), 0
    for premiums, pensions, claims in zip(
        found.premiums, found.pensions, found.claims, strict=True
    ):
        assets = assets * (1 + fund.r) + premiums - pensions
        assert assets == approx(discounted(claims, fund.p) - claims[0], abs=1e-10)
    assert assets == approx(0, abs=1e-10)


@both_funds
def test_a_generation_pays_in_exactly_its_wealth(fund):
    premiums = simulate(replace(fund, generations=1)).premiums
    assert discounted(premiums, fund.r) == approx(wealth(fund), abs=1e-12)


@both_funds
def test_a_gain_is_the_value_of_the_pensions_less_the_wealth(fund):
    found, premiums = simulate(fund), simulate(replace(fund, generations=1)).premiums
    alive = np.array([fund.survival(year) for year in range(fund.L + 1)])
    years = np.arange(fund.L + 1)
    for generation in (0, fund.generations // 2, fund.generations - 1):
        pensions = np.zeros(fund.L + 1)  # by years since first entry
        for year in range(fund.L):
            if year < fund.M:
                annuity = alive * (years > fund.M)
                pensions += premiums[year] * annuity / discounted(annuity[year:], fund.p)
            bonus = (fund.r - fund.p) / (1 + fund.p) / found.v[generation + year]
            pensions *= 1 + np.clip((years - year) / fund.N, 0, 1) * bonus
        gain = discounted(pensions, fund.r) / wealth(fund) - 1
        assert found.H[generation] == approx(gain, abs=1e-10)


@both_funds
def test_the_gains_of_all_generations_cancel(fund):
    assert discounted(simulate(fund).H, fund.r) == approx(0, abs=1e-10)


@both_funds
@pytest.mark.parametrize("change", [{"p": 0.02, "r": 0.02}, {"N": 1}, {"generations": 1}], ids=str)
def test_when_nothing_is_redistributed(fund, change):
    assert np.abs(simulate(replace(fund, **change)).H).max() < 1e-12


@both_funds
def test_the_size_of_a_generation_does_not_matter(fund):
    larger = replace(fund, w=7 * fund.w, C=7 * fund.C)
    np.testing.assert_allclose(simulate(larger).H, simulate(fund).H)


def test_horizons_cancel_only_from_the_last_purchase_on():
    found = simulate(SMALL)
    totals = (found.claims * found.Delta).sum(axis=1)
    assert totals[0] == approx(0.0056612577, abs=1e-10)
    assert totals[3:] == approx(0, abs=1e-14)


def test_risk_lowers_the_first_gain_by_about_a_hundredth():
    found = simulate(Fund(sigma=0.1), paths=4000)
    assert found.standard_error[0] < 0.00004
    assert found.H[0] == approx(0.02188, abs=3 * found.standard_error[0] + 0.00003)
    assert found.H[0] < simulate(Fund()).H[0] - 3 * found.standard_error[0]


def test_a_fund_that_breaks_down_as_it_closes_keeps_the_earlier_generations():
    with pytest.warns(UserWarning, match="year 158 has no bonus, so H is nan from generation 114"):
        found = simulate(Fund(N=10, sigma=0.1), paths=4000)
    assert found.standard_error[0] < 0.0001
    assert found.H[0] == approx(0.04349, abs=3 * found.standard_error[0] + 0.00009)
    assert list(np.isnan(found.H)) == [generation >= 114 for generation in range(120)]
    assert list(np.isnan(found.Delta[156, :4])) == [False, False, False, True]


@pytest.mark.parametrize("change", [{"p": 0.02}, {"N": 1}], ids=str)
def test_the_special_cases_hold_with_risk(change):
    assert np.abs(simulate(replace(SMALL, sigma=0.1, **change), paths=50).H).max() < 1e-12


def test_the_seed_fixes_the_result():
    first, again, other = (simulate(replace(SMALL, sigma=0.1), 50, seed).H for seed in (1, 1, 2))
    assert list(first) == list(again) != list(other)


def test_a_life_table_gives_the_survival():
    table = nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124)
    found = simulate(Fund(survival=lambda years: table.survival(57, 57 + years)))
    assert found.H[0] > 0 > found.H[-1]
    assert discounted(found.H, 0.01) == approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"N": 0}, "N"),
        ({"M": 2.5}, "M"),
        ({"L": 2}, "M < L"),
        ({"p": -1}, "p"),
        ({"sigma": -0.1}, "sigma"),
        ({"generations": 0}, "generations"),
        ({"w": 0, "C": 0}, "C"),
        ({"survival": lambda years: 1 - years / 3}, "outside its range"),
        ({"sigma": 1.5}, "below zero"),
    ],
)
def test_a_fund_that_cannot_be_is_refused(change, named):
    with pytest.raises(nk.NarekenError, match=named):
        simulate(replace(SMALL, **change))
