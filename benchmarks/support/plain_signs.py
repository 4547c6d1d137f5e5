"""The doorsnee paper's two sign tables with sympy.solve, diff, factor and z3 alone."""

import sympy as sp
import z3
from support.to_z3 import Query

R, Z, M, N, Q, W, alpha = sp.symbols("R Z M N Q W alpha", positive=True)
d, g, A = sp.symbols("d g A", positive=True)
r, z, m, n, q = sp.symbols("r z m n q", real=True)


def outputs() -> list[sp.Expr]:
    """D, V, Bo and T, from the same primitive equations as the bundled paper."""
    unknowns = wy, wo, pf, p, alpha_y, alpha_o, Bo, By, Bt = sp.symbols(
        "wy wo pf p alpha_y alpha_o Bo By Bt", real=True
    )
    young, old = N / (1 + N), 1 / (1 + N)
    pension_lost = (alpha - alpha_y) * wy * Z + (alpha - alpha_o) * Q * wo
    equations = [
        sp.Eq(W, young * wy + old * wo),
        sp.Eq(wo, M * wy),
        sp.Eq(pf * W, young * alpha * wy * Z / R + old * alpha * wo),
        sp.Eq(p, alpha_y * Z / R),
        sp.Eq(p, alpha_o),
        sp.Eq(pension_lost, 0),
        sp.Eq(Bo, old * (alpha - pf) * wo),
        sp.Eq(By, young * (alpha * Z / R - pf) * wy),
        sp.Eq(Bt, By + young * (alpha - pf) * Q * wo / R),
    ]
    (solution,) = sp.solve(equations, unknowns, dict=True)
    burden = old * (alpha - alpha_o) * wo + young * pension_lost / R
    return [output.subs(solution) for output in (pf / p - 1, Bo + Bt, Bo, burden)]


def sign(effect: sp.Expr, domain: list[sp.Basic]) -> str:
    top, bottom = sp.fraction(sp.factor(effect))

    def occurs(relation: type) -> bool:
        answer = Query([*domain, relation(top * bottom, 0, evaluate=False)], 10).answer
        if answer == z3.unknown:
            raise TimeoutError
        return answer == z3.sat

    try:
        rises, falls = occurs(sp.Gt), occurs(sp.Lt)
        if rises == falls:
            return "+/-" if rises else "0"
        if occurs(sp.Eq):
            return ">=0" if rises else "<=0"
    except TimeoutError:
        return "None"
    return "+" if rises else "-"


def tables() -> list[str]:
    """The cells of both tables, row by row."""
    solved = outputs()
    by_factors = {Z: R * (1 - d), N: A * R / Q, M: g * A * R / Q}
    by_rates = {R: 1 + r, Z: 1 + z, M: 1 + m, N: 1 + n, Q: 1 + q}
    normal_factors = [*_positive(R, Q, W, alpha, d, g, A), d < 1, A < 1]
    normal_rates = [*_positive(W, alpha, *by_rates.values()), r > z, 1 + r > (1 + q) * (1 + n)]
    return [
        sign(sum(output.subs(change).diff(x) for x in direction), domain)
        for change, domain, directions in [
            (by_factors, normal_factors, [[d], [g], [A]]),
            (by_rates, normal_rates, [[r], [z], [m], [n], [q], [q, z]]),
        ]
        for direction in directions
        for output in solved
    ]


def _positive(*quantities: sp.Expr) -> list[sp.Basic]:
    return [sp.Gt(quantity, 0, evaluate=False) for quantity in quantities]
