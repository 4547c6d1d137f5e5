"""A loan of 1 that is repaid in n equal payments, and interest that is compounded n times."""

import sympy as sp

import nareken as nk

model = nk.Model("A level-payment loan")
i = model.parameter("i", "(0, inf)", about="interest rate")
n = model.parameter("n", "[1, inf)", integer=True, about="number of payments")
P = model.unknown("P", about="payment")
model.time("t")
model.path("B", initial=1, about="balance")
model.equation("balance", "B_{t+1} = (1 + i) B_t - P")
model.equation("repayment", "B_n = 0")

paper = nk.Paper("A mortgage")
claims = paper.section("The payment", model)
claims.formula("payment", P, r"\frac{i}{1 - (1 + i)^{-n}}")
claims.formula("sinking-fund", P, r"\frac{i}{(1 + i)^n - 1}", erratum="the interest i is left out")
claims.sign("rate", P, i, "+")
claims.sign("term", P, n, "-")
claims.sign("total-paid", n * P, n, "+")
claims.holds("bounds", "i < P <= i + 1/n")
claims.approximation("average-balance", P, 1 / n + i * (n + 1) / (2 * n), small=[i])

claims = paper.section("Compounding", model)
claims.sign("more-often", (1 + i / n) ** n, n, "+")
claims.limit("continuously", (1 + i / n) ** n, n, sp.oo, sp.exp(i))
