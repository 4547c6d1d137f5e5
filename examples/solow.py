"""Solow's growth model: the steady state, the golden rule and the speed of convergence."""

import nareken as nk

growth = nk.Model("Solow growth")
alpha = growth.parameter("alpha", "(0, 1)", about="capital share")
s = growth.parameter("s", "(0, 1)", about="saving rate")
delta = growth.parameter("delta", "(0, 1)", about="depreciation rate")
n = growth.parameter("n", "[0, inf)", about="population growth")
growth.time("t", continuous=True)
growth.path("k", "(0, inf)", initial=growth.parameter("k0", "(0, inf)"))
growth.paths("y c", "(0, inf)")
growth.equation("production", r"y = k^\alpha")
growth.equation("accumulation", r"\dot k = s y - (n + \delta) k")
growth.equation("consumption", "c = (1 - s) y")
growth.calibrate(alpha=0.3, s=0.24, delta=0.04, n=0.01, k0=1)

model = growth.steady_state()
k, y, c = model["k"], model["y"], model["c"]
r = model.define("r", alpha * y / k - delta, about="net return on capital")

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
claims.number("capital-level", k, "9.40")
claims.sign("saving-output", y, s, "+")
claims.sign("crowding", c, n, "-")
claims.sign("saving-consumption", c, s, "+", erratum="only while s < alpha")
claims.sign("capital-share", k, alpha, "+", erratum="only if s > n + delta")
claims.maximum("golden-rule", c, s, alpha)
claims.iff("dynamic-efficiency", r > n, s < alpha)
claims.limit("no-saving", y, s, 0, 0)

claims = paper.section("Convergence", growth.linearise(log=True))
claims.holds("convergence", r"\dot k = -(1 - \alpha) (n + \delta) k")
claims.number("half-life", "k(14)/k(0)", "0.50", erratum="it takes 19.8: 1 - alpha is lost")
