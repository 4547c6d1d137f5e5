"""Sections 5.3 and 6: life expectancies for annuity prices, and notional accounts."""

import sympy as sp

from .model import annuity, for_life, g, i, l, life, omega, value
from .title import paper

level = annuity.extend("A life annuity, indexed at the discount rate")
level.redefine(g, i)
level.assume(sp.Eq(l(omega + 1), 0), about="nobody outlives the last age", everywhere=False)

claims = paper.section("5.3 and 6.3 Life expectancies as a shortcut", level)

QUOTE = (
    "In de veronderstelling dat het actualisatiepercentage i gelijk is aan de groeivoet"
    " van de lonen g, kan de annuïteit a(65) worden gelijkgesteld aan de "
    "levensverwachting e(65)"
)
ADVANCE = (
    "The annuity of (5.3) is paid in advance, so each life expectancy lacks half a "
    "year. In the example the neutral pension is 6535 euros, not 6522."
)
claims.formula("A-5.3e", "a(65)", "e(65)", place="5.3", quote=QUOTE, erratum=ADVANCE)
claims.formula("A-5.3e/repaired", "a(65)", "e(65) + 1/2", place="5.3", corrects="A-5.3e")

SHORTCUT = r"\frac{e(65)}{e(65-n)} \cdot p(65-n, 65)"
claims.formula("A-5.15", "rho", SHORTCUT, place="(5.15)", quote=QUOTE, erratum=ADVANCE)
claims.formula(
    "A-5.15/repaired",
    "rho",
    r"\frac{e(65) + 1/2}{e(65-n) + 1/2} \cdot p(65-n, 65)",
    place="(5.15)",
    corrects="A-5.15",
)
claims.formula(
    "A-5.15/error",
    f"rho - {SHORTCUT}",
    r"\frac{e(65-n) - e(65)}{e(65-n) (2 e(65-n) + 1)} \cdot p(65-n, 65)",
    place="(5.15)",
    about="The exact error of the shortcut.",
    origin="added",
)
claims.number(
    "A-5.15/neutral", "R3", "6535 €", place="(5.16)", about="The neutral pension.", origin="added"
)

# The note computes on with life expectancies that are rounded to two decimals.
claims.number("A-5.16e/65", "e(65)", "19,46", place="(5.16)")
claims.number("A-5.16e/63", "e(63)", "21,07", place="(5.16)")
claims.number("A-5.16/R3", r"R2 \times \frac{19,46}{21,07} \times rho_3", "6 522 €", place="(5.16)")
claims.number("A-5.16/rho", r"\frac{19,46}{21,07} \times rho_3", "90,58%", place="after (5.16)")

claims.holds(
    "A-6.1",
    "rho/rho_3 > rho",
    given="l(65) < l(65 - n)",
    place="6.1",
    about="Leaving out the third factor is not neutral: it raises the pension.",
)
PROPOSED = r"\frac{e(65)}{e(65-n)}"
claims.formula(
    "A-5.18",
    f"({SHORTCUT})/rho_3",
    PROPOSED,
    place="(5.18)",
    about="Without the third factor, (5.15) becomes the ratio of life expectancies.",
)
claims.formula(
    "A-5.18/error",
    f"{PROPOSED} - rho",
    r"(1 - p(65-n, 65)) \cdot \frac{e(65) + 1/2}{e(65-n) + 1/2}"
    r" - \frac{e(65-n) - e(65)}{e(65-n) (2 e(65-n) + 1)}",
    place="(5.18)",
    about="The exact error: the deaths before 65, less the half years.",
    origin="added",
)
claims.approximation(
    "A-5.18/size",
    "rho",
    PROPOSED,
    within="2%",
    at={},
    place="(5.18)",
    about="The size of the error in the example. The bound is not the note's.",
    origin="added",
)
claims.number("A-5.19/R3", r"R2 \times \frac{19,46}{21,07}", "6650 €", place="(5.19)")
claims.number("A-5.19/rho", r"\frac{19,46}{21,07}", "92,36%", place="after (5.19)")


notional = life.extend("A notional account")
T = notional.parameter("T", integer=True, about="year of retirement, at 65")
pi = notional.parameter("pi", "(0, 1)", about="contribution rate")
t = notional.index("t", about="year")
S = notional.function("S", "[0, inf)", about="wage in a year")
gamma = notional.function("gamma", "(0, inf)", about="revaluation from one year to another")
account = notional.define(
    "account", sp.Sum(pi * S(t) * gamma(t, T), (t, T - 45, T)), tex="C", about="account at 65"
)
P = notional.unknown("P", about="pension from 65")
notional.equation("the account buys the pension", sp.Eq(P * for_life(65), account * value(65)))

claims = paper.section("6.1 Notional accounts", notional)

claims.formula(
    "A-5.17",
    "P",
    r"\frac{1}{a(65)} \cdot \sum_{t=T-45}^T \pi \cdot S_t \cdot \gamma(t, T)",
    place="(5.17)",
    about="Survival before 65 drops out. The note writes the revaluation as g(t, T); its sum "
    "covers 46 years.",
)
