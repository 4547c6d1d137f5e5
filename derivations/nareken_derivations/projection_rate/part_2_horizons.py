"""Equations (8) to (12): redistribution between horizons and between cohorts."""

import sympy as sp

from .model import (
    A,
    A_new,
    P,
    P_new,
    closed,
    discount,
    h,
    joined,
    liabilities,
    path,
    pool,
    premium,
    price,
    r,
    total,
)
from .three_payments import A1, A2, A3, E1, E2, E12, Delta_1, Delta_2, Delta_3, e, q1, q2, small
from .title import paper

claims = paper.section(
    "The value of a claim",
    path,
    about="These hold for every run of bonuses, and so for the mean. The note has m = n.",
)

claims.formula(
    "C-8",
    "c(m)",
    r"A_t(n) \prod_{k=1}^m s(k) [1 + q(n+1-k) \alpha_{t+k}]",
    place="(8)",
)
claims.formula("C-8/survival", r"\prod_{k=1}^m s(k)", "P_t(m)", place="before (9)")
claims.formula(
    "C-8/9",
    "(1+r)^{-m} c(m)",
    r"A_t(n) P_t(m) \prod_{k=1}^m \frac{1 + q(n+1-k) \alpha_{t+k}}{1+r}",
    place="(9)",
)


claims = paper.section("Gains and losses cancel", closed)

claims.formula(
    "C-zero",
    r"\sum_{h=1}^n A_t(h) P_t(h) \Delta_t(h)",
    0,
    place="implied by (10)",
    about="What one horizon gains, another loses. This needs no independence, but it fails if "
    "others join later: they then share in the gains and losses.",
    origin="added",
)


claims = paper.section("A cohort joins", joined, about="The note's k is K here.")

claims.formula(
    "C-11/premium", premium, r"A_+ \sum_{h=K}^n P_{t,+}(h) (1+p)^{-h}", place="before (11)"
)
claims.formula(
    "C-11",
    "(worth - premium)/premium",
    r"\frac{\sum_{h=K}^n \Delta_t(h) P_{t,+}(h)}{\sum_{h=K}^n (1+p)^{-h} P_{t,+}(h)}",
    place="(11)",
)
together = A(h) + A_new(h)
mixed_survival = (A(h) * P(h) + A_new(h) * P_new(h)) / together
claims.formula(
    "C-add",
    liabilities + premium,
    total(together * mixed_survival * price(h)),
    place="before (11)",
    about="Adding the claims keeps (1), if survival becomes the mean of both groups by claims.",
    origin="added",
)
claims.possible(
    "C-add/old-survival",
    sp.Ne(liabilities + premium, total(together * P(h) * price(h))),
    place="before (11)",
    about="With the pool's old survival chances, (1) can fail.",
    origin="added",
)


certain = pool.extend("Bonuses at their means")
v = certain.function("v", "(0, inf)", tex=r"v_{t+\cdot}", about="(7) in a later year")
claims = paper.section("The risk-free projection rate", certain)

claims.formula(
    "C-10pr",
    r"\prod_{k=1}^n \frac{1 + q(n+1-k) \frac{r-p}{(1+p) v(k-1)}}{1+r} - (1+p)^{-n}",
    0,
    given="p = r",
    place="after (10)",
    about="Nothing is redistributed at any horizon n. Each bonus has mean 0 whatever came before "
    "it, so the means can be filled in from the last year back.",
)


claims = paper.section(
    "Bonuses are not independent",
    small,
    about="The exact redistribution (10) in a small pool, against the shortcut (12).",
)

claims.holds(
    "C-7dep", "v_good > v_bad", given="e > 0", place="after (7)", about="v depends on past returns."
)
claims.holds(
    "C-sign/first",
    Delta_1 > 0,
    given="p > r",
    place="after (10)",
    about="With a high projection rate, the first horizon gains.",
)
claims.holds(
    "C-sign/later",
    A2 * Delta_2 + A3 * Delta_3 < 0,
    given="p > r",
    place="after (10)",
    about="The later horizons together lose, so at least one of them does.",
)
claims.formula(
    "C-zero/exact",
    A1 * Delta_1 + A2 * Delta_2 + A3 * Delta_3,
    0,
    place="implied by (10)",
    origin="added",
)
claims.formula("C-10pr/exact", Delta_2, 0, given="p = r", place="after (10)", origin="added")
QUOTE = "We veronderstellen dat αₜ onafhankelijk en identiek verdeeld is over de tijd."
INDEPENDENT = (
    "The note assumes this, and (12) follows from it. In its model a bonus depends on "
    "v, which moves with earlier returns, so both are approximations. The error is of "
    "second order in the surprise in returns."
)
claims.formula(
    "C-iid",
    E12,
    E1 * E2,
    place="before (12)",
    about="Independent bonuses would be uncorrelated.",
    ambiguous=True,
    quote=QUOTE,
    erratum=INDEPENDENT,
)
shortcut = (1 + q2 * E1) * (1 + q1 * E2) * discount(2) - price(2)
claims.formula(
    "C-12",
    Delta_2,
    shortcut,
    place="(12), at h = 2",
    ambiguous=True,
    quote=QUOTE,
    erratum=INDEPENDENT,
)
claims.formula(
    "C-12/repaired",
    Delta_2,
    shortcut + q1 * q2 * (E12 - E1 * E2) / (1 + r) ** 2,
    place="(12), at h = 2",
    about="The error is the covariance of the two adjustments, discounted.",
    corrects="C-12",
)
claims.approximation(
    "C-12/order", Delta_2, shortcut, small=[e], place="(12), at h = 2", origin="added"
)
claims.formula(
    "C-12/risk-free", Delta_2, shortcut, given="p = r", place="(12), at h = 2", origin="added"
)
