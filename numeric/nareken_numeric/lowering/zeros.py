"""Where a denominator may be zero. A candidate that is no singularity only costs time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from nareken_numeric.lowering.bounds import bounds, is_positive
from nareken_numeric.lowering.polynomials import exponents
from nareken_numeric.lowering.probes import ODD_FUNCTIONS
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import nodes, size, symbols

LARGEST_DENOMINATOR = 120  # symbols and numbers
HIGHEST_DEGREE_TO_FACTOR = 4


def zeros(denominators: Iterable[sp.Expr], system: System, near_ends: bool) -> list[sp.Expr]:
    """Simple expressions whose zeros may be zeros of the denominators.

    With `near_ends`, also a symbol that only comes close to zero.
    """
    seen: set[sp.Expr] = set()

    def of(part: sp.Expr) -> Iterator[sp.Expr]:
        is_near_zero = near_ends and part.is_Symbol and bounds(system).interval(part).low == 0
        if part in seen or part.is_number or (is_positive(part, system) and not is_near_zero):
            return
        seen.add(part)
        if part.is_Symbol:
            yield part
        elif part.is_Add and size(part) <= LARGEST_DENOMINATOR:
            yield from _factors(part)
        for cause in _causes(part):
            yield from of(cause)

    found = (zero for denominator in denominators for zero in of(denominator))
    return list(dict.fromkeys(-z if z.could_extract_minus_sign() else z for z in found))


def _factors(total: sp.Add) -> Iterator[sp.Expr]:
    if not _hard_powers(total):
        with suppress(sp.PolynomialError):
            yield from (f for f, _ in sp.factor_list(sp.numer(sp.together(total)))[1])
    else:
        yield sp.numer(sp.together(total)) if len(total.args) == 2 else total


def _causes(part: sp.Expr) -> list[sp.Expr]:
    """Simpler expressions that may make this one zero by being zero."""
    if part.is_Mul or isinstance(part, ODD_FUNCTIONS):
        return list(part.args)
    if part.is_Pow:
        return [part.base] if part.exp.is_Integer and part.exp > 0 else []
    if isinstance(part, sp.log):
        return [part.args[0] - 1]
    return _causes_of_sum(part) if part.is_Add and size(part) <= LARGEST_DENOMINATOR else []


def _causes_of_sum(total: sp.Add) -> list[sp.Expr]:
    """Powers cancel where a base is 1, where an exponent is 0, or where their ratio is 1."""
    terms = [term.as_coeff_Mul() for term in total.args]
    if all(isinstance(term, sp.log) for _, term in terms):
        return [sp.Mul(*(log.args[0] ** times for times, log in terms)) - 1]
    hard = _hard_powers(total)
    if hard and len(total.args) == 2:
        ratio = -total.args[0] / total.args[1]
        pairs = list(exponents(ratio).items())
        unit = pairs[-1][1]
        if [base for base, _ in pairs] == [sp.E]:
            return [unit]
        if abs(unit) != 1 and all(sp.cancel(e / unit) in (1, -1) for _, e in pairs):
            return [sp.Mul(*(b ** sp.cancel(e / unit) for b, e in pairs)) - 1, unit]
        for base, exponent in pairs:
            # A base with a symbol of its own, such as beta in (beta*R)**(1/gamma)/R, is solved for.
            rest = sp.Mul(*(b ** sp.cancel(-e / exponent) for b, e in pairs if b != base))
            if not exponent.is_Integer and symbols(base) - symbols(rest) and not rest.has(sp.I):
                return [base - rest]
    return [cause for power in hard for cause in (power.base - 1, power.exp)]


def _hard_powers(expression: sp.Expr) -> list[sp.Expr]:
    return [part for part in nodes(expression) if isinstance(part, sp.exp) or is_high_power(part)]


def is_high_power(part: sp.Basic) -> bool:
    return part.is_Pow and not (part.exp.is_Integer and abs(part.exp) <= HIGHEST_DEGREE_TO_FACTOR)


def linear_roots(zero: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr]]:
    """Each way to solve zero = 0 for a symbol, those with no division first."""
    opened = sp.Add(*(sp.expand_mul(term, deep=False) for term in sp.Add.make_args(zero)))
    roots = []
    for x in sorted(zero.free_symbols, key=str):
        rest, term = opened.as_independent(x, as_Add=True)
        slopes = [part.as_independent(x, as_Add=False) for part in sp.Add.make_args(term)]
        if not x.is_integer and all(unit == x for _, unit in slopes):
            slope = sp.Add(*(factor for factor, _ in slopes))
            roots.append((not slope.is_number, x, -rest / slope))
    return [(x, a) for _, x, a in sorted(roots, key=lambda root: root[0])]
