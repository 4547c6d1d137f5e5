"""A coupon bond with face value 1: its price, its duration, and its yield at a given price."""

import sympy as sp

import nareken as nk

bond = nk.Model("A coupon bond")
c = bond.parameter("c", "(0, inf)", about="coupon")
y = bond.parameter("y", "(0, inf)", about="yield")
n = bond.parameter("n", "[1, inf)", integer=True, about="years to maturity")
t = bond.index("t")
v = 1 / (1 + y)
P = bond.define("P", sp.Sum(c * v**t, (t, 1, n)) + v**n, about="price")
D = bond.define("D", (sp.Sum(t * c * v**t, (t, 1, n)) + n * v**n) / P, about="Macaulay duration")
bond.calibrate(c=0.05, y=0.04, n=10)

paper = nk.Paper("Bond yield and duration")
claims = paper.section("Price and duration", bond)
claims.formula("price", P, c / y * (1 - v**n) + v**n)
claims.number("ten-years", 100 * P, "108.11")
claims.iff("premium", P > 1, c > y)
claims.sign("price-falls", P, y, "-")
claims.holds("convexity", bond.derivative(bond.derivative(P, y), y) > 0)
claims.formula("sensitivity", bond.derivative(P, y), -D * P, erratum="divide by 1 + y")
claims.formula("par-duration", D, (1 + y) / y * (1 - v**n), given=sp.Eq(c, y))
claims.holds("within-maturity", n >= D)
claims.sign("coupon-shortens", D, c, "-", given=n >= 2)
claims.sign("maturity-lengthens", D, n, "+", erratum="not for long bonds far below par")
claims.limit("consol", D, n, sp.oo, (1 + y) / y)

quoted = nk.Model("A five-year bond at a quoted price")
c, P = quoted.parameters("c P", "(0, inf)")
y = quoted.unknown("y", "(-1, inf)", about="yield to maturity")
quoted.equation("yield", sp.Eq(P, sum(c / (1 + y) ** t for t in range(1, 6)) + 1 / (1 + y) ** 5))
quoted.calibrate(c=0.05, P=0.95)

claims = paper.section("The yield, which has no closed form", quoted)
claims.number("yield", y, "6.19%")
claims.sign("yield-falls", y, P, "-")
claims.formula("at-par", y, c, given=sp.Eq(P, 1))
claims.formula("current-yield", y, c / P, erratum="this ignores the pull to par")
claims.holds("discount", y > c / P, given=P < 1)
claims.iff("positive-yield", y > 0, "P < 1 + 5 c")
