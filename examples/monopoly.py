"""A taxed monopolist who faces any falling inverse demand curve P(q)."""

import sympy as sp

import nareken as nk

model = nk.Model("Monopoly with general demand")
c = model.parameter("c", "(0, inf)", about="marginal cost")
t = model.parameter("t", "[0, inf)", about="tax per unit")
q = model.unknown("q", "(0, inf)", about="quantity")
P = model.function("P", about="inverse demand")
slope, curvature = P(q).diff(q), P(q).diff(q, 2)
model.assume(slope < 0)
model.assume(2 * slope + q * curvature < 0, about="Marginal revenue falls.", everywhere=True)
p = model.define("p", P(q), about="price")
profit = model.define("profit", (p - c - t) * q, tex=r"\pi")
model.maximise("profit", profit, over=q)
elasticity = model.define("epsilon", -p / (q * slope), about="elasticity of demand")

paper = nk.Paper("Monopoly with general demand")
claims = paper.section("The price", model)
claims.formula("Lerner", (p - c - t) / p, 1 / elasticity)
claims.formula(
    "markup", p, (c + t) * (1 + 1 / elasticity), erratum="the factor is 1/(1 - 1/epsilon)"
)
claims.holds("elastic-demand", elasticity > 1)

claims = paper.section("The tax", model)
passed_on = model.derivative(p, t)
claims.sign("output", q, t, "-")
claims.sign("price", p, t, "+")
claims.formula("envelope", model.derivative(profit, t), -q)
claims.formula("pass-through", passed_on, 1 / (2 + q * curvature / slope))
claims.holds("absorbs-some", passed_on < 1, erratum="convex demand can give overshifting")
claims.holds("concave-demand", passed_on <= sp.Rational(1, 2), given=curvature <= 0)
claims.iff("overshifting", passed_on > 1, slope + q * curvature > 0)
claims.sign("revenue", t * q, t, "+/-")
