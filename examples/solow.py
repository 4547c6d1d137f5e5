"""Solow's growth model: the steady state, the golden rule and the speed of convergence."""

import sympy as sp

import nareken as nk

model = nk.Model("Solow growth")
alpha = model.parameter("alpha", "(0, 1)", about="capital share")
s = model.parameter("s", "(0, 1)", about="saving rate")
delta = model.parameter("delta", "(0, 1)", about="depreciation rate")
n = model.parameter("n", "[0, inf)", about="population growth")
k, y, c = model.unknowns("k y c", "(0, inf)")
model.equation("production", sp.Eq(y, k**alpha))
model.equation("steady state", sp.Eq(s * y, (n + delta) * k))
model.equation("consumption", sp.Eq(c, (1 - s) * y))
r = model.define("r", alpha * y / k - delta, about="net return on capital")
speed = model.define("speed", -(s * k**alpha - (n + delta) * k).diff(k), about="of convergence")
model.calibrate(alpha=0.3, s=0.24, delta=0.04, n=0.01)

paper = nk.Paper("Solow growth")
claims = paper.section("The steady state", model)
claims.formula("capital", k, r"\left(\frac{s}{n + \delta}\right)^{\frac{1}{1 - \alpha}}")
claims.formula(
    "output",
    y,
    (s / (n + delta)) ** (1 / (1 - alpha)),
    erratum="the exponent is alpha/(1 - alpha)",
)
claims.formula("elasticity", model.derivative(y, s) * s / y, alpha / (1 - alpha))
claims.formula("convergence", speed, (1 - alpha) * (n + delta))
claims.number("capital-level", k, "9.40")
claims.number("half-life", sp.log(2) / speed, "14", erratum="19.8: the factor 1 - alpha is lost")
claims.sign("saving-output", y, s, "+")
claims.sign("crowding", c, n, "-")
claims.sign("saving-consumption", c, s, "+", erratum="only while s < alpha")
claims.sign("capital-share", k, alpha, "+", erratum="only if s > n + delta")
claims.maximum("golden-rule", c, s, alpha)
claims.iff("dynamic-efficiency", r > n, s < alpha)
claims.limit("no-saving", y, s, 0, 0)
