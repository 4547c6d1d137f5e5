"""Sections 4.2 and 4.3: every fund takes the ladder that suits the country's average fund."""

import sympy as sp

from .closures import YEARS, any_fund
from .model import W, Wo, alpha, alpha_o, alpha_y, cost, pension, pension_lost, pf, remaining_wages
from .title import paper

national = any_fund.extend("A fund on the national ladder")
r, z, m, n = national["r"], national["z"], national["m"], national["n"]

z_bar = national.parameter("z_bar", "(-1, inf)", tex=r"\bar z", about="z of the average fund")
m_bar = national.parameter("m_bar", "(-1, inf)", tex=r"\bar m", about="m of the average fund")
n_bar = national.parameter("n_bar", "(-1, inf)", tex=r"\bar n", about="n of the average fund")
national.assume(r > z_bar)
national.calibrate(z_bar=0.1216, m_bar=0.1216, n_bar=0)

average = {z: z_bar, m: m_bar, n: n_bar}
a_y = national.define(
    "a_y", national.at(alpha_y, average), tex=r"\bar\alpha_y", about="national rate for the young"
)
a_o = national.define(
    "a_o", national.at(alpha_o, average), tex=r"\bar\alpha_o", about="national rate for the old"
)

# A star marks what the reform brings on this ladder.
p_star = national.unknown("p_star", tex="p^*", about="premium on the national ladder")
national.equation("fund budget on the national ladder", sp.Eq(p_star * W, cost(a_y, a_o)))
national.define("D_star", pf / p_star - 1, tex="D^*", about="premium drop")
national.define("T_star", Wo * (alpha - a_o), tex="T^*", about="CPB transition burden")
national.define(
    "V_star",
    pension_lost(a_y, a_o) - (pf - p_star) * remaining_wages,
    tex="V^*",
    about="loss of current generations",
)
national.define(
    "Y_star",
    pension(a_y, a_o) - pension(alpha, alpha),
    tex=r"\Delta Y^*",
    about="rise in the pension of an entrant",
)
national.define("z_year", (1 + z) ** sp.Rational(1, YEARS) - 1, about="real indexation a year")


claims = paper.section("4.2 Funds on the national ladder", national)

claims.holds(
    "S-nat-young/m",
    "Y_star > 0",
    given="m < m_bar and z = z_bar",
    place="4",
    about="A fund that is young through m gets a higher pension.",
)
claims.holds(
    "S-nat-young/n",
    "Y_star > 0",
    given="n > n_bar and m = m_bar and z = z_bar",
    place="4",
    about="A fund that is young through n gets a higher pension.",
    erratum="This holds only for a fund that is young through m. Inflow changes no pension.",
    ambiguous=True,
    quote="Voor zo’n fonds zou dit een hoger pensioenresultaat betekenen voor de deelnemers",
)
claims.iff(
    "S-nat-young/repaired",
    "Y_star > 0",
    "M/Z < (1 + m_bar)/(1 + z_bar)",
    place="4",
    corrects="S-nat-young/n",
)

claims.formula(
    "F-nat", "pf/p_star", "alpha (Z/R + g)/(a_y Z/R + a_o g)", place="4.2", reconstructed=True
)
claims.sign("S-nat-g/m", "D_star", "m", "+", place="4.2")
claims.sign("S-nat-g/n", "D_star", "n", "-", place="4.2")
claims.possible("S-nat-g/negative", "D_star < 0", given="z = z_bar and A < 1", place="4.2")
claims.iff(
    "S-nat-g/exact",
    "D_star < 0",
    "g < Q (1 + m_bar)/(1 + z_bar) * Z/R",
    place="4.2",
    origin="added",
)

claims.sign("S-nat-T/m", "T_star", "m", "+", place="4.2")
claims.sign("S-nat-T/n", "T_star", "n", "-", place="4.2")
claims.sign("S-nat-T/z", "T_star", "z", "0", place="4.3", origin="definition")

claims.holds(
    "S-nat-V/same",
    "V_star = V",
    given="z = z_bar",
    place="4.2",
    about="The loss changes little: with average indexation, not at all.",
)
claims.limit("S-nat-V/green", "V_star", m, -1, 0, place="4.2")
claims.limit("S-nat-V/grey", "V_star", m, sp.oo, 0, place="4.2")
claims.sign("S-nat-V/z", "V_star", "z", "+", place="4.2 and 4.3")

claims.sign("S-nat-z", "D_star", "z", "-", place="4.2")
claims.possible(
    "S-nat-z/rise", "D_star < 0", given="z_bar < z < r and m = m_bar and A < 1", place="4.2"
)

FASTER = "∂D_star/∂z < ∂D/∂z"
AVERAGE_FUND = "z = z_bar and m = m_bar and A < 1"
claims.holds(
    "S-nat-fast",
    FASTER,
    given=AVERAGE_FUND,
    place="4.3",
    about="The drop falls faster with indexation than on the fund's own ladder.",
    erratum="This needs a wage bill that grows faster than indexation, as it does in table 4.",
    quote="Het premie-effect daalt sneller met de indexatieambitie dan bij fondsspecifieke staffel",
)
claims.iff(
    "S-nat-fast/repaired", FASTER, "Q N > Z", given=AVERAGE_FUND, place="4.3", corrects="S-nat-fast"
)
claims.holds("S-nat-fast/table-4", FASTER, at={}, place="4.3", origin="added")

DROP = ["D_star"]
LOSSES = {"CPB burden": "T_star", "loss of current generations": "V_star"}
BY_M, BY_Z = (-0.97, 2), (-0.2, 0.97)
claims.figure(
    "figure-7", "National ladder: greyness and the drop", DROP, m, BY_M, against="g", unit="%"
)
claims.figure(
    "figure-8",
    "National ladder: greyness and the transition",
    LOSSES,
    m,
    BY_M,
    against="g",
    unit="billion",
)
claims.figure(
    "figure-11",
    "National ladder: indexation and the drop",
    DROP,
    z,
    BY_Z,
    against="z_year",
    unit="%",
)
claims.figure(
    "figure-12",
    "National ladder: indexation and the transition",
    LOSSES,
    z,
    BY_Z,
    against="z_year",
    unit="billion",
)
