"""What a closed form takes for granted."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.definedness import Needs
from nareken_symbolic.algebra.facts import Fact

Changes = dict[sp.Symbol, sp.Expr]


@dataclass
class Obligations:
    """What closing an expression came across, in closed form.

    `edges` keep a derivative away from kinks, `moves` are other parameter values at which it
    looks, and `directions` are the parameters by which it is differentiated. `integrals` have no
    closed form, and need a value even if a derivative has taken them away.
    """

    needs: Needs = field(default_factory=Needs)
    edges: list[Fact] = field(default_factory=list)
    moves: list[Changes] = field(default_factory=list)
    directions: set[sp.Symbol] = field(default_factory=set)
    integrals: list[sp.Integral] = field(default_factory=list)

    def add(self, other: "Obligations") -> None:
        self.require(other.needs)
        self.edges += other.edges
        self.moves += other.moves
        self.directions |= other.directions
        self.integrals += other.integrals

    def require(self, more: Needs) -> None:
        self.needs.real += more.real
        self.needs.regular += more.regular


def mapped_needs(wanted: Needs, change: Callable[[sp.Expr], sp.Expr]) -> Needs:
    """Each need once, with a change made to its values."""
    real = [logic.mapped(fact, change) for fact in dict.fromkeys(wanted.real)]
    regular = [logic.mapped(fact, change) for fact in dict.fromkeys(wanted.regular)]
    return Needs(real, regular)
