"""Which formulas and equations stand behind each symbol, on one solution."""

from collections.abc import Iterable, Sequence

import sympy as sp

from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import sorted_symbols, symbols
from nareken_symbolic.elaborate.definitions import definitions_of

Changes = dict[sp.Symbol, sp.Expr]


class SolvedForm:
    """`formulas` has those of the definitions and of the explicit steps."""

    def __init__(self, system: System) -> None:
        self.system, self.definitions = system, definitions_of(system)
        self.steps: tuple[Step, ...] = ()
        self.formulas: Changes = dict(self.definitions.formulas)
        self._residuals: dict[sp.Symbol, list[sp.Expr]] = {}

    def extend(self, steps: Sequence[Step]) -> None:
        self.steps = (*self.steps, *steps)
        for step in steps:
            self.formulas.update(zip(step.unknowns, map(with_calls, step.values), strict=False))
            if step.residuals:
                residuals = [with_calls(residual) for residual in step.residuals]
                self._residuals.update(dict.fromkeys(step.unknowns, residuals))

    def inputs(self, symbol: sp.Symbol) -> list[sp.Expr]:
        """The formula of an unknown or a definition, or else the residuals that fix it."""
        if symbol in self.formulas:
            return [self.formulas[symbol]]
        return self._residuals.get(symbol, [])

    def sources(self, expression: sp.Basic, known: Iterable[sp.Symbol] = ()) -> list[sp.Symbol]:
        """The unknowns and definitions that an expression rests on, earliest first."""
        order: list[sp.Symbol] = []
        seen = set(known)
        stack = [(symbol, False) for symbol in reversed(sorted_symbols(expression))]
        while stack:
            symbol, is_ready = stack.pop()
            if is_ready:
                order.append(symbol)
            elif symbol not in seen and (inputs := self.inputs(symbol)):
                seen.add(symbol)
                stack.append((symbol, True))
                stack += [(used, False) for used in reversed(sorted_symbols(*inputs))]
        return order

    def steps_behind(self, expression: sp.Basic) -> list[Step]:
        sources = set(self.sources(expression))
        return [step for step in self.steps if not sources.isdisjoint(step.unknowns)]

    def drives(self, parameter: sp.Symbol, term: sp.Expr) -> bool:
        """Whether the parameter is in an equation behind the term, even if not in its solution."""
        names = {name for step in self.steps_behind(term) for name in step.equations}
        return parameter in symbols(self.definitions.sides(names))

    def is_implicit(self, value: sp.Expr) -> bool:
        """Whether a closed form holds an unknown that has no formula."""
        return not symbols(value).isdisjoint(self._residuals)
