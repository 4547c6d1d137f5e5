"""Primitives beyond powers and exponentials: of a bell curve, and any that can be verified."""

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE
from nareken_symbolic.algebra.normal import factored, is_zero
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.core.limits import LONGEST_INTEGRAND
from nareken_symbolic.core.primitives import SMOOTH_EVERYWHERE
from nareken_symbolic.core.trees import is_rational_function, nodes, size, symbols
from nareken_symbolic.domains.domain import Domain

_CONTINUOUS = (sp.Symbol, sp.Add, sp.Mul, sp.Pow, sp.log, *SMOOTH_EVERYWHERE)


def verified(term: sp.Expr, x: sp.Symbol, path: Domain) -> sp.Expr | None:
    """sympy's suggestion, if it is continuous on the path and its derivative is the term."""
    if size(term) > LONGEST_INTEGRAND or not _is_continuous(term, x, path):
        return None
    if any(
        power.exp.is_polynomial(x) and derivative(power.exp, x).has(x)
        for power in term.atoms(sp.exp)
    ):
        return None  # beside a bell curve, sympy searches long and in vain
    # Signs only guide the search: the answer is checked without them.
    hints = {s: sp.Dummy(s.name, positive=True) for s in sorted(symbols(term), key=str)}
    is_manual = not is_rational_function(term)
    found = sp.integrate(term.xreplace(hints), hints[x], manual=is_manual, conds="none")
    found = found.replace(lambda part: part.is_Piecewise, lambda part: part.args[0].expr)
    found = found.xreplace({hint: symbol for symbol, hint in hints.items()})
    mirrored = found.replace(sp.log, lambda inside: sp.log(min(path.signs(inside)) * inside))
    is_right = _is_continuous(mirrored, x, path) and is_zero(derivative(mirrored, x) - term, path)
    return mirrored if is_right else None


def bell_integral(
    term: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain
) -> sp.Expr | None:
    """Of x^p * exp(b x - a x^2) for a positive a; None for any other term."""
    degree, exponent = 0, sp.S.Zero
    for base, power in (factor.as_base_exp() for factor in sp.Mul.make_args(term)):
        if base == x and power.is_Integer and power > 0:
            degree += int(power)
        elif x not in symbols(base) and domain.signs(base) == POSITIVE:
            exponent += power * sp.log(base)
        else:
            return None
    slope = derivative(exponent, x)
    a = factored(-derivative(slope, x) / 2, domain)
    if x in symbols(a) or domain.signs(a) != POSITIVE:
        return None
    centre = factored(slope.subs(x, 0) / (2 * a), domain)

    def primitive(end: sp.Expr) -> sp.Expr:
        """By parts, each power of x follows from the two before it."""
        area = sp.sign(end) if end.is_infinite else sp.erf(sp.sqrt(a) * (end - centre))
        found = [sp.S.Zero, sp.exp(exponent.subs(x, centre)) * sp.sqrt(sp.pi / a) * area / 2]
        for p in range(degree):
            edge = 0 if end.is_infinite else end**p * sp.exp(exponent.subs(x, end))
            found.append(centre * found[-1] + (p * found[-2] - edge) / (2 * a))
        return found[-1]

    return primitive(high) - primitive(low)


def _is_continuous(formula: sp.Expr, x: sp.Symbol, path: Domain) -> bool:
    is_plain = all(isinstance(n, _CONTINUOUS) for n in nodes(formula) if x in symbols(n))
    return is_plain and all(map(path.knows, needs(formula).both))
