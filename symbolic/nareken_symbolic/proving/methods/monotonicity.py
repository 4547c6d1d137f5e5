"""A function that starts at zero and rises is positive."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.definedness import needs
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
from nareken_symbolic.algebra.kinks import KINKS
from nareken_symbolic.algebra.normal import factored, is_zero, normal_forms
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import coefficients, used
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    contains,
    fresh,
    is_rational_function,
    nodes,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.methods.factoring import core
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.proving.search import is_false_somewhere
from nareken_symbolic.sentences import Sentence, equal, say
from nareken_symbolic.system import substituted

_MOST_ATTEMPTS = 6
_MOST_LIMITS = 24
_JUMPS = (*KINKS, sp.floor, sp.ceiling, sp.Mod, sp.tan, sp.gamma, sp.factorial, sp.binomial)

_Plan = list[tuple[Domain, Fact, Sentence]]
"""Smaller goals, each with the sentence that introduces it."""


def by_monotonicity(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or not sum(goal.signs) or is_rational_function(goal.value):
        return None
    signs = POSITIVE | (goal.signs & ZERO)
    for plan in islice(_plans(domain, sum(goal.signs) * goal.value, signs), _MOST_ATTEMPTS):
        steps: list[Proof | Sentence] = []
        for part, smaller, sentence in plan:
            if (proof := prove(part, smaller)) is None:
                break
            steps += [sentence, proof]
        else:
            return Proof.joined("monotonicity", *steps)
    return None


def _plans(domain: Domain, value: sp.Expr, signs: logic.Signs) -> Iterator[_Plan]:
    """Plans whose goals hold at a glance; first those that plainly start from zero."""
    later = []
    for form in (form for form in _forms(domain, value) if not contains(_JUMPS, form)):
        for x in sorted_symbols(form):
            for anchor in _anchors(domain, form, x):
                later.append((form, x, anchor))
                with suppress(NoValueError, UnsupportedError):
                    if not anchor.is_infinite and is_zero(substituted(form, {x: anchor}), domain):
                        yield from filter(None, [_plan(domain, *later.pop(), signs)])
    for form, x, anchor in later[:_MOST_LIMITS]:
        with suppress(NoValueError, UnsupportedError):
            yield from filter(None, [_plan(domain, form, x, anchor, signs)])


def _forms(domain: Domain, value: sp.Expr) -> list[sp.Expr]:
    """Expressions of the same sign. A logarithm that stands alone vanishes on differentiation."""
    deciding = core(domain, value)
    plain = deciding.sign * deciding.value
    ring, (ratio,) = normal_forms([plain], domain)
    forms = []
    for position in (n for n in used(ratio.top) if isinstance(ring.atom(n), sp.log)):
        scale = ring.expression(max(coefficients(ratio.top, [position]).items())[1])
        if domain.signs(scale) in (POSITIVE, NEGATIVE):
            forms.append(
                sp.Add(*(min(domain.signs(scale)) * t / scale for t in sp.Add.make_args(plain)))
            )
    return list(dict.fromkeys([*forms[:1], plain, value]))


def _anchors(domain: Domain, form: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Where the form may be zero or smallest: ends, 0 and 1, boundaries, and stationary points."""
    interval = domain.box[x]
    ends = [sp.Rational(e) if isinstance(e, Fraction) else sp.sign(e) * sp.oo for e in interval[:2]]
    plain = [*(e for e in ends if e.is_finite), sp.S.Zero, sp.S.One]
    plain += [
        other for other in sorted_symbols(form) if other != x and domain.box[other] == interval
    ]
    yield from dict.fromkeys(plain)
    bases = [node.args[0] - 1 for node in nodes(form) if isinstance(node, sp.Pow | sp.log)]
    bounds = [fact.value for fact in domain.facts if isinstance(fact, Signed)]
    for zero in (*filter(is_rational_function, (*bounds, *bases)), derivative(form, x)):
        roots = isolate(zero, x, domain) if x in symbols(zero) else None
        for root in roots if roots and len(roots) <= 2 else ():
            if root.value not in plain and all(map(domain.knows, needs(root.value).both)):
                plain.append(root.value)
                yield root.value
    yield from (end for end in ends if end.is_infinite)


def _plan(
    domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr, signs: logic.Signs
) -> _Plan | None:
    if x.is_integer and any(
        x in symbols(n) for n in nodes(form) if isinstance(n, sp.Sum | sp.Product)
    ):
        return None
    plan: _Plan = []
    for side in sorted(
        domain.signs(x - anchor) if not anchor.is_infinite else {-int(sp.sign(anchor))}
    ):
        half = domain.given(signed(x - anchor, frozenset({side})))
        if side == 0:
            at_anchor = signed(substituted(form, {x: anchor}), signs)
            plan.append((half, at_anchor, say("Take {}.", equal(x, anchor))))
            continue
        between = fresh(x.name, [*domain.box, form])
        span = domain.box[x].hull(
            enclosure(anchor, domain.box) if not anchor.is_infinite else Interval()
        )
        path = half.with_variable(between, span).given(
            signed(side * (between - anchor), POSITIVE), signed(side * (x - between), POSITIVE)
        )
        moved = substituted(form, {x: between})
        trend = side * derivative(moved, between)
        if is_false_somewhere(path, signed(trend, NONNEGATIVE)):
            return None
        start = _start(half, form, x, anchor, side)
        if start is -sp.oo or not all(map(path.knows, needs(moved).both)):
            return None
        if is_false_somewhere(half, signed(start, NONNEGATIVE)):
            return None
        is_flat = not start.is_infinite and is_zero(start, half)
        slope = signed(factored(trend, path), signs if is_flat else NONNEGATIVE)
        first = logic.TRUE if is_flat else signed(start, signs)
        if is_false_somewhere(path, slope) or is_false_somewhere(half, first):
            return None
        words = "rises" if side > 0 else "falls"
        plan.append(
            (
                half,
                first,
                say(
                    "As {} nears {}, {} tends to {}.",
                    x,
                    anchor,
                    form,
                    factored(start, half) if not start.is_infinite else start,
                ),
            )
        )
        plan.append(
            (
                path,
                slope,
                say("From there it grows as {} {}: take {} in between.", x, words, between),
            )
        )
    return plan


def _start(domain: Domain, form: sp.Expr, x: sp.Symbol, anchor: sp.Expr, side: int) -> sp.Expr:
    """The form's limit at the anchor."""
    if not anchor.is_infinite:
        wanted = [logic.replaced(fact, {x: anchor}) for fact in needs(form).both]
        if all(map(domain.knows, wanted)):
            return substituted(form, {x: anchor})
    far = fresh("T", [*domain.box, form])
    asymptotics = Asymptotics(domain, far)
    limit = asymptotics.limit(approach(form, x, anchor, side, far))
    if asymptotics.generic:
        raise UnsupportedError("the limit holds only for most values")
    return limit
