"""Discrete shocks, conditional means, probabilities, quantiles, and laws that are left open."""

import math
from statistics import NormalDist

import pytest
import sympy as sp

import nareken as nk


def test_discrete_shocks(model, claims, decide):
    p, (high, low) = model.parameter("p", "(0, 1)"), model.parameters("H L")
    d, f = (model.shock(name, values={1: p, 0: 1 - p}) for name in "df")
    y = model.shock("y", values={high: "1/2", low: "1/2"})
    model.calibrate(p=0.2, H=3, L=1)
    claims.formula("loss", "E[log(2 - d)]", "(1 - p) log(2)")
    claims.formula("false-variance", "Var(d)", "p (1 + p)")
    claims.holds("outcomes", "(y - H)(y - L) = 0")
    claims.holds("false-outcome", "d = 0")
    claims.formula("given-the-sum", "E[d | d + f]", "(d + f)/2")
    claims.formula("bayes", "P(d = 1 | d + f >= 1)", "1/(2 - p)")
    claims.number("reached-exactly", model.quantile(d + f, 0.96), "1")
    claims.number("just-beyond", model.quantile(d + f, 0.961), "2")
    claims.number("ranked", model.quantile(y + d, 0.55), "3")
    assert all(result.audit.points for result in decide().values())


def test_jointly_normal_quantities(model, claims, decide):
    (mu, k), (s, t) = model.parameters("mu k"), model.parameters("s t", "(0, inf)")
    v = model.shock("v", mean=mu, deviation=s, normal=True)
    e, _ = (model.shock(name, deviation=t, normal=True) for name in "eh")
    q = model.define("q", v + e)
    model.calibrate(mu=0.05, s=0.2, t=0.1)
    law = NormalDist(0.05, math.hypot(0.2, 0.1))
    claims.formula("signal", model.expectation(v, given=q), "mu + (q - mu) s^2/(s^2 + t^2)")
    claims.formula("false-signal", r"E[v \mid q]", "mu + (q - mu) t^2/(s^2 + t^2)")
    claims.formula("at-a-value", "E[v | q = k]", "mu + (k - mu) s^2/(s^2 + t^2)")
    claims.formula("two-signals", "Var(v | q, v + h)", "1/(1/s^2 + 2/t^2)")
    claims.formula("total-variance", "Var(E[v | q]) + E[Var(v | q)]", "s^2")
    claims.formula("truncated", "E[e | e > 0]", "t sqrt(2/pi)")
    claims.formula("cdf", model.probability(q < k), r"\Phi((k - mu)/sqrt(s^2 + t^2))")
    claims.formula("any-weight", "Pr(k e + h < 0)", "1/2")
    claims.number("lognormal", "Pr(exp(v) exp(e) < 1)", f"{law.cdf(0):.6f}")
    claims.number("quantile", model.quantile(sp.exp(-q), 0.9), f"{math.exp(-law.inv_cdf(0.1)):.6f}")
    decide()


def test_a_claim_covers_every_law(model, claims, decide):
    w, a, _, s, x = model.parameters("w a k s x", "(0, inf)")
    model.shock("u", "(0, inf)", mean=w)
    model.shock("z", "(0, inf)", mean=w, deviation=s)
    utility = model.function("U")
    model.assume(utility(x).diff(x) > 0, utility(x).diff(x, 2) < 0)
    claims.holds("jensen", "E[log(u)] <= log(E[u])")
    claims.holds("strictly", "E[U(z)] < U(w)")
    claims.holds("false-risk-loving", "E[U(z)] >= U(w)")
    claims.holds("markov", "Pr(u >= k) <= w/k")
    claims.holds("false-markov", "Pr(u >= k) <= w/(2 k)")
    claims.holds("chebyshev", "Pr(abs(z - w) >= k) <= s^2/k^2")
    claims.holds("covariance", "Cov(u, U'(u)) <= 0")
    claims.holds("variance", "Var(log(u)) >= 0")
    claims.holds("false-symmetry", "E[(z - w)^3] = 0")
    claims.formula("under-the-mean", model.derivative("E[U(a u)]", a), "E[u U'(a u)]")
    claims.holds("iterated", "E[E[U(u + z) | u]] = E[U(u + z)]")
    witness = decide()["false-symmetry"].witness
    law = {key.args[0].args[0].cond.rhs: p for key, p in witness.items() if not key.is_Symbol}
    mean, variance, skew = (
        sum(p * (v - witness[w]) ** n for v, p in law.items()) for n in (1, 2, 3)
    )
    assert (sum(law.values()), mean, variance) == (1, 0, witness[s] ** 2)
    assert skew != 0
    assert min(law) > 0


def test_a_probability_may_jump(model, claims, check):
    a, u = model.parameter("a", "(0, inf)"), model.shock("u", mean=1)
    claims.limit("atom", model.probability(u < 1 + a), a, 0, model.probability(u < 1))
    assert "may jump" in check()["atom"].reason


def test_a_number_with_no_closed_form_is_simulated(model, claims, check):
    for name in "eh":
        model.shock(name, deviation=1, normal=True)
    claims.number("quadrant", "Pr(e > 0, e h > 0)", "0.25")
    claims.number("off", "Pr(e > 0, e h > 0)", "0.26")
    assert [result.verdict for result in check().values()] == ["supported", "undecided"]


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"values": {1: 0.5, 0: 0.4}}, "add up to 9/10"),
        ({"values": {1: 1.5, 0: -0.5}}, "negative probability"),
        ({"values": [0, 1]}, "not a dict"),
        ({"values": {1: 1}, "deviation": 1}, "fix its law"),
        ({"values": {2: 1}, "range": "[0, 1]"}, "lies outside"),
    ],
)
def test_an_impossible_law_is_refused(model, declared, message):
    with pytest.raises(nk.NarekenError, match=message):
        model.shock("d", **declared)
