"""The numerical calculations: who gains and who loses, for N = 5 and N = 10."""

from collections.abc import Callable
from functools import cache

import nareken as nk

from .entry import ages
from .simulation import Fund, History, simulate
from .title import paper

claims = paper.section(
    "Redistribution by generation",
    ages,
    about="The note describes this fund but prints neither its parameters nor its results. "
    "Assumed here: r = 1%, p = 3%, ten years of entry, 35 years of pension, savings of 1, a "
    "contribution of 0,02, 120 generations and a volatility of 5%. The faults above are repaired.",
)


@cache
def history(N: int, paths: int) -> History:
    return simulate(Fund(N=N, sigma=0.05), paths)


def gain(N: int, generation: int) -> Callable[[int], nk.Estimate]:
    def run(paths: int) -> nk.Estimate:
        found = history(N, paths)
        return nk.Estimate(found.H[generation], found.standard_error[generation], found.paths)

    return run


def by_generation() -> dict[str, dict[int, float]]:
    return {
        f"N = {N}, p = {p:.0%}": dict(enumerate(100 * simulate(Fund(N=N, p=p)).H))
        for p in (0.03, 0)
        for N in (5, 10)
    }


for N in (5, 10):
    for name, generation, sign in (("first", 0, "+"), ("middle", 60, "-"), ("last", 119, "-")):
        claims.simulated(
            f"C-cohorts/{N}/{name}",
            f"the redistribution to the {name} generation with N = {N}",
            gain(N, generation),
            sign,
            place="implied by (11) and (18)",
            origin="added",
        )

claims.uncheckable(
    "C-table",
    "The redistribution in the table of the accompanying research report",
    "the note prints neither the table nor the parameters behind it",
    place="introduction",
)
claims.chart(
    "generations",
    "Redistribution by generation under (12), in a fund that opens and closes, with r = 1%",
    by_generation,
    x_label="year of first entry",
    y_label="gain, % of pension wealth",
)
