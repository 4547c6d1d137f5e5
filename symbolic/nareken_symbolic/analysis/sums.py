"""Sums, products and integrals in closed form, where they have one."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, POSITIVE, Fact
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import factored, is_zero, split_powers
from nareken_symbolic.analysis.convergence import comparison_test, ratio_test
from nareken_symbolic.analysis.decay import converges
from nareken_symbolic.analysis.double_sums import interchanged
from nareken_symbolic.analysis.generating import classical_sum
from nareken_symbolic.analysis.integrals import Integrator
from nareken_symbolic.analysis.summing import Limits, finite_sum, geometric_tail, telescoping_tail
from nareken_symbolic.analysis.terms import Rates, common_ratio, power_and_rates, terms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import MOST_TERMS_WRITTEN_OUT
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import (
    BINDERS,
    Series,
    contains,
    fresh,
    is_rational_function,
    layers,
    parts,
    rebuilt,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain


def written_out(expression: sp.Expr) -> sp.Expr:
    """With each short sum or product of known length as its terms. An empty sum is 0."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Series):
            return None
        term, index, first, last = layers(node)
        count = last - first + 1
        if not count.is_Integer or count > MOST_TERMS_WRITTEN_OUT:
            return None
        each = (written_out(substituted(term, {index: first + n})) for n in range(count))
        return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*each)

    return rewritten(expression, rule)


def terms_written_out(expression: sp.Basic) -> int:
    """How many terms `written_out` would give at least, as sums within sums multiply."""
    if not isinstance(expression, Series):
        return max(sum(map(terms_written_out, parts(Series, expression))), 1)
    term, _, first, last = layers(expression)
    count = last - first + 1
    is_short = count.is_Integer and 0 < count <= MOST_TERMS_WRITTEN_OUT
    return (int(count) if is_short else 1) * terms_written_out(term)


