"""Definite integrals of x^p * exp(r x) and of (a + b x)^p, and of their linear combinations."""

from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    either,
    every,
    signed,
)
from nareken_symbolic.algebra.trees import symbols
from nareken_symbolic.analysis.terms import growth_rate, power_and_rates, terms
from nareken_symbolic.domains.domain import Domain


@dataclass
class Integrator:
    """Over x from `low` to `high`. `convergence` collects when improper integrals have a value."""

    domain: Domain
    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    convergence: list[Fact] = field(default_factory=list)

    def integral(self, integrand: sp.Expr) -> sp.Expr | None:
        total = sp.S.Zero
        split = terms(integrand, frozenset({self.x}), self._path)
        for basic, scale in split.items():
            value = self._of_basic_term(basic)
            if value is None:
                left_open = sp.Integral(basic, (self.x, self.low, self.high))
                # Apart, the terms of an improper integral may diverge where the whole does not.
                return scale * left_open if len(split) == 1 else None
            total += scale * value
        return total

    @cached_property
    def _path(self) -> Domain:
        """The domain with x strictly between the ends, whichever of them is the greater."""
        x, low, high = self.x, self.low, self.high
        between = every(signed(x - low, POSITIVE), signed(high - x, POSITIVE))
        if high is not sp.oo and not self.domain.signs(high - low) <= NONNEGATIVE:
            backwards = every(signed(low - x, POSITIVE), signed(x - high, POSITIVE))
            between = either(between, backwards)
        return self.domain.about(x).given(between)

    def _of_basic_term(self, basic: sp.Expr) -> sp.Expr | None:
        if (shape := power_and_rates(basic, self.x)) is not None:
            degree, rates = shape
            if all(self.domain.signs(base) == POSITIVE for base, _ in rates):
                return self._of_exponential(basic, degree, growth_rate(rates))
        return self._of_power(basic)

    def _of_exponential(self, basic: sp.Expr, degree: int, rate: sp.Expr) -> sp.Expr:
        """Of x^degree * exp(rate x), by parts."""
        x, low, high = self.x, self.low, self.high
        if high is sp.oo:
            self.convergence.append(signed(rate, NEGATIVE))
        flat = (high ** (degree + 1) - low ** (degree + 1)) / (degree + 1)
        if rate == 0:
            return sp.S.Zero if high is sp.oo else flat
        steps = [
            (-1) ** n * sp.ff(degree, n) * x ** (degree - n) / rate ** (n + 1)
            for n in range(degree + 1)
        ]
        primitive = basic / x**degree * sp.Add(*steps)
        if high is sp.oo:
            return -primitive.subs(x, low)
        value = primitive.subs(x, high) - primitive.subs(x, low)
        if self.domain.signs(rate) <= NONZERO:
            return value
        return sp.Piecewise((flat, sp.Eq(rate, 0, evaluate=False)), (value, True))

    def _of_power(self, basic: sp.Expr) -> sp.Expr | None:
        """Of (a + b x)^p, where the base stays positive."""
        base, exponent = basic.as_base_exp()
        slope = derivative(base, self.x)
        if self.x in symbols(slope) | symbols(exponent) or self._path.signs(base) != POSITIVE:
            return None
        if not self.domain.signs(slope) <= NONZERO:
            return None
        primitive = sp.log(base) if exponent == -1 else base ** (exponent + 1) / (exponent + 1)

        def at(end: sp.Expr) -> sp.Expr | None:
            """At an improper end the primitive must vanish, which p + 1 decides."""
            if end is sp.oo:
                self.convergence.append(signed(exponent + 1, NEGATIVE))
                return sp.S.Zero
            signs = self.domain.signs(base.subs(self.x, end))
            if signs == ZERO:
                self.convergence.append(signed(exponent + 1, POSITIVE))
                return sp.S.Zero
            return (primitive / slope).subs(self.x, end) if signs == POSITIVE else None

        if (lower := at(self.low)) is None or (upper := at(self.high)) is None:
            return None
        return upper - lower
