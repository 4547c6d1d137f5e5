"""Limits and orders of smallness, from the leading term as a variable T grows without bound."""

from dataclasses import dataclass, field
from fractions import Fraction

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import NEGATIVE, NONZERO, POSITIVE, ZERO, Fact, Signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import factored, is_zero, normal_forms
from nareken_symbolic.algebra.ratios import coefficients
from nareken_symbolic.algebra.trees import UnsupportedError, contains, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.system import rebuilt, substituted

Scale = tuple[sp.Expr, sp.Expr, sp.Expr]
"""(a, b, c) stands for exp(a T) * T^b * log(T)^c."""

_FLAT: Scale = (sp.S.Zero, sp.S.Zero, sp.S.Zero)
_MOST_CANCELLATIONS = 40
_MOST_PARTS = 600
_CONTINUOUS = (Call, sp.sin, sp.cos, sp.erf, sp.erfc, sp.atan, sp.tanh, sp.sinh, sp.cosh)


class OpenSignError(UnsupportedError):
    """The answer depends on the sign of this expression in the other parameters."""

    def __init__(self, expression: sp.Expr) -> None:
        super().__init__(f"the limit depends on the sign of {expression}")
        self.expression = expression


@dataclass(frozen=True)
class Lead:
    """The expression divided by the scale tends to `coefficient`. Zero stands for exactly 0."""

    coefficient: sp.Expr
    scale: Scale = _FLAT


