"""Table 1 on its own terms: the welfare measure, and the gains that the text derives from it."""

import sympy as sp

import nareken as nk

from .economy import X, economy, market, utility, w
from .title import paper

TABLE_1 = {1: "57,7%", 2: "58,4%", 3: "63,3%", 4: "57,7%", 5: "63,3%", 6: "64,8%"}

# Each gain in the text: the contract, the one it is compared with, and the printed number.
GAINS = {
    "RS17": (2, 1, "1,2%"),
    "RS18": (3, 2, "8,4%"),
    "RS19": (5, 4, "9,7%"),
    "RS20": (6, 5, "2,4%"),
}


lognormal = economy.extend("A lognormal pension")
m = lognormal.parameter("m", about="mean of the log pension")
s = lognormal.parameter("s", "(0, inf)", about="its standard deviation")
z = lognormal.shock("z", deviation=1, normal=True, tex=r"\varepsilon", about="shock")
P = lognormal.define("P", sp.exp(m + s * z), about="pension")
CE = lognormal.unknown("CE", "(0, inf)", about="certainty equivalent")
lognormal.equation("equally good", sp.Eq(utility(CE), lognormal.expectation(utility(P))))
claims = paper.section(
    "The replacement rate, corrected for risk",
    lognormal,
    about="The table's pensions are sums of lognormal amounts, so for them this is only a guide.",
)

claims.formula(
    "RS27",
    CE,
    r"e^{m + (1 - \gamma) s^2/2} = E[P] e^{-\gamma s^2/2}",
    place="implied by table 1",
    reconstructed=True,
    origin="added",
)
claims.sign("RS27/risk", "CE/E[P]", s, "-", place="implied by table 1", origin="added")


investor = market.extend("One year's investment")
investor.assume("sigma > 0", "premium > 0")
sure = investor.unknown("CE", "(0, inf)", about="certainty equivalent of the return")
investor.equation("equally good", sp.Eq(utility(sure), investor.expectation(utility(X))))
claims = paper.section("The share of equity", investor)

claims.maximum(
    "RS28",
    sure,
    w,
    r"\frac{\lambda}{\gamma \sigma^2}",
    place="implied by table 1",
    reconstructed=True,
    about="The best share of total wealth is the same for all members, which is why equal effects "
    "raise welfare. The article fixes 50% of the fund, and does not call that best.",
    origin="added",
)


table = nk.Model("Table 1 as printed")
rate = {
    column: table.parameter(f"CE_{column}", "(0, 1)", about=f"replacement rate in ({column})")
    for column in TABLE_1
}
table.calibrate({rate[column]: nk.rounded(printed) for column, printed in TABLE_1.items()})
claims = paper.section(
    "The gains in the text",
    table,
    about="The gains are relative, not in percentage points. The table's cells are rounded.",
)


def gain(contract: int, over: int) -> sp.Expr:
    return rate[contract] / rate[over] - 1


for id, (contract, over, printed) in GAINS.items():
    claims.number(id, gain(contract, over), printed, place=f"contract ({contract})")
claims.holds(
    "RS22",
    (gain(5, 4) > gain(2, 1)) & (gain(5, 4) > gain(6, 5)),
    at={},
    place="title",
    about="Equal effects gain more than sharing with future members does in (2) or (6). Contract "
    "(3) ties with (5); the article ascribes its gain to redistribution.",
)
claims.holds(
    "RS23",
    rate[6] > rate[3],
    at={},
    place="introduction",
    about="With its reserve, the proposal beats the SER contract.",
)
