"""F(b) - F(a) has the sign that the slope of F has on the way from a to b."""

from itertools import permutations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, Fact, Signed, signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.core.trees import (
    contains,
    fresh,
    is_rational_function,
    nodes,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say

_SMOOTH = (sp.Symbol, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.Sum)


def by_whole_step(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """From n to n + 1."""
    if not isinstance(goal, Signed) or is_rational_function(goal.value):
        return None
    wholes = (n for n in sorted_symbols(goal.value) if n.is_integer)
    return next(filter(None, (_from(n, n + 1, domain, goal, prove) for n in wholes)), None)


def by_two_rates(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    """From one parameter to another, in sums whose closed forms would be harder to compare."""
    if not isinstance(goal, Signed) or not contains(sp.Sum, goal.value):
        return None
    pairs = permutations((s for s in sorted_symbols(goal.value) if not s.is_integer), 2)
    rising = ((a, b) for a, b in pairs if domain.finder.plainly(b - a) <= NONNEGATIVE)
    return next(filter(None, (_from(a, b, domain, goal, prove) for a, b in rising)), None)


def _from(a: sp.Symbol, b: sp.Expr, domain: Domain, goal: Signed, prove: Prove) -> Proof | None:
    level = _level(goal.value, a, b)
    if level is None or goal.signs == NONZERO:
        return None
    if 0 not in goal.signs and not domain.knows(signed(b - a, logic.POSITIVE)):
        return None
    x = fresh(a.name, [*domain.box, level])
    reach = domain.box[a].hull(enclosure(b, domain.box))
    path = domain.with_variable(x, reach)
    path = path.given(signed(x - a, NONNEGATIVE), signed(b - x, NONNEGATIVE))
    moved = substituted(level, {a: x})
    slope = derivative(moved, x)
    if has_value(path, moved, slope) and (proof := prove(path, signed(slope, goal.signs))):
        step = say("Take the slope of {} for any real {} from {} to {}.", moved, x, a, b)
        return Proof.joined("monotonicity", step, proof)
    return None


def _level(value: sp.Expr, a: sp.Symbol, b: sp.Expr) -> sp.Expr | None:
    """The smooth F for which the value is F(b) - F(a), term by term."""
    moving = [node for node in nodes(value) if a in symbols(node)]
    if value.has(sp.oo) or not all(isinstance(node, _SMOOTH) for node in moving):
        return None
    terms = sp.Add.make_args(value)
    level = -sp.Add(*(term for term in terms if -substituted(term, {a: b}) in terms))
    return level if substituted(level, {a: b}) - level == value else None
