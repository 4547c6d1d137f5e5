"""That an equation has a root, by the intermediate value theorem."""

from contextlib import suppress

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.trees import contains, fresh, substituted
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.prover import Prover


def changes_sign(residual: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """Whether it is continuous in x, with opposite signs at the two ends of x's interval."""
    if x.is_integer or x in logic.mentioned(*domain.facts) or contains(JUMPS, residual):
        return False
    span = domain.box[x]
    with suppress(NoValueError, UnsupportedError):
        if has_value(domain, residual):
            low = _near(residual, x, domain, sp.S(span.low), span.low_open, 1), span.low_open
            high = _near(residual, x, domain, sp.S(span.high), span.high_open, -1), span.high_open
            return any(
                _has_side(domain, *low, side) and _has_side(domain, *high, -side)
                for side in (1, -1)
            )
    return False


def _near(
    residual: sp.Expr, x: sp.Symbol, domain: Domain, end: sp.Expr, is_open: bool, side: int
) -> sp.Expr:
    """The value at a closed end, and the coefficient of the leading term at an open one."""
    if not is_open:
        return substituted(residual, {x: end})
    asymptotics = Asymptotics(domain, fresh("T", [*domain.box, residual]))
    leading = asymptotics.lead(approach(residual, x, end, side, asymptotics.far)).coefficient
    if asymptotics.generic or leading.has(asymptotics.far):
        raise UnsupportedError("the sign near the end is not known")
    return leading


def _has_side(domain: Domain, value: sp.Expr, is_open: bool, side: int) -> bool:
    signs = logic.POSITIVE if is_open else logic.NONNEGATIVE
    return Prover(1)(domain, logic.signed(side * value, signs)) is not None
