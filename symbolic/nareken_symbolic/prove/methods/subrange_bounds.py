"""What the signs and sizes of the terms say about the sum between two ends."""

from collections.abc import Iterator
from itertools import combinations, permutations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    Fact,
    signed,
)
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains
from nareken_symbolic.domains.termwise import has_term
from nareken_symbolic.prove.methods.subranges import Subranges

_Weights = dict[sp.Expr, sp.Expr]
"""A combination of basic terms; the term 1 stands for a constant."""


def bounds(subranges: Subranges, is_one_sum: bool) -> Iterator[Fact]:
    """Each further fact slows the solver, so some are kept for a goal with just one sum."""
    for start, stop in permutations(subranges.ends, 2):
        if start is sp.oo or (stop - start).is_Integer:
            continue
        if not subranges.domain.signs(stop - start) <= logic.NONPOSITIVE:
            span = _Span(subranges, start, stop)
            yield from span.facts()
            if is_one_sum:
                yield from span.against_the_first_term()


class _Span:
    """The indices from start up to, but not including, stop."""

    def __init__(self, subranges: Subranges, start: sp.Expr, stop: sp.Expr) -> None:
        self.subranges = subranges
        self.first, self.last, self.length = start, stop - 1, stop - start
        self._ends = (self.first,) if stop is sp.oo else (self.first, self.last)
        self.inside = subranges.domain.inside(subranges.index, self.first, self.last)
        self.basics = [b for b, ends in subranges.spans.items() if start in ends and stop in ends]

    def facts(self) -> Iterator[Fact]:
        for basic in self.basics:
            yield logic.implies(signed(self.length, ZERO), signed(self._total(basic), ZERO))
        for basic in self.basics:
            yield from self._against_the_ends(basic)

        for weights in self._comparisons():
            yield from self._term_by_term(weights)

    def _total(self, basic: sp.Expr) -> sp.Expr:
        return self.subranges.total(basic, self.first, self.last + 1)

    def _unless_empty(self, total: sp.Expr, signs: logic.Signs) -> Fact:
        return logic.implies(signed(self.length, POSITIVE), signed(total, signs))

    def _against_the_ends(self, basic: sp.Expr) -> Iterator[Fact]:
        """A monotone sequence under known weights lies between its first and last value."""
        weight, call = basic.as_independent(Call, as_Add=False)
        if not isinstance(call, Call) or weight == 1 or self.inside.signs(weight) != POSITIVE:
            return
        limits = self.subranges.index, self.first, self.last
        closer = ClosedForms(self.subranges.domain)
        weights = closer.closed(sp.Sum(weight, limits))
        if weights.has(sp.Sum) or not all(map(closer.domain.knows, closer.convergence)):
            return
        levels = [self.subranges.at(call, end) for end in self._ends]
        if self.last is sp.oo:  # a finite sum is compared with its range term by term
            levels += [sp.Rational(end) for end, *_ in self.inside.theory.range(call).finite_ends]
        for level in levels:
            signs = self.inside.signs(call - level)
            if self._falls_below(call, level) and signs == logic.NONPOSITIVE:
                signs = NEGATIVE
            if not signs >= logic.NONZERO:
                yield self._unless_empty(self._total(basic) - level * weights, signs)

    def _falls_below(self, call: Call, level: sp.Expr) -> bool:
        """A sequence that decays ends up below any positive level."""
        is_decaying = call.name in self.inside.theory.decaying and not call.order
        runs_on = self.last is sp.oo and call.arguments[-1] == self.subranges.index
        is_alone = not any(place.has(self.subranges.index) for place in call.arguments[:-1])
        return is_decaying and runs_on and is_alone and self.inside.signs(level) == POSITIVE

    def against_the_first_term(self) -> Iterator[Fact]:
        """Terms of one sign add up to more than the first of them."""
        for basic in self.basics:
            if (signs := self.inside.signs(basic)) >= logic.NONZERO:
                continue
            rest = self._total(basic) - self.subranges.at(basic, self.first)
            yield self._unless_empty(rest, signs | ZERO)
            yield logic.implies(signed(self.length - 1, POSITIVE), signed(rest, signs))

    def _comparisons(self) -> Iterator[_Weights]:
        """Combinations of terms that may keep one sign: a term, and a term less a bound on it."""
        for basic in self.basics:
            yield {basic: sp.S.One}
        for one, other in combinations([*self.basics, sp.S.One], 2):
            yield {one: sp.S.One, other: -sp.S.One}
            yield from self._in_proportion(one, other)
            yield from self._in_proportion(other, one)

    def _in_proportion(self, top: sp.Expr, bottom: sp.Expr) -> Iterator[_Weights]:
        """One term less the multiple of another that equals it at an end."""
        quotient = factored(top / bottom, self.inside)
        if contains(Call, quotient) and bottom != 1:
            return
        if self.inside.signs(quotient) in (POSITIVE, NEGATIVE) or quotient == self.subranges.index:
            for end in self._ends:
                yield {top: sp.S.One, bottom: -self.subranges.at(quotient, end)}

    def _term_by_term(self, weights: _Weights) -> Iterator[Fact]:
        """Terms of one sign add up to that sign, strictly if one of them is not zero."""
        term = sp.Add(*(weight * basic for basic, weight in weights.items()))
        signs = self.inside.signs(term)
        totals = {basic: self.length if basic == 1 else self._total(basic) for basic in weights}
        total = sp.Add(*(weight * totals[basic] for basic, weight in weights.items()))
        if signs >= logic.NONZERO or total.has(sp.oo):
            return
        domain, index = self.subranges.domain, self.subranges.index
        if has_term(domain, term, index, self.first, self.last, signs - ZERO):
            signs -= ZERO
        yield self._unless_empty(total, signs)
