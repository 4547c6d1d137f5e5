"""Sums, products and integrals in closed form, where they have one."""

from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp
from sympy.concrete.gosper import gosper_term

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Fact, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import factored, is_zero, split_powers
from nareken_symbolic.algebra.trees import (
    Series,
    UnsupportedError,
    contains,
    fresh,
    is_rational_function,
    layers,
    parts,
    rewritten,
    symbols,
)
from nareken_symbolic.analysis.limits import Asymptotics
from nareken_symbolic.analysis.terms import power_and_rates, terms
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.system import rebuilt, substituted

_MOST_WRITTEN_OUT = 130


def written_out(expression: sp.Expr) -> sp.Expr:
    """With each short sum or product of known length as its terms. An empty sum is 0."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Series):
            return None
        term, index, first, last = layers(node)
        count = last - first + 1
        if not count.is_Integer or count > _MOST_WRITTEN_OUT:
            return None
        each = (written_out(substituted(term, {index: first + n})) for n in range(count))
        return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*each)

    return rewritten(expression, rule)


@dataclass
class Closer:
    """Closes what it can, and takes fixed factors out of the rest.

    `convergence` collects, for the infinite sums and integrals, exactly when they have a value.
    With `finite=False`, finite sums only lose their fixed factors. With `rewriting`, equations
    that hold for every index are put into the terms.
    """

    domain: Domain
    finite: bool = True
    rewriting: bool = False
    convergence: list[Fact] = field(default_factory=list)

    def closed(self, expression: sp.Expr) -> sp.Expr:
        if not contains((sp.Sum, sp.Product, sp.Integral), expression):
            return expression
        if not isinstance(expression, Series | sp.Integral):
            return rebuilt(expression, [self.closed(argument) for argument in expression.args])
        if len(expression.limits[-1]) != 3:
            return expression
        term, index, first, last = layers(expression)
        if index in self.domain.box:
            renamed = fresh(index.name, [*self.domain.box, term], bool(index.is_integer))
            term, index = substituted(term, {index: renamed}), renamed
        if isinstance(expression, sp.Integral):
            return self._integral(term, index, first, last) or expression
        if self.finite and (short := written_out(expression)) != expression:
            return self.closed(short)
        if first.is_infinite or not all(end.is_integer or end is sp.oo for end in (first, last)):
            return expression
        for power in (p for p in parts(sp.Pow, term) if 0 in self.domain.at_sight(p.base)):
            if (shift := power.exp - index).is_Integer and index not in symbols(power.base):
                # A base that may be zero cannot be split off, so the index moves instead.
                term, first, last = (
                    substituted(term, {index: index - shift}),
                    first + shift,
                    last + shift,
                )
                break
        inside = self.domain.inside(index, first, last)
        if (
            self.finite
            and (split := self._at_a_kink(expression.func, term, (index, first, last), inside))
            is not None
        ):
            return self.closed(split)
        inner = Closer(inside, self.finite, self.rewriting)
        term = inner.closed(_rewritten(term, index, inside) if self.rewriting else term)
        if any(index in symbols(value) for value in logic.values(*inner.convergence)):
            return expression
        self.convergence += inner.convergence
        close = self._sum if isinstance(expression, sp.Sum) else self._product
        return close(term, (index, first, last), inside)

    def _at_a_kink(
        self, kind: type, term: sp.Expr, limits: tuple[sp.Expr, ...], inside: Domain
    ) -> sp.Expr | None:
        """The series without a kink in its term: one side applies throughout, or each to a part."""
        index, first, last = limits
        for kink in (kink for kink in parts(KINKS, term) if index in symbols(kink)):
            for value, condition in cases(kink):
                if inside.knows(condition):
                    return kind(substituted(term, {kink: value}), limits)
            for border in logic.values(*(condition for _, condition in cases(kink))):
                slope = derivative(border, index)
                cut = index - slope * border
                if slope in (1, -1) and cut.is_integer:
                    for start in (cut, cut + 1):
                        lengths = start - first, last - start + 1
                        is_inside = all(
                            n is sp.oo or self.domain.signs(n) <= NONNEGATIVE for n in lengths
                        )
                        halves = (index, first, start - 1), (index, start, last)
                        if is_inside and all(
                            any(self.domain.inside(*half).knows(when) for _, when in cases(kink))
                            for half in halves
                        ):
                            return (sp.Add if kind is sp.Sum else sp.Mul)(
                                *(kind(term, half) for half in halves)
                            )
        return None

    def _product(self, term: sp.Expr, limits: tuple[sp.Expr, ...], inside: Domain) -> sp.Expr:
        index, first, last = limits
        if last is not sp.oo and index not in symbols(term):
            return term ** self._unless_empty(last - first + 1, first, last)
        if not self.finite or last is sp.oo or inside.signs(term) != POSITIVE:
            return sp.Product(term, limits)
        return sp.exp(self._sum(split_powers([sp.log(term)], inside)[0], limits, inside))

    def _sum(self, term: sp.Expr, limits: tuple[sp.Expr, ...], inside: Domain) -> sp.Expr:
        index, first, last = limits
        if last is sp.oo:
            return self._infinite(term, index, first, inside)
        is_difference = (
            self.finite
            and term.is_Add
            and is_rational_function(term)
            and not term.is_polynomial(index)
        )
        if (
            is_difference
            and (whole := self._between(factored(term, inside), index, first, last + 1, inside))
            is not None
        ):
            return self._unless_empty(whole, first, last)
        total, rest = sp.S.Zero, sp.S.Zero
        for basic, scale in terms(term, frozenset({index}), inside).items():
            value = self._between(basic, index, first, last + 1, inside) if self.finite else None
            if value is None:
                rest += scale * sp.Sum(basic, limits)
            else:
                total += scale * value
        return rest + self._unless_empty(total, first, last)

    def _between(
        self, basic: sp.Expr, index: sp.Symbol, start: sp.Expr, stop: sp.Expr, inside: Domain
    ) -> sp.Expr | None:
        if (shape := power_and_rates(basic, index)) is None:
            before = _telescoped(basic, index, inside)
            return before and substituted(before, {index: stop}) - substituted(
                before, {index: start}
            )
        degree, ratio = shape[0], sp.Mul(*(base**rate for base, rate in shape[1]))
        level = sp.bernoulli(degree + 1, index) / (degree + 1)
        flat = level.subs(index, stop) - level.subs(index, start)
        if is_zero(ratio - 1, self.domain):
            return flat
        growing = _tail(degree, ratio, start) - _tail(degree, ratio, stop)
        if self.domain.signs(ratio - 1) <= NONZERO:
            return growing
        return sp.Piecewise((flat, sp.Eq(ratio, 1, evaluate=False)), (growing, True))

    def _infinite(self, term: sp.Expr, index: sp.Symbol, first: sp.Expr, inside: Domain) -> sp.Expr:
        is_rational = is_rational_function(term) and term.is_Add
        split = terms(factored(term, inside) if is_rational else term, frozenset({index}), inside)
        shapes = {basic: power_and_rates(basic, index) for basic in split}
        if len(split) == 1 and None in shapes.values():
            ((basic, scale),) = split.items()
            before = _telescoped(basic, index, inside)
            if before is not None and sp.degree(sp.numer(before), index) <= sp.degree(
                sp.denom(before), index
            ):
                return scale * (sp.limit(before, index, sp.oo) - before.subs(index, first))
            self._test_convergence(basic, index)
            return scale * sp.Sum(basic, (index, first, sp.oo))
        total = sp.S.Zero
        if None in shapes.values():
            self._test_convergence(term, index)
            return sp.Sum(term, (index, first, sp.oo))
        for basic, (degree, rates) in ((b, s) for b, s in shapes.items() if s is not None):
            if is_zero(split[basic], self.domain):
                continue
            ratio = sp.Mul(*(base**rate for base, rate in rates))
            bounds = (
                [1 - ratio] if self.domain.signs(ratio) <= NONNEGATIVE else [1 - ratio, 1 + ratio]
            )
            self.convergence.append(logic.every(*(signed(b, POSITIVE) for b in bounds)))
            total += split[basic] * _tail(degree, ratio, first) if ratio != 1 else sp.S.Zero
        return total

    def _test_convergence(self, term: sp.Expr, index: sp.Symbol) -> None:
        """From the term's leading behaviour, where that can be found."""
        far = fresh("T", [*self.domain.box, term])
        with suppress(UnsupportedError):
            lead = Asymptotics(self.domain, far).lead(substituted(term, {index: far}))
            rate, power, logs = lead.scale
            if logs == 0 and not contains(Call, term) and lead.coefficient != 0:
                slowly = logic.every(signed(rate, ZERO), signed(power + 1, logic.NEGATIVE))
                nothing = signed(lead.coefficient, ZERO)
                self.convergence.append(logic.either(signed(rate, logic.NEGATIVE), slowly, nothing))

    def _integral(self, term: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if low.is_infinite or high is -sp.oo:
            return None
        path = self.domain.about(x).given(
            logic.either(
                logic.every(signed(x - low, POSITIVE), signed(high - x, POSITIVE)),
                logic.every(signed(low - x, POSITIVE), signed(x - high, POSITIVE)),
            )
            if not self.domain.signs(high - low) <= NONNEGATIVE and high is not sp.oo
            else logic.every(signed(x - low, POSITIVE), signed(high - x, POSITIVE))
        )
        total = sp.S.Zero
        for basic, scale in terms(self.closed(term), frozenset({x}), path).items():
            value = self._area(basic, x, low, high, path)
            if value is None:
                return None
            total += scale * value
        return total

    def _area(
        self, basic: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, path: Domain
    ) -> sp.Expr | None:
        shape = power_and_rates(basic, x)
        if shape is None or any(self.domain.signs(base) != POSITIVE for base, _ in shape[1]):
            return self._area_of_power(basic, x, low, high, path)
        degree, rate = shape[0], sp.Add(*(slope * sp.log(base) for base, slope in shape[1]))
        flat = (high ** (degree + 1) - low ** (degree + 1)) / (degree + 1)
        if high is sp.oo:
            self.convergence.append(signed(rate, logic.NEGATIVE))
        if rate == 0:
            return flat if high is not sp.oo else sp.S.Zero
        steps = (
            (-1) ** n * sp.ff(degree, n) * x ** (degree - n) / rate ** (n + 1)
            for n in range(degree + 1)
        )
        primitive = basic / x**degree * sp.Add(*steps)
        value = (0 if high is sp.oo else primitive.subs(x, high)) - primitive.subs(x, low)
        if high is sp.oo or self.domain.signs(rate) <= NONZERO:
            return value
        return sp.Piecewise((flat, sp.Eq(rate, 0, evaluate=False)), (value, True))

    def _area_of_power(
        self, basic: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, path: Domain
    ) -> sp.Expr | None:
        """Under (a + b x)^p, where the base stays positive."""
        base, exponent = basic.as_base_exp()
        slope = derivative(base, x)
        if x in symbols(slope) | symbols(exponent) or path.signs(base) != POSITIVE:
            return None
        if not self.domain.signs(slope) <= NONZERO:
            return None
        is_log = exponent == -1
        primitive = (sp.log(base) if is_log else base ** (exponent + 1) / (exponent + 1)) / slope
        areas = []
        for end in (low, high):
            signs = None if end is sp.oo else self.domain.signs(base.subs(x, end))
            if signs not in (None, POSITIVE, ZERO):
                return None
            if signs != POSITIVE:
                self.convergence.append(signed(exponent + 1, POSITIVE if signs else logic.NEGATIVE))
            areas.append(primitive.subs(x, end) if signs == POSITIVE else sp.S.Zero)
        return areas[1] - areas[0]

    def _unless_empty(self, value: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The closed forms give 0 for no terms, but not for a last index further below the first."""
        if value == 0 or self.domain.signs(last - first + 1) <= NONNEGATIVE:
            return value
        return sp.Piecewise((value, sp.Ge(last, first, evaluate=False)), (0, True))


def _rewritten(term: sp.Expr, index: sp.Symbol, inside: Domain) -> sp.Expr:
    """Each equation replaces one of the term's calls; one that brings no call back comes first."""
    about = inside.about(term)
    for equation in (equation for equation in about.equations if index in symbols(equation)):
        own = parts(Call, equation)
        for call in sorted(
            (c for c in own if term.has(c)), key=lambda c: about.theory.range(c) != Interval()
        ):
            slope = derivative(equation, call)
            is_alone = sum(other.name == call.name for other in own) == 1
            if is_alone and not slope.has(call) and about.signs(slope) <= NONZERO:
                term = substituted(term, {call: -substituted(equation, {call: sp.S.Zero}) / slope})
                break
    return term


def _tail(degree: int, ratio: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The sum of k^degree * ratio^k from k = start on; differences of it hold for any ratio."""
    x = fresh("x", [ratio, start])
    value = 1 / (1 - x)
    for _ in range(degree):
        value = start * value + x * derivative(value, x)
    return ratio**start * substituted(value, {x: ratio})


def _telescoped(basic: sp.Expr, index: sp.Symbol, inside: Domain) -> sp.Expr | None:
    """A rational F with F(k + 1) - F(k) equal to the term, and no pole on the way."""
    if contains(Call, basic) or not is_rational_function(basic):
        return None
    multiplier = gosper_term(basic, index)
    if multiplier is None:
        return None
    before = factored(multiplier * basic, inside)
    after = substituted(before, {index: index + 1})
    is_regular = all(map(inside.knows, needs(basic, before, after).both))
    return before if is_regular and is_zero(after - before - basic, inside) else None
