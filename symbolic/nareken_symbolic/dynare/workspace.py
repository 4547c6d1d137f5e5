"""Assignments in the order in which they are made, kept as formulas in one another."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from graphlib import TopologicalSorter

import sympy as sp

from nareken_symbolic.core.files import Location
from nareken_symbolic.core.trees import rebuilt, sorted_symbols, substituted, symbols
from nareken_symbolic.dynare.expressions import power, shortened


def symbol(name: str) -> sp.Symbol:
    """A parameter, or a variable in the steady state."""
    return sp.Symbol(name, real=True)


@dataclass
class Workspace:
    """After `b = 2*a`, b follows a until a is set anew; from then on it keeps what a was.

    A value that cannot be known is a symbol in `gaps`, which has the reason.
    """

    values: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    gaps: dict[sp.Symbol, str] = field(default_factory=dict)

    def assign(self, name: sp.Symbol, formula: sp.Expr, location: Location) -> None:
        unset = (x for x in sorted_symbols(formula) if x not in self.values and x not in self.gaps)
        lost = {x: self.gap(f"{location} uses {x}, which has no value there") for x in unset}
        formula = _filled(formula, lost)
        if name in self.values:
            formula = _filled(formula, {name: self.remove(name)})
        self.values[name] = formula

    def lose(self, name: sp.Symbol, location: Location, reason: str) -> None:
        self.assign(name, self.gap(reason), location)

    def gap(self, reason: str) -> sp.Symbol:
        self.gaps[lost := symbol(f"?{len(self.gaps)}")] = reason
        return lost

    def remove(self, name: sp.Symbol) -> sp.Expr:
        """Its formula, which takes its place in the others."""
        old = self.values.pop(name)
        for other, formula in self.values.items():
            if name in symbols(formula):
                self.values[other] = _filled(formula, {name: old})
        return old

    def behind(self, names: Iterable[sp.Symbol]) -> list[sp.Symbol]:
        """These and all that they rest on, each after what it needs."""
        uses, pending = dict[sp.Symbol, list[sp.Symbol]](), list(names)
        for name in pending:  # the list grows as it is walked
            if name not in uses:
                uses[name] = sorted_symbols(self.values.get(name, sp.S.Zero))
                pending += uses[name]
        return list(TopologicalSorter(uses).static_order())


def _filled(formula: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    def build(node: sp.Basic, arguments: list[sp.Basic]) -> sp.Basic:
        return shortened(power(*arguments) if node.is_Pow else rebuilt(node, arguments))

    return substituted(formula, values, build) if values else formula
