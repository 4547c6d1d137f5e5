"""A fishery under a fixed catch, and a tax that raises a fixed revenue: two solutions each."""

import sympy as sp

import nareken as nk

paper = nk.Paper("Models with two equilibria")

fishery = nk.Model("A fishery")
r = fishery.parameter("r", "(0, inf)", about="growth rate of a small stock")
K = fishery.parameter("K", "(0, inf)", about="carrying capacity")
H = fishery.parameter("H", "(0, inf)", about="catch")
fishery.assume(r * K / 4 > H, about="The catch is below the maximum sustainable yield.")
x = fishery.unknown("x", "(0, inf)", about="stock")
growth = r * x * (1 - x / K)
fishery.equation("steady state", sp.Eq(growth, H))
stable = growth.diff(x) < 0

claims = paper.section("A fishery", fishery)
upper = K / 2 * (1 + sp.sqrt(1 - 4 * H / (r * K)))
claims.formula("stock", x, upper, erratum="there is a second, unstable steady state")
claims.formula("stable-stock", x, upper, given=stable)
claims.holds("bounds", sp.And(H / r < x, x < K))
claims.iff("stability", stable, x > K / 2)
claims.sign("catch", x, H, "-", erratum="the unstable stock rises with the catch")
claims.sign("correspondence-principle", x, H, "-", given=stable)

cagan = nk.Model("Seigniorage with Cagan's money demand")
a = cagan.parameter("a", "(0, inf)", about="semi-elasticity of money demand")
d = cagan.parameter("d", "(0, inf)", about="deficit")
pi = cagan.unknown("pi", "(0, inf)", about="inflation")
cagan.assume(a * d < sp.exp(-1))
cagan.equation("budget", sp.Eq(d, pi * sp.exp(-a * pi)))

claims = paper.section("The inflation tax", cagan)
claims.holds("above-the-deficit", pi > d)
claims.sign("deficits-inflate", pi, d, "+", erratum="not on the far side of the Laffer curve")
claims.sign("near-side", pi, d, "+", given=a * pi < 1)
claims.possible("high-inflation-trap", a * pi > 1)
