"""A consumer with an unspecified utility function, and the Slutsky equation."""

import sympy as sp

import nareken as nk

model = nk.Model("Consumer choice")
p, q, m = model.parameters("p q m", "(0, inf)")
x, y = model.unknowns("x y", "(0, inf)")
U = model.function("U", about="utility")
u = U(x, y)
U_x, U_y, U_xx, U_xy, U_yy = u.diff(x), u.diff(y), u.diff(x, 2), u.diff(x, y), u.diff(y, 2)
model.assume(U_x > 0, U_y > 0)
model.assume(U_xx < 0, U_xx * U_yy > U_xy**2, about="Utility is strictly concave.")
(multiplier,) = model.maximise("utility", u, [x, y], [sp.Eq(p * x + q * y, m)])
effect = model.derivative
S_xx = model.define("S_xx", effect(x, p) + x * effect(x, m), about="own substitution effect")
S_xy = model.define("S_xy", effect(x, q) + y * effect(x, m), about="effect of q on x, compensated")
S_yx = model.define("S_yx", effect(y, p) + x * effect(y, m), about="effect of p on y, compensated")

paper = nk.Paper("Consumer choice")
claims = paper.section("Demand", model)
claims.formula("tangency", U_x / U_y, p / q)
claims.formula("tangency-again", U_y / U_x, p / q, erratum="the ratio is upside down")
claims.formula("Engel", p * effect(x, m) + q * effect(y, m), 1)
claims.formula("no-money-illusion", p * effect(x, p) + q * effect(x, q) + m * effect(x, m), 0)
claims.formula("Roy", effect(u, p), -multiplier * x)
claims.sign("marginal-utility-of-income", multiplier, m, "-")

claims = paper.section("Slutsky", model)
claims.holds("substitution", S_xx < 0)
claims.formula("symmetry", S_xy, S_yx)
claims.formula(
    "gross-symmetry", effect(x, q), effect(y, p), erratum="only compensated effects are symmetric"
)
claims.sign("law-of-demand", x, p, "-", erratum="x can be a Giffen good")
claims.sign("normal-good", x, p, "-", given=effect(x, m) >= 0)
claims.sign("complements-are-normal", x, m, "+", given=U_xy >= 0)
claims.possible("inferior-good", effect(x, m) < 0)
