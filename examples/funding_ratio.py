"""A pension fund that hands on a share of its surplus each year."""

import sympy as sp

import nareken as nk

model = nk.Model("Smoothing a funding ratio")
a = model.parameter("a", "(0, 2)", about="share of the surplus that is handed on")
F0, s = model.parameters("F0 s", "(0, inf)")
t = model.time("t")
F = model.path("F", initial=F0, about="funding ratio")
e = model.shock("e", deviation=s, normal=True, over=t, about="surprise in the return")
model.equation("smoothing", "F_{t+1} = F_t - a (F_t - 1) + e_{t+1}")
model.calibrate(a=0.1, F0=1, s=0.08)

paper = nk.Paper("Smoothing a funding ratio")
claims = paper.section("Recovery", model)
claims.holds("forecast", "E_t[F_{t+2}] - 1 = (1 - a)^2 (F_t - 1)")
claims.holds("recovery", "E[F_t] - 1 = (1 - a t) (F0 - 1)", erratum="the gap shrinks geometrically")
claims.holds("returns", model.stable())
claims.limit("long-run-risk", "Var[F_t]", t, sp.oo, "s^2 / (a (2 - a))")
claims.number("shortfall", model.probability("F_{10} < 0.9"), "28.05%")
claims.figure("risk", "The variance of the funding ratio", ["Var[F_t]"], t, (0, 30))
paper.section("At rest", model.steady_state()).formula("level", "F", 1)
