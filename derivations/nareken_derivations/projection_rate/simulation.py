"""The fund of (13) to (18), with the repairs: it opens, takes in generations, and closes.

Every rule comes from the symbolic models. Arrays have a row for each horizon and a column for
each path of returns.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import nareken as nk

from . import entry, rules

Array = NDArray[np.float64]


def cubic_survival(years: int) -> float:
    """An assumed curve, as the note prints none: nobody is left 46 years after first entry."""
    return 1 - (years / 46) ** 3


@dataclass(frozen=True)
class Fund:
    """The note's letters, with M for its N^(I). It prints N = 5 and 10; the rest is assumed."""

    N: int = 5  # years of spreading
    p: float = 0.03  # projection rate
    r: float = 0.01  # risk-free rate
    M: int = 10  # years of entry
    L: int = 45  # last age, counted from first entry
    w: float = 1.0  # savings at first entry
    C: float = 0.02  # yearly contribution
    generations: int = 120  # one enters each year, and all are of one size
    survival: Callable[[int], float] = cubic_survival  # by years since first entry
    sigma: float = 0.0  # volatility of returns; with 0 the result is that of (12)


@dataclass(frozen=True)
class History:
    """Risk-neutral means. Claims are net of deaths, and are those after the date's purchases.

    If the fund breaks down on some path, whatever depends on the later years is nan.
    """

    H: Array  # by generation: redistribution (18), as a share of its wealth
    standard_error: Array  # of H
    paths: int
    premiums: Array  # by date
    pensions: Array  # by date
    v: Array  # by date: (7)
    claims: Array  # by date and horizon
    Delta: Array  # by date and horizon: (10)


def simulate(fund: Fund, paths: int = 1000, seed: int = 0) -> History:
    """Run the fund on risk-neutral returns. Paths come in pairs with opposite shocks."""
    if not (isinstance(fund.generations, int) and fund.generations >= 1):
        raise nk.NarekenError(f"{fund.generations} generations make no fund.\nGive 1 or more.")
    premiums, bought = _purchases(fund)
    years = fund.generations - 1 + fund.L
    returns = _returns(fund, years, paths, seed)
    rates = {"r": fund.r, "p": fund.p}
    terms = nk.lambdify(rules.horizon, rules.TERMS)(h=np.arange(fund.L + 1), N=fund.N, **rates)
    price, discount, q = terms.price[:, None], terms.discount, terms.q[:, None]
    bonus_rule = nk.lambdify(rules.summary, rules.BONUS)
    adjusted = nk.lambdify(rules.update, rules.ADJUSTED)

    def buyers(date: int) -> range:
        """The ages, from 0, of the generations that buy at this date."""
        return range(max(date - fund.generations + 1, 0), min(date + 1, fund.M))

    # Forward in time: add the purchases, set the bonus, adjust the claims.
    claims = np.zeros((fund.L + 1, returns.shape[1]))
    mean_claims = np.full((years + 1, fund.L + 1), np.nan)
    v, bonuses = np.full(years, np.nan), []
    for date in range(years):
        claims += bought[buyers(date)].sum(axis=0)[:, None]
        values = claims[1:] * price[1:]
        sensitivity = np.average(np.broadcast_to(q[1:], values.shape), axis=0, weights=values)
        if sensitivity.min() <= 0:
            _report_breakdown(fund, date)
            break
        bonuses.append(bonus_rule(R=returns[date], v=sensitivity, **rates))
        mean_claims[date], v[date] = claims.mean(axis=1), sensitivity.mean()
        claims[:-1] = adjusted(claim=claims[1:], q=q[1:], alpha=bonuses[date].alpha)
        claims[-1] = 0
    else:
        mean_claims[years] = claims.mean(axis=1)

    # Back in time: a claim is worth its price a year later plus its Delta then, both adjusted
    # and discounted. The price is certain, so it takes the mean bonus, which spares most noise.
    Delta = np.zeros_like(claims)
    mean_Delta = np.zeros_like(mean_claims)
    gains = np.zeros((fund.generations, returns.shape[1]))
    for date in reversed(range(len(bonuses))):
        later = adjusted(claim=price[:-1], q=q[1:], alpha=bonuses[date].mean_alpha)
        later += adjusted(claim=Delta[:-1], q=q[1:], alpha=bonuses[date].alpha)
        Delta[1:] = later * discount[1] - price[1:]
        mean_Delta[date] = Delta.mean(axis=1)
        for age in buyers(date):
            gains[date - age] += discount[age] * bought[age] @ Delta

    if len(bonuses) < years:
        due = np.add.outer(np.arange(years + 1), np.arange(fund.L + 1))
        mean_Delta[due > len(bonuses)] = np.nan
        gains[len(bonuses) - fund.L + 1 :] = np.nan
    H, error = _mean_of_pairs(gains / (premiums @ discount[: fund.M]))
    paid_in = np.array([premiums[buyers(date)].sum() for date in range(years + 1)])
    return History(
        H, error, returns.shape[1], paid_in, mean_claims[:, 0], v, mean_claims, mean_Delta
    )


def _report_breakdown(fund: Fund, date: int) -> None:
    """A generation that has had its last pension by this date still has a result."""
    cause = f"On some path, (2) cuts claims so far below zero that year {date} has no bonus"
    fix = "Lower sigma or N, or bring p closer to r."
    if date < fund.L:
        raise nk.NarekenError(f"{cause}.\n{fix}")
    warnings.warn(f"{cause}, so H is nan from generation {date - fund.L + 1}. {fix}", stacklevel=3)


def _purchases(fund: Fund) -> tuple[Array, Array]:
    """One generation's premium at each age of entry, and the claims that it buys by horizon."""
    known = {"M": fund.M, "L": fund.L, "C": fund.C, "r": fund.r, "p": fund.p}
    model = entry.purchase.extend()
    model.calibrate(known)
    survivors = [fund.survival(years) for years in range(int(fund.L) + 1)]
    model.calibrate(S=dict(enumerate(survivors)))
    buy = nk.lambdify(model, [entry.dW, entry.w_next, entry.A])
    schedule = nk.lambdify(model, {"first": entry.first, "last": entry.last})

    premiums, bought, savings = np.zeros(fund.M), np.zeros((fund.M, fund.L + 1)), fund.w
    for age in range(fund.M):
        first, last = map(int, schedule(j=age + 1, w=savings))
        premiums[age], savings, pension = buy(j=age + 1, w=savings)
        alive = np.array(survivors[age:]) / survivors[age]
        bought[age, first : last + 1] = pension * alive[first : last + 1]
    return premiums, bought


def _returns(fund: Fund, years: int, paths: int, seed: int) -> Array:
    if fund.sigma == 0:
        shocks = np.zeros((years, 1))
    elif paths < 4:
        raise nk.NarekenError(f"{paths} paths give no standard error.\nUse 4 or more.")
    else:
        half = np.random.default_rng(seed).standard_normal((years, paths // 2))
        shocks = np.hstack([half, -half])
    gross = nk.lambdify(rules.market, rules.RETURN)(r=fund.r, sigma=fund.sigma, z=shocks)
    return np.asarray(gross)


def _mean_of_pairs(samples: Array) -> tuple[Array, Array]:
    """The mean of each row, and its standard error."""
    if samples.shape[1] == 1:
        return samples[:, 0], np.zeros(len(samples))
    pairs = np.mean(np.hsplit(samples, 2), axis=0)
    return pairs.mean(axis=1), pairs.std(axis=1, ddof=1) / np.sqrt(pairs.shape[1])
