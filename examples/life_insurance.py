"""Annuities and insurance on any table of survivors l(x), for a term of n years."""

import sympy as sp

import nareken as nk

model = nk.Model("Life contingencies")
i = model.parameter("i", "(0, inf)", about="interest rate")
x = model.parameter("x", "[0, inf)", integer=True, about="age")
n = model.parameter("n", "[1, inf)", integer=True, about="term")
k = model.index("k", "[0, inf)")
l = model.function("l", "(0, inf)", about="survivors")
model.assume(l(k + 1) <= l(k))
v = model.define("v", 1 / (1 + i), about="discount factor")
d = model.define("d", i / (1 + i), about="rate of discount")
due = model.define("a_due", sp.Sum(v**k * l(x + k), (k, 0, n - 1)) / l(x), tex=r"\ddot a")
immediate = model.define("a", sp.Sum(v**k * l(x + k), (k, 1, n)) / l(x))
E = model.define("E", v**n * l(x + n) / l(x), about="pure endowment")
deaths = l(x + k) - l(x + k + 1)
term = model.define("A_term", sp.Sum(v ** (k + 1) * deaths, (k, 0, n - 1)) / l(x))
A = model.define("A", term + E, about="endowment insurance")
P = model.define("P", A / due, about="level premium")
model.calibrate({l: {60: 1000, 61: 990, 62: 975, 63: 955}}, i=0.05, x=60, n=3)

paper = nk.Paper("Annuities and life insurance")
claims = paper.section("Annuities", model)
claims.formula("due-and-immediate", due, 1 + immediate - E)
claims.formula("one-more", due, 1 + immediate, erratum="true for life, but not for a term")
claims.formula(
    "recursion", model.at(due, {n: n + 1}), 1 + v * l(x + 1) / l(x) * model.at(due, {x: x + 1})
)
claims.number("three-years", due, "2.8272")
claims.holds("below-certain", due <= (1 - v**n) / d)
claims.sign("interest", immediate, i, "-")
claims.sign("longer", due, n, "+")
claims.sign("older", due, x, "<=0", erratum="mortality can fall with age, as it does in infancy")

claims = paper.section("Insurance", model)
claims.formula("insurance-and-annuity", A, 1 - d * due)
claims.formula("with-interest", A, 1 - i * due, erratum="d, not i")
claims.formula("premium", P, 1 / due - d)
claims.holds("bounds", sp.And(v**n <= A, v >= A))
claims.limit("no-interest", A, i, 0, 1)
