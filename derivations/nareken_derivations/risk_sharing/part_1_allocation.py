"""Risk sharing among existing members: the same effect on every attainable pension."""

import sympy as sp

import nareken as nk

from .contracts import H, V, equal_effect, moved
from .economy import H as to_come
from .economy import a, c, career, discount, j
from .title import paper

PLACE = "sharing among existing members"

member = equal_effect.extend("A member with claims")
member.assume(V > 0)
i = member.parameter("i", "(-1, inf)", about="uniform indexation")
effect = member.unknown("effect", tex="y", about="its effect on the attainable pension")
member.equation("indexation", sp.Eq((1 + i) * V, moved(V, H, effect)))
member.define("k", "V_new/V - 1", about="indexation under equal effects")
member.calibrate(i="1%")
claims = paper.section("Equal indexation, or an equal effect", member)

claims.formula("RS01", effect, "i V/(V + H)", place=PLACE, reconstructed=True)
claims.number("RS01/retiring", effect, "1%", at={H: 0}, place=PLACE)
claims.number("RS01/halfway", effect, "0,5%", at={V: 1, H: 1}, place=PLACE)
claims.formula(
    "RS02",
    "k",
    "2 x",
    given="V = H",
    place=PLACE,
    about="Halfway, where as much has accrued as is to come, indexation is twice as large.",
)
claims.formula(
    "RS03", "k", "4 x", given="V = (V + H)/4", place=PLACE, about="With a quarter accrued."
)
claims.formula("RS04", "k", "x (V + H)/V", place=PLACE, reconstructed=True)
claims.iff(
    "RS04/only",
    "effect = x",
    "i = x (V + H)/V",
    place=PLACE,
    about="No other indexation has the same effect.",
)
claims.formula(
    "RS04/retired", "k", "x", given="H = 0", place=PLACE, about="Pensions in payment change by x."
)
claims.formula(
    "RS05",
    "x",
    "(X - 1) V_all/(V_all + H_all)",
    place=PLACE,
    reconstructed=True,
    about="The factors 2 and 4 multiply x, which is smaller than the fund's excess return.",
    origin="added",
)


fund = nk.Model("Any number of cohorts")
cohorts = fund.parameter("m", "[1, inf)", integer=True, about="number of cohorts")
X = fund.parameter("X", "(0, inf)", about="the fund's return, relative to risk-free")
age = fund.index("a", "[1, inf)", about="cohort")
accrued = fund.function("V", "(0, inf)", about="value of a cohort's claims")
coming = fund.function("H", "[0, inf)", about="value of its contributions to come")
x = fund.unknown("x", about="change in attainable pensions")
after = moved(accrued(age), coming(age), x)
fund.equation(
    "budget", sp.Eq(sp.Sum(after, (age, 1, cohorts)), X * sp.Sum(accrued(age), (age, 1, cohorts)))
)
claims = paper.section("The budget", fund)

claims.formula(
    "RS05/cohorts",
    x,
    r"(X - 1) \frac{\sum_{a=1}^m V_a}{\sum_{a=1}^m (V_a + H_a)}",
    place=PLACE,
    reconstructed=True,
    about="The whole return is allocated, and no more.",
    origin="added",
)


riskless = career.extend("A career without risk")
saved = riskless.define("V", sp.Sum(c * discount(j - a), (j, 0, a)), about="value of claims")
claims = paper.section("Halfway in years", riskless)

claims.formula(
    "RS02/years",
    (saved + to_come) / saved,
    "1 + e^{-r W/2}",
    given="W = 2 (a + 1)",
    place=PLACE,
    reconstructed=True,
    about="After half of the contributions the factor is 2 only without interest.",
    origin="added",
)