@dataclass
class ClosedForms:
    """Closes what it can, and takes fixed factors out of the rest.

    `convergence` collects, for the infinite sums and integrals, exactly when they have a value.
    With `finite=False`, finite sums only lose their fixed factors. With `rewriting`, equations
    that hold for every index are put into the terms. With `apart`, an infinite sum is split if each
    of its parts converges.
    """

    domain: Domain
    finite: bool = True
    rewriting: bool = False
    apart: bool = False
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
            value = self._integral(term, index, first, last)
        elif self.finite and (short := written_out(expression)) != expression:
            value = self.closed(short)
        else:
            value = self._series(expression.func, term, (index, first, last))
        return expression if value is None else value

    def _series(self, kind: type, term: sp.Expr, limits: Limits) -> sp.Expr | None:
        index, first, last = limits
        if first.is_infinite or not all(end.is_integer or end is sp.oo for end in (first, last)):
            return None
        term, limits = _reindexed(term, limits, self.domain)
        inside = self.domain.inside(*limits)
        if self.finite:
            split = self._without_a_kink(kind, term, limits, inside)
            if split is not None:
                return self.closed(split)
        if self.apart and kind is sp.Sum and (swapped := interchanged(term, limits, self.domain)):
            return self.closed(swapped)
        if self.rewriting:
            term = _with_equations(term, index, inside)
        term = self._closed_term(term, index, inside)
        if kind is sp.Product:
            return self._product(term, limits, inside)
        if last is sp.oo:
            return self._infinite_sum(term, limits, inside)
        return self._finite_sum(term, limits, inside)

    def _closed_term(self, term: sp.Expr, index: sp.Symbol, inside: Domain) -> sp.Expr:
        """It stays as it is if its convergence depends on the index."""
        inner = ClosedForms(inside, self.finite, self.rewriting, self.apart)
        closed = inner.closed(term)
        wanted = [fact for fact in inner.convergence if not inside.knows(fact)]
        if index in logic.mentioned(*wanted):
            return term
        self.convergence += wanted
        return closed

    def _without_a_kink(
        self, kind: type, term: sp.Expr, limits: Limits, inside: Domain
    ) -> sp.Expr | None:
        """The series without a kink in its term: one side applies throughout, or each to a part."""
        index, first, last = limits
        join = sp.Add if kind is sp.Sum else sp.Mul
        for kink in parts(BY_CASES, term):
            if index not in symbols(kink):
                continue
            for value, condition in cases(kink):
                if inside.knows(condition):
                    return kind(substituted(term, {kink: value}), limits)
            for start in _crossings(kink, index):
                halves = (index, first, start - 1), (index, start, last)
                is_inside = self._is_length(start - first) and self._is_length(last - start + 1)
                if is_inside and all(self._has_one_side(kink, half) for half in halves):
                    return join(*(kind(term, half) for half in halves))
        return None

    def _is_length(self, count: sp.Expr) -> bool:
        return count is sp.oo or self.domain.signs(count) <= NONNEGATIVE

    def _has_one_side(self, kink: sp.Expr, limits: Limits) -> bool:
        inside = self.domain.inside(*limits)
        return any(inside.knows(condition) for _, condition in cases(kink))

    def _product(self, term: sp.Expr, limits: Limits, inside: Domain) -> sp.Expr:
        index, first, last = limits
        if last is not sp.oo and index not in symbols(term):
            return term ** self._unless_empty(last - first + 1, first, last)
        if not self.finite or last is sp.oo or inside.signs(term) != POSITIVE:
            return sp.Product(term, limits)
        (logarithm,) = split_powers([sp.log(term)], inside)
        return sp.exp(self._finite_sum(logarithm, limits, inside))

    def _finite_sum(self, term: sp.Expr, limits: Limits, inside: Domain) -> sp.Expr:
        index, first, last = limits
        if self.finite and _may_telescope(term) and not term.is_polynomial(index):
            whole = finite_sum(factored(term, inside), limits, self.domain, inside)
            if whole is not None:
                return self._unless_empty(whole, first, last)
        total, rest = sp.S.Zero, sp.S.Zero
        for basic, scale in terms(term, frozenset({index}), inside).items():
            value = finite_sum(basic, limits, self.domain, inside) if self.finite else None
            if (
                value is None
                and self.finite
                and (found := classical_sum(basic, limits, self.domain))
            ):
                value, _ = found
            if value is None:
                rest += scale * sp.Sum(basic, limits)
            else:
                total += scale * value
        return rest + self._unless_empty(total, first, last)

    def _infinite_sum(self, term: sp.Expr, limits: Limits, inside: Domain) -> sp.Expr:
        index, first, _ = limits
        weights = (f.args for f in sp.Mul.make_args(term) if isinstance(f, sp.binomial))
        for top in (n for n, k in weights if k == index and n.is_integer and not n.has(index)):
            if self._is_length(top) and self._is_length(top - first + 1):  # beyond it, all is zero
                return ClosedForms(self.domain).closed(sp.Sum(term, (index, first, top)))
        joined = factored(term, inside) if _may_telescope(term) else term
        split = terms(joined, frozenset({index}), inside)
        geometric = [
            (scale, *shape)
            for basic, scale in split.items()
            if (shape := power_and_rates(basic, index)) is not None
        ]
        if len(geometric) == len(split):
            return sp.Add(*(self._geometric(*part, first) for part in geometric))
        classical = [classical_sum(basic, limits, self.domain) for basic in split]
        closed = list(filter(None, classical))
        # Terms that may diverge apart can still converge together.
        if closed == classical and (
            len(split) == 1 or all(self.domain.knows(c) for _, c in closed)
        ):
            self.convergence += [condition for _, condition in closed]
            return sp.Add(*(s * v for s, (v, _) in zip(split.values(), closed, strict=True)))
        if len(split) > 1 and self.apart:
            each = {b: scale for b, scale in split.items() if not is_zero(scale, self.domain)}
            if all(converges(sp.Sum(basic, limits), self.domain) for basic in each):
                return sp.Add(*(s * self._infinite_sum(b, limits, inside) for b, s in each.items()))
        if len(split) > 1:
            return self._left_open(term, limits)
        ((basic, scale),) = split.items()
        value = telescoping_tail(basic, index, first, inside)
        return scale * (self._left_open(basic, limits) if value is None else value)

    def _geometric(self, scale: sp.Expr, degree: int, rates: Rates, first: sp.Expr) -> sp.Expr:
        if is_zero(scale, self.domain):
            return sp.S.Zero
        ratio = common_ratio(rates)
        self.convergence.append(ratio_test(ratio, self.domain))
        return sp.S.Zero if ratio == 1 else scale * geometric_tail(degree, ratio, first)

    def _left_open(self, term: sp.Expr, limits: Limits) -> sp.Expr:
        """An infinite sum without a closed form, of which the convergence may still be known."""
        index, _, _ = limits
        if (condition := comparison_test(term, index, self.domain)) is not None:
            self.convergence.append(condition)
        return sp.Sum(term, limits)

    def _integral(self, term: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
        if low is sp.oo or high is -sp.oo:
            return None
        if low == high:
            return sp.S.Zero
        if contains(BINDERS, term):
            term = self._closed_term(term, x, self.domain.between(x, low, high))
        integrator = Integrator(self.domain, x, low, high)
        value = integrator.integral(term)
        if value is None:
            return sp.Integral(term, (x, low, high))
        self.convergence += integrator.convergence
        if value == 0 and not all(map(self.domain.knows, integrator.convergence)):
            return None  # a divergent integral comes to 0 as well
        return value

    def _unless_empty(self, value: sp.Expr, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The closed forms give 0 for no terms, but not for a last index still further down."""
        if value == 0 or self._is_length(last - first + 1):
            return value
        return sp.Piecewise((value, sp.Ge(last, first, evaluate=False)), (0, True))


def _may_telescope(term: sp.Expr) -> bool:
    """A sum of fractions may telescope as a whole where its parts do not."""
    return bool(term.is_Add) and is_rational_function(term)


def _reindexed(term: sp.Expr, limits: Limits, domain: Domain) -> tuple[sp.Expr, Limits]:
    """In b^(k + n), a base that may be zero cannot be split off, so the index moves instead."""
    index, first, last = limits
    for power in parts(sp.Pow, term):
        shift = power.exp - index
        if (
            shift.is_Integer
            and index not in symbols(power.base)
            and 0 in domain.interval_signs(power.base)
        ):
            return substituted(term, {index: index - shift}), (index, first + shift, last + shift)
    return term, limits


def _crossings(kink: sp.Expr, index: sp.Symbol) -> Iterator[sp.Expr]:
    """The whole values of the index at which another side of the kink may start."""
    for border in logic.values(*(condition for _, condition in cases(kink))):
        slope = derivative(border, index)
        cut = index - slope * border
        if slope in (1, -1) and cut.is_integer:
            yield from (cut, cut + 1)


def _with_equations(term: sp.Expr, index: sp.Symbol, inside: Domain) -> sp.Expr:
    """Each equation replaces one of the term's calls; one that brings no call back comes first."""
    about = inside.about(term)
    for equation in about.equations:
        if index not in symbols(equation):
            continue
        calls = parts(Call, equation)
        shared = [call for call in calls if term.has(call)]
        for call in sorted(shared, key=lambda call: about.theory.range(call) != Interval()):
            slope = derivative(equation, call)
            is_alone = sum(other.name == call.name for other in calls) == 1
            if is_alone and not slope.has(call) and about.signs(slope) <= NONZERO:
                term = substituted(term, {call: -substituted(equation, {call: sp.S.Zero}) / slope})
                break
    return term
