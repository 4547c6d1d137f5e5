"""Public debt as a share of output, and the rules of thumb that go with it."""

import sympy as sp

import nareken as nk

model = nk.Model("Debt dynamics")
r, g = model.parameters("r g", "(-1, inf)")
b = model.parameter("b", "(0, inf)", about="debt today")
s = model.parameter("s", about="primary surplus")
t = model.time("t")
debt = model.path("d", initial=b, about="debt")
a = model.define("a", (1 + r) / (1 + g), about="snowball factor")
model.equation("budget", "d_{t+1} = a d_t - s")
steady = model.define("s_star", (a - 1) * b, tex="s^*", about="surplus that holds debt constant")
model.calibrate(r=0.04, g=0.02, b=0.9, s=0.01)

paper = nk.Paper("Debt dynamics")
claims = paper.section("The path of debt", model)
claims.holds("path", "d_t = a^t b - s (a^t - 1) / (a - 1)")
claims.holds("path-again", "d_t = a^t b - s (a^{t+1} - 1) / (a - 1)", erratum="t, not t + 1")
claims.number("twenty-years", debt(20), "108.5%")
claims.iff("rising-debt", debt(t + 1) > debt(t), s < steady)
claims.sign("surplus", debt(t + 1), s, "-")
claims.iff("sustainable", model.stable(), r < g)
claims.limit("free-lunch", debt(t), t, sp.oo, s * (1 + g) / (r - g), given=r < g)
claims.holds("Bernoulli", a**t >= 1 + t * (a - 1))

claims = paper.section("Rules of thumb", model)
claims.formula("r-minus-g", steady, (r - g) * b, erratum="divide by 1 + g")
claims.approximation("first-order", steady, (r - g) * b, small=[r, g])
claims.approximation(
    "second-order", steady, (r - g) * b, small=[r, g], order=2, erratum="the error is -g (r - g) b"
)
claims.approximation(
    "small-error", a - 1, r - g, within=0.003, box={r: "[0, 0.05]", g: "[0, 0.05]"}
)
claims.holds("log-growth", sp.log(1 + g) < g, given=g > 0)
doubling = sp.log(2) / sp.log(1 + r)
claims.approximation("rule-of-72", doubling, 0.72 / r, within=0.5, box={r: "[0.04, 0.12]"})
claims.approximation(
    "rule-of-72-at-low-rates",
    doubling,
    0.72 / r,
    within=0.5,
    box={r: "[0.01, 0.12]"},
    erratum="at 1% the rule is more than two years off",
)
