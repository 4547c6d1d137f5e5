"""Public debt as a share of output, and the rules of thumb that go with it."""

import sympy as sp

import nareken as nk

model = nk.Model("Debt dynamics")
r, g = model.parameters("r g", "(-1, inf)")
b = model.parameter("b", "(0, inf)", about="debt today")
s = model.parameter("s", about="primary surplus")
n = model.parameter("n", "[1, inf)", integer=True, about="years")
t = model.index("t")
a = model.define("a", (1 + r) / (1 + g), about="snowball factor")
debt = model.define("b_n", a**n * b - sp.Sum(a ** (n - t) * s, (t, 1, n)), about="debt in year n")
steady = model.define("s_star", (a - 1) * b, tex="s^*", about="surplus that holds debt constant")
model.calibrate(r=0.04, g=0.02, b=0.9, s=0.01, n=20)

paper = nk.Paper("Debt dynamics")
claims = paper.section("The path of debt", model)
claims.formula("recursion", model.at(debt, {n: n + 1}), a * debt - s)
claims.formula("path", debt, a**n * b - s * (a**n - 1) / (a - 1))
claims.formula(
    "path-again", debt, a**n * b - s * (a ** (n + 1) - 1) / (a - 1), erratum="n, not n + 1"
)
claims.number("twenty-years", debt, "108.5%")
claims.iff("rising-debt", debt > b, s < steady)
claims.sign("surplus", debt, s, "-")
claims.limit("free-lunch", debt, n, sp.oo, s * (1 + g) / (r - g), given=r < g)
claims.holds("Bernoulli", a**n >= 1 + n * (a - 1))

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
