"""The Diamond-Mortensen-Pissarides labour market. Tightness has no closed form."""

import sympy as sp

import nareken as nk

model = nk.Model("Search and matching")
p = model.parameter("p", "(0, inf)", about="productivity")
z = model.parameter("z", "[0, inf)", about="income out of work")
c = model.parameter("c", "(0, inf)", about="cost of a vacancy")
r, s, A = model.parameters("r s A", "(0, inf)")
beta = model.parameter("beta", "(0, 1)", about="bargaining power of workers")
eta = model.parameter("eta", "(0, 1)", about="elasticity of matches to unemployment")
model.assume(p > z)
theta = model.unknown("theta", "(0, inf)", about="vacancies per unemployed worker")
w = model.unknown("w", about="wage")
u = model.unknown("u", about="unemployment rate")
q = model.define("q", A * theta**-eta, about="rate at which a vacancy is filled")
f = model.define("f", theta * q, about="rate at which a worker finds a job")
model.equation("job creation", sp.Eq((p - w) / (r + s), c / q))
model.equation("wage bargain", sp.Eq(w, (1 - beta) * z + beta * (p + c * theta)))
model.equation("flows", sp.Eq(s * (1 - u), f * u))
model.calibrate(p=1, z=0.4, c=0.213, r=0.012, s=0.1, A=1.355, beta=0.72, eta=0.72)

paper = nk.Paper("Search and matching")
claims = paper.section("The steady state", model)
claims.formula("Beveridge", u, s / (s + f))
claims.formula("Beveridge-again", u, s / (s + q), erratum="workers find jobs at the rate theta q")
claims.number("unemployment", u, "6.9%")
claims.holds("surplus-is-shared", sp.And(z < w, w < p))
claims.sign_table(
    "effects",
    """
    parameter, theta, w, u
    p,         +,     +, -
    z,         -,     +, +
    beta,      -,     +, +
    s,         -,     +, +
    """,
    erratum={"s/w": "separations lower tightness, and with it the wage"},
)
elasticity = model.derivative(theta, p) * (p - z) / theta
claims.formula("Shimer", elasticity, (r + s + beta * f) / (eta * (r + s) + beta * f))
claims.holds("amplification", elasticity > 1)
claims.holds("little-amplification", elasticity < 2, erratum="the bound is 1/eta")
claims.sign("vacancies", theta * u, s, "+/-")
