"""Where an unknown with no closed form settles, as a parameter nears a value.

If the residual rises through each of its roots, then there is one root, and the residual's sign
at any other value tells on which side it lies. So the root tends to L if that sign ends up
positive at each value above L, and negative at each value below.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import POSITIVE, Fact, signed
from nareken_symbolic.algebra.normal import factors
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.check.kinds.leading import Path, Quantity
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import Limit
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import JUMPS, NOT_SMOOTH
from nareken_symbolic.core.trees import BINDERS, contains, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.prover import Prover, is_empty

_PROVE = Prover(2)
_OPEN = "the solution is implicit, and where it settles could not be shown"


def settled(quantity: Quantity, limit: Limit, path: Path, known: Sequence[Fact]) -> Quantity:
    """A quantity with the same limit, and no implicit unknown."""
    outer = quantity.domain.given(*known)
    if len(outer.implicit) != 1 or quantity.copies:
        raise UnsupportedError("a limit needs a closed form for all unknowns but one")
    (u,) = outer.implicit
    facts = [fact for fact in outer.facts if u not in logic.mentioned(fact)]
    free = replace(outer.keeping(facts), implicit=())
    without = replace(quantity, domain=free)
    if not without.keeps_assumptions(path, ()):
        raise UnsupportedError(_OPEN)
    root = _Root(_rising_residual(outer, free, u), u, free, path, quantity.far)
    guesses = [quantity.problem.closed(limit.value)] if quantity.closed == u else []
    to = next(filter(root.tends_to, root.candidates(guesses)), None)
    if to is None:
        raise UnsupportedError(_OPEN)
    change = {u: _stand_in(quantity, limit, root, to)}
    real = logic.replaced(quantity.real, change)
    return replace(without, closed=substituted(quantity.closed, change), real=real)


@dataclass(frozen=True)
class _Root:
    """`domain` has u as a free variable."""

    residual: sp.Expr
    u: sp.Symbol
    domain: Domain
    path: Path
    far: sp.Symbol

    @cached_property
    def ends(self) -> dict[int, sp.Expr]:
        span = self.domain.box[self.u]
        return {-1: sp.S(span.low), 1: sp.S(span.high)}

    def candidates(self, guesses: list[sp.Expr]) -> Iterator[sp.Expr]:
        with suppress(UnsupportedError):
            leading = Asymptotics(self.domain, self.far).lead(self.path(self.residual)).coefficient
            for factor, _ in factors(leading, self.domain)[1]:
                yield from (root.value for root in isolate(factor, self.u, self.domain) or ())
        yield from (guess for guess in guesses if self.u not in symbols(guess))
        yield from self.ends.values()

    def tends_to(self, to: sp.Expr) -> bool:
        if to not in self.ends.values():
            inside = logic.interior(within(to, self.domain.box[self.u]))
            if to.is_infinite or not has_value(self.domain, to) or not _PROVE(self.domain, inside):
                return False
        try:
            return all(self._has_sign_beyond(to, side) for side in (-1, 1))
        except UnsupportedError:
            return False

    def _has_sign_beyond(self, to: sp.Expr, side: int) -> bool:
        """At an end of the range it is the sign right there that counts: it shows a root exists."""
        if to == self.ends[side]:
            near = approach(self.residual, self.u, to, -side, self.far)
            leading = self._leading(near, self.domain)
            return self._ends_up_positive(side * leading, self.domain)
        beyond = logic.TRUE if to.is_infinite else signed(side * (self.u - to), POSITIVE)
        return self._ends_up_positive(side * self.residual, self.domain.given(beyond))

    def _ends_up_positive(self, value: sp.Expr, domain: Domain) -> bool:
        return bool(_PROVE(domain, signed(self._leading(self.path(value), domain), POSITIVE)))

    def _leading(self, value: sp.Expr, domain: Domain) -> sp.Expr:
        asymptotics = Asymptotics(domain, self.far)
        leading = asymptotics.lead(value).coefficient
        if asymptotics.generic or self.far in symbols(leading):
            raise UnsupportedError(_OPEN)
        return leading


def _rising_residual(outer: Domain, free: Domain, u: sp.Symbol) -> sp.Expr:
    """The smooth equation for u, if nothing else restricts u and it rises through every root."""
    own = [equation for equation in outer.equations if u in symbols(equation)]
    if len(own) != 1 or u.is_integer or contains((*NOT_SMOOTH, Call), *own):
        raise UnsupportedError(_OPEN)
    (residual,) = own
    slope = derivative(residual, u)
    roots = replace(free, implicit=(u,)).given(signed(residual, logic.ZERO))
    others = [fact for fact in outer.facts if fact not in roots.facts]
    if has_value(free, residual, slope) and all(_PROVE(roots, fact) for fact in others):
        for trend in (1, -1):
            rises = signed(trend * slope, POSITIVE)
            if Prover(1)(free, rises) or (not is_empty(roots) and _PROVE(roots, rises)):
                return trend * residual
    raise UnsupportedError(_OPEN)


def _stand_in(quantity: Quantity, limit: Limit, root: _Root, to: sp.Expr) -> sp.Expr:
    """The root's own pace is not known, so the quantity must not depend on it."""
    x, u, closed = limit.parameter, root.u, quantity.closed
    if contains((*JUMPS, *BINDERS, Call), closed):
        raise UnsupportedError(_OPEN)
    corner = {u: to} | ({x: quantity.problem.closed(limit.to)} if x in symbols(closed) else {})
    if not any(value.is_infinite for value in corner.values()):
        bases = (signed(p.base, logic.NONZERO) for p in closed.atoms(sp.Pow) if not p.exp.is_number)
        wanted = logic.interior(logic.every(*needs(closed).both, *bases))
        if _PROVE(root.domain, logic.replaced(wanted, corner)):
            return to
    side = next((side for side, end in root.ends.items() if end == to), None)
    if side is None or x in symbols(closed):
        raise UnsupportedError("the limit depends on the pace of an implicit unknown")
    return approach(u, u, to, -side, root.far)
