"""Cournot competition among n identical firms, with linear demand P = a - b Q."""

import sympy as sp

import nareken as nk

model = nk.Model("Cournot oligopoly")
a, b, c = model.parameters("a b c", "(0, inf)")
n = model.parameter("n", "[1, inf)", integer=True, about="number of firms")
model.assume(a > c)
q = model.unknown("q", about="output of one firm")
others = model.unknown("Q_o", about="output of its rivals")
P = model.define("P", a - b * (q + others), about="price")
profit = model.define("profit", (P - c) * q, tex=r"\pi")
model.maximise("best response", profit, over=q)
model.equation("symmetry", sp.Eq(others, (n - 1) * q))
welfare = model.define("W", n * profit + b * (n * q) ** 2 / 2, about="total surplus")
model.calibrate(a=100, b=2, c=20, n=3)

paper = nk.Paper("Cournot oligopoly")
claims = paper.section("Equilibrium", model)
claims.formula("output", q, r"\frac{a - c}{b (n + 1)}")
claims.formula("price", P, r"\frac{a + c}{n + 1}", erratum="the numerator is a + n c")
claims.formula("profit", profit, (a - c) ** 2 / (b * (n + 1) ** 2))
claims.formula("pass-through", model.derivative(P, c), n / (n + 1))
claims.number("triopoly", profit, "200")
claims.sign("entry-price", P, n, "-")
claims.sign("entry-welfare", welfare, n, "+")
claims.sign("industry-profit", n * profit, n, "-")
claims.limit("competition", P, n, sp.oo, c)
claims.maximum("monopoly-earns-most", n * profit, n, 1)

claims = paper.section("A merger of two firms", model)
pays = model.at(profit, {n: n - 1}) > 2 * profit
claims.holds("mergers-pay", pays, given=n >= 2, erratum="only a merger to monopoly pays")
claims.iff("merger-paradox", pays, sp.Eq(n, 2), given=n >= 2)
