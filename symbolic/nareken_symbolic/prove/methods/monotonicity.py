"""A function that starts at zero and rises is positive."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Fact,
    Signed,
    signed,
)
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.normal import factored, is_zero, normal_forms
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import coefficients, used
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_LIMITS_AS_A_START, MOST_MONOTONE_ATTEMPTS
from nareken_symbolic.core.primitives import NOT_SMOOTH, WITH_POLES
from nareken_symbolic.core.trees import (
    Series,
    contains,
    fresh,
    is_rational_function,
    nodes,
    parts,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.methods.factoring import core
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.prove.search import is_false_somewhere
from nareken_symbolic.syntax.sentences import Sentence, equal, say

_BREAKS = (*NOT_SMOOTH, *(kind for kind in WITH_POLES if kind is not sp.log))


class _Task(NamedTuple):
    """A smaller goal, with the sentence that introduces it."""

    domain: Domain
    goal: Fact
    heading: Sentence


_Plan = list[_Task]


def by_monotonicity(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or not sum(goal.signs) or is_rational_function(goal.value):
        return None
    signs = POSITIVE | (goal.signs & ZERO)
    for plan in islice(_plans(domain, sum(goal.signs) * goal.value, signs), MOST_MONOTONE_ATTEMPTS):
        steps: list[Proof | Sentence] = []
        for task in plan:
            if (proof := prove(task.domain, task.goal)) is None:
                break
            steps += [task.heading, proof]
        else:
            return Proof.joined("monotonicity", *steps)
    return None


def _plans(domain: Domain, value: sp.Expr, signs: logic.Signs) -> Iterator[_Plan]:
    """Plans whose goals hold at a glance; first those that plainly start from zero."""
    later = []
    for form, x, anchor in _starts(domain, value):
        if not _vanishes(domain, form, x, anchor):
            later.append((form, x, anchor))
        elif plan := _plan(domain, form, x, anchor, signs):
            yield plan
    for form, x, anchor in later[:MOST_LIMITS_AS_A_START]:
        if plan := _plan(domain, form, x, anchor, signs):
            yield plan


def _starts(domain: Domain, value: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Symbol, sp.Expr]]:
    """A form of the value, a variable to move, and the anchor from which it moves."""
    for form in _forms(domain, value):
        if contains(_BREAKS, form):
            continue
        for x in sorted_symbols(form):
            for anchor in _anchors(domain, form, x):
                yield form, x, anchor


def _vanishes(domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr) -> bool:
    try:
        return not anchor.is_infinite and is_zero(substituted(form, {x: anchor}), domain)
    except (NoValueError, UnsupportedError):
        return False


def _forms(domain: Domain, value: sp.Expr) -> list[sp.Expr]:
    """Expressions of the same sign. A logarithm that stands alone vanishes on differentiation."""
    plain = core(domain, value).expression
    ring, (ratio,) = normal_forms([plain], domain)
    logarithms = [n for n in used(ratio.top) if isinstance(ring.atom(n), sp.log)]
    forms = []
    for position in logarithms:
        by_degree = coefficients(ratio.top, [position])
        scale = ring.expression(by_degree[max(by_degree)])
        if (signs := domain.signs(scale)) in (POSITIVE, NEGATIVE):
            forms.append(sp.Add(*(min(signs) * term / scale for term in sp.Add.make_args(plain))))
    return list(dict.fromkeys([*forms[:1], plain, value]))


def _anchors(domain: Domain, form: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Where the form may be zero or smallest: ends, 0 and 1, boundaries, and stationary points."""
    interval = domain.box[x]
    ends = [_exact(interval.low), _exact(interval.high)]
    twins = [s for s in sorted_symbols(form) if s != x and domain.box[s] == interval]
    plain = [*(end for end in ends if end.is_finite), sp.S.Zero, sp.S.One, *twins]
    yield from dict.fromkeys(plain)
    bases = [node.args[0] - 1 for node in nodes(form) if isinstance(node, sp.Pow | sp.log)]
    bounds = [fact.value for fact in domain.facts if isinstance(fact, Signed)]
    for zero in (*filter(is_rational_function, (*bounds, *bases)), derivative(form, x)):
        roots = isolate(zero, x, domain) if x in symbols(zero) else None
        if not roots or len(roots) > 2:
            continue
        for root in roots:
            if root.value not in plain and all(map(domain.knows, needs(root.value).both)):
                plain.append(root.value)
                yield root.value
    yield from (end for end in ends if end.is_infinite)


