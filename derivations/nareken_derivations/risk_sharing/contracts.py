"""The primitives of the contracts, from the article's words.

Values are counted after risk-free growth, so a return X of 1 changes nothing.
"""

import sympy as sp

import nareken as nk


def moved(claims: sp.Expr, to_come: sp.Expr, change: sp.Expr) -> sp.Expr:
    """The claims that it takes to change an attainable pension by this fraction.

    That pension is proportional to accrued claims plus contributions to come.
    """
    return (1 + change) * (claims + to_come) - to_come


# Contract (5): a return changes everyone's attainable pension by the same percentage x.
equal_effect = nk.Model("The same effect on every attainable pension")
X = equal_effect.parameter("X", "(0, inf)", about="the fund's return, relative to risk-free")
V = equal_effect.parameter("V", about="value of a member's accrued claims")
H = equal_effect.parameter("H", "[0, inf)", about="value of the member's contributions to come")
V_all = equal_effect.parameter("V_all", "(0, inf)", tex=r"\bar V", about="V of all members")
H_all = equal_effect.parameter("H_all", "[0, inf)", tex=r"\bar H", about="H of all members")
x = equal_effect.unknown("x", about="change in attainable pensions")
V_new = equal_effect.unknown("V_new", tex="V^+", about="the member's claims after the return")
equal_effect.equation("one member", sp.Eq(V_new, moved(V, H, x)))
equal_effect.equation("all members", sp.Eq(X * V_all, moved(V_all, H_all, x)))
equal_effect.calibrate(X=1.01, V=1, H=1, V_all=3, H_all=1)


# Contracts (1) to (3): all claims are multiplied by one factor g, set by the funding ratio.
smoothing = nk.Model("Smoothing between a floor and a ceiling")
F = smoothing.parameter("F", "(0, inf)", about="funding ratio before the adjustment")
n = smoothing.parameter("n", "[1, inf)", about="years of smoothing")
floor = smoothing.parameter("F_min", "(0, 1]", tex=r"F_{\min}", about="floor")
ceiling = smoothing.parameter("F_max", "[1, inf)", tex=r"F_{\max}", about="ceiling")
g_cut = smoothing.unknown("g_cut", "(0, inf)", about="factor below the floor")
g_top = smoothing.unknown("g_top", "(0, inf)", about="factor above the ceiling")
g_mid = smoothing.unknown("g_mid", about="factor in between")
smoothing.equation("back to the floor", sp.Eq(F / g_cut, floor))
smoothing.equation("back to the ceiling", sp.Eq(F / g_top, ceiling))
smoothing.equation("a part of the surplus each year", sp.Eq(n * (g_mid - 1), F - 1))
g_open = smoothing.define(
    "g_open", sp.Piecewise((g_cut, floor > F), (g_mid, True)), about="factor with no ceiling"
)
g = smoothing.define("g", sp.Piecewise((g_top, ceiling < F), (g_open, True)), about="factor")
smoothing.calibrate(F="104%", n=10, F_min="90%", F_max="110%")


# Contract (6): a levy on contributions fills a reserve, which pays out a fixed part each year,
# in equal amounts to all who work.
reserve = nk.Model("The solidarity reserve")
tau = reserve.parameter("tau", "[0, 1)", about="levy on contributions")
delta = reserve.parameter("delta", "(0, 1)", about="part of the reserve paid out each year")
B = reserve.parameter("B", "(0, inf)", about="a year's contributions of all members")
R = reserve.parameter("R", "(0, inf)", about="gross return")
S = reserve.parameter("S", "[0, inf)", about="reserve today")
t = reserve.time("t", about="year")
K = reserve.path("K", "[0, inf)", initial=S, about="reserve at the start of a year")
credited = reserve.define("credited", (1 - tau) * B + delta * K(t), of=t, about="what members get")
tax = reserve.define("tax", 1 - credited(t) / B, of=t, about="net tax on a contribution")
reserve.equation("the rest is invested", sp.Eq(K(t + 1), R * (K(t) + B - credited(t))))
reserve.calibrate(tau="10%", delta="1/15", B=8, R=1.03, S=12)
