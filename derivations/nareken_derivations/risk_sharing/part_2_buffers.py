"""Risk sharing with future members: the funding ratio and the solidarity reserve."""

from .contracts import F, K, R, S, g, reserve, smoothing
from .title import paper

claims = paper.section(
    "Contracts (1) to (3): the funding ratio",
    smoothing,
    about="F/g is the funding ratio after the adjustment.",
)

claims.formula(
    "RS08",
    g,
    F,
    given="F_min = 1 and F_max = 1",
    place="contracts (1) and (4)",
    about="Contract (1) starts each year fully funded, so F is the return. It passes all of that "
    "on to claims, as contract (4) does: the two pay the same.",
)
claims.number("RS09", "g - 1", "0,4%", at={F: "104%"}, place="contracts (2) and (3)")
claims.formula(
    "RS10",
    "1 - g/F",
    "(1 - 1/n) (1 - 1/F)",
    given="F_min <= F <= F_max",
    place="contracts (2) and (3)",
    reconstructed=True,
    about="Spreading over n years is a rate: each year hands out 1/n of the surplus that is left.",
)
claims.holds(
    "RS11",
    "F/g >= F_min",
    place="contracts (2) and (3)",
    about="After an adjustment the funding ratio is never below the floor.",
)
claims.holds("RS11/open", "F/g_open >= F_min", place="contract (3)")
claims.holds("RS11/ceiling", "F/g <= F_max", place="contract (2)")
claims.possible(
    "RS11/jump",
    "F < F_min and g > (g at F = F_min)",
    place="contracts (2) and (3)",
    about="Read literally, the rule cuts less just below the floor than on it.",
    origin="added",
)
claims.holds(
    "RS12",
    "1 - F/g_open <= 10%",
    given="F_min = 90%",
    place="sharing with future members",
    about="At book value, at most 10% of a contribution goes to a deficit.",
)


claims = paper.section("Contract (6): the solidarity reserve", reserve)

claims.holds(
    "RS13",
    "tax(t) <= 10%",
    given="tau = 10%",
    place="sharing with future members",
    about="The net tax is at most the levy.",
)
claims.sign(
    "RS14/returns",
    K(1),
    R,
    "+",
    given="tau > 0",
    place="sharing with future members",
    about="Good returns raise the reserve.",
)
claims.sign("RS14/reserve", "tax(t)", S, "-", place="sharing with future members")
claims.iff(
    "RS14",
    "tax(t) < 0",
    "K_t > tau B/delta",
    place="sharing with future members",
    reconstructed=True,
    about="A large reserve gives a net subsidy, and a small one a net tax.",
)


steady = reserve.steady_state()
steady.assume("tau > 0", "(1 - delta) R < 1")
claims = paper.section("The steady state of the reserve", steady)

claims.formula(
    "RS15",
    K,
    "R tau B/(1 - (1 - delta) R)",
    place="implied by contract (6)",
    reconstructed=True,
    origin="added",
)
claims.iff(
    "RS15/subsidy",
    "tax < 0",
    R > 1,
    place="implied by contract (6)",
    about="Interest on the reserve gives later generations a subsidy, even without any risk.",
    origin="added",
)
