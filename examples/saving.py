"""Saving over two periods with CRRA utility, and insurance with any concave utility."""

import sympy as sp

import nareken as nk

paper = nk.Paper("Saving and insurance")

saver = nk.Model("Two periods")
w, R = saver.parameters("w R", "(0, inf)")
gamma = saver.parameter("gamma", "(0, inf)", about="relative risk aversion")
beta = saver.parameter("beta", "(0, 1)", about="discount factor")
saver.assume(sp.Ne(gamma, 1))
c_1, c_2 = saver.unknowns("c_1 c_2", "(0, inf)")
utility = (c_1 ** (1 - gamma) + beta * c_2 ** (1 - gamma)) / (1 - gamma)
saver.maximise("utility", utility, [c_1, c_2], [sp.Eq(c_1 + c_2 / R, w)])

claims = paper.section("Saving", saver)
claims.formula("consumption", c_1, w / (1 + beta ** (1 / gamma) * R ** (1 / gamma - 1)))
claims.iff("substitution-wins", saver.derivative(c_1, R) < 0, gamma < 1)
claims.sign("old-age", c_2, R, "+")
claims.limit("log-utility", c_1, gamma, 1, w / (1 + beta))
claims.iff("rising-consumption", c_2 > c_1, beta * R > 1)

buyer = nk.Model("Insuring a loss")
w, L = buyer.parameters("w L", "(0, inf)")
p = buyer.parameter("p", "(0, 1)", about="probability of the loss L")
q = buyer.parameter("q", "(0, 1)", about="premium for one unit of cover")
I = buyer.unknown("I", about="cover")
u, c = buyer.function("u", about="utility"), sp.Symbol("c", real=True)
buyer.assume(u(c).diff(c) > 0, u(c).diff(c, 2) < 0)
buyer.maximise("expected utility", p * u(w - L + I - q * I) + (1 - p) * u(w - q * I), over=I)

claims = paper.section("Insurance", buyer)
claims.holds("risk-aversion", u(w - p * L) > p * u(w - L) + (1 - p) * u(w))
claims.formula("full-cover", I, L, given=sp.Eq(q, p))
claims.holds("Mossin", I < L, given=q > p)
claims.sign("risk", I, p, "+")
claims.sign("inferior-good", I, w, "-", erratum="this needs a loading, and falling risk aversion")
