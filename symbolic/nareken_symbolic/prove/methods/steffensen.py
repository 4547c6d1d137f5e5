"""Steffensen's inequality: under falling weights, a given total is worth most if it comes first."""

from itertools import permutations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, NONNEGATIVE, POSITIVE, Fact, Signed, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, fresh, layers, nodes, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_steffensen(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """For sums of f(k) and of w(k) f(k) over one range, with 0 <= f <= c and w falling.

    If the first is c (N + s), with N whole and 0 <= s <= 1, then the second is at most c times
    the first N weights and s times the next.
    """
    sums = parts(sp.Sum, goal.value) if isinstance(goal, Signed) else []
    if not isinstance(goal, Signed) or len(sums) != 2 or len({s.limits[-1][1:] for s in sums}) > 1:
        return None
    k = fresh("k", [*domain.box, goal.value], integer=True)
    whole, part = fresh("N", [*domain.box, goal.value], True), fresh("s", [*domain.box, goal.value])
    _, _, first, last = layers(sums[0])
    inside = domain.inside(k, first, last)
    for plain, weighted in permutations(sums):
        f, term = (substituted(layers(node)[0], {layers(node)[1]: k}) for node in (plain, weighted))
        weight = factored(term / f, inside)
        if contains(Call, weight) or not contains(Call, f) or not inside.signs(f) <= NONNEGATIVE:
            continue
        fall = weight - substituted(weight, {k: k + 1})
        if not domain.inside(k, first, sp.oo).signs(fall) <= NONNEGATIVE:
            continue
        for top in (c for c in _ceilings(goal.value, f, k, first) if domain.signs(c) == POSITIVE):
            if not inside.signs(top - f) <= NONNEGATIVE:
                continue
            split = domain.with_variable(whole, Interval.with_signs(NONNEGATIVE)).about(part)
            split = split.given(signed(part, NONNEGATIVE), signed(1 - part, NONNEGATIVE))
            head = ClosedForms(split).closed(sp.Sum(weight, (k, first, first + whole - 1)))
            bound = top * (head + part * substituted(weight, {k: first + whole}))
            value = substituted(goal.value, {plain: top * (whole + part)})
            with_bound, slack = substituted(value, {weighted: bound}), fresh("u", [value, bound])
            change = substituted(value, {weighted: bound - slack}) - with_bound
            room = split.with_variable(slack, Interval.with_signs(NONNEGATIVE))
            if (
                goal.signs >= POSITIVE | NEGATIVE
                or not room.signs(change) <= goal.signs | logic.ZERO
            ):
                continue
            if proof := prove(split, signed(factored(with_bound, split), goal.signs)):
                step = say(
                    "Write {} as {}. By Steffensen's inequality, {} is at most {}.",
                    *(plain, top * (whole + part), weighted, bound),
                )
                return Proof.joined("term by term", step, proof)
    return None


def _ceilings(value: sp.Expr, f: sp.Expr, k: sp.Symbol, first: sp.Expr) -> list[sp.Expr]:
    """Likely bounds on the terms: 1, the term before the first, and the first."""
    starts = [substituted(f, {k: first - 1}), substituted(f, {k: first})]
    seen = {node for node in nodes(value) if k not in symbols(node)}
    return [sp.S.One, *(start for start in starts if start in seen)]
