"""The primitives of the balance sheet: present values, and entrants who pay their own way."""

import sympy as sp

import nareken as nk

balance = nk.Model("The balance sheet")

r = balance.parameter("r", "(-1, inf)", about="nominal return")
s = balance.parameter("s", "(-1, inf)", about="growth of the wage level")
rbar = balance.unknown("rbar", tex=r"\bar{r}", about="real discount rate")
balance.equation("real rate", sp.Eq((1 + rbar) * (1 + s), 1 + r))

L1 = balance.parameter("L1", tex=r"{}_1L^{\text{oud}}", about="liability for past service")
L2 = balance.parameter("L2", tex=r"{}_2L^{\text{oud}}", about="liability for coming service")
L_new = balance.parameter("L_new", tex=r"L^{\text{nieuw}}", about="liability for future members")
B_old = balance.parameter("B_old", tex=r"B^{\text{oud}}", about="value of present members' wages")
B_new = balance.parameter(
    "B_new", "(0, inf)", tex=r"B^{\text{nieuw}}", about="value of future members' wages"
)

alpha_x = balance.unknown("alpha_x", tex=r"\alpha^x", about="base contribution rate")
A = balance.unknown("A", about="assets that balance the sheet")
balance.equation("entrants pay their own way", sp.Eq(alpha_x * B_new, L_new))
balance.equation(
    "balance",
    sp.Eq(A + alpha_x * (B_old + B_new), L1 + L2 + L_new),
    about="Assets and all future contributions cover all future benefits.",
)

i = balance.index("i", "[0, inf)", about="years from now")
H = balance.parameter("H", "[1, inf)", integer=True, about="horizon, in years")


def present_value(amount: sp.Expr) -> sp.Expr:
    """Of an amount in each year i, which is at today's wage level and grows with wages."""
    return sp.Sum(amount * (1 + s) ** i / (1 + r) ** i, (i, 0, H))


# The liabilities, from projected benefits.
projected = balance.extend("Projected benefits")
U1 = projected.function(
    "U1", "[0, inf)", tex=r"{}_1U^{\text{oud}}", about="benefits for past service"
)
U2 = projected.function(
    "U2", "[0, inf)", tex=r"{}_2U^{\text{oud}}", about="benefits for coming service"
)
U_new = projected.function(
    "U_new", "[0, inf)", tex=r"U^{\text{nieuw}}", about="benefits of future members"
)
projected.redefine(L1, present_value(U1(i)))
projected.redefine(L2, present_value(U2(i)))
projected.redefine(L_new, present_value(U_new(i)))

# Future members, by the year in which they enter. Each year's entrants have the same mix of ages.
cohorts = balance.extend("Cohorts of entrants")
k = cohorts.index("k", "[0, inf)", about="years since entry")
E = cohorts.function("E", "(0, inf)", about="entrants in a year")
b = cohorts.function("b", "[0, inf)", about="benefit for each entrant")
w = cohorts.function("w", "(0, inf)", about="wage for each entrant")
since_entry = (1 + s) ** k / (1 + r) ** k
cohorts.redefine(L_new, present_value(E(i) * sp.Sum(b(k) * since_entry, (k, 0, H))))
cohorts.redefine(B_new, present_value(E(i) * sp.Sum(w(k) * since_entry, (k, 0, H))))

# The assets: a loan of 1 that is repaid at the horizon, and rents that follow wages.
assets = balance.extend("Loans and property")
coupon = assets.parameter("coupon", "(0, inf)", tex="y", about="interest on the loan")
rent = assets.function("rent", "[0, inf)", tex="h", about="net rent, at today's wage level")


def loan(rate: sp.Expr) -> sp.Expr:
    """The loan's interest and repayment, discounted at this rate."""
    return sp.Sum(coupon / (1 + rate) ** i, (i, 1, H)) + 1 / (1 + rate) ** H


assets.define("P", loan(r), about="the loan at the nominal return")
assets.define("P_real", loan(rbar), tex=r"\bar{P}", about="the loan at the real rate")
assets.define("G", present_value(rent(i)), about="value of the property")
