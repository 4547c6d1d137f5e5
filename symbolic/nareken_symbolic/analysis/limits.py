"""Limits and orders of smallness, from the leading term as a variable T grows without bound."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    Signed,
)
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factored, is_zero, normal_forms
from nareken_symbolic.algebra.ratios import Polynomial, coefficients, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.analysis.bell_tails import limit_with_tails
from nareken_symbolic.analysis.taylor import first_term
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_CANCELLATIONS, MOST_PARTS_OF_A_LIMIT
from nareken_symbolic.core.primitives import BY_CASES, JUMPS, NOT_SMOOTH, SMOOTH_EVERYWHERE
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    fresh,
    parts,
    rebuilt,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain


class Scale(NamedTuple):
    """exp(rate * T) * T^power * log(T)^logs. An infinite rate outruns all finite ones."""

    rate: sp.Expr = sp.S.Zero
    power: sp.Expr = sp.S.Zero
    logs: sp.Expr = sp.S.Zero

    def times(self, other: "Scale", exponent: sp.Expr = sp.S.One) -> "Scale":
        """This scale times a power of the other."""
        return Scale(*(mine + exponent * theirs for mine, theirs in zip(self, other, strict=True)))

    def over(self, other: "Scale") -> "Scale":
        return self.times(other, sp.S.NegativeOne)

    def at(self, far: sp.Symbol) -> sp.Expr:
        return sp.exp(self.rate * far) * far**self.power * sp.log(far) ** self.logs


_FLAT, _LINEAR, _LOGARITHMIC = Scale(), Scale(power=sp.S.One), Scale(logs=sp.S.One)
_TOO_FAST = "an exponential grows at a rate that is not supported"


class OpenSignError(UnsupportedError):
    """The answer depends on the sign of this expression in the other parameters."""

    def __init__(self, expression: sp.Expr) -> None:
        super().__init__(f"the limit depends on the sign of {expression}")
        self.expression = expression


@dataclass(frozen=True)
class Lead:
    """The expression divided by the scale tends to `coefficient`. Zero stands for exactly 0.

    A coefficient that holds T stays bounded but swings, and tells no more than that.
    """

    coefficient: sp.Expr
    scale: Scale = _FLAT


@dataclass
class Asymptotics:
    """`generic` collects the coefficients that were taken to be nonzero.

    `values` are those that functions are known to have at some places.
    """

    domain: Domain
    far: sp.Symbol
    values: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    generic: list[sp.Expr] = field(default_factory=list)
    _cancellations: int = 0
    _leads: dict[sp.Expr, Lead] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.domain = self.domain.with_variable(self.far, Interval(Fraction(10**6)))

    def is_smaller(self, lead: Lead, power: int) -> bool:
        """Whether it vanishes faster than 1/T^power."""
        return bool(lead.coefficient == 0) or self._growth(lead.scale.times(_LINEAR, power)) < 0

    def limit(self, expression: sp.Expr) -> sp.Expr:
        if (value := limit_with_tails(expression, self.limit)) is not None:
            return value
        lead = self.lead(expression)
        growth = self._growth(lead.scale)
        if growth < 0 or lead.coefficient == 0:
            return sp.S.Zero
        self._refuse_swings(lead.coefficient)
        return lead.coefficient if growth == 0 else self._sign(lead.coefficient) * sp.oo

    def lead(self, node: sp.Expr) -> Lead:
        if node not in self._leads:
            if len(self._leads) > MOST_PARTS_OF_A_LIMIT:
                raise UnsupportedError("the limit takes too many steps")
            self._leads[node] = self._lead(node)
        return self._leads[node]

    def _lead(self, node: sp.Expr) -> Lead:
        if self.far not in symbols(node):
            vanishes = is_zero(node, self.domain) or self.domain.signs(node) == ZERO
            return Lead(sp.S.Zero if vanishes else node)
        if node == self.far:
            return Lead(sp.S.One, _LINEAR)
        if node.is_Add:
            return self._of_sum(node)
        if node.is_Mul:
            leads = [self.lead(factor) for factor in node.args]
            scale = reduce(Scale.times, (lead.scale for lead in leads))
            return Lead(sp.Mul(*(lead.coefficient for lead in leads)), scale)
        if node.is_Pow and self.far not in symbols(node.exp):
            return self._of_power(self.lead(node.base), node.exp)
        if node.is_Pow or isinstance(node, sp.exp):
            base, exponent = node.as_base_exp()
            return self._of_exponential(exponent * sp.log(base), node)
        if isinstance(node, sp.log):
            return self._of_logarithm(node.args[0])
        if isinstance(node, BY_CASES):
            return self.lead(self._final_piece(node))
        if isinstance(node, sp.floor | sp.ceiling):
            return self._of_rounded(node)
        if isinstance(node, sp.Sum) and (lead := self._termwise(node)) is not None:
            return lead
        return self._of_continuous(node)

    def eventually(self, fact: Fact) -> bool:
        if isinstance(fact, Signed):
            return self._sign(self.lead(fact.value).coefficient) in fact.signs
        return (all if isinstance(fact, logic.All) else any)(map(self.eventually, fact.parts))

    def _final_piece(self, kink: sp.Expr) -> sp.Expr:
        return next(value for value, when in cases(kink) if self.eventually(when))

    def _of_rounded(self, node: sp.Expr) -> Lead:
        """Rounding is small beside what grows. At a jump, the side decides."""
        (inside,), down = node.args, isinstance(node, sp.floor)
        if (end := self.limit(inside)).is_infinite:
            return self.lead(inside)
        rounded = node.func(end)
        off = self._sign(end - rounded) or self._sign(self.lead(inside - end).coefficient)
        return self.lead(rounded + off if off == (-1 if down else 1) else rounded)

    def _of_sum(self, node: sp.Expr) -> Lead:
        leads = [lead for lead in map(self.lead, node.args) if lead.coefficient != 0]
        if not leads:
            return Lead(sp.S.Zero)
        total, scale = leads[0].coefficient, leads[0].scale
        for lead in leads[1:]:
            order = self._growth(lead.scale.over(scale))
            if order > 0:
                total, scale = lead.coefficient, lead.scale
            elif order == 0:
                total += lead.coefficient
        total = factored(total, self.domain)
        return self._after_cancellation(node, scale) if total == 0 else Lead(total, scale)

    def _after_cancellation(self, node: sp.Expr, scale: Scale) -> Lead:
        """The lead of a node that is small beside this scale."""
        self._cancellations += 1
        if self._cancellations > MOST_CANCELLATIONS:
            raise UnsupportedError("too many terms of the limit cancel")
        for part in (p for p in parts((sp.floor, sp.ceiling), node) if self.far in symbols(p)):
            if (end := self.limit(part)).is_infinite:
                raise UnsupportedError("the limit rests on what rounding leaves over")
            return self.lead(substituted(node, {part: end}))
        if kinks := [kink for kink in parts(BY_CASES, node) if self.far in symbols(kink)]:
            return self.lead(substituted(node, {kinks[0]: self._final_piece(kinks[0])}))
        has_values = contains(Call, node) and contains(Call, *self.values)  # a series misses those
        if not has_values and (lead := self._of_quotient(node)) is not None:
            return lead
        lead = self._integrated(node)
        if self._growth(scale) <= 0 or self._growth(lead.scale) > 0:
            return lead
        # The node tends to a constant, which its derivative does not show.
        unit = scale.at(self.far)
        lead = self._integrated(sp.Add(*(term / unit for term in sp.Add.make_args(node))))
        return Lead(lead.coefficient, lead.scale.times(scale))

    def _of_quotient(self, node: sp.Expr) -> Lead | None:
        """From Taylor series in 1/T, if the numerator and the denominator have them."""
        small = fresh("epsilon", [*self.domain.box, node])
        near = self.domain.with_variable(small, Interval(Fraction(0), Fraction(1, 10**6)))
        ring, (ratio,) = normal_forms([substituted(node, {self.far: 1 / small})], near)
        if ratio.is_zero:
            return Lead(sp.S.Zero)
        above, below = (_lowest_term(ring, p, small, near) for p in (ratio.top, ratio.bottom))
        if above is None or below is None:
            return None
        self._take_nonzero(below[0])
        coefficient = factored(above[0] / below[0], self.domain)
        return Lead(coefficient, Scale(power=sp.Integer(below[1] - above[1])))

    def _integrated(self, node: sp.Expr) -> Lead:
        """L'Hopital's rule: the lead of a node that tends to zero or to infinity."""
        slope = self.lead(factored(derivative(node, self.far), self.domain))
        rate, power, logs = slope.scale
        if slope.coefficient == 0:
            return slope
        self._refuse_swings(slope.coefficient)
        if rate.is_infinite:
            raise UnsupportedError(_TOO_FAST)
        if self._sign(rate):
            return Lead(slope.coefficient / rate, slope.scale)
        if self._sign(power + 1):
            return Lead(slope.coefficient / (power + 1), Scale(rate, power + 1, logs))
        return Lead(slope.coefficient / (logs + 1), Scale(rate, power + 1, logs + 1))

    def _of_power(self, base: Lead, exponent: sp.Expr) -> Lead:
        if not (exponent.is_Integer and exponent > 0):
            self._take_nonzero(base.coefficient)
        if not exponent.is_integer and self._sign(base.coefficient) <= 0:
            raise UnsupportedError("a power has no real value near the limit")
        return Lead(base.coefficient**exponent, _FLAT.times(base.scale, exponent))

    def _of_logarithm(self, argument: sp.Expr) -> Lead:
        lead = self.lead(argument)
        if self._sign(lead.coefficient) <= 0:
            raise UnsupportedError("a logarithm has no real value near the limit")
        if lead.scale.rate.is_infinite:
            raise UnsupportedError(_TOO_FAST)
        if self._sign(lead.scale.rate):
            return Lead(lead.scale.rate, _LINEAR)
        if self._sign(lead.scale.power):
            return Lead(lead.scale.power, _LOGARITHMIC)
        if self._sign(lead.scale.logs):
            raise UnsupportedError("the limit has a logarithm of a logarithm")
        if is_zero(lead.coefficient - 1, self.domain):
            return self.lead(sp.Add(argument, -1, evaluate=argument.is_Add))
        return Lead(sp.log(lead.coefficient))

    def _of_exponential(self, exponent: sp.Expr, node: sp.Expr) -> Lead:
        """An exponent that grows as T or as log(T) gives a scale, and the rest a further factor."""
        if node.is_Pow and self._sign(self.lead(node.base).coefficient) <= 0:
            return self._of_alternating(node)
        lead = self.lead(exponent)
        self._refuse_swings(lead.coefficient)
        if lead.coefficient == 0 or self._growth(lead.scale) <= 0:
            return Lead(sp.exp(self.limit(exponent)))
        if self._growth(lead.scale.over(_LINEAR)) > 0:
            return Lead(sp.S.One, Scale(rate=self._sign(lead.coefficient) * sp.oo))
        results = {
            _LINEAR: Scale(rate=lead.coefficient),
            _LOGARITHMIC: Scale(power=lead.coefficient),
        }
        for scale, result in results.items():
            if self._growth(lead.scale.over(scale)) != 0:
                continue
            remainder = exponent - lead.coefficient * scale.at(self.far)
            remainder = sp.expand_mul(factored(remainder, self.domain))
            smaller = self.lead(remainder)
            if smaller.coefficient != 0 and self._growth(smaller.scale.over(scale)) >= 0:
                break
            rest = self._of_exponential(remainder, sp.S.One)
            return Lead(rest.coefficient, rest.scale.times(result))
        raise UnsupportedError(_TOO_FAST)

    def _of_alternating(self, node: sp.Expr) -> Lead:
        if is_zero(node.base, self.domain) and self.limit(node.exp) is sp.oo:
            return Lead(sp.S.Zero)
        if self.far in symbols(node.base) or self._sign(node.base) == 0:
            raise UnsupportedError("a power of a negative base has no leading term")
        size = self.lead((-node.base) ** node.exp)
        return Lead(size.coefficient * sp.cos(sp.pi * node.exp), size.scale)

    def _refuse_swings(self, coefficient: sp.Expr) -> None:
        if self.far in symbols(coefficient):
            raise UnsupportedError("a power of a negative base keeps changing its sign")

    def _termwise(self, series: sp.Sum) -> Lead | None:
        """A sum of fixed length tends to the sum of its terms' limits, if those are finite."""
        limits = series.limits[-1]
        if len(series.limits) > 1 or any(self.far in symbols(e) or not e.is_finite for e in limits):
            return None
        inner = Asymptotics(self.domain.inside(*limits), self.far)
        index, first, last = limits
        if first == 0 and self.domain.signs(last) <= NONNEGATIVE:  # k = 0 often goes its own way
            opening = substituted(series.function, {index: first})
            if self.far not in symbols(opening):
                return self.lead(opening + sp.Sum(series.function, (index, 1, last)))
        term = inner.limit(series.function)
        if term.is_finite is False or term == 0:  # terms of one sign and one size cannot cancel
            size = inner.lead(series.function)
            is_alike = not sp.Tuple(*size.scale).has(index) and not size.coefficient.has(self.far)
            if inner.generic or not is_alike or len(inner.domain.signs(size.coefficient)) > 1:
                return None
            return Lead(sp.Sum(size.coefficient, limits), size.scale)
        if inner.generic:
            return None
        return Lead(sp.Sum(term, limits))

    def _of_continuous(self, node: sp.Expr) -> Lead:
        if type(node) not in (Call, *SMOOTH_EVERYWHERE):
            raise UnsupportedError(f"the limit of {type(node).__name__} is not supported")
        if isinstance(node, Call) and contains(JUMPS, node.args[0]):
            raise UnsupportedError("a probability may jump, as its law is left open")
        ends = [self.limit(a) if self.far in symbols(a) else a for a in node.args]
        value = substituted(rebuilt(node, ends), self.values)
        if value.has(sp.oo, -sp.oo, sp.AccumBounds):
            raise UnsupportedError("the limit needs a function's value at infinity")
        is_new = isinstance(value, Call) and value not in self.domain.box
        if is_new and self.domain.theory.is_at_open_end(value):
            raise UnsupportedError(f"{value.name} may have no value at the end of its range")
        return Lead(value) if value != 0 else self._after_cancellation(node, _FLAT)

    def _growth(self, scale: Scale) -> int:
        """1 if the scale tends to infinity, -1 if it tends to zero, and 0 if it is flat."""
        return next(filter(None, map(self._sign, scale)), 0)

    def _sign(self, expression: sp.Expr) -> int:
        if expression in (sp.oo, -sp.oo):
            return int(sp.sign(expression))
        if expression.has(sp.oo, -sp.oo, sp.nan) and not contains(BINDERS, expression):
            raise UnsupportedError(_TOO_FAST)
        self._refuse_swings(expression)
        signs = self.domain.signs(expression)
        if len(signs) > 1:
            expression = _without_logarithms(expression)
            signs &= self.domain.signs(expression)
        if signs not in (POSITIVE, NEGATIVE, ZERO):
            raise OpenSignError(expression)
        return min(signs)

    def _take_nonzero(self, coefficient: sp.Expr) -> None:
        self._refuse_swings(coefficient)
        if coefficient == 0:
            raise UnsupportedError("the expression divides by zero near the limit")
        if not self.domain.signs(coefficient) <= NONZERO:
            if contains(NOT_SMOOTH, coefficient):
                raise OpenSignError(coefficient)
            self.generic.append(coefficient)


