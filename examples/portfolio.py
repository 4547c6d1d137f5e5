"""Mean-variance choice between two assets, and pricing when growth is lognormal."""

import math
import random
import statistics

import sympy as sp

import nareken as nk

paper = nk.Paper("Portfolios and asset prices", decimal=".")

pair = nk.Model("Two risky assets")
w = pair.parameter("w", about="weight of the first asset")
s_1, s_2 = pair.parameters("s_1 s_2", "(0, inf)", about="volatility")
rho = pair.parameter("rho", "(-1, 1)", about="correlation")
e_1, e_2 = pair.shock("e_1", deviation=1), pair.shock("e_2", deviation=1)
surprise = w * s_1 * e_1 + (1 - w) * s_2 * (rho * e_1 + sp.sqrt(1 - rho**2) * e_2)
V = pair.define("V", pair.expectation(surprise**2), about="variance of the portfolio")

claims = paper.section("Diversification", pair)
apart = w**2 * s_1**2 + (1 - w) ** 2 * s_2**2
claims.formula("variance", V, apart + w * (1 - w) * rho * s_1 * s_2, erratum="a factor 2 is lost")
safest = (s_2**2 - rho * s_1 * s_2) / (s_1**2 + s_2**2 - 2 * rho * s_1 * s_2)
claims.minimum("minimum-variance", V, w, safest)
claims.minimum("inverse-volatility", V, w, s_2 / (s_1 + s_2), erratum="only if s_1 = s_2")
claims.holds("diversification", sp.sqrt(V) < w * s_1 + (1 - w) * s_2, given=(w > 0) & (w < 1))
claims.sign("correlation", V, rho, ">=0", erratum="not with a short position")

lucas = nk.Model("Lognormal consumption growth")
beta = lucas.parameter("beta", "(0, 1)", about="discount factor")
gamma = lucas.parameter("gamma", "(0, inf)", about="risk aversion")
mu = lucas.parameter("mu", about="mean of log growth")
sigma = lucas.parameter("sigma", "(0, inf)", about="its standard deviation")
growth = sp.exp(lucas.shock("x", mean=mu, deviation=sigma, normal=True))
E, kernel = lucas.expectation, beta * growth**-gamma
R_f, price = lucas.unknowns("R_f p", "(0, inf)")
lucas.equation("bond", sp.Eq(1, R_f * E(kernel)))
lucas.equation("claim to consumption", sp.Eq(price, E(kernel * growth)))
premium = lucas.define("premium", sp.log(E(growth) / price / R_f))
lucas.calibrate(beta=0.99, gamma=2, mu=0.018, sigma=0.036)


def mean_growth(paths):
    draws = random.Random(1)
    factors = [math.exp(draws.gauss(0.018, 0.036)) for _ in range(paths)]
    error = statistics.stdev(factors) / math.sqrt(paths)
    return nk.Estimate(statistics.mean(factors), error, paths)


claims = paper.section("The equity premium", lucas)
claims.formula("mean-growth", E(growth), sp.exp(mu), erratum="the variance adds sigma^2/2")
claims.formula("safe-rate", sp.log(R_f), -sp.log(beta) + gamma * mu - gamma**2 * sigma**2 / 2)
claims.formula("premium", premium, gamma * sigma**2)
claims.number("puzzle", premium, "0.26%")
claims.sign("precaution", R_f, sigma, "-")
claims.sign("risk-aversion", R_f, gamma, "+", erratum="only while gamma sigma^2 < mu")
claims.holds("Jensen", E(1 / growth) > 1 / E(growth))
claims.simulated("simulated-growth", "the mean growth factor", mean_growth, "1.019")
claims.uncheckable("observed", "The observed premium is 6%.", "it rests on data, not on the model")
