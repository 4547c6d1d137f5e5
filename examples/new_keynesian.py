"""The three-equation New Keynesian model: a cost-push shock, and when the solution is unique."""

import sympy as sp

import nareken as nk

policy = nk.Model("A Taylor rule")
beta = policy.parameter("beta", "(0, 1)", about="discount factor")
sigma, kappa = policy.parameters("sigma kappa", "(0, inf)")
phi_pi, phi_x = policy.parameters("phi_pi phi_x", "[0, inf)", about="weight in the rule")
principle = kappa * (phi_pi - 1) + (1 - beta) * phi_x > 0

# Expected (x, pi) is this matrix times today's. Both roots must lie outside the unit circle.
forward = sp.Matrix(
    [[1 + (phi_x + kappa / beta) / sigma, (phi_pi - 1 / beta) / sigma], [-kappa / beta, 1 / beta]]
)
trace, determinant = policy.define("T", forward.trace()), policy.define("D", forward.det())
determinate = sp.And(determinant > 1, sp.Abs(trace) < 1 + determinant)
smaller_root = (trace - sp.sqrt(trace**2 - 4 * determinant)) / 2

paper = nk.Paper("New Keynesian determinacy")
claims = paper.section("Determinacy", policy)
claims.formula("determinant", determinant, (sigma + phi_x + kappa * phi_pi) / (beta * sigma))
claims.iff("Taylor-principle", determinate, principle)
claims.iff("more-than-one", determinate, phi_pi > 1, erratum="sufficient, but not necessary")
claims.iff("real-roots", smaller_root > 1, principle, given=trace**2 >= 4 * determinant)
claims.possible("oscillation", trace**2 < 4 * determinant)

model = policy.extend("A cost-push shock of size 1")
rho = model.parameter("rho", "[0, 1)", about="persistence of the shock")
model.assume(principle)
x, pi, i = model.unknowns("x pi i")
model.equation("IS", sp.Eq(x, rho * x - (i - rho * pi) / sigma))
model.equation("Phillips", sp.Eq(pi, beta * rho * pi + kappa * x + 1))
model.equation("Taylor", sp.Eq(i, phi_pi * pi + phi_x * x))

claims = paper.section("A cost-push shock", model)
divisor = (1 - beta * rho) * (sigma * (1 - rho) + phi_x) + kappa * (phi_pi - rho)
claims.formula("inflation", pi, (sigma * (1 - rho) + phi_x) / divisor)
claims.formula("gap", x, (phi_pi - rho) / divisor, erratum="the minus sign is lost")
claims.holds("inflation-rises", pi > 0)
claims.holds("output-falls", x < 0, erratum="not if phi_pi < rho, which a large phi_x allows")
claims.sign("hawks", pi, phi_pi, "-")
claims.sign("doves", pi, phi_x, "+", given=phi_pi > 1)
