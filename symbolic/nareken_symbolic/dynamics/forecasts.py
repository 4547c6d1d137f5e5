"""The normal form of E_t: it is linear, takes out what is known, and iterates."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.normal import split_powers
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.limits import HIGHEST_POWER_FORECAST
from nareken_symbolic.core.operators import Expectation
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Role, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    nodes,
    rebuilt,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.dynamics.timeline import START, Timeline
from nareken_symbolic.solve.solution import Branch

Terms = dict[sp.Expr, sp.Expr]
"""A sum, as the coefficient of each product of the parts that move."""


def terms(formula: sp.Expr, moves: Callable[[sp.Expr], bool]) -> Terms:
    if not moves(formula):
        return {sp.S.One: formula}
    if formula.is_Add:
        found: Terms = defaultdict(lambda: sp.S.Zero)
        for term in formula.args:
            for product, coefficient in terms(term, moves).items():
                found[product] += coefficient
        return dict(found)
    factors = _factors(formula)
    if len(factors) == 1:
        return {formula: sp.S.One}
    return reduce(_times, (terms(factor, moves) for factor in factors))


def masked(formula: sp.Expr) -> tuple[sp.Expr, dict[sp.Basic, sp.Basic]]:
    """With a symbol for each forecast, which the algebra does not know; and the way back."""
    found = [node for node in nodes(formula, skip=Forecast) if isinstance(node, Forecast)]
    masks = {node: sp.Symbol(f"forecast'{n}", real=True) for n, node in enumerate(found)}
    return substituted(formula, masks), {mask: node for node, mask in masks.items()}


@dataclass(frozen=True)
class Knowledge:
    """What is known at which date. The value of a path is known from its own date on."""

    timeline: Timeline
    domain: Domain

    def normal(self, formula: sp.Basic) -> sp.Basic:
        """With only products of unknown parts left under a forecast."""
        if not contains(Forecast, formula):
            return formula

        def rule(node: sp.Basic) -> sp.Basic | None:
            return self.mean(self.normal(node.args[0]), node.args[1]) if _is_mean(node) else None

        return rewritten(formula, rule)

    def mean(self, formula: sp.Expr, date: sp.Expr) -> sp.Expr:
        """Of a formula in normal form."""
        if self.is_known(formula, date):
            return formula
        parts = self.terms(formula, lambda part: not self.is_known(part, date))
        return sp.Add(*(c * self._of_product(product, date) for product, c in parts.items()))

    def terms(self, formula: sp.Expr, moves: Callable[[sp.Expr], bool]) -> Terms:
        """With powers and logarithms of products taken apart."""
        plain, back = masked(formula)
        return terms(substituted(split_powers([plain], self.domain)[0], back), moves)

    def is_known(self, formula: sp.Basic, date: sp.Expr) -> bool:
        return all(self.precedes(own, date) for own in self.dates(formula))

    def dates(self, formula: sp.Basic) -> list[sp.Expr]:
        """At which its values and forecasts become known."""
        parts = nodes(formula, skip=Forecast)
        paths = self.timeline.system.paths
        own = [p.arguments[0] for p in parts if isinstance(p, Call) and p.name in paths]
        return [*own, *(part.args[1] for part in parts if isinstance(part, Forecast))]

    def precedes(self, one: sp.Expr, other: sp.Expr) -> bool:
        """Whether it is plain that the one date is not after the other."""
        if START in (one, other):
            return bool(one == START)
        gap = other - one
        return bool(gap >= 0) if gap.is_number else -1 not in self.domain.signs(gap)

    def is_draw(self, product: sp.Expr, date: sp.Expr) -> bool:
        """Whether all that it holds is known at the date, or is a shock that comes later."""
        return not contains((Forecast, *BINDERS), product) and all(
            self.precedes(value.arguments[0], date) or self._is_news(value, date)
            for value in self.timeline.values(product)
        )

    def as_static(self, product: sp.Expr, date: sp.Expr) -> tuple[sp.Expr, list[Variable]] | None:
        """As a mean over ordinary shocks, one for each draw; None if two draws may be the same."""
        draws = [v for v in self.timeline.values(product) if self._is_news(v, date)]
        if len({self.timeline.place(value)[0] for value in draws}) > 1:
            return None
        shocks: dict[Call, Variable] = {}
        for value in sorted(draws, key=self.timeline.lead):
            path = self.timeline.system.paths[value.name]
            rank = sum(other.name == value.name for other in shocks)
            symbol = sp.Symbol(f"{path.name}__draw{rank}", real=True)
            shocks[value] = Variable(
                symbol, Role.PARAMETER, path.range, path.tex, distribution=path.distribution
            )
        inner = substituted(product, {value: shock.symbol for value, shock in shocks.items()})
        return Expectation(inner), list(shocks.values())

    def _is_news(self, value: Call, date: sp.Expr) -> bool:
        return self.timeline.is_shock(value) and self.precedes(date + 1, value.arguments[0])

    def _of_product(self, product: sp.Expr, date: sp.Expr) -> sp.Expr:
        if product == 1:
            return product
        factors = sp.Mul.make_args(product)
        for factor in factors:
            rest = sp.Mul(*(other for other in factors if other is not factor))
            if _is_mean(factor):
                of, later = factor.args
                if self.precedes(date, later) and self.is_known(rest, later):
                    return self.mean(rest * of, date)
            elif rest != 1 and self._is_independent(factor, rest, date):
                return self._of_product(factor, date) * self._of_product(rest, date)
        closed = self._closed(product, date) if self.is_draw(product, date) else None
        return Forecast(product, date) if closed is None else closed

    def _is_independent(self, factor: sp.Expr, rest: sp.Expr, date: sp.Expr) -> bool:
        """Whether the factor is of one draw, which does not go into the rest."""
        draws = self.timeline.values(factor)
        if len(draws) != 1 or contains(Forecast, factor) or not self._is_news(draws[0], date):
            return False
        drawn = draws[0].arguments[0]

        def is_apart(part: sp.Expr) -> bool:
            return self.is_known(part, drawn - 1) or (
                not contains(Forecast, part)
                and all(
                    self.is_known(value, drawn - 1)
                    or self._is_news(value, drawn)
                    or (self.timeline.is_shock(value) and value.name != draws[0].name)
                    for value in self.timeline.values(part)
                )
            )

        return is_apart(rest)

    def _closed(self, product: sp.Expr, date: sp.Expr) -> sp.Expr | None:
        timeline = self.timeline
        base, power = product.as_base_exp()
        if base in timeline.values(product) and power in (1, 2):
            law = timeline.system.paths[base.name].distribution
            assert law is not None
            if power == 1:
                return timeline.written(law.mean)
            if law.deviation is not None:
                return timeline.written(law.mean**2 + law.deviation**2)
        if (static := self.as_static(product, date)) is None:
            return None
        mean, shocks = static
        known = timeline.values(mean)
        given = [timeline.variable(value, Role.PARAMETER) for value in known]
        closed = _closed_mean(timeline.extended([*given, *shocks]), timeline.undated(mean))
        if closed is None:
            return None
        return substituted(with_calls(closed), {timeline.symbol(v): v for v in known})


def _closed_mean(system: System, mean: sp.Expr) -> sp.Expr | None:
    bound = {s for s in symbols(mean) if s not in system.by_symbol}
    for index in sorted(bound, key=str):  # of a sum that stands around the mean
        system = system.with_variable(Variable(index, Role.PARAMETER, Range(), index.name))
    with suppress(ModelError):
        closed = Branch(system, ()).closed(mean)
        drawn = {variable.symbol for variable in system.variables if variable.distribution}
        if not contains((Expectation, sp.Integral), closed) and not symbols(closed) & drawn:
            return closed
    return None


def _is_mean(node: sp.Basic) -> bool:
    return isinstance(node, Forecast)


def _factors(formula: sp.Expr) -> list[sp.Expr]:
    if formula.is_Mul:
        return list(formula.args)
    base, exponent = formula.as_base_exp()
    if base.is_Add and exponent.is_Integer and 1 < exponent <= HIGHEST_POWER_FORECAST:
        return [base] * int(exponent)
    if base is sp.E and (spread := sp.expand_mul(exponent, deep=False)).is_Add:
        return [rebuilt(formula, [term]) for term in spread.args]
    return [formula]


def _times(one: Terms, other: Terms) -> Terms:
    found: Terms = defaultdict(lambda: sp.S.Zero)
    for left, a in one.items():
        for right, b in other.items():
            found[_merged(left * right)] += a * b
    return dict(found)


def _merged(product: sp.Expr) -> sp.Expr:
    """With one power of each base. Each exponential stays a factor of its own."""
    exponents: Terms = defaultdict(lambda: sp.S.Zero)
    for factor in sp.Mul.make_args(product):
        base, exponent = (factor, 1) if isinstance(factor, sp.exp) else factor.as_base_exp()
        exponents[base] += exponent
    return sp.Mul(*(base ** sp.expand(exponent) for base, exponent in exponents.items()))
