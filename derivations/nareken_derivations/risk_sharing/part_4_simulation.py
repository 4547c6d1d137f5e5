"""Table 1 and the text around it, against a simulation of the six contracts."""

from collections.abc import Callable
from functools import cache

import numpy as np

import nareken as nk

from .comparison import Comparison, estimate
from .economy import economy
from .part_3_welfare import GAINS, TABLE_1
from .title import paper

claims = paper.section(
    "The six contracts, simulated",
    economy,
    about="The article prints the contribution, the risk aversion and the share of equity. "
    "Assumed here: 40 years of work and 20 of retirement, an equity premium of 4% and a volatility "
    "of 20%. The risk-free rate is fitted to column (1) alone, so the other columns are a test.",
)
comparison = cache(Comparison)


def simulated(
    id: str, quantity: str, measure: Callable[[Comparison], nk.Estimate], printed: str, place: str
) -> None:
    claims.simulated(id, quantity, lambda paths: measure(comparison(paths)), printed, place=place)


def level(contract: int) -> Callable[[Comparison], nk.Estimate]:
    return lambda funds: funds.replacement_rate(contract)


def gain(contract: int, over: int, age: int | None = None) -> Callable[[Comparison], nk.Estimate]:
    return lambda funds: funds.gain(contract, over, age)


def excess(field: str, contract: int, over: int) -> Callable[[Comparison], nk.Estimate]:
    """By how much a steady-state figure is larger in one contract than in another."""
    return lambda funds: estimate(
        lambda own, other: np.divide(own, other) - 1,
        *(getattr(funds.steady(one), field) for one in (contract, over)),
    )


claims.uncheckable(
    "RS21/1",
    "The replacement rate in contract (1) is 57,7%",
    "the article prints no market parameters, and the risk-free rate is fitted to this cell",
    place="table 1",
)
for column in range(2, 7):
    quantity = f"the replacement rate in ({column})"
    simulated(f"RS21/{column}", quantity, level(column), TABLE_1[column], "table 1")
for id, (own, other, printed) in GAINS.items():
    quantity = f"the gain of ({own}) over ({other})"
    simulated(f"{id}/simulated", quantity, gain(own, other), printed, f"contract ({own})")

# What the text says in words. Members are taken to enter at 25.
EXISTING, SER, WVP = "sharing among existing members", "contract (3)", "contracts (5) and (6)"
simulated(
    "RS06/changes",
    "the excess variance of yearly pension changes in (5) over (4)",
    excess("change_variance", 5, 4),
    "-",
    EXISTING,
)
simulated(
    "RS06/levels",
    "the excess variance of the first pension in (5) over (4)",
    excess("level_variance", 5, 4),
    "-",
    EXISTING,
)
simulated("RS07", "the gain of (5) over (4)", gain(5, 4), "+", EXISTING)
simulated(
    "RS12/market/2",
    "the tax at market value on a contribution at the floor of (2)",
    lambda funds: funds.market_tax(2),
    "10%",
    "table 1",
)
simulated(
    "RS12/market/3",
    "the tax at market value on a contribution at the floor of (3)",
    lambda funds: funds.market_tax(3),
    "10%",
    "table 1",
)
simulated("RS16", "the excess of median assets in (6) over (3)", excess("assets", 6, 3), "0%", WVP)
simulated("RS23/simulated", "the gain of (6) over (3)", gain(6, 3), "+", "introduction")
simulated(
    "RS24/buffer",
    "the excess of the median funding ratio in (3) over (2)",
    excess("funding_ratio", 3, 2),
    "+",
    SER,
)
simulated("RS24/cost", "the gain of (3) over (2) at age 50 today", gain(3, 2, age=25), "-", SER)
simulated("RS25", "the gain of (5) over (4) at age 64 today", gain(5, 4, age=39), "+", WVP)
simulated("RS26/loss", "the gain of (6) over (5) at age 50 today", gain(6, 5, age=25), "-", WVP)
simulated("RS26/gain", "the gain of (6) over (3) at age 50 today", gain(6, 3, age=25), "4%", WVP)


def against_table() -> dict[str, dict[str, float]]:
    funds = comparison(1000)
    return {
        "table 1": {f"({n})": 100 * float(nk.rounded(cell).value) for n, cell in TABLE_1.items()},
        "simulated": {f"({n})": 100 * funds.replacement_rate(n).mean for n in TABLE_1},
    }


def by_age() -> dict[str, dict[int, float]]:
    funds = comparison(1000)
    return {
        f"({n})": {25 + age: 100 * funds.gain(n, 1, age).mean for age in range(40)}
        for n in (2, 3, 5, 6)
    }


claims.chart(
    "contracts",
    "The six contracts against table 1. Only column (1) is fitted",
    against_table,
    x_label="contract",
    y_label="replacement rate, %",
)
claims.chart(
    "existing-members",
    "The gain over contract (1) for today's members, on what they accrue from now on",
    by_age,
    x_label="age today",
    y_label="gain, %",
)