def approach(
    expression: sp.Expr, symbol: sp.Symbol, to: sp.Expr, side: int, far: sp.Symbol
) -> sp.Expr:
    """The expression as the symbol nears `to` from above (side 1) or below, while `far` grows."""
    path = sp.sign(to) * far if to.is_infinite else to + side / far
    return substituted(expression, {symbol: path})


def _without_logarithms(expression: sp.Expr) -> sp.Expr:
    """a - b for log(a) - log(b), which has the same sign and can be solved for a."""
    if expression.is_Mul:
        return sp.Mul(*map(_without_logarithms, expression.args))
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(expression)]
    if not all(times.is_Integer and isinstance(rest, sp.log) for times, rest in terms):
        return expression
    above, below = (
        sp.Mul(*(rest.args[0] ** abs(times) for times, rest in terms if times * side > 0))
        for side in (1, -1)
    )
    return above - below


def _lowest_term(
    ring: Ring, polynomial: Polynomial, small: sp.Symbol, near: Domain
) -> tuple[sp.Expr, int] | None:
    moving = [n for n in used(polynomial) if small in symbols(ring.atom(n))]
    if [ring.atom(n) for n in moving] != [small]:
        return first_term(ring.expression(polynomial), small, near)
    split = coefficients(polynomial, moving)
    return ring.expression(split[min(split)]), min(split)[0]
