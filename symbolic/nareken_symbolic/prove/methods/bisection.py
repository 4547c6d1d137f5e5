"""Interval arithmetic on ever smaller boxes."""

from collections import deque
from fractions import Fraction
from math import inf

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import Fact, Signed
from nareken_symbolic.algebra.intervals import End, Interval, enclosure
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import BISECTION_WORK, DEEPEST_BISECTION, MOST_VARIABLES_BISECTED
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.trees import contains, nodes, sorted_symbols, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say

Box = dict[sp.Expr, Interval]
_OPAQUE = (Call, sp.Sum, sp.Product)


def by_bisection(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """Halve the box until, on each part, the goal holds or a fact of the domain fails."""
    facts = domain.related(*logic.values(goal))
    stated = logic.values(goal, *facts)
    variables = sorted_symbols(*stated)
    if len(variables) > MOST_VARIABLES_BISECTED or contains(_OPAQUE, *logic.values(goal)):
        return None
    wanted = logic.either(goal, *map(logic.negation, facts))
    unbounded = sum(_is_unbounded(domain.box[variable]) for variable in variables)
    most = BISECTION_WORK // (len(nodes(*stated)) + 1) // (1 + 3 * unbounded)
    waiting: deque[tuple[Box, int]] = deque([({v: domain.box[v] for v in variables}, 0)])
    for tried in range(most - 1):
        if not waiting:
            step = say(
                "Interval arithmetic shows it on each part of the domain, in {} boxes.", tried
            )
            return Proof("interval arithmetic", (step,))
        box, depth = waiting.pop()
        if _is_certain(wanted, box, {}):
            continue
        splittable = [v for v in variables if box[v].low < box[v].high]
        if not splittable or depth > DEEPEST_BISECTION * len(variables):
            return None
        variable = splittable[depth % len(splittable)]
        halves = _halves(box[variable], bool(variable.is_integer))
        waiting.extend(({**box, variable: half}, depth + 1) for half in halves)
    return None


def _is_certain(fact: Fact, box: Box, memory: Box) -> bool:
    if not isinstance(fact, Signed):
        join = all if isinstance(fact, logic.All) else any
        return join(_is_certain(part, box, memory) for part in fact.parts)
    if enclosure(fact.value, box, memory).signs <= fact.signs:
        return True
    sides = (logic.POSITIVE, logic.NEGATIVE) if fact.signs == logic.NONZERO else (fact.signs,)
    return any(_by_slopes(Signed(fact.value, side), box, memory) for side in sides)


def _by_slopes(fact: Signed, box: Box, memory: Box) -> bool:
    """The mean value theorem, from the worst face where a slope has one sign; it is tighter."""
    own = [variable for variable in box if variable in symbols(fact.value)]
    has_no_end = any(_is_unbounded(box[v]) for v in own)
    if (has_no_end and len(own) > 1) or contains((*JUMPS, *_OPAQUE), fact.value):
        return False
    closed = {v: _with_ends(box[v]) for v in own}
    if any(closed[v] != box[v] for v in own):
        memory = {}
    for need in logic.leaves(*needs(fact.value).both):
        if not enclosure(need.value, closed, memory).signs <= need.signs:
            return False
    centre, spread = {}, Interval.at(Fraction(0))
    for variable in own:
        slope = enclosure(derivative(fact.value, variable), closed, memory)
        middle = _worst(box[variable], trend=sum(slope.signs) * sum(fact.signs))
        if not isinstance(middle, Fraction):
            return False
        centre[variable] = Interval.at(middle)
        spread = spread.plus(slope.times(box[variable].plus(Interval.at(-middle))))
    return enclosure(fact.value, centre).plus(spread).signs <= fact.signs


def _worst(interval: Interval, trend: int) -> End:
    """Where a rising or a falling function is smallest; the middle if it is neither."""
    if trend == 0:
        return inf if _is_unbounded(interval) else (interval.low + interval.high) / 2
    return interval.low if trend > 0 else interval.high


def _with_ends(interval: Interval) -> Interval:
    return interval._replace(low_open=interval.low == -inf, high_open=interval.high == inf)


def _is_unbounded(interval: Interval) -> bool:
    return inf in (abs(interval.low), abs(interval.high))


def _halves(interval: Interval, whole: bool) -> list[Interval]:
    low, high = interval.low, interval.high
    if low < 0 < high:
        cut = Fraction(0)
    elif high == inf or low == -inf:
        cut = Fraction(2 * low + 1 if high == inf else 2 * high - 1)
    else:
        cut = Fraction((low + high) / 2)
    halves = [
        interval._replace(high=cut, high_open=False),
        interval._replace(low=cut, low_open=whole),
    ]
    return [half.whole() if whole else half for half in halves]
