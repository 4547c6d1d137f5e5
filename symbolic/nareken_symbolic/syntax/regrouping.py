"""Derived formulas, regrouped as an author would write them."""

from functools import lru_cache

import sympy as sp

from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import degree, size, symbols

_LONGEST, _HIGHEST = 600, 12
_OPENED = (sp.Add, sp.Mul, sp.Pow, sp.Rel, sp.And, sp.Or)


def regrouped(formula: sp.Basic, system: System) -> sp.Basic:
    """Each sum in its fewest terms, by gross rates: 2 + m + q + z + m q is Z + M Q."""
    rates = _gross_rates(system)

    def short(part: sp.Basic) -> sp.Basic:
        if symbols(part).isdisjoint(rates) or not isinstance(part, _OPENED):
            return part
        if isinstance(part, sp.Rel):
            return _relation(part, short(part.lhs), short(part.rhs), rates)
        if part.is_Add and (total := _sum(part, rates)) is not None:
            return total
        inner = [short(argument) for argument in part.args]
        return part if inner == list(part.args) else part.func(*inner)

    return short(formula)


def without_leading_minus(formula: sp.Basic) -> sp.Basic:
    """-(s - r)/(1 + s) as (r - s)/(1 + s)."""
    if not (isinstance(formula, sp.Mul) and formula.as_coeff_Mul()[0].is_negative):
        return formula
    factors = list(sp.Mul.make_args(-formula))
    for position, factor in enumerate(factors):
        if factor.is_Add and any(term.as_coeff_Mul()[0].is_negative for term in factor.args):
            return sp.Mul(*factors[:position], -factor, *factors[position + 1 :])
    return formula


def _relation(
    relation: sp.Rel, left: sp.Expr, right: sp.Expr, rates: dict[sp.Symbol, sp.Expr]
) -> sp.Basic:
    """Terms may change sides, as the constants of gross rates cancel between them."""
    total = _sum(relation.lhs - relation.rhs, rates) if relation.rhs != 0 else None
    terms = () if total is None else sp.Add.make_args(total)
    if 0 < len(terms) < len(sp.Add.make_args(left)) + len(sp.Add.make_args(right)):
        below = [term for term in terms if not term.is_Add and term.as_coeff_Mul()[0] < 0]
        left, right = sp.Add(*(t for t in terms if t not in below)), -sp.Add(*below)
    return relation.func(left, right, evaluate=False)


def _sum(total: sp.Expr, rates: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    own = {rate: sp.Dummy() for rate in rates if rate in symbols(total)}
    is_flat = not any(f.is_Add for term in total.args for f in sp.Mul.make_args(term))
    if not (own and is_flat and size(total) <= _LONGEST and total.is_polynomial(*own)):
        return None
    if degree(total) > _HIGHEST:
        return None
    shifted = sp.expand(total.xreplace({rate: gross - 1 for rate, gross in own.items()}))
    if len(sp.Add.make_args(shifted)) >= len(total.args):
        return None
    written = [t.xreplace({own[r]: rates[r] for r in own}) for t in sp.Add.make_args(shifted)]
    return sp.Add(*written, evaluate=not any(term.is_Add for term in written))


@lru_cache(maxsize=64)
def _gross_rates(system: System) -> dict[sp.Symbol, sp.Expr]:
    """For each rate, 1 + r or its name. A rate has such a name, or a range that starts at -1."""
    rates = {v.symbol: 1 + v.symbol for v in system.variables if v.range.low == -1}
    for name, formula in system.definitions.items():
        if (formula - 1).is_Symbol:
            rates[formula - 1] = name
    return rates
