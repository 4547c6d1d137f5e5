"""An income tax with two brackets, and a benefit that is withdrawn as earnings rise."""

import sympy as sp

import nareken as nk

paper = nk.Paper("A tax with kinks")

model = nk.Model("Two brackets and a benefit")
z = model.parameter("z", "(0, inf)", about="earnings")
K = model.parameter("K", "(0, inf)", about="start of the top bracket")
B = model.parameter("B", "[0, inf)", about="benefit without earnings")
t_1, t_2 = model.parameters("t_1 t_2", "(0, 1)", about="marginal rate")
w = model.parameter("w", "(0, 1)", about="withdrawal rate")
model.assume(t_1 < t_2)
T = model.define("T", t_1 * sp.Min(z, K) + t_2 * sp.Max(z - K, 0), about="tax")
net = model.define("c", z - T + sp.Max(B - w * z, 0), about="net income")
model.calibrate(z=50000, K=40000, B=12000, t_1=0.3, t_2=0.5, w=0.6)

claims = paper.section("The schedule", model)
claims.formula("surcharge", T, t_1 * z + (t_2 - t_1) * sp.Max(z - K, 0))
claims.formula(
    "brackets",
    T,
    sp.Piecewise((t_1 * z, z <= K), (t_2 * z, True)),
    erratum="the top rate applies only to earnings above K",
)
claims.formula("absolute", T, t_1 * z + (t_2 - t_1) * (z - K + sp.Abs(z - K)) / 2)
claims.number("average-rate", T / z, "34%")
claims.sign("progressive", T / z, z, ">=0")
claims.sign("strictly-progressive", T / z, z, "+", erratum="flat in the first bracket")
claims.limit("top-rate", T / z, z, sp.oo, t_2)
claims.sign("work-pays", net, z, "+", erratum="tax and withdrawal can exceed 100%")
claims.sign("no-poverty-trap", net, z, "+", given=t_2 + w < 1)
claims.holds("splitting-pays", 2 * model.at(T, {z: z / 2}) <= T)

market = nk.Model("Spending out of taxed income")
G = market.parameter("G", "(0, inf)", about="autonomous spending")
E = market.parameter("E", "(0, inf)", about="exempt income")
b, t = market.parameters("b t", "(0, 1)")
Y = market.unknown("Y", about="income")
market.equation("demand", sp.Eq(Y, G + b * (Y - t * sp.Max(Y - E, 0))))

claims = paper.section("A kink in equilibrium", market)
claims.formula("income", Y, sp.Min(G / (1 - b), G / (1 - b + b * t)), erratum="E is forgotten")
claims.formula("income-repaired", Y, sp.Min(G / (1 - b), (G + b * t * E) / (1 - b + b * t)))
claims.iff("taxed", Y > E, "G > (1 - b) E")
claims.sign("stabiliser", Y, t, "<=0")
