"""Sums over different ranges, cut into subranges that they share.

Each sum is a combination of basic sums, and each of those is F(stop) - F(start) for an F that
is known only through F(k + 1) - F(k). Ends that differ by a whole number are joined by writing
out the terms between them; every other subrange becomes a new variable.
"""

from dataclasses import dataclass, replace
from itertools import chain

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NONNEGATIVE,
)
from nareken_symbolic.analysis.terms import terms
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import MOST_JOINING_TERMS
from nareken_symbolic.core.trees import fresh, layers, parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain


@dataclass(frozen=True)
class _Piece:
    """scale * (the sum of the basic term from start up to, but not including, stop)."""

    scale: sp.Expr
    basic: sp.Expr
    start: sp.Expr
    stop: sp.Expr


class Subranges:
    """`values` gives each sum in the new variables, and `names` the subrange that each stands for.

    `spans` holds each basic term with the ends at which a sum of it starts or stops.
    """

    def __init__(self, domain: Domain, sums: list[sp.Sum]) -> None:
        self.domain = domain
        self.index = fresh("k", [*domain.box, *sums], integer=True)
        pieces = {node: self._pieces(node) for node in sums}
        pieces |= self._taken_apart(pieces)
        self.spans: dict[sp.Expr, list[sp.Expr]] = {}
        for piece in chain.from_iterable(pieces.values()):
            self.spans.setdefault(piece.basic, []).extend((piece.start, piece.stop))
        self.ends = list(dict.fromkeys(chain.from_iterable(self.spans.values())))
        self._cuts = self._chosen_cuts()
        self.names: dict[sp.Symbol, sp.Expr] = {}
        self._variables: dict[tuple[sp.Expr, int], sp.Symbol] = {}
        self.values = {
            node: sp.Add(*(p.scale * self.total(p.basic, p.start, p.stop) for p in found))
            for node, found in pieces.items()
        }

    def total(self, basic: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
        """The sum of a basic term from one end up to, but not including, another."""
        return self._primitive(basic, stop) - self._primitive(basic, start)

    def at(self, term: sp.Expr, index: sp.Expr) -> sp.Expr:
        return substituted(term, {self.index: index})

    def _pieces(self, node: sp.Sum) -> list[_Piece]:
        """With the index moved so that the first call of a sequence is at the index itself."""
        term, index, first, last = layers(node)
        k, argument = self.index, _leading_argument(term, index)
        offset = substituted(argument, {index: sp.S.Zero})
        if derivative(argument, index) == 1:
            old_index, start, stop = k - offset, first + offset, last + 1 + offset
        elif last is not sp.oo:
            old_index, start, stop = offset - k, offset - last, offset - first + 1
        else:
            old_index, start, stop = k, first, last
        term = substituted(term, {index: old_index})
        split = terms(term, frozenset({k}), self.domain.inside(k, start, stop - 1))
        return [_Piece(scale, basic, start, stop) for basic, scale in split.items()]

    def _taken_apart(self, pieces: dict[sp.Sum, list[_Piece]]) -> dict[sp.Sum, list[_Piece]]:
        """Endless sums whose terms shift one by one, as each is known to have a sum of its own."""
        endless = {node: own for node, own in pieces.items() if layers(node)[-1] is sp.oo}
        convergent = {own[0].basic for own in endless.values() if len(own) == 1}
        apart = {}
        for node, own in endless.items():
            shifted = [
                replace(piece, scale=part.scale * piece.scale)
                for part in own
                for piece in self._pieces(sp.Sum(part.basic, (self.index, part.start, sp.oo)))
            ]
            if own[1:] and all(piece.basic in convergent for piece in shifted):
                apart[node] = shifted
        return apart

    def _chosen_cuts(self) -> list[sp.Expr]:
        """One end from each family of ends that are close, in rising order where that is known."""
        cuts: list[sp.Expr] = []
        for end in self.ends:
            if not any(_is_close(end, cut) for cut in cuts):
                cuts.insert(sum(self._comes_before(cut, end) for cut in cuts), end)
        return cuts

    def _comes_before(self, cut: sp.Expr, end: sp.Expr) -> bool:
        if end is sp.oo:
            return True
        return cut is not sp.oo and self.domain.signs(end - cut + 1) <= NONNEGATIVE

    def _primitive(self, basic: sp.Expr, end: sp.Expr) -> sp.Expr:
        """F(end): the subranges up to the cut that is close to it, and the terms from there."""
        position, cut = next((n, cut) for n, cut in enumerate(self._cuts) if _is_close(end, cut))
        gap = 0 if end == cut else int(end - cut)
        subranges = [self._variable(basic, n) for n in range(position)]
        joining = [self.at(basic, cut + n) for n in range(min(gap, 0), max(gap, 0))]
        return sp.Add(*subranges) + sp.sign(gap) * sp.Add(*joining)

    def _variable(self, basic: sp.Expr, position: int) -> sp.Symbol:
        if (basic, position) not in self._variables:
            name = self._variables[basic, position] = fresh("S", [*self.domain.box, *self.names])
            start, stop = self._cuts[position : position + 2]
            self.names[name] = sp.Sum(basic, (self.index, start, stop - 1))
        return self._variables[basic, position]


def _leading_argument(term: sp.Expr, index: sp.Symbol) -> sp.Expr:
    """Of l(x + k + 1)/l(x + k), the lower argument x + k; the index itself if there is none."""
    calls = sorted(parts(Call, term), key=str)
    moving = [a for call in calls for a in call.arguments if index in symbols(a)]
    first = next((a for a in moving if a.is_integer and derivative(a, index) in (1, -1)), index)
    shifted = [argument for argument in moving if (argument - first).is_Integer]
    return min(shifted, key=lambda argument: argument - first, default=first)


def _is_close(one: sp.Expr, other: sp.Expr) -> bool:
    gap = one - other
    return bool(one == other or (gap.is_Integer and abs(gap) <= MOST_JOINING_TERMS))
