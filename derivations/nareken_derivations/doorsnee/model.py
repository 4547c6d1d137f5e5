"""The primitives: a worker is young for one period and old for one, and then gets the pension.

Capitals are growth factors over one period: R is 1 + r, and so on. All amounts are present
values at the time of the reform.
"""

import sympy as sp

import nareken as nk

fund = nk.Model("A fund with two generations")

R = fund.parameter("R", "(0, inf)", about="return factor")
Z = fund.parameter("Z", "(0, inf)", about="indexation factor")
M = fund.parameter("M", "(0, inf)", about="wage of the old over that of the young")
N = fund.parameter("N", "(0, inf)", about="growth factor of the cohorts")
Q = fund.parameter("Q", "(0, inf)", about="growth factor of productivity")
W = fund.parameter("W", "(0, inf)", about="wage bill of one period")
alpha = fund.parameter("alpha", "(0, inf)", about="uniform accrual rate")

# The paper's shorthand.
d = fund.define("d", (R - Z) / R, about="doorsnee factor")
g = fund.define("g", M / N, about="greyness")
A = fund.define("A", Q * N / R, about="Aaron factor")

# Section 2: the two cohorts add up to one worker.
young, old = N / (1 + N), 1 / (1 + N)
wy = fund.unknown("wy", tex="w_y", about="wage of a young worker")
wo = fund.unknown("wo", tex="w_o", about="wage of an old worker")
fund.equation("wage bill", sp.Eq(W, young * wy + old * wo))
fund.equation("career", sp.Eq(wo, M * wy))
Wo = fund.define("Wo", old * wo, tex="W_o", about="wage bill of the old")


def cost(rate_young: sp.Expr, rate_old: sp.Expr) -> sp.Expr:
    """The value of what the whole fund accrues in this period, at these accrual rates."""
    return young * rate_young * wy * Z / R + old * rate_old * wo


def pension(rate_young: sp.Expr, rate_old: sp.Expr) -> sp.Expr:
    """The pension of a worker who enters now, at these accrual rates."""
    return rate_young * wy * Z + rate_old * Q * wo


def pension_lost(rate_young: sp.Expr, rate_old: sp.Expr) -> sp.Expr:
    """What today's old and young lose in pension when these rates replace the uniform one."""
    entrant = pension(alpha, alpha) - pension(rate_young, rate_old)
    return old * (alpha - rate_old) * wo + young * entrant / R


# Section 2.1: the premium before the reform, and the accrual ladder and premium after it.
pf = fund.unknown("pf", tex="p_f", about="premium under uniform accrual")
p = fund.unknown("p", about="fair premium, after the reform")
alpha_y = fund.unknown("alpha_y", about="accrual rate of the young, after the reform")
alpha_o = fund.unknown("alpha_o", about="accrual rate of the old, after the reform")
fund.equation("fund budget", sp.Eq(pf * W, cost(alpha, alpha)), about="Premiums cover the cost.")
fund.equation("fair when young", sp.Eq(p, alpha_y * Z / R))
fund.equation("fair when old", sp.Eq(p, alpha_o))
fund.equation(
    "neutral reform",
    sp.Eq(pension(alpha_y, alpha_o), pension(alpha, alpha)),
    about="The pension of an entrant stays the same.",
)

# Section 2.2: net benefit is accrual less premiums. A fair system has none, so the reform
# takes away from each cohort just its net benefit under uniform accrual.
Bo = fund.unknown("Bo", tex="B_o", about="net benefit of today's old")
By = fund.unknown("By", tex="B_y", about="net benefit of today's young, in this period")
Bt = fund.unknown("Bt", tex="B_t", about="net benefit of today's young, over both periods")
fund.equation("the old", sp.Eq(Bo, old * (alpha - pf) * wo))
fund.equation("the young, now", sp.Eq(By, young * (alpha * Z / R - pf) * wy))
fund.equation("the young, for life", sp.Eq(Bt, By + young * (alpha - pf) * Q * wo / R))

remaining_wages = W + young * Q * wo / R  # of today's old and young together
D = fund.define("D", pf / p - 1, about="premium drop")
V = fund.define("V", Bo + Bt, about="loss of current generations")
T = fund.define("T", pension_lost(alpha_y, alpha_o), about="CPB transition burden")
G = fund.define("G", (pf - p) * remaining_wages, about="premiums that current generations save")
