"""The same fund, in the five forms in which the paper uses it."""

import sympy as sp

from .model import A, Bt, M, N, Q, R, W, Z, alpha, d, fund, g, pf

YEARS = 23  # in one period
NORMAL_CONDITIONS = (R > Z, R > Q * N)
RATES = {
    "r": (R, "real return"),
    "z": (Z, "real indexation"),
    "m": (M, "career growth of wages"),
    "n": (N, "growth of the cohorts"),
    "q": (Q, "growth of productivity"),
}

# Rates per period, with the wage bill and the accrual rate given. The calibration is that of
# table 4 to four digits; no printed number is checked against it.
any_fund = fund.extend("Any fund, in rates per period")
for rate, (factor, meaning) in RATES.items():
    any_fund.redefine(
        factor, 1 + any_fund.parameter(rate, "(-1, inf)", about=f"{meaning} a period")
    )
any_fund.calibrate(r=0.9736, z=0.1216, m=0.1216, n=0, q=0.2572, W=YEARS * 275, alpha=0.1255)

# The economy as a whole. The wages of each later cohort are Q N times those of the one before.
economy = any_fund.extend("The economy, under the normal conditions")
economy.assume(*NORMAL_CONDITIONS, about="normal conditions")
k = economy.index("k", "[0, inf)", about="periods from now")
Bf = economy.unknown("Bf", tex="B_f", about="net benefit of all future cohorts")
economy.equation("future cohorts", sp.Eq(Bf, sp.Sum(Bt * (Q * N / R) ** k, (k, 1, sp.oo))))

# Table 2 moves one of the three factors, and holds the other two.
factors = fund.reclose("The economy, by its three factors", fix=[d, g, A], free=[Z, M, N])
factors.assume(d > 0, d < 1, g > 0, A > 0, A < 1, about="normal conditions")
factors.calibrate(d=0.4317, g=1.1216, A=0.6370, R=1.9736, Q=1.2572, W=YEARS * 275, alpha=0.1255)

# Table 4 gives annual rates, and the premium instead of the accrual rate.
any_fund_annual = fund.reclose("Any fund, in annual rates", fix=pf, free=alpha)
for rate, (factor, meaning) in RATES.items():
    yearly = any_fund_annual.parameter(rate, "(-1, inf)", about=f"{meaning} a year")
    any_fund_annual.redefine(factor, (1 + yearly) ** YEARS)
wages = any_fund_annual.parameter("wages", "(0, inf)", about="wage bill a year, in billions")
any_fund_annual.redefine(W, YEARS * wages)
any_fund_annual.assume(pf > 0)
any_fund_annual.calibrate(r="3%", z="0.5%", m="0.5%", n=0, q="1%", wages=275, pf="10%")

annual = any_fund_annual.extend("The economy, in annual rates")
annual.assume(*NORMAL_CONDITIONS, about="normal conditions")
