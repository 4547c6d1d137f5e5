"""The smallest pool in which one year's return changes the next year's bonus.

Three payments are left, returns are spread over three years, and nobody dies or joins. The first
year's return is above or below 1 + r by the same amount, with equal chances. Later surprises
average out, as the budget is linear in them and fixes what the last payment is worth.
"""

import sympy as sp

from .model import adjusted, discount, price, r, rates, spread

small = rates.extend("A pool with three payments left")
A1, A2, A3 = small.parameters("A1 A2 A3", "(0, inf)", about="claims due in 1, 2 and 3 years")
e = small.parameter("e", "[0, 1)", about="size of the surprise in the first year's return")
q1, q2, q3 = (spread(sp.Integer(horizon), 3) for horizon in (1, 2, 3))
W0 = A1 * price(1) + A2 * price(2) + A3 * price(3)


def after(year: str, surprise: sp.Expr) -> dict[str, sp.Expr]:
    """What follows a good or a bad first year. Claims move by (2), and each budget is (3)."""
    first = small.unknown(f"alpha_1_{year}", about=f"first bonus, in a {year} year")
    second = small.unknown(f"alpha_2_{year}", about=f"mean of the next bonus, after a {year} year")
    B1 = small.define(f"B_1_{year}", adjusted(A2, 1, q2, first), about="claim due a year later")
    B2 = small.define(f"B_2_{year}", adjusted(A3, 1, q3, first), about="claim due after that")
    small.assume(B1 > 0, B2 > 0)

    paid_1, W1 = adjusted(A1, 1, q1, first), B1 * price(1) + B2 * price(2)
    paid_2, W2 = adjusted(B1, 1, q1, second), adjusted(B2, 1, q2, second) * price(1)
    small.equation(f"a {year} year", sp.Eq(W1, W0 * (1 + r + surprise) - paid_1))
    small.equation(f"the year after a {year} one", sp.Eq(W2, W1 * (1 + r) - paid_2))
    return {
        "first": first,
        "second": second,
        "both": first * second,
        "v": (q1 * B1 * price(1) + q2 * B2 * price(2)) / W1,
        "paid_1": paid_1,
        "paid_2": paid_2,
        "paid_3": W2 * (1 + r),
    }


good, bad = after("good", e), after("bad", -e)
mean = {name: (good[name] + bad[name]) / 2 for name in good}

v_good = small.define("v_good", good["v"], about="(7), after a good year")
v_bad = small.define("v_bad", bad["v"], about="(7), after a bad year")
E1 = small.define("E1", mean["first"], tex=r"\bar\alpha_1", about="mean of the first bonus")
E2 = small.define("E2", mean["second"], tex=r"\bar\alpha_2", about="mean of the second bonus")
E12 = small.define(
    "E12", mean["both"], tex=r"\overline{\alpha_1 \alpha_2}", about="mean of their product"
)
Delta_1, Delta_2, Delta_3 = (
    small.define(
        f"Delta_{h}",
        mean[f"paid_{h}"] / claim * discount(h) - price(h),
        about=f"exact redistribution (10) at horizon {h}",
    )
    for h, claim in ((1, A1), (2, A2), (3, A3))
)
