"""Welfare under each contract, on the same shocks, with standard errors."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

import nareken as nk

from .baseline import rate_without_sharing
from .simulation import CONTRACTS, Array, Ser, World, Wvp, run

Contract = int | Ser | Wvp
"""A column of table 1, or terms of your own."""

SETTLING = 200  # years before the fund counts as steady
STRIDE = 5  # years between observations; neighbouring years say much the same
SHORT_RUNS = 5  # a run of one lifetime is cheap, and gets this many times the paths


@dataclass(frozen=True)
class Steady:
    """For each path, over its steady years."""

    utility: Array  # mean
    assets: Array  # median
    funding_ratio: Array  # median
    change_variance: Array  # of the yearly change in a log pension
    level_variance: Array  # of the log of the first pension


class Comparison:
    """Contracts in one economy. `values` change r, premium, sigma, w, gamma, c, W or D."""

    def __init__(
        self, paths: int = 1000, years: int = 1000, seed: int = 0, **values: float
    ) -> None:
        if paths < 2 or years < 2 * STRIDE:
            raise nk.NarekenError(
                f"{paths} paths of {years} years give no standard error.\n"
                f"Use at least 2 paths and {2 * STRIDE} years."
            )
        self.paths, self.years, self.seed = paths, years, seed
        self.world = World(**values)
        self._values = values
        self._steady: dict[Ser | Wvp, Steady] = {}
        self._first: dict[Ser | Wvp, Array] = {}

    def replacement_rate(self, contract: Contract) -> nk.Estimate:
        """The certainty equivalent in the steady state, as a share of the wage.

        It is the exact value for contract (1) times the simulated ratio to that contract.
        """
        exact, gain = self._without_sharing, self.gain(contract, over=1)
        return nk.Estimate(exact * (1 + gain.mean), exact * gain.standard_error, gain.paths)

    def gain(self, contract: Contract, over: Contract, age: int | None = None) -> nk.Estimate:
        """The relative gain in the steady state; with `age`, for a member of a new fund.

        That member is `age` years into a career, and only what accrues from now on counts.
        """
        if age is not None and age not in range(self.world.working):
            raise nk.NarekenError(
                f"age={age} is not a working year.\n"
                f"Count from entry: 0 to {self.world.working - 1}."
            )
        utilities = (
            self.steady(one).utility if age is None else self._first_members(one)[age]
            for one in (contract, over)
        )
        sure = self.world.equivalent
        return estimate(lambda own, other: sure(own) / sure(other) - 1, *utilities)

    def market_tax(self, contract: Contract) -> nk.Estimate:
        """What a euro loses in market value when it enters a mature fund that is at its floor.

        This is the mean over working ages.
        """
        terms, world = _terms(contract), World(**{**self._values, "premium": 0})
        if not isinstance(terms, Ser):
            raise nk.NarekenError(f"{contract} has no floor.\nGive 1, 2, 3 or a Ser(...).")
        lifetime, paths = len(world.annuity), SHORT_RUNS * self.paths
        (mature,) = deque(run(terms, world, np.ones((lifetime, paths))), maxlen=1)
        start = replace(mature, assets=terms.floor * mature.assets)
        years = run(terms, world, self._returns(world, lifetime - 1, paths), start)
        # The youngest members hold one contribution, so their claims show each year's factor.
        factors = [year.claims[0] / (world.growth * world.contribution) for year in years]
        worth = world.discount[:, None] * np.cumprod([np.ones(paths), *factors], axis=0)
        by_age = [
            worth[world.working - age : lifetime - age].sum(axis=0) / world.annuity[age]
            for age in range(world.working)
        ]
        return estimate(lambda value: 1 - value, np.mean(by_age, axis=0))

    def steady(self, contract: Contract) -> Steady:
        terms, world = _terms(contract), self.world
        if terms not in self._steady:
            years = run(terms, world, self._returns(world, SETTLING + self.years + 1, self.paths))
            seen = [
                (
                    world.weights @ world.utility(year.pensions),
                    year.assets,
                    year.assets / year.claims.sum(axis=0),
                    np.log(year.pensions[min(1, world.retired - 1)] / before.pensions[0]),
                    np.log(year.pensions[0]),
                )
                for before, year in islice(pairwise(years), SETTLING, None, STRIDE)
            ]
            utility, assets, ratio, change, level = zip(*seen, strict=True)
            self._steady[terms] = Steady(
                np.mean(utility, axis=0),
                np.median(assets, axis=0),
                np.median(ratio, axis=0),
                np.mean((change - np.mean(change)) ** 2, axis=0),
                np.mean((level - np.mean(level)) ** 2, axis=0),
            )
        return self._steady[terms]

    @cached_property
    def _without_sharing(self) -> float:
        return rate_without_sharing(self.world)

    def _first_members(self, contract: Contract) -> Array:
        """Utility in retirement, by age in the fund's first year and by path."""
        terms, world, paths = _terms(contract), self.world, SHORT_RUNS * self.paths
        if terms not in self._first:
            utility = np.zeros((world.working, paths))
            years = run(terms, world, self._returns(world, len(world.annuity), paths))
            for date, year in enumerate(years):
                first_ages = world.working + np.arange(world.retired) - date
                counts = (first_ages >= 0) & (first_ages < world.working)
                enjoyed = world.utility(year.pensions[counts])
                utility[first_ages[counts]] += world.weights[counts, None] * enjoyed
            self._first[terms] = utility
        return self._first[terms]

    def _returns(self, world: World, years: int, paths: int) -> Iterator[Array]:
        shocks = np.random.default_rng(self.seed)
        return (world.excess(shocks.standard_normal(paths)) for _ in range(years))


def estimate(statistic: Callable[..., Array], *samples: Array) -> nk.Estimate:
    """A function of means over paths. Its standard error comes from leaving out each path."""
    paths = len(samples[0])
    without_one = statistic(*((sample.sum() - sample) / (paths - 1) for sample in samples))
    value = statistic(*(sample.mean() for sample in samples))
    return nk.Estimate(float(value), float(np.sqrt((paths - 1) * np.var(without_one))), paths)


def _terms(contract: Contract) -> Ser | Wvp:
    if isinstance(contract, Ser | Wvp):
        return contract
    if contract not in CONTRACTS:
        raise nk.NarekenError(
            f"There is no contract {contract!r}.\nGive a column from 1 to 6, a Ser or a Wvp."
        )
    return CONTRACTS[contract]