def _exact(end: Fraction | float) -> sp.Expr:
    return sp.Rational(end) if isinstance(end, Fraction) else sp.sign(end) * sp.oo


def _plan(
    domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr, signs: logic.Signs
) -> _Plan | None:
    """The tasks for x below, at and above the anchor, as far as the domain has those."""
    if x.is_integer and any(x in symbols(n) for n in nodes(form) if isinstance(n, Series)):
        return None
    plan: _Plan = []
    try:
        sides = {-int(sp.sign(anchor))} if anchor.is_infinite else domain.signs(x - anchor)
        for side in sorted(sides):
            tasks = _on_one_side(domain, form, x, anchor, side, signs)
            if tasks is None:
                return None
            plan += tasks
    except (NoValueError, UnsupportedError):
        return None
    return plan


def _on_one_side(
    domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int, signs: logic.Signs
) -> _Plan | None:
    """The form has the signs at the anchor, and does not fall on the way from there to x."""
    half = domain.given(signed(x - anchor, frozenset({side})))
    if side == 0:
        at_anchor = signed(substituted(form, {x: anchor}), signs)
        return [_Task(half, at_anchor, say("Take {}.", equal(x, anchor)))]
    between = fresh(x.name, [*domain.box, form])
    reach = Interval() if anchor.is_infinite else enclosure(anchor, domain.box)
    path = half.with_variable(between, domain.box[x].hull(reach)).given(
        signed(side * (between - anchor), POSITIVE), signed(side * (x - between), POSITIVE)
    )
    moved = substituted(form, {x: between})
    trend = side * derivative(moved, between)
    if is_false_somewhere(path, signed(trend, NONNEGATIVE)):
        return None
    start = _start(half, form, x, anchor, side)
    if start is -sp.oo or not has_value(path, moved):
        return None
    if is_false_somewhere(half, signed(start, NONNEGATIVE)):
        return None
    is_from_zero = not start.is_infinite and is_zero(start, half)
    slope = signed(factored(trend, path), signs if is_from_zero else NONNEGATIVE)
    first = logic.TRUE if is_from_zero else signed(start, signs)
    if is_false_somewhere(path, slope) or is_false_somewhere(half, first):
        return None
    limit = start if start.is_infinite else factored(start, half)
    moves = "rises" if side > 0 else "falls"
    nearing = say("As {} nears {}, {} tends to {}.", x, anchor, form, limit)
    growing = say("From there it grows as {} {}: take {} in between.", x, moves, between)
    return [_Task(half, first, nearing), _Task(path, slope, growing)]


def _start(domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int) -> sp.Expr:
    """The form's limit at the anchor."""
    there = (substituted(call, {x: anchor}) for call in parts(Call, form))
    new = (call for call in there if call not in domain.box)
    if not anchor.is_infinite and not any(map(domain.theory.is_at_open_end, new)):
        wanted = [logic.replaced(fact, {x: anchor}) for fact in needs(form).both]
        if all(map(domain.knows, wanted)) and has_value(domain, substituted(form, {x: anchor})):
            return substituted(form, {x: anchor})
    far = fresh("T", [*domain.box, form])
    asymptotics = Asymptotics(domain, far)
    limit = asymptotics.limit(approach(form, x, anchor, side, far))
    if asymptotics.generic:
        raise UnsupportedError("the limit holds only for most values")
    return limit
