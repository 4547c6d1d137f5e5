"""Means given some quantities or events."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE
from nareken_symbolic.algebra.normal import factored, is_zero
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.analysis.expectations import Averaging
from nareken_symbolic.analysis.normal_laws import covariance, linear_weights
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import indicator
from nareken_symbolic.core.primitives import NOT_SMOOTH
from nareken_symbolic.core.trees import contains, fresh, sorted_symbols, substituted


class Conditioning:
    """Takes in what is known, one part after another. `divisors` must not be zero.

    The shocks are averaged out under new names, since what is known is a formula in the old ones.
    """

    def __init__(self, averaging: Averaging, of: sp.Expr, given: Sequence[sp.Basic]) -> None:
        self.divisors: list[sp.Expr] = []
        self._averaging, self._domain = averaging, averaging.domain
        self._laws = dict(averaging.laws)
        self._held: dict[sp.Symbol, sp.Expr] = {}
        self._taken = [of, *given, *averaging.domain.box]
        self._of, self._given = of, [p for part in given for p in _conjuncts(part)]

    def value(self) -> sp.Expr:
        observed: list[tuple[sp.Expr, sp.Expr]] = []
        events: list[sp.Basic] = []
        for part in self._unfixed():
            if isinstance(part, sp.Expr):
                observed.append((part, self._hold(part)))
            elif isinstance(part, sp.Eq) and not self._is_discrete(part):
                observed.append((part.lhs - part.rhs, sp.S.Zero))
            else:
                events.append(part)
        events += [sp.Eq(q, x, evaluate=False) for q, x in observed if self._is_discrete(q)]
        weight = indicator(sp.And(*events)) if events else sp.S.One
        signals = [pair for pair in observed if not self._is_discrete(pair[0])]
        sides = self._given_signals(sp.Tuple(self._of * weight, weight), signals)
        total, chance = map(self._averaging.over(self._laws).mean, sides)
        self.divisors = [substituted(x, self._held) for x in (*self.divisors, chance)]
        return substituted(total / chance, self._held)

    def _random(self, part: sp.Basic) -> list[sp.Symbol]:
        return [x for x in sorted_symbols(part) if x in self._laws]

    def _is_discrete(self, part: sp.Basic) -> bool:
        return all(self._laws[x].outcomes for x in self._random(part))

    def _hold(self, quantity: sp.Expr) -> sp.Symbol:
        name = fresh("known", [*self._taken, *self._held])
        self._held[name] = quantity
        return name

    def _unfixed(self) -> list[sp.Basic]:
        """The rest, once each shock that can be read off what is known counts as a parameter."""
        rest = list(self._given)
        while found := next((p for p in rest if isinstance(p, sp.Expr) and self._reveals(p)), None):
            rest.remove(found)
            self._laws.pop(*self._random(found))
        return [part for part in rest if self._random(part) or not isinstance(part, sp.Expr)]

    def _reveals(self, quantity: sp.Expr) -> bool:
        shocks = self._random(quantity)
        if len(shocks) != 1 or contains(NOT_SMOOTH, quantity):
            return False
        is_monotone = self._domain.signs(derivative(quantity, *shocks)) in (POSITIVE, NEGATIVE)
        return is_monotone and all(map(self._domain.knows, needs(quantity).both))

    def _given_signals(self, of: sp.Tuple, signals: list[tuple[sp.Expr, sp.Expr]]) -> sp.Tuple:
        """Each shock is its regression on the signals plus an independent rest (Gram-Schmidt)."""
        normals = {x: law for x, law in self._laws.items() if law.normal}
        shifted: dict[sp.Symbol, sp.Expr] = {x: x for x in normals}
        for quantity, value in signals:
            weights = linear_weights(quantity, self._random(quantity))
            if weights is None or not weights.keys() <= normals.keys():
                raise UnsupportedError(
                    f"{quantity} is neither discrete nor linear in normal shocks"
                )
            gap = substituted(quantity, shifted) - value
            news = {x: factored(derivative(gap, x), self._domain) for x in normals}
            if is_zero(
                variance := factored(covariance(news, news, normals), self._domain), self._domain
            ):
                if value == 0:
                    raise UnsupportedError("one of its conditions follows from the others")
                continue
            self.divisors.append(variance)
            for x, now in shifted.items():
                own = {y: derivative(now, y) for y in normals}
                slope = factored(covariance(own, news, normals) / variance, self._domain)
                shifted[x] = now - slope * gap
        return substituted(of, shifted)


def _conjuncts(part: sp.Basic) -> tuple[sp.Basic, ...]:
    return part.args if isinstance(part, sp.And) else (part,)
