"""The price of a share whose dividend grows at a constant rate for ever."""

import sympy as sp

import nareken as nk

model = nk.Model("Gordon growth")
E = model.parameter("E", "(0, inf)", about="next year's earnings")
r = model.parameter("r", "(0, inf)", about="required return")
b = model.parameter("b", "[0, 1)", about="share of earnings that is retained")
rho = model.parameter("rho", "(0, inf)", about="return on retained earnings")
n = model.parameter("n", "[1, inf)", integer=True, about="years")
t = model.index("t")
g = model.define("g", b * rho, about="growth")
D = model.define("D", (1 - b) * E, about="next year's dividend")
model.assume(g < r)
value = D * (1 + g) ** (t - 1) / (1 + r) ** t
P = model.define("P", sp.Sum(value, (t, 1, sp.oo)), about="price")
early = model.define("P_n", sp.Sum(value, (t, 1, n)), about="value of the first n dividends")
model.calibrate(E=5, r=nk.rounded("8%"), b=0.4, rho=0.1, n=10)

paper = nk.Paper("Gordon growth")
claims = paper.section("The price", model)
claims.formula("price", P, "D / (r - g)")
claims.formula("timing", P, "D (1 + g) / (r - g)", erratum="D is next year's dividend already")
claims.formula("growing-annuity", early, P * (1 - ((1 + g) / (1 + r)) ** n))
claims.formula("duration", sp.Sum(t * value, (t, 1, sp.oo)) / P, (1 + r) / (r - g))
claims.formula("compounding", sp.Product(1 + g, (t, 1, n)), (1 + g) ** n)
claims.number("value", P, "75")
claims.number("from-rounded-input", P, "70", about="Any r that rounds to 8% may be meant.")
claims.sign("discounting", P, r, "-")
claims.sign("retention", P, b, "+", erratum="only if rho > r")
claims.iff("growth-opportunities", "P > E / r", rho > r, given=b > 0)
claims.limit("terminal-value", early, n, sp.oo, P)
claims.holds("first-decades", early > P / 2, given=n >= 30, erratum="not if g is close to r")
