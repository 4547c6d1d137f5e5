"""The primitives of the contribution formula: the fund's account for one year."""

import sympy as sp

import nareken as nk

fund = nk.Model("The fund's account")

u = fund.parameter("u", "[0, inf)", about="benefits over wages")
q = fund.parameter("q", "(-1, inf)", about="return on the assets")
sigma_1 = fund.parameter("sigma_1", "(-1, inf)", about="growth of the wage level")
sigma_2 = fund.parameter("sigma_2", "(-1, inf)", about="growth of the head count")
R = fund.parameter("R", "[0, inf)", about="provision over wages")
Delta_R = fund.parameter("Delta_R", tex=r"\Delta R", about="change in R")
S = fund.parameter("S", "(0, inf)", about="wage bill")

# The outlook for 2005. Only the real rate q - sigma_1 matters there, and S not at all.
fund.calibrate(u=0.5, R=4, q=0.03, sigma_1=0, sigma_2=0, Delta_R=0, S=1)

c = fund.unknown("c", about="contribution rate")
Delta_A = fund.unknown("Delta_A", tex=r"\Delta A", about="change in the assets")
fund.equation(
    "income and outgo",
    sp.Eq(Delta_A, q * R * S + c * S - u * S),
    about="The assets, R S, grow by returns and contributions, less benefits.",
)

# With no profit or loss, the assets keep up with the provision. The article gives no timing.
continuous = fund.extend("The account in continuous time")
continuous.equation("no profit or loss", sp.Eq(Delta_A, Delta_R * S + R * (sigma_1 + sigma_2) * S))

yearly = fund.extend("The account with flows at the end of the year")
yearly.equation(
    "no profit or loss", sp.Eq(R * S + Delta_A, (R + Delta_R) * (1 + sigma_1) * (1 + sigma_2) * S)
)
