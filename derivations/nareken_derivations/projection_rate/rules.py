"""The primitives once more, for one horizon at a time: the form in which a simulation runs them."""

import sympy as sp

import nareken as nk

from .model import adjusted, discount, price, r, rates, spread

# The existing claims affect the bonus only through v (claim C-7). So any pool has the bonus of a
# pool with one claim, due in a year, whose sensitivity is v.
summary = rates.extend("The bonus, given the mean sensitivity")
v = summary.parameter("v", "(0, inf)", tex="v_t", about="mean sensitivity (7)")
R = summary.shock("R", "(0, inf)", mean=1 + r, tex="R_{t+1}", about="gross return")
alpha = summary.unknown("alpha", tex=r"\alpha_{t+1}", about="bonus")
summary.equation("funded next year (3)", sp.Eq(adjusted(1, 1, v, alpha), price(1) * R))
summary.define("mean_alpha", summary.expectation(alpha), tex=r"\bar\alpha", about="mean bonus (6)")
summary.calibrate(r=nk.assumed("1%"), p=nk.assumed("3%"), v=nk.assumed(0.9), R=nk.assumed(1.05))
BONUS = ["alpha", "mean_alpha"]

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
