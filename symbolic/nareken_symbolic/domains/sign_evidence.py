"""Why a factor has its sign."""

from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra.facts import Signs
from nareken_symbolic.algebra.ratios import Polynomial, used
from nareken_symbolic.algebra.ring import Ring, rational
from nareken_symbolic.core.trees import size

_MOST_SHOWN_TERMS, _LONGEST_SHOWN = 4, 50

Move = tuple[int, Polynomial, Polynomial]
"""The generator at this position becomes top/bottom, in which it stands for a new variable."""


@dataclass(frozen=True)
class Slack:
    signs: Signs
    ring: Ring
    moves: tuple[Move, ...]
    result: Polynomial

    @property
    def is_by_ranges(self) -> bool:
        """Whether each variable was only moved to an end of its own range."""
        return all({*used(top), *used(bottom)} <= {n} for n, top, bottom in self.moves)

    def terms(self) -> list[sp.Expr] | None:
        """The terms of the result, each a product of margins such as r - z; None if too long."""
        if len(self.result) > _MOST_SHOWN_TERMS:
            return None
        letters = list(sp.symbols(f"u:{len(self.ring.generators)}", cls=sp.Dummy))
        meanings = {letter: self.ring.atom(n) for n, letter in enumerate(letters)}

        def terms_of(polynomial: Polynomial) -> list[sp.Expr]:
            return [
                sp.Mul(rational(c), *(x ** int(k) for x, k in zip(letters, degrees, strict=True)))
                for degrees, c in polynomial.terms()
            ]

        for position, top, bottom in self.moves:
            new, old = letters[position], sp.Dummy()
            gap = sp.Poly(sp.Add(*terms_of(top)) - old * sp.Add(*terms_of(bottom)), new)
            if gap.degree() != 1:
                return None
            slope, rest = gap.all_coeffs()
            meanings[new] = (-rest / slope).xreplace({**meanings, old: meanings[new]})
        found = [term.xreplace(meanings) for term in terms_of(self.result)]
        return found if sum(map(size, found)) <= _LONGEST_SHOWN else None


@dataclass(frozen=True)
class Finding:
    """A factor's signs, from "range", "assumption", "terms", "slack" or "solver"."""

    signs: Signs
    source: str
    slack: Slack | None = None
