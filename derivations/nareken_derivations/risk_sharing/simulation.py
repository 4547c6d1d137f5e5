"""A fund with one cohort of each age, run year by year under any of the contracts.

Every rule comes from the symbolic models. Arrays have a row for each age and a column for each
path of returns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import nareken as nk

from . import contracts, economy

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Ser:
    """Claims follow the funding ratio, which is kept between a floor and a ceiling, if any."""

    floor: float
    ceiling: float | None = None
    smoothing: float = 10


@dataclass(frozen=True)
class Wvp:
    """Returns go to members at once: by accrued claims, or by attainable pension."""

    by_attainable: bool
    levy: float = 0
    payout: float = 1 / 15


CONTRACTS: dict[int, Ser | Wvp] = {
    1: Ser(floor=1, ceiling=1),
    2: Ser(floor=0.9, ceiling=1.1),
    3: Ser(floor=0.9),
    4: Wvp(by_attainable=False),
    5: Wvp(by_attainable=True),
    6: Wvp(by_attainable=True, levy=0.1),
}


class World:
    """The economy at its calibration, changed by `values`."""

    def __init__(self, **values: float) -> None:
        self.model = economy.economy.extend()
        self.model.calibrate(values)
        self.values = nk.lambdify(
            self.model, ["r", "premium", "sigma", "w", "gamma", "c", "W", "D"]
        )()
        self.working, self.retired = int(self.values.W), int(self.values.D)
        self.contribution = self.values.c
        given, ages = self.values._asdict(), np.arange(self.working + self.retired)
        terms = {"A": economy.A, "H": economy.H, "discount": economy.discount(economy.a)}
        self.annuity, self.to_come, self.discount = nk.lambdify(economy.career, terms)(
            a=ages, **given
        )
        self.growth = 1 / self.discount[1]
        self._excess = nk.lambdify(economy.market, economy.X)
        self._utility = nk.lambdify(economy.welfare, economy.utility(economy.P))
        self._equivalent = nk.lambdify(economy.welfare, economy.CE)

    def excess(self, shocks: Array) -> Array:
        """The fund's return X for each standard normal shock."""
        return np.asarray(self._excess(z=shocks, **self.values._asdict()))

    def utility(self, pensions: Array) -> Array:
        return np.asarray(self._utility(P=pensions, gamma=self.values.gamma))

    def equivalent(self, utility: Array) -> Array:
        """The sure pension with this utility."""
        return np.asarray(self._equivalent(U=utility, gamma=self.values.gamma))

    @property
    def weights(self) -> Array:
        """Of each year of retirement in a cohort's welfare."""
        return np.asarray(self.discount[: self.retired] / self.discount[: self.retired].sum())


@dataclass(frozen=True)
class Year:
    """The pensions that were paid at the start of a year, and the fund at its end."""

    pensions: Array  # by age in retirement and path
    claims: Array  # by age and path, before members grow a year older
    assets: Array  # by path
    reserve: Array  # by path


def run(
    contract: Ser | Wvp, world: World, returns: Iterable[Array], start: Year | None = None
) -> Iterator[Year]:
    """One year for each row of returns X. Without a year to `start` from, the fund is empty."""
    pay = nk.lambdify(economy.payout, economy.pension)
    factor = nk.lambdify(contracts.smoothing, contracts.g)
    open_factor = nk.lambdify(contracts.smoothing, contracts.g_open)
    allocate = nk.lambdify(contracts.equal_effect, contracts.V_new)
    share = nk.lambdify(contracts.reserve, [contracts.credited(0), contracts.K(1)])
    W, annuity = world.working, world.annuity[:, None]
    contributions, year = W * world.contribution, start

    for X in returns:
        claims = np.zeros((len(annuity), len(X)))
        assets, reserve = (year.assets, year.reserve) if year else np.zeros((2, len(X)))
        if year:
            claims[1:] = year.claims[:-1]

        pensions = pay(V=claims[W:], A=annuity[W:])
        claims[W:] -= pensions
        R = world.growth * X
        assets = R * (assets + contributions - pensions.sum(axis=0))

        if isinstance(contract, Ser):
            claims[:W] += world.contribution
            ratio = assets / (world.growth * claims.sum(axis=0))
            terms = {"F": ratio, "n": contract.smoothing, "F_min": contract.floor}
            if contract.ceiling is None:
                claims *= world.growth * open_factor(**terms)
            else:
                claims *= world.growth * factor(**terms, F_max=contract.ceiling)
        else:
            credited, reserve = share(
                S=reserve, B=contributions, R=R, tau=contract.levy, delta=contract.payout
            )
            claims[:W] += credited / W
            if contract.by_attainable:
                to_come = (1 - contract.levy) * world.to_come[:, None]
                totals = {"V_all": claims.sum(axis=0), "H_all": to_come.sum()}
                claims = world.growth * allocate(X=X, V=claims, H=to_come, **totals)
            else:
                claims *= R
            # The same by the budget; carried on their own, rounding errors would earn interest.
            assets = claims.sum(axis=0) + reserve

        year = Year(pensions, claims, assets, reserve)
        yield year
