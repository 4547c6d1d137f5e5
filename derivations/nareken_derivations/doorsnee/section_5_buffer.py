"""Section 5: the fund starts with a buffer, or charges too little for one period."""

import sympy as sp

from .closures import Bf, economy, k
from .model import N, Q, R, V, W, p, pf, remaining_wages, wo, wy, young
from .title import paper

buffered = economy.extend("A fund with a buffer")

K = buffered.parameter("K", about="buffer when this period's premiums are paid")
u = buffered.parameter("u", "[0, inf)", about="premium cut in this period alone")
buffered.calibrate(K=0, u=0)

K_0 = buffered.unknown("K_0", about="buffer at the close of the last period")
p_K = buffered.unknown("p_K", about="lasting premium, with the buffer")
buffered.equation("interest on the buffer", sp.Eq(K, R * K_0))
buffered.equation(
    "steady buffer",
    sp.Eq(Q * N * K_0, K + (p_K - pf) * W),
    about="The buffer pays for the lower premium, and still grows with the wage bill.",
)

# The reform ends the low premium and hands the buffer to current generations. Without it,
# future generations would enjoy that premium too, and would pay for the temporary cut.
future_wages = sp.Sum(young * (wy + Q * wo / R) * (Q * N / R) ** k, (k, 1, sp.oo))
buffered.define("D_K", (p_K - u) / p - 1, about="premium drop")
buffered.define(
    "V_K", V + (pf - p_K) * remaining_wages + u * W - K, about="loss of current generations"
)
buffered.define("F_K", -Bf - (pf - p_K) * future_wages + u * W, about="gain of future generations")


claims = paper.section("5 Buffers and shortfalls", buffered)

claims.formula(
    "F-buffer/closing",
    "(pf - p_K) W",
    "((1 + r) - (1 + q)(1 + n)) K_0",
    place="5",
    about="With the buffer valued at the close of the last period.",
    reconstructed=True,
)
claims.formula(
    "F-buffer/now",
    "(pf - p_K) W",
    "((1 + r) - (1 + q)(1 + n)) K",
    place="5",
    about="With the buffer valued now, as the capital K is in section 2.2.",
    reconstructed=True,
    erratum="The formula needs the buffer before this period's interest. With today's value it "
    "is too large by the factor 1 + r.",
    quote="het verschil in premie wordt bepaald door het (groeigecorrigeerde) rendement op de"
    " extra buffer K",
)
claims.formula(
    "F-buffer/now/repaired", "(pf - p_K) W", "(1 - A) K", place="5", corrects="F-buffer/now"
)

claims.sign("S-buffer/premium", "p_K", "K", "-", place="5")
claims.sign("S-buffer/D", "D_K", "K", "-", place="5")
claims.sign("S-buffer/current", "V_K", "K", "-", place="5")
claims.sign("S-buffer/future", "F_K", "K", "-", place="5")
claims.holds("S-buffer/zero-sum", "V_K = F_K", place="5", origin="added")

claims.sign("S-under/D", "D_K", "u", "-", place="5")
claims.sign("S-under/V", "V_K", "u", "+", place="5", origin="definition")
