"""Random recursions, and pairs of claims on them that must agree."""

import sympy as sp

import nareken as nk


def on_a_path(trial, _):
    """A value against the law put in by hand."""
    pick, model = trial.draft.pick, nk.Model("A recursion")
    a, b = model.parameter("a", pick(["(0, 1)", "[-1, 1]", "(0, inf)"])), model.parameter("b")
    t = model.time("t")
    x = model.path("x", initial=b)
    step = pick([lambda v: a * v + 1, lambda v: a * v, lambda v: sp.Max(v - a, 0), lambda v: a - v])
    lag = pick([0, 1])
    model.equation("law", sp.Eq(x(t + 1 - lag), step(x(t - lag))))
    model.calibrate(a=0.5, b=2)
    kind = pick([sp.Ge, sp.Le, sp.Eq])
    sides = (x(2), step(step(b))) if pick([True, False]) else (x(t + 1), step(x(t)))
    other = pick([0, sides[1].subs(a, 1)])
    relations = (kind(side, other, evaluate=False) for side in sides)
    trial.same.append([trial.state("holds", relation, model=model) for relation in relations])
