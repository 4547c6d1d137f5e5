"""Why a factor has its sign."""

from dataclasses import dataclass
from itertools import count

import sympy as sp

from nareken_symbolic.algebra.facts import Signs
from nareken_symbolic.algebra.ratios import Polynomial
from nareken_symbolic.algebra.ring import Ring, rational
from nareken_symbolic.core.trees import symbols

_MOST_SHOWN_TERMS = 8

Move = tuple[int, Polynomial, Polynomial]
"""The generator at this position becomes top/bottom, in which it stands for a new variable."""


@dataclass(frozen=True)
class Slack:
    signs: Signs
    ring: Ring
    moves: tuple[Move, ...]
    result: Polynomial

    def written(self) -> tuple[list[tuple[sp.Expr, sp.Expr]], sp.Expr | None]:
        """The substitutions in order, and the polynomial that results if it is short."""
        letters = [self.ring.atom(n) for n in range(len(self.ring.generators))]
        taken = {symbol.name for letter in letters for symbol in symbols(letter)}
        names = (sp.Symbol(name) for n in count(1) if (name := f"u_{n}") not in taken)

        def shown(polynomial: Polynomial) -> sp.Expr:
            terms = []
            for degrees, coefficient in polynomial.terms():
                powers = (x ** int(k) for x, k in zip(letters, degrees, strict=True))
                terms.append(sp.Mul(rational(coefficient), *powers))
            return sp.Add(*terms)

        steps = []
        for position, top, bottom in self.moves:
            old, letters[position] = letters[position], next(names)
            steps.append((old, shown(top) / shown(bottom)))
        return steps, shown(self.result) if len(self.result) <= _MOST_SHOWN_TERMS else None


@dataclass(frozen=True)
class Finding:
    """A factor's signs, from "range", "assumption", "terms", "slack" or "solver"."""

    signs: Signs
    source: str
    slack: Slack | None = None
