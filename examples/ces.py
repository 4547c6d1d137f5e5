"""Constant elasticity of substitution: a consumer's demand and a firm's technology."""

import sympy as sp

import nareken as nk

paper = nk.Paper("CES demand and production")

consumer = nk.Model("CES demand")
p, q, m = consumer.parameters("p q m", "(0, inf)")
sigma = consumer.parameter("sigma", "(0, inf)", about="elasticity of substitution")
x, y = consumer.unknowns("x y", "(0, inf)")
consumer.equation("tangency", sp.Eq((x / y) ** (-1 / sigma), p / q))
consumer.equation("budget", sp.Eq(p * x + q * y, m))
share = consumer.define("s", p * x / m, about="budget share of x")
consumer.calibrate(p=2, q=1, m=100, sigma=1.5)

claims = paper.section("Demand", consumer)
claims.formula("demand", x, m * p**-sigma / (p ** (1 - sigma) + q ** (1 - sigma)))
claims.formula(
    "share", share, p**-sigma / (p**-sigma + q**-sigma), erratum="the exponents are 1 - sigma"
)
claims.formula("own-price", consumer.derivative(x, p) * p / x, -sigma + (sigma - 1) * share)
claims.number("quantity", x, "20.7")
claims.sign("law-of-demand", x, p, "-")
claims.sign("substitutes", x, q, "+", erratum="gross substitutes only if sigma > 1")
claims.iff("gross-substitutes", consumer.derivative(x, q) > 0, sigma > 1)
claims.limit("Leontief", x, sigma, 0, m / (p + q))

firm = nk.Model("CES production")
K, L = firm.parameters("K L", "(0, inf)")
a = firm.parameter("a", "(0, 1)", about="weight of capital")
rho = firm.parameter("rho", "(-inf, 1)", about="1 - 1/sigma")
firm.assume(sp.Ne(rho, 0))
Y = firm.define("Y", (a * K**rho + (1 - a) * L**rho) ** (1 / rho), about="output")
r = firm.define("r", firm.derivative(Y, K), about="marginal product of capital")
w = firm.define("w", firm.derivative(Y, L), about="marginal product of labour")

claims = paper.section("Production", firm)
claims.formula("rent", r, a * (Y / K) ** (1 - rho))
claims.formula("Euler-theorem", r * K + w * L, Y)
claims.sign("diminishing-returns", r, K, "-")
claims.sign("capital-raises-wages", w, K, "+")
claims.sign("Piketty", r * K / Y, K, "+", erratum="only if rho > 0")
claims.limit("Cobb-Douglas", Y, rho, 0, K**a * L ** (1 - a))
claims.limit("Inada", r, K, sp.oo, 0, given=rho > 0, erratum="the limit is a^(1/rho)")
claims.holds("below-the-mean", a * K + (1 - a) * L >= Y)
