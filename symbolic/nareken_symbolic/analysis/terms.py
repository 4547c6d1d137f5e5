"""An expression as a linear combination of basic terms in some running symbols."""

from itertools import product

import sympy as sp

from nareken_symbolic.algebra.facts import NONZERO, POSITIVE, Oracle
from nareken_symbolic.algebra.normal import factors
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_BASIC_TERMS
from nareken_symbolic.core.trees import symbols

Running = frozenset[sp.Symbol]
Rates = list[tuple[sp.Expr, sp.Expr]]
"""Each pair (b, m) stands for a factor b^(m x)."""


def terms(expression: sp.Expr, running: Running, oracle: Oracle) -> dict[sp.Expr, sp.Expr]:
    """Each basic term, which holds only what moves with the symbols, with its coefficient."""
    found: dict[sp.Expr, sp.Expr] = {}
    for summand in _distributed(expression, running):
        fixed, moving = separated(summand, running, oracle)
        pieces = _distributed(moving, running)
        for piece in pieces:
            scale, basic = separated(piece, running, oracle) if len(pieces) > 1 else (1, piece)
            found[basic] = found.get(basic, 0) + fixed * scale
    return found


def separated(term: sp.Expr, running: Running, oracle: Oracle) -> tuple[sp.Expr, sp.Expr]:
    """A product as its fixed part and its moving part, the latter always written in one way."""
    fixed, moving = term.as_independent(*running, as_Add=False)
    number, found = factors(moving, oracle)
    fixed *= number
    exponents: dict[sp.Expr, sp.Expr] = {}
    for factor, times in found:
        base, exponent = factor.as_base_exp() if not factor.is_Rational else (factor, sp.S.One)
        signs = oracle.signs(base) if symbols(exponent) & running else None
        if not symbols(factor) & running:
            fixed *= factor**times
        elif signs == POSITIVE or (signs and signs <= NONZERO and exponent.is_integer):
            offset, rest = exponent.expand().as_independent(*running, as_Add=True)
            if symbols(base) & running:
                offset, rest = sp.S.Zero, exponent
            fixed *= base ** (offset * times)
            exponents[base] = exponents.get(base, 0) + rest * times
        else:
            exponents[factor] = exponents.get(factor, 0) + times
    return fixed, sp.Mul(*(base**exponent for base, exponent in exponents.items()))


def power_and_rates(basic: sp.Expr, symbol: sp.Symbol) -> tuple[int, Rates] | None:
    """For a term x^p * b^(m x) * ..., the whole number p and each pair (b, m)."""
    degree, rates = 0, []
    for factor in sp.Mul.make_args(basic):
        base, exponent = factor.as_base_exp()
        if base == symbol and exponent.is_Integer and exponent > 0:
            degree += int(exponent)
        elif factor != 1:
            rate = sp.expand(exponent / symbol)
            if symbol in symbols(base) | symbols(rate):
                return None
            rates.append((base, rate))
    return degree, rates


def common_ratio(rates: Rates) -> sp.Expr:
    """The r for which the factors come to r^x."""
    return sp.Mul(*(base**rate for base, rate in rates))


def growth_rate(rates: Rates) -> sp.Expr:
    """The g for which the factors come to exp(g x), if their bases are positive."""
    return sp.Add(*(rate * sp.log(base) for base, rate in rates))


def _distributed(expression: sp.Expr, running: Running) -> list[sp.Expr]:
    """The terms after multiplying out. Quotients stay apart, so that a sum can telescope."""
    if not symbols(expression) & running:
        return [expression]
    if expression.is_Add:
        fixed, moving = expression.as_independent(*running, as_Add=True)
        found = [part for term in sp.Add.make_args(moving) for part in _distributed(term, running)]
        return found if fixed == 0 else [fixed, *found]
    if expression.is_Mul:
        groups = [_distributed(factor, running) for factor in expression.args]
    elif expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        groups = [_distributed(expression.base, running)] * int(expression.exp)
    else:
        return [expression]
    found = [sp.S.One]
    for group in groups:
        found = [left * right for left, right in product(found, group)]
        if len(found) > MOST_BASIC_TERMS:
            raise UnsupportedError("a term is too long to multiply out")
    return found
