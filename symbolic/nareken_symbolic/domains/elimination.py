"""Using a domain's equations to remove variables."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Signed, signed
from nareken_symbolic.algebra.normal import is_zero, normal_forms
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Ratio, coefficients, used
from nareken_symbolic.algebra.trees import UnsupportedError, symbols
from nareken_symbolic.system import substituted

if TYPE_CHECKING:
    from nareken_symbolic.domains.domain import Domain

_FEW = 4
Changes = dict[sp.Expr, sp.Expr]
_Option = tuple[tuple[int, ...], sp.Expr, Callable[[], sp.Expr], Callable[[], sp.Expr]]


def eliminated(
    domain: "Domain", generic: bool = False, calls: bool = True
) -> tuple["Domain", Changes]:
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
            options = sorted(_options(equation, rest), key=lambda option: option[0])
        except (NoValueError, UnsupportedError):
            options = []
        signs = rest.at_sight if generic or len(domain.equations) > _FEW else rest.signs
        safe = (o for o in options if (calls or o[1].is_Symbol) and signs(o[3]()) <= NONZERO)
        chosen = next(safe, options[0] if generic and options else None)
        if chosen is None:
            stuck.add(equation)
            continue
        variable, value, slope = chosen[1], chosen[2](), chosen[3]()
        # An assumption that holds everywhere could bring the call back, without its equation.
        rest = rest if variable.is_Symbol else rest.without_universals(keeping_local=True)
        domain = rest.given(signed(slope, NONZERO)).substituted({variable: value})
        changes = {old: substituted(new, {variable: value}) for old, new in changes.items()}
        changes[variable] = value
        stuck &= set(domain.equations) if len(domain.equations) > _FEW else set()
    return domain, changes


def _options(equation: sp.Expr, domain: "Domain") -> Iterator[_Option]:
    ring, (ratio,) = normal_forms([equation], domain)
    factors = ratio.top.factor()[1]
    open_factors = [
        f for f, _ in factors if len(factors) == 1 or 0 in domain.finder.plainly(ring.expression(f))
    ]
    if len(open_factors) != 1:
        return
    polynomial = open_factors[0]
    atoms = {position: ring.atom(position) for position in used(polynomial)}
    in_calls = frozenset().union(*map(symbols, domain.calls))
    for position, atom in atoms.items():
        others = [other for other in atoms.values() if other != atom]
        is_alone = atom in domain.box and not any(other.has(atom) for other in others)
        if not is_alone or polynomial.degrees()[position] != 1:
            continue
        split = coefficients(polynomial, [position])
        ratio = -Ratio.of(split.get((0,), polynomial * 0)) / Ratio.of(split[1,])
        value = partial(ring.factored, ratio)
        if atom.is_integer and not value().is_integer:
            continue
        cost = (atom in in_calls, not isinstance(atom, Call), split[1,].total_degree(), position)
        yield cost, atom, value, partial(ring.expression, split[1,])
