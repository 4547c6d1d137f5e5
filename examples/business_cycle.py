"""The steady state of a real business cycle model with a government: ten unknowns."""

import sympy as sp

import nareken as nk

model = nk.Model("Real business cycle")
alpha, beta, delta = model.parameters("alpha beta delta", "(0, 1)")
A = model.parameter("A", "(0, inf)", about="productivity")
psi = model.parameter("psi", "(0, inf)", about="weight of leisure in log utility")
gamma = model.parameter("gamma", "(0, 1)", about="government's share of output")
y, c, k, i, g, w, r, R = model.unknowns("y c k i g w r R", "(0, inf)")
h, l = model.unknowns("h l", "(0, 1)")
model.equation("production", sp.Eq(y, A * k**alpha * h ** (1 - alpha)))
model.equation("wage", sp.Eq(w, (1 - alpha) * y / h))
model.equation("rent", sp.Eq(r, alpha * y / k))
model.equation("return", sp.Eq(R, 1 + r - delta))
model.equation("Euler", sp.Eq(beta * R, 1))
model.equation("labour supply", sp.Eq(psi * c / l, w))
model.equation("time", sp.Eq(h + l, 1))
model.equation("investment", sp.Eq(i, delta * k))
model.equation("government", sp.Eq(g, gamma * y))
model.equation("resources", sp.Eq(y, c + i + g))
model.calibrate(alpha=0.36, beta=0.99, delta=0.025, A=1, psi=2, gamma=0.2)

paper = nk.Paper("Real business cycle")
claims = paper.section("The steady state", model)
rent = 1 / beta - 1 + delta
consumed = 1 - gamma - alpha * delta / rent
claims.formula("capital-labour", k / h, (alpha * A / rent) ** (1 / (1 - alpha)))
claims.formula("hours", h, (1 - alpha) / (1 - alpha + psi * consumed))
claims.formula(
    "wage",
    w,
    (1 - alpha) * A * (alpha / rent) ** (alpha / (1 - alpha)),
    erratum="A has the exponent 1/(1 - alpha)",
)
claims.formula("Euler-theorem", w * h + r * k, y)
claims.formula("elasticity", model.derivative(y, A) * A / y, 1 / (1 - alpha))
claims.number_table(
    "ratios",
    {"k/y": k / y, "c/y": c / y, "h": h},
    {
        "baseline": ({}, ["10.26", "0.544", "0.371"]),
        "impatient": ({beta: 0.98}, ["7.93", "0.602", "0.374"]),
    },
    erratum={"impatient/h": "two digits are swapped: 0.347"},
)
claims.sign_table(
    "effects",
    """
    parameter, y, h, w
    A,         +, 0, +
    psi,       -, -, 0
    gamma,     +, +, -
    beta,      +, +, +
    """,
    erratum={"gamma/w": "capital follows hours, so the wage stays"},
)
claims.sign("crowding-out", c, gamma, "-")
