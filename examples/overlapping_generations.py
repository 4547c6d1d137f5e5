"""Diamond's two-period economy, with log utility and a pay-as-you-go pension."""

import sympy as sp

import nareken as nk

model = nk.Model("Overlapping generations")
alpha = model.parameter("alpha", "(0, 1)", about="capital share")
beta = model.parameter("beta", "(0, 1)", about="discount factor")
n = model.parameter("n", "(-1, inf)", about="population growth")
tau = model.parameter("tau", "[0, 1)", about="pension contribution rate")
k, w, R, c_y, c_o, s = model.unknowns("k w R c_y c_o s", "(0, inf)")
model.equation("wage", sp.Eq(w, (1 - alpha) * k**alpha))
model.equation("return", sp.Eq(R, alpha * k ** (alpha - 1)))
model.equation("young", sp.Eq(c_y + s, (1 - tau) * w))
model.equation("old", sp.Eq(c_o, R * s + (1 + n) * tau * w))
model.equation("Euler", sp.Eq(c_o, beta * R * c_y))
model.equation("capital market", sp.Eq((1 + n) * k, s))
U = model.define("U", sp.log(c_y) + beta * sp.log(c_o), about="lifetime utility")
model.calibrate(alpha=0.3, beta=0.5, n=0.2, tau=0)

paper = nk.Paper("Overlapping generations")
claims = paper.section("Without a pension", model)
funded = sp.Eq(tau, 0)
claims.formula("saving", s, beta * w / (1 + beta), given=funded)
claims.formula(
    "capital", k, (beta * (1 - alpha) / ((1 + beta) * (1 + n))) ** (1 / (1 - alpha)), given=funded
)
claims.number("return", R, "1.54")
claims.possible("overaccumulation", 1 + n > R)
claims.iff("efficiency", 1 + n < R, alpha / (1 - alpha) > beta / (1 + beta), given=funded)

claims = paper.section("With a pension", model)
claims.formula(
    "return-with-pension",
    R,
    (1 + n) * (alpha * (1 + beta) + tau * (1 - alpha)) / (beta * (1 - alpha) * (1 - tau)),
)
claims.formula(
    "saving-with-pension",
    s,
    beta * (1 - tau) * w / (1 + beta),
    erratum="the pension itself lowers saving too",
)
claims.sign("crowding-out", k, tau, "-")
claims.sign("ageing", w, n, "-")
claims.sign("Aaron", U, tau, "-", given=1 + n < R)
claims.sign("pensions-hurt", U, tau, "-", erratum="not if capital is overaccumulated")
claims.formula("resources", c_y + c_o / (1 + n) + (1 + n) * k, k**alpha)
