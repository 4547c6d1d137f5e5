"""The primitives of (1) to (12): a pool whose funding ratio is always 1."""

import sympy as sp

import nareken as nk

rates = nk.Model("The two rates")
r = rates.parameter("r", "(-1, inf)", about="risk-free rate")
p = rates.parameter("p", "(-1, inf)", about="projection rate")


def price(horizon: sp.Expr) -> sp.Expr:
    """(1): what the pool charges for a euro that is due at this horizon."""
    return (1 + p) ** -horizon


def discount(years: sp.Expr) -> sp.Expr:
    """What the market pays for a euro that is due in so many years."""
    return (1 + r) ** -years


def adjusted(claim: sp.Expr, survival: sp.Expr, sensitivity: sp.Expr, bonus: sp.Expr) -> sp.Expr:
    """(2): a claim one year later."""
    return claim * survival * (1 + sensitivity * bonus)


def spread(horizon: sp.Expr, years: sp.Expr) -> sp.Expr:
    """The sensitivity q(h) when returns are spread over so many years."""
    return sp.Min(1, horizon / years)


pool = rates.extend("The claims on the pool")
n = pool.parameter("n", "[1, inf)", integer=True, about="last horizon with a claim")
h = pool.index("h", "[0, inf)", about="horizon")
k = pool.index("k", "[0, inf)", about="years from now")
A = pool.function("A", "(0, inf)", tex=r"A_t(\cdot)", about="claims due at a horizon")
P = pool.function("P", "(0, 1]", tex=r"P_t(\cdot)", about="chance of surviving to a horizon")
q = pool.function("q", "(0, inf)", about="sensitivity of a claim to the bonus")


def total(term: sp.Expr) -> sp.Expr:
    """The sum over all horizons h."""
    return sp.Sum(term, (h, 1, n))


liabilities = total(A(h) * P(h) * price(h))


# (1) to (7): the bonus restores the funding ratio after one year's return.
year = pool.extend("One year of the pool")
R = year.shock("R", "(0, inf)", mean=1 + r, tex="R_{t+1}", about="gross return, risk-neutral")
W = year.unknown("W", tex="W_t", about="assets, after this year's pensions")
alpha = year.unknown("alpha", tex=r"\alpha_{t+1}", about="bonus")
P_next = year.define(
    "P_next", P(h + 1) / P(1), of=h, tex=r"P_{t+1}(\cdot)", about="survival, a year later"
)
A_next = year.define(
    "A_next",
    adjusted(A(h + 1), P(1), q(h + 1), alpha),
    of=h,
    tex=r"A_{t+1}(\cdot)",
    about="claims, a year later (2)",
)
year.equation("funded now (1)", sp.Eq(W, liabilities))
year.equation(
    "funded next year (3)",
    sp.Eq(sp.Sum(A_next(h) * P_next(h) * price(h), (h, 1, n - 1)), W * R - A_next(0)),
)
v = year.define(
    "v",
    total(A(h) * q(h) * P(h) * price(h)) / liabilities,
    tex="v_t",
    about="mean sensitivity, weighted by value (7)",
)


# (8) and (9): follow the claim that is due in n years, whatever the bonuses turn out to be.
path = pool.extend("One claim through the years")
m = path.time("m", about="years that have passed")
bonus = path.function("bonus", tex=r"\alpha_{t+\cdot}", about="bonus in a later year")
claim = path.path("claim", initial=A(n), tex="c", about="size of the claim after so many years")
survives = path.define(
    "survives", P(k) / P(k - 1), of=k, tex="s", about="chance of surviving year k, once in it"
)
path.assume(sp.Eq(P(0), 1))
path.equation(
    "(2)", sp.Eq(claim(m + 1), adjusted(claim(m), survives(m + 1), q(n - m), bonus(m + 1)))
)


def redistribution(growth: sp.Expr) -> sp.Expr:
    """(10): market value less price, for a claim at horizon h that grows by this mean factor."""
    return growth * discount(h) - price(h)


# (11): a cohort buys a level pension.
joined = pool.extend("A cohort joins")
G = joined.function("G", about="risk-neutral mean of the product of all adjustments to a horizon")
Delta = joined.define(
    "Delta",
    redistribution(G(h)),
    of=h,
    tex=r"\Delta_t(\cdot)",
    about="redistribution (10)",
)
wait = joined.parameter("wait", "[1, inf)", integer=True, tex="K", about="years to retirement")
level = joined.parameter("level", "(0, inf)", tex="A_+", about="yearly pension that it buys")
joined.assume(wait <= n)
P_new = joined.function("P_new", "(0, 1]", tex=r"P_{t,+}(\cdot)", about="the cohort's survival")
A_new = joined.define(
    "A_new",
    sp.Piecewise((level, h >= wait), (0, True)),
    of=h,
    tex=r"A_{t,+}(\cdot)",
    about="the cohort's claims",
)
premium = joined.define("premium", total(A_new(h) * P_new(h) * price(h)), about="what it pays")
worth = joined.define(
    "worth", total(A_new(h) * P_new(h) * G(h) * discount(h)), about="market value of its claims"
)


# With no new members, the mean pension in a year is what leaves the assets, by (3).
closed = pool.extend("A pool that nobody joins")
assets = closed.function("assets", tex=r"\bar W", about="mean assets after so many years")
closed.assume(sp.Eq(assets(0), liabilities), sp.Eq(assets(n), 0), about="(1), now and at the end")
paid = assets(h - 1) * (1 + r) - assets(h)
closed.define(
    "Delta",
    redistribution(paid / (A(h) * P(h))),
    of=h,
    tex=r"\Delta_t(\cdot)",
    about="redistribution (10)",
)
