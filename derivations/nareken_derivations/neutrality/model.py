"""The primitives: a benefit taken n years before 65 is worth as much as one taken at 65."""

import sympy as sp

import nareken as nk

life = nk.Model("Survival and discounting")

i = life.parameter("i", "(-1, inf)", about="discount rate")
g = life.parameter("g", "(-1, inf)", about="growth of wages and benefits")
n = life.parameter("n", "[1, 64]", integer=True, about="years early")
omega = life.parameter("omega", "[66, inf)", integer=True, about="last age")
career = life.parameter("career", "(0, inf)", tex="K", about="years of service at 65")
wage = life.parameter("wage", "(0, inf)", tex="w", about="wage a year")
accrual = life.parameter("accrual", "(0, 1)", tex=r"\beta", about="accrual for a year of service")
life.assume(n < career)

# Indexed benefits are valued at the real rate.
lives = nk.Life(life, life.define("r", (1 + i) / (1 + g) - 1, about="real discount rate"))
l = lives.l
life.assume(l(65) > 0)

# The note's Arthur joined at 31 and is now 63.
life.calibrate(i="2%", g="1.5%", n=2, omega=110, career=34, wage=30000)
life.calibrate(l=nk.LifeTable.read("statbel_2013.csv"))

# The note's notation. Before its sections 4.2 and 5.2, g is 0.
x = life.index("x", "[0, inf)", about="age")
y = life.index("y", "[0, inf)", about="a later age")
p = life.define("p", lives.survival(x, y - x), of=(x, y), about="chance at age x of reaching age y")
a = life.define("a", lives.annuity_due(x, omega - x + 1), of=x, about="price of an annuity")
e = life.define("e", lives.expectancy(x, omega - x + 1), of=x, about="life expectancy")

now = 65 - n
full_benefit = career * accrual * wage
accrued_benefit = (career - n) * accrual * wage


def value(age: sp.Expr) -> sp.Expr:
    """What an indexed euro is worth now, if it is paid at this age to someone still alive."""
    return lives.pure_endowment(now, age - now)


def for_life(first_age: sp.Expr) -> sp.Expr:
    """What an indexed euro a year is worth now, if it is paid from this age on."""
    return lives.annuity_due(now, omega - first_age + 1, deferred=first_age - now)


# Section 4: the benefit is one payment.
lump_sum = life.extend("A lump sum")
lump_sum.calibrate(accrual="5%")
lump_sum.define("C1", full_benefit, about="capital at 65, after working until 65")
C2 = lump_sum.define("C2", accrued_benefit, about="capital at 65, after stopping now")
C3 = lump_sum.unknown("C3", about="capital taken now")
rho = lump_sum.unknown("rho", about="correction coefficient")
j = lump_sum.unknown("j", about="real discount rate")
lump_sum.equation("equal present values", sp.Eq(C3 * value(now), C2 * value(65)))
lump_sum.equation("correction", sp.Eq(C3, rho * C2))
lump_sum.equation("real rate", sp.Eq((1 + j) * (1 + g), 1 + i))

# Section 5: the benefit is paid each year, for life.
annuity = life.extend("A life annuity")
annuity.calibrate(accrual="0.75%")
annuity.define("R1", full_benefit, about="pension from 65, after working until 65")
R2 = annuity.define("R2", accrued_benefit, about="pension from 65, after stopping now")
R3 = annuity.unknown("R3", about="pension from now")
rho = annuity.unknown("rho", about="correction coefficient")
annuity.equation("equal present values", sp.Eq(R3 * for_life(now), R2 * for_life(65)))
annuity.equation("correction", sp.Eq(R3, rho * R2))

# (5.11) splits the correction in three. The third factor is whatever the first two leave.
rho_1 = annuity.define("rho_1", a(65) / a(now), about="effect of paying for longer")
rho_2 = annuity.define("rho_2", (1 + g) ** n / (1 + i) ** n, about="effect of paying sooner")
rho_3 = annuity.unknown("rho_3", about="effect of deaths before 65")
annuity.equation("three effects", sp.Eq(rho, rho_1 * rho_2 * rho_3))
