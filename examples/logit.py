"""A firm that sets its price against logit demand."""

import sympy as sp

import nareken as nk

model = nk.Model("Logit pricing")
a = model.parameter("a", "(0, inf)", about="sensitivity to the price")
c = model.parameter("c", "(0, inf)", about="marginal cost")
v = model.parameter("v", about="quality")
p = model.unknown("p", about="price")
s = model.define("s", sp.exp(v - a * p) / (1 + sp.exp(v - a * p)), about="market share")
model.maximise("profit", (p - c) * s, over=p)
model.calibrate(a=1, c=1, v=2)

paper = nk.Paper("Logit pricing")
claims = paper.section("The price", model)
passed_on = model.derivative(p, c)
claims.formula("markup", p - c, 1 / (a * (1 - s)))
claims.number("price", p, "2.57")
claims.holds("pass-through", sp.And(passed_on > 0, passed_on < 1))
claims.sign("quality", s, v, "-", erratum="the price rises by less than quality is worth")
