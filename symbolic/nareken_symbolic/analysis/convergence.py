"""Exactly when an infinite sum or an improper integral has a value."""

import sympy as sp

from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Fact,
    either,
    every,
    signed,
)
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import contains, fresh, substituted, symbols
from nareken_symbolic.domains.domain import Domain


def ratio_test(ratio: sp.Expr, domain: Domain) -> Fact:
    """The sum of k^p * ratio^k converges where |ratio| < 1."""
    below_one = signed(1 - ratio, POSITIVE)
    if domain.signs(ratio) <= NONNEGATIVE:
        return below_one
    return every(below_one, signed(1 + ratio, POSITIVE))


def comparison_test(term: sp.Expr, index: sp.Symbol, domain: Domain) -> Fact | None:
    """By comparison with c exp(a k) k^b log(k)^d; None if the term has no such leading term."""
    far = fresh("T", [*domain.box, term])
    try:
        lead = Asymptotics(domain, far).lead(substituted(term, {index: far}))
    except UnsupportedError:
        return None
    rate, power, logs = lead.scale
    if contains(Call, term) or lead.coefficient == 0:
        return None
    if far in symbols(lead.coefficient) or rate.has(sp.oo, -sp.oo, sp.nan):
        return None
    by_logs = every(signed(power + 1, ZERO), signed(logs + 1, NEGATIVE))
    falls_slowly = every(signed(rate, ZERO), either(signed(power + 1, NEGATIVE), by_logs))
    return either(signed(rate, NEGATIVE), falls_slowly, signed(lead.coefficient, ZERO))


def at_an_end(term: sp.Expr, x: sp.Symbol, end: sp.Expr, side: int, domain: Domain) -> Fact | None:
    """The same for an integral that nears one of its ends from above (side 1) or below."""
    far = fresh("T", [*domain.box, term, end])
    width = 1 if end.is_infinite else far**-2
    return comparison_test(approach(term, x, end, side, far) * width, far, domain)
