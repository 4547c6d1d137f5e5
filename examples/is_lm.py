"""IS-LM with unspecified consumption, investment and money demand."""

import sympy as sp

import nareken as nk

model = nk.Model("IS-LM")
G, T, M, P = model.parameters("G T M P", "(0, inf)")
Y = model.unknown("Y", about="output")
r = model.unknown("r", about="interest rate")
C = model.function("C", about="consumption, of disposable income")
I = model.function("I", about="investment, of the interest rate")
L = model.function("L", about="real money demand, of output and the interest rate")
model.assume(C(Y).diff(Y) > 0, C(Y).diff(Y) < 1, I(r).diff(r) < 0)
model.assume(L(Y, r).diff(Y) > 0, L(Y, r).diff(r) < 0)
model.equation("IS", sp.Eq(Y, C(Y - T) + I(r) + G))
model.equation("LM", sp.Eq(M / P, L(Y, r)))

paper = nk.Paper("IS-LM")
claims = paper.section("Policy", model)
claims.sign_table(
    "effects",
    """
    parameter, Y, r
    G,         +, +
    T,         -, +
    M,         +, -
    P,         -, +
    """,
    erratum={"T/r": "a tax rise lowers output, and with it the interest rate"},
)
mpc = C(Y - T).diff(Y)
crowding_out = I(r).diff(r) * L(Y, r).diff(Y) / L(Y, r).diff(r)
multiplier = model.derivative(Y, G)
claims.formula("multiplier", multiplier, 1 / (1 - mpc + crowding_out))
claims.formula(
    "tax-multiplier",
    model.derivative(Y, T),
    -1 / (1 - mpc + crowding_out),
    erratum="the numerator is -C'",
)
claims.holds("below-Keynesian-cross", multiplier < 1 / (1 - mpc))
claims.holds("above-one", multiplier > 1, erratum="crowding out can outweigh consumption")
claims.sign("investment", I(r), G, "-")
claims.sign("balanced-budget", Y, G + T, "+")
claims.holds("Haavelmo", model.derivative(Y, G + T) < 1)
claims.formula("neutrality", M * model.derivative(Y, M) + P * model.derivative(Y, P), 0)
