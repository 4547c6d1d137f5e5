"""Sums of any length: closed forms, shifted indices, and signs term by term.

Each sum is a combination of basic sums, and each of those is F(stop) - F(start) for an F that
is known only through F(k + 1) - F(k). Ends that differ by a whole number are joined by writing
out the terms between them; every other stretch becomes a new variable.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    POSITIVE,
    ZERO,
    Fact,
    Signed,
    signed,
)
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.algebra.trees import contains, fresh, layers, parts, symbols
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.analysis.terms import terms
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_term
from nareken_symbolic.proving.methods.identity import by_normal_form
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import say
from nareken_symbolic.system import substituted

_MOST_JOINING_TERMS = 12


def by_summation(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    stated = logic.values(goal, *domain.related(*logic.values(goal)))
    series = parts((sp.Sum, sp.Product), *stated)
    if not series:
        return None
    proof = _by_stretches(domain, goal, prove, series, Closer(domain))
    if proof is None and any(
        isinstance(u.fact, Signed) and u.fact.signs == ZERO for u in domain.theory.universals
    ):
        return _by_stretches(domain, goal, prove, series, Closer(domain, rewriting=True))
    return proof


def _by_stretches(
    domain: Domain, goal: Fact, prove: Prove, series: list[sp.Expr], closer: Closer
) -> Proof | None:
    closed = {node: closer.closed(node) for node in series}
    if not all(map(domain.knows, closer.convergence)):
        return None
    stretches = _Stretches(
        domain, [s for s in parts(sp.Sum, *closed.values()) if _is_plain(s, domain)]
    )
    changes = {node: substituted(value, stretches.values) for node, value in closed.items()}
    if all(new == old for old, new in changes.items()):
        return None
    smaller = logic.replaced(goal, changes)
    proof = (
        Proof("normal form") if smaller == logic.TRUE else by_normal_form(domain, smaller, prove)
    )
    is_equation = isinstance(goal, Signed) and goal.signs == ZERO
    if proof is None:
        known = (
            []
            if is_equation
            else [*(signed(changes[n], domain.signs(n)) for n in series), *stretches.facts()]
        )
        proof = prove(domain.substituted(changes).given(*known), smaller)
    if proof is None:
        return None
    shown = [sp.Eq(name, node, evaluate=False) for name, node in stretches.names.items()]
    step = say("Split the sums, shift their indices, and close those that have a closed form.")
    named = (
        [say("For every length, write {}.", shown)]
        if shown and proof.method != "normal form"
        else []
    )
    return Proof.joined("summation", step, *named, proof)


def _is_plain(node: sp.Sum, domain: Domain) -> bool:
    _, _, first, last = layers(node)
    if last is sp.oo or not (first.is_integer and last.is_integer):
        return last is sp.oo and bool(first.is_integer)
    return domain.signs(last - first + 1) <= NONNEGATIVE


@dataclass(frozen=True)
class _Piece:
    """scale * (the sum of the basic term from start up to, but not including, stop)."""

    scale: sp.Expr
    basic: sp.Expr
    start: sp.Expr
    stop: sp.Expr


class _Stretches:
    def __init__(self, domain: Domain, sums: list[sp.Sum]) -> None:
        self._domain = domain
        self._index = fresh("k", [*domain.box, *sums], integer=True)
        pieces = {node: self._pieces(node) for node in sums}
        self._spans: dict[sp.Expr, dict[sp.Expr, None]] = {}
        for piece in (piece for found in pieces.values() for piece in found):
            self._spans.setdefault(piece.basic, {}).update({piece.start: None, piece.stop: None})
        self._ends = list(dict.fromkeys(end for ends in self._spans.values() for end in ends))
        self._cuts = self._chosen_cuts()
        self.names: dict[sp.Symbol, sp.Expr] = {}
        self._unknown: dict[tuple[sp.Expr, int], sp.Symbol] = {}
        self.values = {
            node: sp.Add(*(p.scale * self._sum(p.basic, p.start, p.stop) for p in found))
            for node, found in pieces.items()
        }

    def facts(self) -> Iterator[Fact]:
        """What the signs and sizes of the terms say about the sum between any two ends."""
        for start, stop in permutations(self._ends, 2):
            length = stop - start if start is not sp.oo else -sp.oo
            if length.is_Integer or self._domain.signs(length) <= logic.NONPOSITIVE:
                continue
            inside = self._domain.inside(self._index, start, stop - 1)
            own = [basic for basic, ends in self._spans.items() if start in ends and stop in ends]
            for basic in own:
                yield logic.implies(
                    signed(length, ZERO), signed(self._sum(basic, start, stop), ZERO)
                )
            for basic in own if stop is not sp.oo else ():
                yield from self._against_the_ends(basic, start, stop, inside)
            for weights in self._comparisons(own, start, stop - 1, inside):
                signs = inside.signs(sp.Add(*(w * basic for basic, w in weights.items())))
                total = sp.Add(
                    *(
                        w * (length if b == 1 else self._sum(b, start, stop))
                        for b, w in weights.items()
                    )
                )
                if not signs >= logic.NONZERO and not total.has(sp.oo):
                    term = sp.Add(*(weight * basic for basic, weight in weights.items()))
                    if has_term(self._domain, term, self._index, start, stop - 1, signs - ZERO):
                        signs -= ZERO
                    yield logic.implies(signed(length, POSITIVE), signed(total, signs))

    def _against_the_ends(
        self, basic: sp.Expr, start: sp.Expr, stop: sp.Expr, inside: Domain
    ) -> Iterator[Fact]:
        """A monotone sequence under known weights lies between its first and its last value."""
        weight, call = basic.as_independent(Call, as_Add=False)
        if not isinstance(call, Call) or weight == 1 or inside.signs(weight) != POSITIVE:
            return
        weights = Closer(self._domain).closed(sp.Sum(weight, (self._index, start, stop - 1)))
        for end in (start, stop - 1) if not weights.has(sp.Sum) else ():
            level = substituted(call, {self._index: end})
            if not (signs := inside.signs(call - level)) >= logic.NONZERO:
                gap = self._sum(basic, start, stop) - level * weights
                yield logic.implies(signed(stop - start, POSITIVE), signed(gap, signs | ZERO))

    def _comparisons(
        self, basics: list[sp.Expr], first: sp.Expr, last: sp.Expr, inside: Domain
    ) -> Iterator[dict[sp.Expr, sp.Expr]]:
        """Combinations of terms that may keep one sign: a term, and a term less a bound on it."""
        for basic in basics:
            yield {basic: sp.S.One}
        for one, other in combinations([*basics, sp.S.One], 2):
            yield {one: sp.S.One, other: -sp.S.One}
            for top, bottom in ((one, other), (other, one)):
                quotient = factored(top / bottom, inside)
                is_bound = not contains(Call, quotient) or bottom == 1
                for end in (first, last) if is_bound and last is not sp.oo else (first,) * is_bound:
                    if inside.signs(quotient) in (POSITIVE, NEGATIVE) or quotient == self._index:
                        yield {top: sp.S.One, bottom: -substituted(quotient, {self._index: end})}

    def _pieces(self, node: sp.Sum) -> list[_Piece]:
        """With the index moved so that the first call of a sequence is at the index itself."""
        term, index, first, last = layers(node)
        k, start, stop = self._index, first, last + 1
        slots = [
            a
            for call in sorted(parts(Call, term), key=str)
            for a in call.arguments
            if index in symbols(a)
        ]
        slot = next((s for s in slots if s.is_integer and derivative(s, index) in (1, -1)), index)
        slot = min(
            (s for s in slots if (s - slot).is_Integer), key=lambda s: s - slot, default=slot
        )
        offset = substituted(slot, {index: sp.S.Zero})
        if derivative(slot, index) == 1:
            term, start, stop = (
                substituted(term, {index: k - offset}),
                start + offset,
                stop + offset,
            )
        elif last is not sp.oo:
            term, start, stop = (
                substituted(term, {index: offset - k}),
                offset - last,
                offset - first + 1,
            )
        else:
            term = substituted(term, {index: k})
        split = terms(term, frozenset({k}), self._domain.inside(k, start, stop - 1))
        return [_Piece(scale, basic, start, stop) for basic, scale in split.items()]

    def _chosen_cuts(self) -> list[sp.Expr]:
        """One end from each family of ends that are close, in rising order where that is known."""
        cuts: list[sp.Expr] = []
        for end in self._ends:
            if not any(_is_close(end, cut) for cut in cuts):
                below = (
                    cut
                    for cut in cuts
                    if end is sp.oo
                    or (cut is not sp.oo and self._domain.signs(end - cut + 1) <= NONNEGATIVE)
                )
                cuts.insert(len(list(below)), end)
        return cuts

    def _sum(self, basic: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
        return self._primitive(basic, stop) - self._primitive(basic, start)

    def _primitive(self, basic: sp.Expr, end: sp.Expr) -> sp.Expr:
        position, cut = next((n, cut) for n, cut in enumerate(self._cuts) if _is_close(end, cut))
        gap = 0 if end == cut else int(end - cut)
        joining = (
            substituted(basic, {self._index: cut + n}) for n in range(min(gap, 0), max(gap, 0))
        )
        return sp.Add(*(self._stretch(basic, n) for n in range(position))) + sp.sign(gap) * sp.Add(
            *joining
        )

    def _stretch(self, basic: sp.Expr, position: int) -> sp.Symbol:
        if (basic, position) not in self._unknown:
            name = self._unknown[basic, position] = fresh("S", [*self._domain.box, *self.names])
            start, stop = self._cuts[position : position + 2]
            self.names[name] = sp.Sum(basic, (self._index, start, stop - 1))
        return self._unknown[basic, position]


def _is_close(one: sp.Expr, other: sp.Expr) -> bool:
    return bool(
        one == other or ((one - other).is_Integer and abs(one - other) <= _MOST_JOINING_TERMS)
    )
