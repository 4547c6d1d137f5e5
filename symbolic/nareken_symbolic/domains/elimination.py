"""Using a domain's equations to remove variables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import sympy as sp

from nareken_symbolic.algebra.facts import NONZERO, ZERO, Signed, signed
from nareken_symbolic.algebra.normal import is_zero, normal_forms
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Polynomial, Ratio, factorised, linear_parts, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import FEW_EQUATIONS
from nareken_symbolic.core.trees import sorted_symbols, substituted, symbols
from nareken_symbolic.domains.constraints import Constraints

Changes = dict[sp.Expr, sp.Expr]
AnyDomain = TypeVar("AnyDomain", bound=Constraints)


@dataclass
class _Linear:
    """An equation as coefficient * variable + rest = 0."""

    variable: sp.Expr
    ring: Ring
    coefficient: Polynomial
    rest: Polynomial

    @cached_property
    def slope(self) -> sp.Expr:
        return self.ring.expression(self.coefficient)

    @cached_property
    def value(self) -> sp.Expr:
        return self.ring.factored(-Ratio.of(self.rest) / Ratio.of(self.coefficient))


def eliminated(
    domain: AnyDomain, generic: bool = False, calls: bool = True
) -> tuple[AnyDomain, Changes]:
    """The domain without the equations that are linear in some variable, and those variables.

    With `generic`, points are given up where that variable's coefficient is zero. Without `calls`,
    only symbols are removed.
    """
    changes: Changes = {}
    stuck: set[sp.Expr] = set()
    if generic and domain.equations:
        domain = domain.without_universals()
    while equations := [e for e in domain.equations if e not in stuck]:
        equation = min(equations, key=lambda e: len(symbols(e)))
        rest = domain.keeping(fact for fact in domain.facts if fact != Signed(equation, ZERO))
        try:
            if is_zero(equation, rest):
                domain = rest
                continue
            options = _easiest_first(equation, rest)
        except (NoValueError, UnsupportedError):
            options = []
        signs = (
            rest.interval_signs if generic or len(domain.equations) > FEW_EQUATIONS else rest.signs
        )
        allowed = (option for option in options if calls or option.variable.is_Symbol)
        safe = (option for option in allowed if signs(option.slope) <= NONZERO)
        chosen = next(safe, options[0] if generic and options else None)
        if chosen is None:
            stuck.add(equation)
            continue
        if not chosen.variable.is_Symbol:
            # An assumption that holds everywhere could bring the call back, without its equation.
            rest = rest.without_universals(keeping_local=True)
        change = {chosen.variable: chosen.value}
        domain = rest.given(signed(chosen.slope, NONZERO)).substituted(change)
        changes = {old: substituted(new, change) for old, new in changes.items()} | change
        stuck &= set(domain.equations) if len(domain.equations) > FEW_EQUATIONS else set()
    return domain, changes


def _easiest_first(equation: sp.Expr, domain: Constraints) -> list[_Linear]:
    """Calls come first and their arguments last; among equals, the plainest coefficient."""
    in_calls = set(sorted_symbols(*domain.calls))

    def cost(option: _Linear) -> tuple[bool, bool, int]:
        is_call = isinstance(option.variable, Call)
        return option.variable in in_calls, not is_call, option.coefficient.total_degree()

    return sorted(_options(equation, domain), key=cost)


def _options(equation: sp.Expr, domain: Constraints) -> Iterator[_Linear]:
    """The ways to read the equation as linear, if just one of its factors can be zero."""
    ring, (ratio,) = normal_forms([equation], domain)
    _, found = factorised(ratio.top)
    factors = [factor for factor, _ in found]
    if len(factors) > 1:
        factors = [f for f in factors if 0 in domain.finder.plainly(ring.expression(f))]
    if len(factors) != 1:
        return
    (polynomial,) = factors
    atoms = {position: ring.atom(position) for position in used(polynomial)}
    for position, atom in atoms.items():
        if atom not in domain.box or polynomial.degrees()[position] != 1:
            continue
        if any(other != atom and other.has(atom) for other in atoms.values()):
            continue
        option = _Linear(atom, ring, *linear_parts(polynomial, position))
        if not atom.is_integer or option.value.is_integer:
            yield option
