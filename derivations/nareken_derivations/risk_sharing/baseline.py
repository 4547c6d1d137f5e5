"""Column (1) without sampling, and the risk-free rate that makes it match the table."""

import numpy as np

import nareken as nk

from . import economy
from .simulation import World

GRID = np.linspace(-10, 12, 10_000)  # log capital, in contributions
NODES = 12  # of the Gauss-Hermite rule for one year's shock
MOST_STEPS = 20


def rate_without_sharing(world: World) -> float:
    """The replacement rate when each member bears the fund's return on their own capital.

    Expected utility is worked back from the last age, on a grid of capital.
    """
    shocks, chances = np.polynomial.hermite_e.hermegauss(NODES)
    returns, chances = world.growth * world.excess(shocks), chances / chances.sum()
    pay = nk.lambdify(economy.payout, economy.pension)
    capital = world.contribution * np.exp(GRID)

    expected = world.weights[-1] * world.utility(capital)
    for age in reversed(range(world.working + world.retired - 1)):
        if age < world.working:
            enjoyed, invested = np.zeros_like(capital), capital + world.contribution
        else:
            pension = pay(V=capital, A=world.annuity[age])
            enjoyed = world.weights[age - world.working] * world.utility(pension)
            invested = capital - pension
        # In logarithms, utility is nearly a straight line in capital.
        later = np.interp(np.log(np.outer(returns, invested)), np.log(capital), np.log(-expected))
        expected = enjoyed - chances @ np.exp(later)
    return float(world.equivalent(expected[0]))


def fit_rate(column_1: float = 0.577, **values: float) -> float:
    """The risk-free rate at which contract (1) has this replacement rate, by the secant method."""

    def miss(r: float) -> float:
        return float(np.log(rate_without_sharing(World(r=r, **values)) / column_1))

    if 0 < column_1 < 10:
        old, old_miss, new = 0.0, miss(0.0), 0.01
        for _ in range(MOST_STEPS):
            if abs(new_miss := miss(new)) < 1e-8:
                return new
            old, old_miss, new = new, new_miss, new - new_miss * (new - old) / (new_miss - old_miss)
    raise nk.NarekenError(
        f"No risk-free rate gives a replacement rate of {column_1}.\n"
        "Give it as a fraction, such as 0.577."
    )
