"""The liabilities, the base contribution rate, the provision and the assets."""

from .title import paper
from .valuation import assets, balance, cohorts, projected, r, s

claims = paper.section("The real rate and the provision", balance)

claims.formula("B-rbar", "rbar", "(1+r)/(1+s) - 1", place="liabilities", origin="definition")
claims.formula(
    "B-factor",
    "(1+s)^H/(1+r)^H",
    r"(1/1+\bar{r})^H",
    place="liabilities",
    about="The discount factor for any year H.",
    reconstructed=True,
    quote="De in de reeksen optredende factoren (1+s)ⁱ/(1+r)ⁱ kunnen vervangen worden door",
    erratum="A pair of brackets is missing, in print or in the scan.",
)
claims.formula(
    "B-factor/repaired",
    "(1+s)^H/(1+r)^H",
    r"(1/(1+\bar{r}))^H",
    place="liabilities",
    corrects="B-factor",
)
claims.approximation("B-approx", "rbar", "r - s", small=[r, s], place="liabilities")
APPROXIMATE = (
    "The article introduces r - s as an approximation of the real rate, and then writes"
    " it as an equality. It is 1 + s times that rate."
)
claims.formula(
    "B-approx/error", "(r - s) - rbar", "s (r - s)/(1 + s)", place="liabilities", origin="added"
)
claims.formula(
    "B-equal",
    "rbar",
    "r - s",
    place="liabilities, and later",
    ambiguous=True,
    erratum=APPROXIMATE,
    quote="kan dus plaatsvinden met de „rekenrente” r̄ = r-s",
)
claims.iff(
    "B-equal/repaired", "rbar = r - s", "s = 0 or r = s", place="liabilities", corrects="B-equal"
)

claims.formula(
    "B-alpha",
    "alpha_x",
    r"\frac{L^{\text{nieuw}}}{B^{\text{nieuw}}}",
    place="contribution",
    origin="definition",
)
claims.formula(
    "B-cancel",
    "A",
    r"{}_1L^{\text{oud}} + ({}_2L^{\text{oud}} - \alpha^x B^{\text{oud}})",
    place="provision",
    about="Future members cancel out of the provision.",
)
claims.iff(
    "B-cover",
    r"A = {}_1L^{\text{oud}}",
    r"{}_2L^{\text{oud}} = \alpha^x B^{\text{oud}}",
    place="provision",
)
claims.number("B-18.7", "21,0 - 2,3", "18,7", place="provision", about="The rate paid in 1983.")


claims = paper.section(
    "The three liabilities",
    projected,
    about="The article sums without end. Here the sums run to any horizon H, so they converge.",
)

claims.formula(
    "B-L/past",
    "L1",
    r"\sum_{i=0}^H {}_1U_i^{\text{oud}}/(1+\bar{r})^i",
    place="liabilities",
    origin="definition",
)
claims.formula(
    "B-L/coming",
    "L2",
    r"\sum_{i=0}^H {}_2U_i^{\text{oud}}/(1+\bar{r})^i",
    place="liabilities",
    origin="definition",
)
claims.formula(
    "B-L/new",
    "L_new",
    r"\sum_{i=0}^H U_i^{\text{nieuw}}/(1+\bar{r})^i",
    place="liabilities",
    origin="definition",
)
claims.sign(
    "B-signr",
    "L1",
    "r",
    "-",
    given="U1(H) > 0",
    place="outlook",
    about="A lower discount rate raises the reserve.",
)


claims = paper.section("The number of entrants", cohorts)

claims.formula(
    "B-scale",
    "alpha_x",
    r"\frac{\sum_{k=0}^H b(k)/(1+\bar{r})^k}{\sum_{k=0}^H w(k)/(1+\bar{r})^k}",
    place="contribution",
    about="The base rate is that of one entrant, whatever the numbers who enter.",
    origin="added",
)


claims = paper.section("The value of the assets", assets)

claims.formula(
    "B-par", "P", 1, given="coupon = r", place="assets", about="A loan at the going rate is at par."
)
claims.holds(
    "B-agio",
    "P_real > 1",
    given="coupon = r and s > 0",
    place="assets",
    about="Discounting that loan at the real rate puts it above par.",
)
claims.iff(
    "B-excess",
    "rbar > 0,04",
    "(r - s) - 0,04 > 0",
    place="assets",
    about="When the real return exceeds a discount rate of 4%.",
    ambiguous=True,
    erratum=APPROXIMATE,
    quote="er is pas sprake van echte reële overrente wanneer de waargenomen waarde van (r - "
    "s) - 0,04 positief is",
)
claims.iff(
    "B-excess/repaired", "rbar > 0,04", "r > 0,04 + 1,04 s", place="assets", corrects="B-excess"
)
claims.possible(
    "B-excess/nominal",
    "r - 0,04 > 0 and rbar < 0,04",
    place="assets",
    about="A nominal return above 4% is not enough.",
)
claims.formula(
    "B-rent", "G", r"\sum_{i=0}^H rent(i)/(1+\bar{r})^i", place="assets", origin="definition"
)
