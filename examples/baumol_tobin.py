"""The demand for cash: interest forgone against the cost of trips to the bank."""

import sympy as sp

import nareken as nk

costs = nk.Model("The cost of holding cash")
Y = costs.parameter("Y", "(0, inf)", about="spending in a year")
F = costs.parameter("F", "(0, inf)", about="cost of a trip")
i = costs.parameter("i", "(0, inf)", about="interest rate")
costs.calibrate(Y=36000, F=2, i=0.04)
chosen = costs.extend("The best number of trips")
N = costs.parameter("N", "(0, inf)", about="trips in a year")
cost = F * N + i * Y / (2 * N)

paper = nk.Paper("Baumol-Tobin money demand")
claims = paper.section("Any number of trips", costs)
best = sp.sqrt(i * Y / (2 * F))
claims.minimum("square-root-rule", cost, N, best)
claims.minimum("without-the-half", cost, N, sp.sqrt(i * Y / F), erratum="cash averages Y/(2N)")
claims.holds("lower-bound", cost >= sp.sqrt(2 * i * Y * F))
claims.holds(
    "flat-optimum",
    cost <= 1.061 * sp.sqrt(2 * i * Y * F),
    given=(best / sp.sqrt(2) <= N) & (best * sp.sqrt(2) >= N),
)

# The first-order condition has two roots, and the range picks the positive one.
N = chosen.unknown("N", "(0, inf)", about="trips in a year")
chosen.maximise("cost", -cost, over=N)
M = chosen.define("M", Y / (2 * N), about="average cash")

claims = paper.section("Money demand", chosen)
claims.formula("demand", M, r"\sqrt{\frac{Y F}{2 i}}")
claims.formula("withdrawal", M, r"\sqrt{\frac{2 Y F}{i}}", erratum="that is one withdrawal, 2M")
claims.formula("interest-elasticity", chosen.derivative(M, i) * i / M, "-1/2")
claims.formula("equal-costs", F * N, i * M)
claims.number("cash", M, "950", nearest=10)
claims.sign("velocity", Y / M, Y, "+")
claims.limit("liquidity-trap", M, i, 0, sp.oo)
