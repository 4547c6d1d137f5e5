"""The primitives that all six contracts share: the market, a career, and welfare."""

import sympy as sp

import nareken as nk

economy = nk.Model("Market, career and preferences")

r = economy.parameter("r", about="risk-free rate, compounded continuously")
premium = economy.parameter("premium", "[0, inf)", tex=r"\lambda", about="equity premium")
sigma = economy.parameter("sigma", "[0, inf)", about="volatility of equity")
w = economy.parameter("w", "[0, inf)", about="share of equity in the fund")
gamma = economy.parameter("gamma", "(1, inf)", about="relative risk aversion")
c = economy.parameter("c", "(0, 1)", about="contribution, as a share of a wage of 1")
W = economy.parameter("W", "[1, inf)", integer=True, about="working years")
D = economy.parameter("D", "[1, inf)", integer=True, about="years in retirement")

# The note under table 1 prints these three.
economy.calibrate(c="20%", gamma=5, w="50%")
# It does not print the others. The rate r is fitted to column (1), and to nothing else.
economy.calibrate(premium=nk.assumed("4%"), sigma=nk.assumed("20%"), r=nk.assumed("1.1622%"))
economy.calibrate(W=nk.assumed(40), D=nk.assumed(20))


def utility(pension: sp.Expr) -> sp.Expr:
    """Constant relative risk aversion."""
    return pension ** (1 - gamma) / (1 - gamma)


def discount(years: sp.Expr) -> sp.Expr:
    """Pensions are priced at r, which is also the rate of time preference."""
    return sp.exp(-r * years)


# The fund keeps its share of equity constant through the year.
market = economy.extend("The fund's return")
z = market.shock("z", deviation=1, normal=True, tex=r"\varepsilon", about="the year's shock")
X = market.define(
    "X",
    sp.exp(w * premium - (w * sigma) ** 2 / 2 + w * sigma * z),
    about="gross return, relative to the risk-free one",
)


# Members pay in at the start of ages 0 to W - 1, and draw a pension at the start of the next D.
career = economy.extend("A career")
a = career.parameter("a", "[0, inf)", integer=True, about="years since entry")
j = career.index("j", "[0, inf)", about="an age")
career.assume(a < W + D)
A = career.define(
    "A",
    sp.Sum(discount(j - a), (j, sp.Max(a, W), W + D - 1)),
    about="price of a pension of 1 a year",
)
H = career.define(
    "H", sp.Sum(c * discount(j - a), (j, a + 1, W - 1)), about="value of contributions to come"
)


payout = nk.Model("A year's pension")
capital = payout.parameter("V", about="value of a retiree's claims")
annuity = payout.parameter("A", "[1, inf)", about="price of a pension of 1 a year")
pension = payout.unknown("P", about="pension")
payout.equation("the claims are a level pension", sp.Eq(pension * annuity, capital))


welfare = economy.extend("Welfare")
P = welfare.parameter("P", "(0, inf)", about="pension")
U = welfare.parameter("U", "(-inf, 0)", about="expected utility")
CE = welfare.unknown("CE", "(0, inf)", about="certainty equivalent")
welfare.equation("equally good", sp.Eq(utility(CE), U))
