"""The three-equation New Keynesian model: when the solution is unique, and a cost-push shock."""

import nareken as nk

model = nk.Model("A Taylor rule")
beta = model.parameter("beta", "(0, 1)", about="discount factor")
sigma, kappa = model.parameters("sigma kappa", "(0, inf)")
phi_pi, phi_x = model.parameters("phi_pi phi_x", "[0, inf)", about="weight in the rule")
rho = model.parameter("rho", "[0, 1)", about="persistence of the shock")
t = model.time("t")
x, pi, i = model.paths("x pi i")
u, e = model.path("u", initial=1, about="cost push"), model.shock("e", deviation=1, over=t)
model.equation("IS", r"x_t = E_t x_{t+1} - (i_t - E_t \pi_{t+1}) / \sigma")
model.equation("Phillips", r"\pi_t = \beta E_t \pi_{t+1} + \kappa x_t + u_t")
model.equation("Taylor", r"i_t = \phi_\pi \pi_t + \phi_x x_t")
model.equation("cost push", r"u_t = \rho u_{t-1} + e_t")
model.calibrate(beta=0.99, sigma=1, kappa=0.1, phi_pi=1.5, phi_x=0.125, rho=0.5)
principle = kappa * (phi_pi - 1) + (1 - beta) * phi_x > 0

paper = nk.Paper("New Keynesian determinacy")
claims = paper.section("Determinacy", model)
claims.iff("Taylor-principle", model.stable(), principle)
claims.iff("more-than-one", model.stable(), phi_pi > 1, erratum="sufficient, but not necessary")
claims.region("determinacy", "One stable path", model.stable(), {phi_pi: (0, 2), phi_x: (0, 4)})

model = model.extend("A cost-push shock")
model.assume(principle, model.no_bubbles())
claims = paper.section("A cost-push shock", model)
divisor = (1 - beta * rho) * (sigma * (1 - rho) + phi_x) + kappa * (phi_pi - rho)
claims.formula("inflation", pi(t), (sigma * (1 - rho) + phi_x) / divisor * u(t))
claims.formula("gap", x(t), (phi_pi - rho) / divisor * u(t), erratum="the minus sign is lost")
claims.holds("inflation-rises", pi(0) > 0)
claims.holds("output-falls", x(0) < 0, erratum="not if phi_pi < rho, which a large phi_x allows")
claims.sign("hawks", pi(0), phi_pi, "-")
claims.sign("doves", pi(0), phi_x, "+", given=phi_pi > 1)
claims.impulse_response("response", "After a cost-push shock", [x, pi, i], e, dates=10)
