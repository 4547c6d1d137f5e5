"""The smallest pool in which one year's return changes the next year's bonus.

Three payments are left, returns are spread over three years, and nobody dies or joins. Each
year's return is above or below 1 + r by the same amount, with equal chances.
"""

import sympy as sp

from .model import adjusted, discount, price, r, rates, spread

small = rates.extend("A pool with three payments left")
A1, A2, A3 = small.parameters("A1 A2 A3", "(0, inf)", about="claims due in 1, 2 and 3 years")
e = small.parameter("e", "[-1/5, 1/5]", about="surprise in the first year's return")
small.assume("r >= 0", "p >= 0", "p <= 1/5", about="no claim turns negative")
alpha_1, alpha_2, alpha_3 = small.unknowns(
    "alpha_1 alpha_2 alpha_3", about="bonus; for years 2 and 3, its mean as of the year before"
)
q1, q2, q3 = (spread(sp.Integer(horizon), 3) for horizon in (1, 2, 3))

# The claims after one year, after two and after three, by (2).
paid_1 = adjusted(A1, 1, q1, alpha_1)
B1 = adjusted(A2, 1, q2, alpha_1)
B2 = adjusted(A3, 1, q3, alpha_1)
paid_2 = adjusted(B1, 1, q1, alpha_2)
C1 = adjusted(B2, 1, q2, alpha_2)
paid_3 = adjusted(C1, 1, q1, alpha_3)

# The assets by (1), and each year's budget by (3).
W0 = A1 * price(1) + A2 * price(2) + A3 * price(3)
W1 = B1 * price(1) + B2 * price(2)
W2 = C1 * price(1)
small.equation("year 1", sp.Eq(W1, W0 * (1 + r + e) - paid_1))
small.equation("year 2", sp.Eq(W2, W1 * (1 + r) - paid_2))
small.equation("year 3", sp.Eq(0, W2 * (1 + r) - paid_3))

v_1 = small.define(
    "v_1", (q1 * B1 * price(1) + q2 * B2 * price(2)) / W1, about="(7), after one year"
)


def mean(quantity: sp.Expr) -> sp.Expr:
    """Over the good and the bad first year."""
    return (quantity + small.at(quantity, {e: -e})) / 2


# (10). Later surprises average out: the budget fixes what the last two payments are worth.
Delta_1 = mean(paid_1) / A1 * discount(1) - price(1)
Delta_2 = mean(paid_2) / A2 * discount(2) - price(2)
Delta_3 = mean(paid_3) / A3 * discount(3) - price(3)
