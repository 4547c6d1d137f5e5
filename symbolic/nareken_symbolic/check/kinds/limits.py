"""Limits."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.kinds.implicit_limits import settled
from nareken_symbolic.check.kinds.leading import Part, Path, Quantity, weakest
from nareken_symbolic.check.kinds.limit_paths import require_valid_along
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core.claims import Limit
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import parts, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.syntax.sentences import Sentence, equal, say

_FARS = (10**6, 10**3, 20)
_FROM = {1: "above", -1: "below"}


def check_limit(inquiry: Inquiry, limit: Limit) -> Result:
    x, quantity = limit.parameter, Quantity.of(inquiry, limit.of)
    domain, to = quantity.problem.outer, quantity.problem.closed(limit.to)
    if x in symbols(to) | symbols(quantity.problem.closed(limit.value)):
        raise UnsupportedError(f"the limit as printed still depends on {x}")
    known = _approachable(domain, x, to)
    results, asking = [], quantity.needing(inquiry, [x])
    if asking.needing.real and (real := asking.quietly.holds(sp.true)).lacks_value:
        return real
    sides = [1] if to.is_infinite else sorted(domain.signs(x - to) & NONZERO)
    for side, signs in product(sides, _by_parity(quantity, x, to)):
        path = partial(_along, signs=signs, symbol=x, to=to, side=side, far=quantity.far)
        explicit = settled(quantity, limit, path, known) if quantity.is_implicit else quantity
        require_valid_along(inquiry, explicit, path, known)
        for part in explicit.along(path, Asymptotics.limit, known, x):
            result = asking.holds(_same(part.found, limit.value), part.where)
            if result.lacks_value:
                return result
            if result.verdict is Verdict.REFUTED:
                _confirm(quantity, path, result.witnesses[0], part.found, limit.value)
            is_whole = part.where == logic.as_relation(logic.every(*known))
            where = say("") if is_whole else say(" where {}", part.where)
            there = (
                say(" as {} nears {} from {}{}", x, to, _FROM[side], where) if sides[1:] else where
            )
            results.append(_explained(inquiry, limit, result, part, there))
            if result.verdict is Verdict.REFUTED:
                return results[-1]
    return weakest(results)


def _by_parity(quantity: Quantity, x: sp.Symbol, to: sp.Expr) -> list[dict[sp.Expr, sp.Expr]]:
    """The values of (-1)^x on the even numbers, and on the odd ones."""
    own = (power for power in parts(sp.Pow, quantity.closed) if power.base == -1)
    signs = [power for power in own if (power.exp - x).is_Integer]
    if not (signs and x.is_integer and to.is_infinite):
        return [{}]
    return [{power: substituted(power, {x: sp.Integer(n)}) for power in signs} for n in (0, 1)]


def _along(value: sp.Expr, signs: dict[sp.Expr, sp.Expr], **way: Any) -> sp.Expr:
    return approach(substituted(value, signs), **way)


def _approachable(domain: Domain, x: sp.Symbol, to: sp.Expr) -> tuple[Fact, ...]:
    """What the other parameters must meet for x to come near `to`.

    Papers also let a parameter run out of their assumptions; then only its range counts.
    """
    reach = logic.replaced(logic.with_boundary(within(x, domain.box[x])), {x: to})
    if reach == logic.FALSE:
        raise UnsupportedError(f"{x} cannot approach {to} within its range")
    if to.is_infinite:
        return ()
    own = (fact for fact in domain.facts if isinstance(fact, Signed) and x in symbols(fact.value))
    bounds = (logic.with_boundary(fact) for fact in own if len(fact.signs & NONZERO) == 1)
    near = logic.every(reach, *(logic.replaced(bound, {x: to}) for bound in bounds))
    if any(value.has(sp.zoo, sp.nan) for value in logic.values(near)):
        return ()
    part = domain.given(near)
    return (near,) if sample_of(part) and not part.equations else ()


def _same(derived: sp.Expr, printed: sp.Expr) -> sp.Basic:
    is_infinite = {derived, printed} & {sp.oo, -sp.oo}
    return sp.S(derived == printed) if is_infinite else equal(derived, printed)


def _confirm(
    quantity: Quantity, path: Path, witness: Witness, derived: sp.Expr, printed: sp.Expr
) -> None:
    """Far along the path, the point is in the domain and the value nearer the derived limit."""
    point = quantity.far_along(witness)
    if quantity.is_implicit:
        point = _with_root(quantity, path, witness)

    def angle(value: sp.Expr) -> sp.Expr:  # on this scale, infinity is a number like any other
        return sp.atan(value if value.is_infinite else point.shown(value, 60)).evalf(60)

    try:
        value = angle(path(quantity.closed))
        is_nearer = abs(value - angle(derived)) < abs(
            value - angle(quantity.problem.closed(printed))
        )
        is_inside = quantity.is_implicit or quantity.stays_inside(path, witness)
    except FAILURES:
        raise UnsupportedError("the derived limit differs, but cannot be confirmed") from None
    if not (is_nearer and is_inside):
        raise UnsupportedError("the derived limit differs, but not on a path inside the domain")


def _with_root(quantity: Quantity, path: Path, witness: Witness) -> Point:
    """A point along the path, no farther than a root can still be told from its limit."""
    domain = quantity.domain
    for far in _FARS:
        values = {**witness.point, quantity.far: sp.Integer(far)}
        inputs = (x for x in domain.box if x not in domain.implicit)
        if root := sample_of(domain.substituted({x: substituted(path(x), values) for x in inputs})):
            return Point({**values, **root.values})
    raise UnsupportedError("the derived limit differs, but cannot be confirmed")


def _explained(
    inquiry: Inquiry, limit: Limit, result: Result, part: Part[sp.Expr], there: Sentence
) -> Result:
    shown = part.found if part.found.is_infinite else inquiry.shown(part.found)
    truth = say("{} tends to {}{}.", limit.of, shown, there)
    moving = {limit.parameter, *inquiry.solution.system.unknowns}
    witnesses = (
        Witness({s: v for s, v in w.point.items() if s not in moving}, {}, w.valuation)
        for w in result.witnesses
    )
    return replace(
        result,
        method="leading term",
        argument=(say("By its leading term, {}", truth),),
        conditions=tuple(dict.fromkeys((*result.conditions, *part.conditions))),
        witnesses=tuple(witnesses),
        derived=shown,
        truth=truth if result.witnesses else None,
    )
