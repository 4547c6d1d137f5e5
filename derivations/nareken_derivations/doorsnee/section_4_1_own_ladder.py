"""Sections 4.1 and 4.3: each fund sets its own ladder, and need not meet the normal conditions."""

import sympy as sp

from .closures import any_fund, any_fund_annual
from .section_3_numbers import LOSSES
from .title import paper

z, m, n = any_fund["z"], any_fund["m"], any_fund["n"]

claims = paper.section("4.1 Funds with a ladder of their own", any_fund)

# Green and grey funds, through the wage profile m.
for output in ("D", "V", "Bo", "T"):
    claims.limit(f"S-homog/{output}/green", output, m, -1, 0, place="2.3 and 4.1")
    claims.limit(f"S-homog/{output}/grey", output, m, sp.oo, 0, place="2.3 and 4.1")
claims.holds(
    "S-D-m",
    "D > 0",
    given="r > z and A < 1",
    place="4.1",
    about="The drop is positive for every m, so also in a fund that is very young through m.",
)

# Growing and shrinking funds, through the inflow n.
claims.holds("S-drop/young", "pf/p < 1", given="r > z and A > 1", place="4.1")
claims.holds("S-drop/none", "pf = p", given="A = 1", place="2.1")
claims.limit("S-Bo-lim/old", "Bo", n, -1, 0, place="2.4")
claims.limit("S-Bo-lim/young", "Bo", n, sp.oo, 0, place="2.4")
claims.holds(
    "S-shrink/D",
    "D < (r - z)/(Z + Q M)",
    given="r > z",
    place="4.1",
    about="The drop is large when there is little inflow: it nears this bound.",
)
claims.limit("S-shrink/D/limit", "D", n, -1, "(r - z)/(Z + Q M)", place="4.1", origin="added")
claims.limit(
    "S-shrink/V", "V", n, -1, 0, place="4.1", about="With little inflow the burden, as V, is small."
)
claims.limit(
    "S-shrink/T",
    "T",
    n,
    -1,
    0,
    given="r > z",
    place="4.1",
    about="With little inflow the burden, as T, is small.",
    erratum="This holds only if the burden means V. The CPB burden is then at its largest.",
    ambiguous=True,
    quote="Voor oude fondsen met weinig instroom van nieuwe deelnemers is weliswaar de "
    "premievrijval groot, maar vanwege het gering aantal jongeren is de transitielast "
    "niettemin relatief klein.",
)
claims.limit(
    "S-shrink/T/repaired",
    "T",
    n,
    -1,
    "alpha W (r - z)/(R + Q M)",
    place="4.1",
    corrects="S-shrink/T",
)

# The indexation z.
claims.sign("S-z/D", "D", "z", "-", given="A < 1", place="4.3")
claims.sign("S-z/V", "V", "z", "-", place="4.3")
claims.sign("S-z/T", "T", "z", "-", place="4.3")
claims.holds("S-z/zero", "D = 0 and V = 0 and T = 0", given="z = r", place="4.3")


claims = paper.section("4.1 Funds with a ladder of their own, in numbers", any_fund_annual)

claims.holds(
    "S-n15",
    "D < 0",
    given="r = 3% and q = 1,5% and n > 1,5% and r > z",
    place="4.1",
    about="The text takes q = 1,5% here, where table 4 has 1%.",
)
claims.number(
    "S-n64",
    "1/N",
    "64%",
    at={"q": "1,5%", "n": "1,5%"},
    place="4.1",
    about="Old workers for each young one, at n = 1,5%.",
    quote="dat impliceert een verhouding tussen ouderen en jongeren van kleiner dan 64%.",
    erratum="The 64% belongs to the q = 1% of table 4, where the drop turns negative at n = 2%.",
)
claims.number(
    "S-n64/repaired", "1/N", "71%", at={"q": "1,5%", "n": "1,5%"}, place="4.1", corrects="S-n64"
)
claims.number(
    "S-n64/table-4",
    "Q/R",
    "64%",
    place="4.1",
    about="Old workers for each young one where A = 1, at the inputs of table 4.",
    origin="added",
)

BY_M, BY_N, BY_Z = (-0.15, 0.05), (-0.048, 0.08), (-0.01, 0.03)
claims.figure(
    "figure-3", "Greyness through m: the premium drop", ["D"], m, BY_M, against="g", unit="%"
)
claims.figure(
    "figure-4", "Greyness through m: the transition", LOSSES, m, BY_M, against="g", unit="billion"
)
claims.figure(
    "figure-5", "Greyness through n: the premium drop", ["D"], n, BY_N, against="g", unit="%"
)
claims.figure(
    "figure-6", "Greyness through n: the transition", LOSSES, n, BY_N, against="g", unit="billion"
)
claims.figure("figure-9", "Indexation and the premium drop", ["D"], z, BY_Z, unit="%")
claims.figure("figure-10", "Indexation and the transition", LOSSES, z, BY_Z, unit="billion")
