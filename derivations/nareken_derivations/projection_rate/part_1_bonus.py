"""Equations (1) to (7): the bonus that keeps the funding ratio at 1."""

import sympy as sp

from .model import A, P, h, liabilities, price, q, spread, total, v, year
from .rules import summary
from .title import paper

claims = paper.section("The bonus", year, about="E is the risk-neutral mean as of date t.")

claims.formula(
    "C-3/4",
    "W R",
    r"\sum_{h=0}^{n-1} A_t(h+1) P_t(1) [1 + q(h+1) \alpha_{t+1}] P_{t+1}(h) (1+p)^{-h}",
    place="(4)",
)
claims.formula(
    "C-3/5",
    "W (1+r)",
    r"\sum_{h=0}^{n-1} A_t(h+1) P_t(h+1) [1 + q(h+1) E[\alpha_{t+1}]] (1+p)^{-h}",
    place="(5)",
)
claims.formula(
    "C-6/first",
    "E[alpha]",
    r"\frac{W_t(1+r) - \sum_{h=0}^{n-1} A_t(h+1) P_t(h+1) (1+p)^{-h}}"
    r"{\sum_{h=0}^{n-1} A_t(h+1) q(h+1) P_t(h+1) (1+p)^{-h}}",
    place="(6)",
)
claims.formula(
    "C-6/second",
    "E[alpha]",
    r"\frac{r-p}{1+p} \frac{\sum_{h=1}^n A_t(h) P_t(h) (1+p)^{-h}}"
    r"{\sum_{h=1}^n A_t(h) q(h) P_t(h) (1+p)^{-h}}",
    place="(6)",
    about="The note also invokes q(0) = 0, which is not needed.",
)
BONUS = "(R/(1+p) - 1)/v"
claims.formula(
    "C-7",
    "alpha",
    BONUS,
    place="implied by (7)",
    about="The existing claims affect the bonus only through v.",
    origin="added",
)
claims.formula("C-pr", "E[alpha]", 0, given="p = r", place="after (7)")
claims.formula(
    "C-10",
    "(1 + q(1) E[alpha])/(1+r) - 1/(1+p)",
    "(p - r) (1 - q(1)/v)/((1+p) (1+r))",
    place="implied by (10)",
    about="The redistribution at the first horizon.",
    origin="added",
)


claims = paper.section("A pool with one claim", summary)

claims.formula(
    "C-7/one-claim",
    "alpha",
    BONUS,
    place="implied by (7)",
    about="Any pool has the bonus of this one, which is the rule that the simulation runs.",
    origin="added",
)


unspread = year.extend("One year, without spreading")
unspread.assume(sp.Eq(q(h), 1))
claims = paper.section("Without spreading", unspread)

claims.formula("C-q1", "E[alpha]", "(r - p)/(1 + p)", place="after (7)")
claims.formula(
    "C-10q",
    r"\prod_{k=1}^n \frac{1 + q(n+1-k) E[\alpha_{t+1}]}{1+r} - (1+p)^{-n}",
    r"\prod_{k=1}^n \frac{1+\frac{(r-p)}{1+p}}{1+r} - (1+p)^{-n}"
    r"= \prod_{k=1}^n \frac{1}{1+p} - (1+p)^{-n} = 0",
    place="after (10)",
    about="Nothing is redistributed at any horizon n, whatever the projection rate.",
)
claims.formula(
    "C-10q/independent",
    "alpha",
    "R/(1+p) - 1",
    place="after (10)",
    about="The bonus depends on that year's return alone, so bonuses are independent.",
)


spreading = year.extend("One year, with spreading over N years")
N = spreading.parameter("N", "[1, inf)", integer=True, about="years of spreading")
spreading.assume(sp.Eq(q(h + 1), spread(h + 1, N)))
claims = paper.section("The N-duration", spreading)

claims.formula(
    "C-7/duration",
    N * v,
    total(sp.Min(h, N) * A(h) * P(h) * price(h)) / liabilities,
    place="after (7)",
    about="The N-duration is the mean horizon by value, with horizons cut off at N.",
)


real = year.extend("One year, with a risk premium")
excess = real.parameter("excess", "[0, inf)", tex=r"\lambda", about="risk premium")
claims = paper.section("Expected pensions", real)

claims.formula(
    "C-real",
    "E[(alpha at R = R + excess)]",
    "((r + excess) - p)/((1+p) v)",
    place="after (9)",
    about="Next year's expected bonus is (6) with the expected return for r. Later years need "
    "the approximation (12).",
)
