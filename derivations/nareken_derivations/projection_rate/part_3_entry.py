"""Equations (13) to (18): the fund that opens, runs and closes."""

import sympy as sp

from .entry import generation, inflow, pot, purchase
from .model import A, A_next, P, P_next, adjusted, alpha, q, year
from .title import paper

claims = paper.section("Gradual entry", pot)

claims.formula("C-13", "w_next", 0, given="j = M", place="(13)", about="The pot ends empty.")
PRINTED_14 = r"(\tilde{W}_t^{(j)} + C_t) \left(1 - \frac{1}{N^{(I)} - (j-2)}\right) (1+r)"
claims.formula(
    "C-14",
    "w_next",
    PRINTED_14,
    place="(14)",
    quote="Verder ontwikkelt W̃ₜ⁽ʲ⁾ zich via",
    erratum="Less leaves the pot than (13) pays into the pool, so wealth is created each year. "
    "The printed index fits the step from age j - 1 to j. "
    "The spreadsheet was not available, so the results may well be right.",
)
claims.formula(
    "C-14/repaired",
    "w_next",
    r"(\tilde{W}_t^{(j)} + C_t) \left(1 - \frac{1}{N^{(I)} - (j-1)}\right) (1+r)",
    place="(14)",
    corrects="C-14",
)
claims.formula(
    "C-14/created",
    f"dW + {PRINTED_14}/(1+r) - (w + C)",
    "(w + C)/((M - j + 1) (M - j + 2))",
    place="(13) and (14)",
    about="The wealth that the printed rule creates in one year.",
    origin="added",
)


claims = paper.section("The inflow of claims", inflow)

claims.formula(
    "C-15",
    "new",
    r"\sum_{l=k}^j A_{t+l-1,+}^{(l)}",
    place="(15)",
    erratum="The dates follow one generation as it ages, where (17) needs all generations at one "
    "date. The two agree if each generation buys the same, as in the note's calculations.",
    ambiguous=True,
    quote="Het omzetten van vermogen in aanspraken voor de nieuwe toetreders",
)
claims.formula("C-15/repaired", "new", r"\sum_{l=k}^j A_{t,+}^{(l)}", place="(15)", corrects="C-15")
claims.formula(
    "C-close",
    "new",
    r"\sum_{l=k}^{10} A_{t,+}^{(l)}",
    given="j = M",
    place="after (16)",
    about="In a closing fund, the oldest buyers are in their last year of entry.",
    erratum="The note sets j = 10, which is right for ten years of entry. It does not state that "
    "number, and elsewhere leaves it free.",
    ambiguous=True,
    quote="een sluitend fonds: k ∈ [1, N⁽ᴵ⁾] en j = 10",
)
claims.formula(
    "C-close/repaired",
    "new",
    r"\sum_{l=k}^M A_{t,+}^{(l)}",
    given="j = M",
    place="after (16)",
    corrects="C-close",
)


claims = paper.section("Buying a pension", purchase)

claims.formula(
    "C-16",
    "A",
    r"\frac{\Delta W_t^{(j)}}{\sum_{l=N^{(I)}-j+2}^{L-j+1} P_{t,+}(l) (1+p)^{-l}}",
    place="(16)",
)
claims.formula(
    "C-16h",
    "dW",
    r"\sum_{N^{(I)}-j+2 \leq h < L-j+1} A_+ P_{t,+}(h) (1+p)^{-h}",
    place="after (16)",
    about="The claims that are granted are worth the premium, as (1) requires.",
    erratum="The last payment is charged for but not granted. The range should include "
    "h = L - j + 1; the scan may have lost the bar under the sign.",
    reconstructed=True,
    quote="voor N⁽ᴵ⁾ - j + 2 ≤ h < L - j + 1",
)
claims.formula(
    "C-16h/repaired",
    "dW",
    r"\sum_{N^{(I)}-j+2 \leq h \leq L-j+1} A_+ P_{t,+}(h) (1+p)^{-h}",
    place="after (16)",
    corrects="C-16h",
)


updating = year.extend("One year, with one survival curve")
u = updating.parameter("u", "[1, inf)", integer=True, about="any horizon")
rule_17 = adjusted(A(u + 1), P(u + 1) / P(u), q(u + 1), alpha)
claims = paper.section("The update rule", updating, about="The inflow is left out.")

claims.formula(
    "C-17",
    rule_17 * P(u),
    A_next(u) * P_next(u),
    place="(17)",
    about="With one survival curve for all dates, (17) gives the same expected payments as (2).",
    origin="definition",
)
claims.iff(
    "C-17/same-claims",
    sp.Eq(rule_17, A_next(u)),
    sp.Eq(P(u + 1), P(1) * P(u)),
    given=1 + q(u + 1) * alpha > 0,
    place="(17)",
    about="The claims themselves are those of (2) only if the death rate is constant.",
    origin="added",
)


claims = paper.section("Redistribution to a generation", generation)

PRINTED_W0 = r"\tilde{W}^{(1)} + \sum_{j=1}^{N^{(I)}} \frac{C_t}{(1+r)^j}"
PRINTED_18 = r"\frac{\sum_{j=1}^{N^{(I)}} \frac{gain(j)}{(1+r)^j}}{" + PRINTED_W0 + "}"
QUOTE = "De ex-ante herverdelingseffecten, gemeten ten opzichte van het totale pensioenvermogen"
TIMING = (
    "By (13) the first contribution has the same date as the initial savings, but gains"
    " and contributions are discounted one year more. The result is off by at most a "
    "factor 1 + r."
)
claims.formula("C-18/wealth", "W0", PRINTED_W0, place="after (18)", quote=QUOTE, erratum=TIMING)
claims.formula(
    "C-18/wealth/repaired",
    "W0",
    r"\tilde{W}^{(1)} + \sum_{j=1}^{N^{(I)}} \frac{C_t}{(1+r)^{j-1}}",
    place="after (18)",
    corrects="C-18/wealth",
)
claims.formula("C-18", "H", PRINTED_18, place="(18)", quote=QUOTE, erratum=TIMING)
claims.formula(
    "C-18/repaired",
    "H",
    r"\frac{\sum_{j=1}^{N^{(I)}} \frac{gain(j)}{(1+r)^{j-1}}}"
    r"{\tilde{W}^{(1)} + \sum_{j=1}^{N^{(I)}} \frac{C_t}{(1+r)^{j-1}}}",
    place="(18)",
    corrects="C-18",
)
claims.formula(
    "C-18/error",
    PRINTED_18,
    "H W0/(W0 + r saved(1))",
    place="(18)",
    about="The printed formula is exact without interest, or without initial savings.",
    origin="added",
)
