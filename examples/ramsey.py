"""The Ramsey model in discrete time, with a tax on capital income that is handed back."""

import nareken as nk

growth = nk.Model("Ramsey growth")
alpha = growth.parameter("alpha", "(0, 1)", about="capital share")
beta = growth.parameter("beta", "(0, 1)", about="discount factor")
delta = growth.parameter("delta", "(0, 1)", about="depreciation rate")
tau = growth.parameter("tau", "[0, 1)", about="tax on gross capital income")
t = growth.time("t")
growth.path("k", "(0, inf)", initial=growth.parameter("k0", "(0, inf)"))
growth.paths("y c w", "(0, inf)")
growth.equation("production", r"y_t = k_t^\alpha")
growth.equation("Euler", r"c_{t+1}/c_t = \beta ((1 - \tau) \alpha k_{t+1}^{\alpha-1} + 1 - \delta)")
growth.equation("resources", r"c_t + k_{t+1} = y_t + (1 - \delta) k_t")
growth.equation("wage", r"w_t = (1 - \alpha) y_t")
growth.assume(growth.no_bubbles())
growth.calibrate(alpha=0.36, beta=0.96, delta=0.08, tau=0, k0=1)

model = growth.steady_state()
k, y, c, w = (model[name] for name in "kycw")
rho = model.define("rho", 1 / beta - 1, about="rate of time preference")
s = model.define("s", 1 - c / y, about="saving rate")
revenue = model.define("T", tau * alpha * y, about="tax revenue")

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

claims = paper.section("The transition", growth)
claims.holds("saddle-point", growth.stable())
claims.figure("transition", "The path that converges", ["k_t", "c_t"], t, (0, 50))
