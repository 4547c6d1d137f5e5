"""Who pays a tax? A model, and what a paper says about it. Replace both with your own.

Run `nareken check` on this file for the verdicts; `nareken --help` lists the other commands.
"""

import sympy as sp

import nareken as nk

# The model: only the primitives. A formula that the paper derives is a claim, further down.
model = nk.Model("A tax in a linear market")
a = model.parameter("a", "(0, inf)", about="demand at a price of zero")
b = model.parameter("b", "(0, inf)", about="slope of demand")
d = model.parameter("d", "(0, inf)", about="slope of supply")
t = model.parameter("t", "[0, inf)", about="tax per unit")
p = model.unknown("p", about="price that buyers pay")
x = model.unknown("x", about="quantity")

model.equation("demand", sp.Eq(x, a - b * p))
model.equation("supply", sp.Eq(x, d * (p - t)))
model.assume(a > b * t, about="the tax does not close the market")
R = model.define("R", t * x, about="tax revenue")
model.calibrate(a=10, b=1, d=2, t=1.5)

# The claims, as the paper prints them. The command line looks for the name `paper`.
paper = nk.Paper("Who pays a tax?")
claims = paper.section("2. The market", model)

claims.formula("eq-3", p, r"\frac{a + d t}{b + d}")  # LaTeX, plain text or sympy
claims.number("table-1", R, "8.5")  # at the calibration, to the printed digits
claims.sign("prop-1", p, t, "+")  # the sign of dp/dt
claims.holds("prop-2", p > t)

# This claim is false. An erratum records that you know; without it, the check exits with 1.
claims.sign("prop-3", R, t, "+", erratum="revenue falls once t > a/(2b)")
