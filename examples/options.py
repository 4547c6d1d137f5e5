"""The Black-Scholes price of a European call, and how it responds to its inputs."""

import sympy as sp

import nareken as nk


def normal(x):
    return (1 + sp.erf(x / sp.sqrt(2))) / 2


model = nk.Model("A European call")
S = model.parameter("S", "(0, inf)", about="share price")
K = model.parameter("K", "(0, inf)", about="strike")
sigma, T, r = model.parameters("sigma T r", "(0, inf)")
d_1 = model.define("d_1", (sp.log(S / K) + (r + sigma**2 / 2) * T) / (sigma * sp.sqrt(T)))
d_2 = model.define("d_2", d_1 - sigma * sp.sqrt(T))
C = model.define("C", S * normal(d_1) - K * sp.exp(-r * T) * normal(d_2), about="price")
model.calibrate(S=100, K=100, sigma=0.2, T=1, r=0.05)

paper = nk.Paper("Black-Scholes")
claims = paper.section("The call", model)
claims.number("at-the-money", C, "10.45")
claims.holds("below-the-share", C < S)
claims.formula("delta", model.derivative(C, S), normal(d_1))
claims.sign("vega", C, sigma, "+")
claims.sign("strike", C, K, "-")
claims.sign("interest", C, r, "-", erratum="the strike is paid later, so the call gains")
