"""Present values in continuous time, and when to fell a tree."""

import sympy as sp

import nareken as nk

paper = nk.Paper("Present values in continuous time")

model = nk.Model("A flow of income")
r = model.parameter("r", "(0, inf)", about="force of interest")
mu = model.parameter("mu", "(0, inf)", about="force of mortality")
g = model.parameter("g", about="growth of the flow")
T = model.parameter("T", "(0, inf)", about="horizon")
model.assume(g < r)
t = sp.Symbol("t", real=True)
flow = sp.exp((g - r) * t)
V = model.define("V", sp.Integral(flow, (t, 0, T)), about="value up to the horizon")
life = model.define("a", sp.Integral(sp.exp(-mu * t) * flow, (t, 0, sp.oo)), about="life annuity")
D = model.define("D", sp.Integral(t * flow, (t, 0, T)) / V, about="duration")
model.calibrate(r=0.05, g=0.02, mu=0.04, T=30)

claims = paper.section("Annuities", model)
claims.formula("value", V, (1 - sp.exp((g - r) * T)) / (r - g))
claims.formula("value-again", V, (1 - sp.exp(-r * T)) / (r - g), erratum="the flow grows until T")
claims.formula("life-annuity", life, 1 / (r + mu - g))
claims.number("thirty-years", V, "19.78")
claims.sign("discounting", V, r, "-")
claims.limit("perpetuity", V, T, sp.oo, 1 / (r - g))
claims.holds("front-loaded", D < T / 2)
claims.formula(
    "expected-lifetime", life, model.at(V, {T: 1 / mu}), erratum="the life annuity is worth less"
)
claims.holds("Jensen", life < model.at(V, {T: 1 / mu}))

any_flow = model.extend("Any positive flow")
f = any_flow.function("f", "(0, inf)", about="income")
U = any_flow.define("U", sp.Integral(f(t) * sp.exp(-r * t), (t, 0, T)), about="its value")

claims = paper.section("Any positive flow", any_flow)
claims.holds("positive-value", U > 0)
claims.sign("any-discounting", U, r, "-")
claims.formula("Leibniz", any_flow.derivative(U, T), f(T) * sp.exp(-r * T))
claims.sign("horizon", U, T, "-", erratum="a longer flow is worth more")

forest = nk.Model("A tree whose timber is worth exp(k sqrt(T))")
k, r, T = forest.parameters("k r T", "(0, inf)")
worth = forest.define("W", sp.exp(k * sp.sqrt(T) - r * T), about="value today if felled at T")

claims = paper.section("When to fell", forest)
claims.maximum("felling", worth, T, (k / (2 * r)) ** 2)
claims.maximum("average-growth", worth, T, (k / r) ** 2, erratum="marginal growth must equal r")
