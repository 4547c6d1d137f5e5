"""Footnote 5: is there a real rate at which the contribution is lowest?"""

import sympy as sp

import nareken as nk

from .accounts import Delta_R, R, continuous, q, sigma_1, sigma_2, u
from .title import paper

# The stable state. The reserve is valued at the real rate that the fund earns.
stable = continuous.extend("The stable state")
r = stable.parameter("r", "(0, inf)", about="real rate")
stable.redefine(q, r + sigma_1)
stable.redefine(Delta_R, 0)
stable.calibrate(r="4%")


any_reserve = stable.extend("Any reserve that falls with the rate")
F = any_reserve.function("F", "(0, inf)", tex=r"\mathcal{R}", about="reserve at a real rate")
any_reserve.assume(F(r).diff(r) < 0)
any_reserve.redefine(R, F(r))
any_reserve.redefine(sigma_2, 0)

claims = paper.section("Footnote 5: the stable state", any_reserve)

claims.formula("B-f5-c", "c", "u - r F(r)", place="footnote 5")
claims.iff(
    "B-f5-foc", "dc/dr = 0", r"r = -\left(\frac{d \log F(r)}{dr}\right)^{-1}", place="footnote 5"
)


single = stable.extend("The reserve as a single payment")
B = single.parameter("B", "(0, inf)", about="the payment, over wages")
n = single.parameter("n", "(1, inf)", about="years until the payment")
F = single.define("F", B / (1 + r) ** n, of=r, tex=r"\mathcal{R}", about="reserve at a real rate")
single.redefine(R, F(r))
single.assume(sigma_2 >= 0)
single.calibrate(n=25, B=nk.assumed(10.66))  # R is then 4 at 4%
r_min = single.unknown("r_min", "(0, inf)", tex=r"r_{\min}", about="rate at which r R peaks")
single.maximise("most interest", r_min * F(r_min), over=r_min)

claims = paper.section(
    "Footnote 5: a single payment",
    single,
    about="The footnote calls the growth of the head count a.",
)

claims.possible(
    "B-f5-min",
    "dc/dr = 0",
    place="footnote 5",
    about="There is a real rate at which the contribution is lowest.",
)
claims.minimum("B-f5-n", "c", r, r"\frac{1}{n-1}", given="sigma_2 = 0", place="footnote 5")
claims.approximation("B-f5-1n", "r_min", "1/n", within="1/(n (n - 1))", place="footnote 5")
claims.number("B-f5-4", "r_min", "4%", place="footnote 5")
claims.minimum(
    "B-f5-a",
    "c",
    r,
    "1/(n - 1) + sigma_2",
    place="footnote 5",
    about="With growth, the rate of the lowest contribution is higher by that growth.",
    erratum="This is an approximation. The rate is higher by n/(n - 1) times the growth.",
    quote="Bij een groei van het aantallenbestand met het percentage a blijkt de reële rente "
    "waarvoor c minimaal is, a hoger te zijn.",
)
claims.minimum(
    "B-f5-a/repaired", "c", r, "(1 + n sigma_2)/(n - 1)", place="footnote 5", corrects="B-f5-a"
)
claims.figure(
    "single-payment", "The contribution, for a single payment", ["c"], r, (0.001, 0.1), unit="%"
)


# In a stationary fund every past year added the same rights. Of those that were due j years
# after they accrued, one year's worth now falls due in each of the next j years.
stationary = stable.extend("The reserve of a stationary fund")
H = stationary.parameter("H", "[1, inf)", integer=True, about="longest wait for a benefit")
j = stationary.index("j", "[1, inf)", about="years from accrual to payment")
h = stationary.index("h", "[1, inf)", about="years from now")
b = stationary.function("b", "(0, inf)", about="a year's accrual that is due j years later")
stationary.redefine(u, sp.Sum(b(j), (j, 1, H)))
stationary.redefine(R, sp.Sum(b(j) * sp.Sum(1 / (1 + r) ** h, (h, 1, j)), (j, 1, H)))
stationary.redefine(sigma_2, 0)

# For the figure: 40 years of work at one wage earn 15 years of pension at 70% of that wage.
a_year = sp.Rational(70, 100) / 40 / 40
stationary.calibrate(H=54, b={wait: a_year * min(wait, 15, 55 - wait) for wait in range(1, 55)})

claims = paper.section(
    "Beyond footnote 5: a stationary fund",
    stationary,
    about="The footnote does not speak of this fund. Here the contribution has no minimum.",
)

claims.sign("B-f5-min/stationary", "c", "r", "-", origin="added")
claims.formula(
    "B-f5-min/cost",
    "c",
    "sum(b(j)/(1 + r)^j, j = 1..H)",
    about="The contribution is then the present value of one year's accrual.",
    origin="added",
)
claims.figure(
    "stationary-fund",
    "The contribution, for 40 years of work and 15 of pension at 70%",
    ["c"],
    r,
    (0.001, 0.1),
    unit="%",
)
