"""The primitives once more, for one horizon at a time: the form in which a simulation runs them."""

import sympy as sp

from .model import A, P, adjusted, alpha, discount, h, n, price, q, r, rates, spread, year

# The existing claims affect the bonus only through v (claim C-7). So any pool has the bonus of a
# pool with a single claim whose sensitivity is v.
summary = year.extend("The bonus, given the mean sensitivity")
v = summary.parameter("v_t", "(0, inf)", about="mean sensitivity (7)")
summary.calibrate({n: 1, A: {1: 1}, P: {1: 1}, q: sp.Lambda(h, v)})
summary.calibrate(r="1%", p="3%", v_t=1)
BONUS = {"bonus": alpha, "mean_bonus": summary.expectation(alpha)}


horizon = rates.extend("One horizon")
due = horizon.parameter("h", "[0, inf)", integer=True, about="horizon")
N = horizon.parameter("N", "[1, inf)", integer=True, about="years of spreading")
TERMS = {"price": price(due), "discount": discount(due), "q": spread(due, N)}

# Claims are counted net of deaths, as A P, so survival drops out of (2): see claim C-17.
update = rates.extend("One claim")
claim, sensitivity, bonus = update.parameters("claim q alpha")
ADJUSTED = adjusted(claim, 1, sensitivity, bonus)

market = rates.extend("Lognormal returns")
sigma = market.parameter("sigma", "[0, inf)", about="volatility")
z = market.shock("z", deviation=1, normal=True, about="standard normal shock")
RETURN = market.define("R", (1 + r) * sp.exp(sigma * z - sigma**2 / 2), about="gross return")
