"""A function that is assumed to meet an equation in a parameter moves with that parameter."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.limits import LONGEST_UNROLLED
from nareken_symbolic.core.trees import contains, rewritten, substituted
from nareken_symbolic.domains.universals import Universal


def following(
    term: sp.Basic, universals: Sequence[Universal], moving: frozenset[sp.Symbol]
) -> sp.Basic:
    """The term with each value of a recurrence in these parameters unrolled to its start."""
    if not universals or not contains(Call, term):
        return term
    equations = [u for u in universals if any(f.signs == logic.ZERO for f in logic.leaves(u.fact))]
    tied = [u for u in equations if logic.mentioned(u.fact) & moving]
    for universal in tied:  # the list grows as it is walked
        names = {universal.defines} if universal.defines else universal.names
        tied += [u for u in equations if u not in tied and u.names & names]

    def unrolled(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Call):
            return None
        own = [u for u in tied if node.name in ({u.defines} if u.defines else u.names)]
        if not own:
            return None
        if own[1:] or not own[0].defines or node.order or not node.arguments[0].is_Integer:
            raise UnsupportedError(
                f"what is assumed of {node.name} ties it to {listed(sorted(map(str, moving)))}, "
                "and how it then moves is not known"
            )
        earlier = _step_back(node, own[0])
        return node if earlier is None else rewritten(earlier, unrolled)

    return rewritten(term, unrolled) if tied else term


def _step_back(call: Call, recurrence: Universal) -> sp.Expr | None:
    """The value from earlier ones; None for an initial value."""
    ((index, bounds),), (residual,) = recurrence.running.items(), logic.values(recurrence.fact)
    own = (each for each in recurrence.calls if each.name == call.name)
    latest = max(own, key=lambda each: each.arguments[0] - index)
    position = call.arguments[0] - (latest.arguments[0] - index)
    if position not in bounds:
        return None
    if position - bounds.low > LONGEST_UNROLLED:
        raise UnsupportedError(f"{call.name} would have to be unrolled too far")
    formula = -substituted(residual, {latest: sp.S.Zero}) / derivative(residual, latest)
    return substituted(formula, {index: position})