@dataclass
class Asymptotics:
    """`generic` collects the coefficients that were taken to be nonzero."""

    domain: Domain
    far: sp.Symbol
    generic: list[sp.Expr] = field(default_factory=list)
    _cancellations: int = 0
    _leads: dict[sp.Expr, Lead] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.domain = self.domain.with_variable(self.far, Interval(Fraction(10**6)))

    def is_smaller(self, lead: Lead, power: int) -> bool:
        """Whether it vanishes faster than 1/T^power."""
        a, b, c = lead.scale
        return bool(lead.coefficient == 0) or self._growth((a, b + power, c)) < 0

    def limit(self, expression: sp.Expr) -> sp.Expr:
        lead = self.lead(expression)
        growth = self._growth(lead.scale)
        if growth < 0 or lead.coefficient == 0:
            return sp.S.Zero
        return lead.coefficient if growth == 0 else self._sign(lead.coefficient) * sp.oo

    def lead(self, node: sp.Expr) -> Lead:
        if node not in self._leads:
            if len(self._leads) > _MOST_PARTS:
                raise UnsupportedError("the limit takes too many steps")
            self._leads[node] = self._lead(node)
        return self._leads[node]

    def _lead(self, node: sp.Expr) -> Lead:
        if self.far not in symbols(node):
            return Lead(
                sp.S.Zero if is_zero(node, self.domain) or self.domain.signs(node) == ZERO else node
            )
        if node == self.far:
            return Lead(sp.S.One, (sp.S.Zero, sp.S.One, sp.S.Zero))
        if node.is_Add:
            return self._of_sum(node)
        if node.is_Mul:
            leads = [self.lead(factor) for factor in node.args]
            a, b, c = (sp.Add(*parts) for parts in zip(*(x.scale for x in leads), strict=True))
            return Lead(sp.Mul(*(x.coefficient for x in leads)), (a, b, c))
        if node.is_Pow and self.far not in symbols(node.exp):
            return self._of_power(self.lead(node.base), node.exp)
        if node.is_Pow or isinstance(node, sp.exp):
            base, exponent = node.as_base_exp()
            return self._of_exponential(exponent * sp.log(base), node)
        if isinstance(node, sp.log):
            return self._of_logarithm(node.args[0])
        if isinstance(node, KINKS):
            return self.lead(next(value for value, when in cases(node) if self.eventually(when)))
        return self._of_continuous(node)

    def eventually(self, fact: Fact) -> bool:
        if isinstance(fact, Signed):
            return self._sign(self.lead(fact.value).coefficient) in fact.signs
        return (all if isinstance(fact, logic.All) else any)(map(self.eventually, fact.parts))

    def _of_sum(self, node: sp.Expr) -> Lead:
        leads = [lead for lead in map(self.lead, node.args) if lead.coefficient != 0]
        top = leads[:1]
        for lead in leads[1:]:
            order = self._growth(_combined(lead.scale, top[0].scale, -1))
            top = [lead] if order > 0 else [*top, lead] if order == 0 else top
        total = factored(sp.Add(*(lead.coefficient for lead in top)), self.domain)
        if total != 0 or not top:
            return Lead(total, top[0].scale if top else _FLAT)
        return self._after_cancellation(node, top[0].scale)

    def _after_cancellation(self, node: sp.Expr, scale: Scale) -> Lead:
        """The lead of a node that is small beside this scale."""
        self._cancellations += 1
        if self._cancellations > _MOST_CANCELLATIONS:
            raise UnsupportedError("too many terms of the limit cancel")
        ring, (ratio, far) = normal_forms([node, self.far], self.domain)
        moving = [n for n in range(len(ring.generators)) if self.far in symbols(ring.atom(n))]
        if ratio.is_zero:
            return Lead(sp.S.Zero)
        if [ring.atom(n) for n in moving] == [self.far]:
            (top, above), (bottom, below) = (
                max(coefficients(p, moving).items(), key=lambda pair: pair[0])
                for p in (ratio.top, ratio.bottom)
            )
            coefficient = factored(ring.expression(above) / ring.expression(below), self.domain)
            return Lead(coefficient, (sp.S.Zero, sp.Integer(top[0] - bottom[0]), sp.S.Zero))
        lead = self._integrated(node)
        if self._growth(scale) <= 0 or self._growth(lead.scale) > 0:
            return lead
        # The node tends to a constant, which its derivative does not show.
        unit = sp.exp(scale[0] * self.far) * self.far ** scale[1] * sp.log(self.far) ** scale[2]
        lead = self._integrated(sp.Add(*(term / unit for term in sp.Add.make_args(node))))
        return Lead(lead.coefficient, _combined(lead.scale, scale))

    def _integrated(self, node: sp.Expr) -> Lead:
        """L'Hopital's rule: the lead of a node that tends to zero or to infinity."""
        slope = self.lead(factored(derivative(node, self.far), self.domain))
        a, b, c = slope.scale
        if slope.coefficient == 0:
            return slope
        if self._sign(a):
            return Lead(slope.coefficient / a, slope.scale)
        if self._sign(b + 1):
            return Lead(slope.coefficient / (b + 1), (a, b + 1, c))
        return Lead(slope.coefficient / (c + 1), (a, b + 1, c + 1))

    def _of_power(self, base: Lead, exponent: sp.Expr) -> Lead:
        if not (exponent.is_Integer and exponent > 0):
            self._take_nonzero(base.coefficient)
        if not exponent.is_integer and self._sign(base.coefficient) <= 0:
            raise UnsupportedError("a power has no real value near the limit")
        return Lead(base.coefficient**exponent, _combined(_FLAT, base.scale, exponent))

    def _of_logarithm(self, argument: sp.Expr) -> Lead:
        lead = self.lead(argument)
        if self._sign(lead.coefficient) <= 0:
            raise UnsupportedError("a logarithm has no real value near the limit")
        zero, one = sp.S.Zero, sp.S.One
        if self._sign(lead.scale[0]):
            return Lead(lead.scale[0], (zero, one, zero))
        if self._sign(lead.scale[1]):
            return Lead(lead.scale[1], (zero, zero, one))
        if self._sign(lead.scale[2]):
            raise UnsupportedError("the limit has a logarithm of a logarithm")
        if is_zero(lead.coefficient - 1, self.domain):
            return self.lead(sp.Add(argument, -1, evaluate=argument.is_Add))
        return Lead(sp.log(lead.coefficient))

    def _of_exponential(self, exponent: sp.Expr, node: sp.Expr) -> Lead:
        if node.is_Pow and self._sign(self.lead(node.base).coefficient) <= 0:
            return self._of_alternating(node)
        lead = self.lead(exponent)
        if lead.coefficient == 0 or self._growth(lead.scale) <= 0:
            return Lead(sp.exp(self.limit(exponent)))
        zero, one = sp.S.Zero, sp.S.One
        for scale, unit in (((zero, one, zero), self.far), ((zero, zero, one), sp.log(self.far))):
            if self._growth(_combined(lead.scale, scale, -1)) == 0:
                remainder = sp.expand_mul(factored(exponent - lead.coefficient * unit, self.domain))
                smaller = self.lead(remainder)
                if (
                    smaller.coefficient != 0
                    and self._growth(_combined(smaller.scale, scale, -1)) >= 0
                ):
                    break
                rest = self._of_exponential(remainder, sp.S.One)
                own = (lead.coefficient, zero, zero) if scale[1] else (zero, lead.coefficient, zero)
                return Lead(rest.coefficient, _combined(rest.scale, own))
        raise UnsupportedError("an exponential grows at a rate that is not supported")

    def _of_alternating(self, node: sp.Expr) -> Lead:
        if is_zero(node.base, self.domain) and self.limit(node.exp) is sp.oo:
            return Lead(sp.S.Zero)
        raise UnsupportedError("a power of a negative base has no leading term")

    def _of_continuous(self, node: sp.Expr) -> Lead:
        if isinstance(node, sp.Sum) and all(
            self.far not in symbols(e) and e.is_finite for e in node.limits[-1]
        ):
            index, first, last = node.limits[-1]
            inner = Asymptotics(self.domain.inside(index, first, last), self.far)
            if (
                len(node.limits) == 1
                and (term := inner.limit(node.function)).is_finite is not False
            ):
                if term != 0 and not inner.generic:
                    return Lead(sp.Sum(term, node.limits[-1]))
        if not isinstance(node, _CONTINUOUS):
            raise UnsupportedError(f"the limit of {type(node).__name__} is not supported")
        ends = [self.limit(a) if self.far in symbols(a) else a for a in node.args]
        value = rebuilt(node, ends)
        if value.has(sp.oo, -sp.oo, sp.AccumBounds):
            raise UnsupportedError("the limit needs a function's value at infinity")
        return Lead(value) if value != 0 else self._after_cancellation(node, _FLAT)

    def _growth(self, scale: Scale) -> int:
        return next((sign for part in scale if (sign := self._sign(part))), 0)

    def _sign(self, expression: sp.Expr) -> int:
        signs = self.domain.signs(expression)
        if signs not in (POSITIVE, NEGATIVE, ZERO):
            raise OpenSignError(expression)
        return min(signs)

    def _take_nonzero(self, coefficient: sp.Expr) -> None:
        if coefficient == 0:
            raise UnsupportedError("the expression divides by zero near the limit")
        if not self.domain.signs(coefficient) <= NONZERO:
            if contains(KINKS, coefficient):
                raise OpenSignError(coefficient)
            self.generic.append(coefficient)


def approach(
    expression: sp.Expr, symbol: sp.Symbol, to: sp.Expr, side: int, far: sp.Symbol
) -> sp.Expr:
    """The expression as the symbol nears `to` from above (side 1) or below, while `far` grows."""
    path = sp.sign(to) * far if to.is_infinite else to + side / far
    return substituted(expression, {symbol: path})


def _combined(left: Scale, right: Scale, times: sp.Expr = sp.S.One) -> Scale:
    a, b, c = (x + times * y for x, y in zip(left, right, strict=True))
    return a, b, c
