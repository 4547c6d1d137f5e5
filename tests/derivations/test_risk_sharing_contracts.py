"""The six contracts. Reference values come from a separate simulation of the same reading."""

import numpy as np
import pytest
from pytest import approx

import nareken as nk
from nareken_derivations.risk_sharing import Comparison, Ser, Wvp, fit_rate
from nareken_derivations.risk_sharing.baseline import rate_without_sharing
from nareken_derivations.risk_sharing.comparison import estimate
from nareken_derivations.risk_sharing.simulation import CONTRACTS, World, run


@pytest.fixture(scope="module")
def world():
    return World()


@pytest.fixture(scope="module")
def returns(world):
    return world.excess(np.random.default_rng(1).standard_normal((150, 20)))


@pytest.mark.parametrize(
    ("column", "pensions"),
    [
        (1, [0.357352, 0.352326]),
        (2, [0.340876, 0.335089]),
        (3, [0.318301, 0.305033]),
        (4, [0.357352, 0.352326]),
        (5, [0.370410, 0.295685]),
        (6, [0.339746, 0.270236]),
    ],
)
def test_the_pensions_after_five_given_returns(column, pensions):
    returns = np.array([[1.2], [0.7], [1.05], [1.3], [0.95], [1]])
    *_, sixth = run(CONTRACTS[column], World(W=3, D=2, r=0.01), returns)
    assert sixth.pensions[:, 0] == approx(pensions, abs=1e-6)


@pytest.mark.parametrize("column", CONTRACTS)
def test_no_money_is_made_or_lost(world, returns, column):
    assets = 0
    for X, year in zip(returns, run(CONTRACTS[column], world, returns), strict=True):
        invested = assets + 40 * 0.2 - year.pensions.sum(axis=0)
        assets = year.assets
        assert assets == approx(invested * np.exp(0.011622) * X, rel=1e-12)


@pytest.mark.parametrize(("column", "lowest", "highest"), [(1, 1, 1), (2, 0.9, 1.1)])
def test_the_funding_ratio_reaches_its_bounds_and_no_further(
    world, returns, column, lowest, highest
):
    ratios = [y.assets / y.claims.sum(axis=0) for y in run(CONTRACTS[column], world, returns)]
    assert (np.min(ratios), np.max(ratios)) == approx((lowest, highest))


def test_contracts_1_and_4_pay_the_same_on_every_path(world, returns):
    ser, wvp = ([year.pensions for year in run(CONTRACTS[n], world, returns)] for n in (1, 4))
    np.testing.assert_allclose(ser, wvp, rtol=1e-12)


def test_a_shock_moves_all_attainable_pensions_alike(world):
    returns = np.ones((80, 2))
    returns[-1, 1] = 0.8
    *_, last = run(CONTRACTS[5], world, returns)
    attainable = (last.claims / world.growth + world.to_come[:, None])[:-1]
    change = attainable[:, 1] / attainable[:, 0]
    assert change == approx(change[0])
    assert 0.8 < change[0] < 0.9


def test_without_risk_only_the_reserve_makes_a_difference():
    funds = Comparison(paths=2, years=10, premium=0, sigma=0, r=0.011622)
    rates = [funds.replacement_rate(column).mean for column in CONTRACTS]
    growth = np.exp(0.011622)
    saved = 0.2 * np.sum(growth ** np.arange(1, 41)) / np.sum(growth ** -np.arange(20.0))
    assert rates == approx([saved] * 5 + [0.58266], abs=1e-5)


def test_column_1_without_sampling():
    assert rate_without_sharing(World(r=0.01)) == approx(0.549164, abs=2e-5)


def test_the_rate_is_the_one_that_fits_column_1(world):
    assert world.values.r == approx(fit_rate(0.577), abs=5e-7)
    assert fit_rate(0.577, W=45) == approx(0.006893, abs=2e-6)


def test_the_simulation_of_column_1_agrees_with_the_quadrature():
    funds = Comparison(paths=2000, years=100, W=4, D=3, gamma=3)
    found = estimate(funds.world.equivalent, funds.steady(1).utility)
    assert found.standard_error < 0.001
    assert found.mean == approx(rate_without_sharing(funds.world), abs=3 * found.standard_error)


def test_the_standard_error_of_a_plain_mean():
    sample = np.array([1.0, 2, 4, 9])
    found = estimate(lambda mean: mean, sample)
    assert (found.mean, found.standard_error) == approx((4, sample.std(ddof=1) / 2))


def test_own_terms_and_seeds():
    first, again, other = (Comparison(20, 20, seed, W=4, D=1) for seed in (1, 1, 2))
    assert first.gain(Ser(floor=0.9), over=1) == again.gain(3, over=1) != other.gain(3, over=1)
    assert first.gain(Ser(floor=0.01, smoothing=1), over=1).mean == approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: Comparison(gama=3), "gamma"),
        (lambda: Comparison(gamma=1), "gamma"),
        (lambda: Comparison(W=2.5), "whole"),
        (lambda: Comparison(paths=1), "paths"),
        (lambda: Comparison(5).gain(7, over=1), "no contract 7"),
        (lambda: Comparison(5).gain(5, over=4, age=50), "0 to 39"),
        (lambda: Comparison(5).gain(Ser(floor=90), over=1), "90"),
        (lambda: Comparison(5).gain(Ser(floor=0.9, ceiling=0), over=1), "range"),
        (lambda: Comparison(5).gain(Wvp(True, levy=10), over=1), "10"),
        (lambda: Comparison(5).market_tax(5), "no floor"),
        (lambda: fit_rate(57.7), "fraction"),
    ],
)
def test_bad_input_is_named(call, named):
    with pytest.raises(nk.NarekenError, match=named):
        call()
