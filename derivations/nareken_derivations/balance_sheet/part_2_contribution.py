"""The contribution formula, and the outlook that the article draws from it."""

from .accounts import Delta_R, continuous, sigma_1, sigma_2, yearly
from .title import paper

REPAIRED = r"u - (q - \sigma_1)R + \sigma_2 R + \Delta R"
STATIONARY = r"u - (q - \sigma_1)R"

claims = paper.section("The contribution formula", continuous)

claims.formula(
    "B-c",
    "c",
    r"c = u - (q - \sigma_1)R + \sigma_2 + \Delta R",
    place="contribution formula",
    reconstructed=True,
    quote="Het weglaten van de termen σ₂R en ΔR kan ook worden gezien in het kader van een "
    "„eerste benadering”.",
    erratum="A factor R is missing after σ₂, in print or in the scan. The quoted text below the"
    " formula has it.",
)
claims.formula("B-c-fixed", "c", REPAIRED, place="contribution formula", corrects="B-c")
claims.formula("B-stat", "c", STATIONARY, given="sigma_2 = 0 and Delta_R = 0", place="outlook")
claims.approximation(
    "B-first",
    "c",
    STATIONARY,
    small=[sigma_2, Delta_R],
    order=0,
    place="outlook",
    about="The terms left out need not be small: if R goes from 2 to 4 in 20 years, its change "
    "is 0,1 a year.",
)

claims.number("B-0.1", "(q - sigma_1) R", "0,1", place="outlook", about="At a real rate of 3%.")
claims.number("B-0.4", "c", "0,4", place="outlook")
claims.holds(
    "B-0.4/floor",
    "c >= 0,38",
    given="u >= 0,5 and R <= 4 and q - sigma_1 <= 0,03 and sigma_2 = 0 and Delta_R = 0",
    place="outlook",
    about="With a real rate of at most 3%, that level is a floor.",
    origin="added",
)
claims.number("B-u2", "u/0,30", "2", place="outlook", about="Benefits about double, from 30%.")
claims.number("B-c2", "c/0,21", "2", place="outlook", about="Contributions about double, from 21%.")
claims.uncheckable(
    "B-AR",
    "The assets reach 300 to 400 billion guilders",
    "The assets are R times the wage bill, and the article does not project the wage bill.",
    place="outlook",
)
claims.uncheckable(
    "B-int2",
    "Interest payments to the fund more than double",
    "R alone does not quite double. The rest needs a growth of wages that is not printed.",
    place="outlook",
)
claims.sign(
    "B-signR",
    "c",
    "R",
    "-",
    given="q > sigma_1 and sigma_2 = 0",
    place="outlook",
    about="A larger reserve lowers the contribution, if the real rate is positive.",
)


claims = paper.section("The contribution formula, year by year", yearly)

claims.approximation(
    "B-c-fixed/yearly",
    "c",
    REPAIRED,
    small=[sigma_1, sigma_2, Delta_R],
    place="contribution formula",
    origin="added",
)
claims.formula(
    "B-stat/yearly",
    "c",
    STATIONARY,
    given="sigma_2 = 0 and Delta_R = 0",
    place="outlook",
    origin="added",
)
