"""A step from n to n + 1 has the sign that the slope has on the way."""

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, Fact, Signed, signed
from nareken_symbolic.algebra.intervals import enclosure
from nareken_symbolic.algebra.trees import (
    fresh,
    is_rational_function,
    nodes,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import say
from nareken_symbolic.system import substituted

_SMOOTH = (sp.Symbol, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log)


def by_mean_value(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or goal.signs == NONZERO or is_rational_function(goal.value):
        return None
    for n in sorted_symbols(goal.value):
        level = _level(goal.value, n) if n.is_integer else None
        if level is None:
            continue
        x = fresh(n.name, [*domain.box, level])
        reach = domain.box[n].hull(enclosure(n + 1, domain.box))
        path = domain.with_variable(x, reach).given(
            signed(x - n, NONNEGATIVE), signed(n + 1 - x, NONNEGATIVE)
        )
        moved = substituted(level, {n: x})
        slope = derivative(moved, x)
        is_smooth = all(map(path.knows, needs(moved, slope).both))
        if is_smooth and (proof := prove(path, signed(slope, goal.signs))):
            step = say("Take the slope of {} for any real {} from {} to {}.", moved, x, n, n + 1)
            return Proof.joined("monotonicity", step, proof)
    return None


def _level(value: sp.Expr, n: sp.Symbol) -> sp.Expr | None:
    """The smooth F for which the value is F(n + 1) - F(n), term by term."""
    if not all(isinstance(node, _SMOOTH) for node in nodes(value) if n in symbols(node)):
        return None
    terms = sp.Add.make_args(value)
    level = -sp.Add(*(term for term in terms if -substituted(term, {n: n + 1}) in terms))
    return level if substituted(level, {n: n + 1}) - level == value else None
