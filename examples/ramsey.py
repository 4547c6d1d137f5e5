"""The Ramsey model in discrete time, with a tax on capital income that is handed back."""

import sympy as sp

import nareken as nk

model = nk.Model("Ramsey growth")
alpha = model.parameter("alpha", "(0, 1)", about="capital share")
beta = model.parameter("beta", "(0, 1)", about="discount factor")
delta = model.parameter("delta", "(0, 1)", about="depreciation rate")
tau = model.parameter("tau", "[0, 1)", about="tax on gross capital income")
k, y, c, w = model.unknowns("k y c w", "(0, inf)")
model.equation("production", sp.Eq(y, k**alpha))
model.equation("Euler", sp.Eq(1, beta * ((1 - tau) * alpha * k ** (alpha - 1) + 1 - delta)))
model.equation("resources", sp.Eq(c + delta * k, y))
model.equation("wage", sp.Eq(w, (1 - alpha) * y))
rho = model.define("rho", 1 / beta - 1, about="rate of time preference")
s = model.define("s", 1 - c / y, about="saving rate")
revenue = model.define("T", tau * alpha * y, about="tax revenue")
model.calibrate(alpha=0.36, beta=0.96, delta=0.08, tau=0)

paper = nk.Paper("Ramsey growth")
claims = paper.section("The steady state", model)
claims.formula("capital", k, (alpha * (1 - tau) / (rho + delta)) ** (1 / (1 - alpha)))
claims.formula(
    "capital-again",
    k,
    ((rho + delta) / (alpha * (1 - tau))) ** (1 / (1 - alpha)),
    erratum="the exponent is 1/(alpha - 1)",
)
claims.formula("saving-rate", s, alpha * delta * (1 - tau) / (rho + delta))
claims.number("capital-output", k / y, "2.96")
claims.holds("below-golden-rule", k < (alpha / delta) ** (1 / (1 - alpha)))
claims.holds("saves-less-than-share", s < alpha)
claims.sign("patience", c, beta, "+")
claims.sign("workers-pay", w, tau, "-")
claims.sign("revenue", revenue, tau, "+", erratum="revenue falls beyond tau = 1 - alpha")
claims.maximum("Laffer", revenue, tau, 1 - alpha)
claims.maximum("workers-want-no-tax", w + revenue, tau, 0)
claims.limit("golden-rule", s, beta, 1, alpha, erratum="only without the tax")
