"""Equations between integrals of unspecified functions: shifted, split and integrated by parts."""

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import ZERO, Fact, Signed
from nareken_symbolic.analysis.decay import converges
from nareken_symbolic.analysis.terms import terms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import contains, fresh, layers, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.methods.identity import by_normal_form
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say


def by_integration(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or goal.signs != ZERO:
        return None
    integrals = [node for node in parts(sp.Integral, goal.value) if contains(Call, node)]
    if not integrals:
        return None
    primitives = _Primitives(domain, goal.value)
    smaller = logic.replaced(goal, {node: primitives.value(node) for node in integrals})
    proof = (
        Proof("normal form") if smaller == logic.TRUE else by_normal_form(domain, smaller, prove)
    )
    step = say("Split the integrals, shift their variables, and integrate derivatives by parts.")
    return proof and Proof.joined("integration", step, proof)


class _Primitives:
    """Each basic integrand has a primitive, whose value at each end is a new variable."""

    def __init__(self, domain: Domain, taken: sp.Expr) -> None:
        self._domain, self._x = domain, fresh("x", [*domain.box, taken])
        self._taken = [*domain.box, taken, self._x]
        self._values: dict[tuple[sp.Expr, sp.Expr], sp.Symbol] = {}

    def value(self, integral: sp.Integral) -> sp.Expr:
        term, own, low, high = layers(integral)
        places = (a for call in parts(Call, term) for a in call.arguments if own in symbols(a))
        shift = min(places, key=str, default=own) - own
        if own in symbols(shift):
            shift = sp.S.Zero
        ends = (end if end.is_infinite else end + shift for end in (low, high))
        return self._between(substituted(term, {own: self._x - shift}), *ends)

    def _between(self, term: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        split = terms(term, frozenset({self._x}), self._domain.between(self._x, low, high))
        return sp.Add(*(scale * self._of_basic(basic, low, high) for basic, scale in split.items()))

    def _of_basic(self, basic: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
        x = self._x
        if not has_value(self._domain.about(x), basic):  # anywhere, so that ends can be joined
            raise UnsupportedError("an integrand may have a pole between the ends")
        weight, call = basic.as_independent(Call, as_Add=False)
        if isinstance(call, Call) and call.arguments == (x,) and call.order:
            before = call.differentiated(0, -1)
            ends = self._at(weight * before, high, low) - self._at(weight * before, low, low)
            return ends - self._between(derivative(weight, x) * before, low, high)
        self._require_convergence(basic, low, high)
        return self._primitive(basic, high) - self._primitive(basic, low)

    def _at(self, value: sp.Expr, end: sp.Expr, low: sp.Expr) -> sp.Expr:
        """What falls geometrically vanishes far out."""
        self._require_convergence(value, low, end)
        return sp.S.Zero if end is sp.oo else substituted(value, {self._x: end})

    def _require_convergence(self, term: sp.Expr, low: sp.Expr, high: sp.Expr) -> None:
        is_improper = low.is_infinite or high.is_infinite
        if is_improper and not (
            high is sp.oo and converges(sp.Integral(term, (self._x, low, high)), self._domain)
        ):
            raise UnsupportedError("an integral may diverge at one of its ends")

    def _primitive(self, basic: sp.Expr, end: sp.Expr) -> sp.Symbol:
        if (basic, end) not in self._values:
            self._values[basic, end] = fresh("F", [*self._taken, *self._values.values()])
        return self._values[basic, end]
