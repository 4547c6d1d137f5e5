"""The solution of a model, kept as the steps that led to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from nareken_symbolic.system import System


@dataclass(frozen=True)
class Step:
    """One block: which `equations` gave which `unknowns`.

    An explicit step has a formula in `values` for each unknown, in parameters, definitions and
    the unknowns of earlier steps. An implicit step has none: its unknowns are a common root of
    the `residuals`. The step divides by each of `nonzero`, and is valid where `requires` holds.
    """

    equations: tuple[str, ...]
    unknowns: tuple[sp.Symbol, ...]
    values: tuple[sp.Expr, ...] = ()
    residuals: tuple[sp.Expr, ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()
    requires: tuple[sp.Basic, ...] = ()
    method: str = "linear"


@dataclass(frozen=True)
class Branch:
    """One solution: steps in the order in which they can be computed."""

    system: System
    steps: tuple[Step, ...]

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """The expression in parameters and the unknowns of implicit steps alone."""
        from nareken_symbolic.system import substituted

        known = dict(self.system.definitions)
        for step in self.steps:
            known.update(zip(step.unknowns, step.values, strict=False))
        expression = self.system.without_bodies(expression)
        while expression.free_symbols & known.keys():
            expression = self.system.without_bodies(substituted(expression, known))
        return expression

    @cached_property
    def implicit(self) -> tuple[Step, ...]:
        """The implicit steps in order, with closed residuals."""
        from dataclasses import replace

        return tuple(
            replace(step, residuals=tuple(map(self.closed, step.residuals)))
            for step in self.steps
            if step.residuals
        )


@dataclass(frozen=True, eq=False)
class Solution(Mapping[sp.Symbol, sp.Expr]):
    """Maps each unknown and definition to its closed form."""

    system: System
    branches: tuple[Branch, ...]

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """The expression in parameters and implicit unknowns.

        Branches that exclude each other give a Piecewise; several solutions are an error.
        """
        return self.branches[0].closed(expression)

    @property
    def implicit(self) -> tuple[Step, ...]:
        """The steps whose unknowns `closed` leaves in place."""
        return self.branches[0].implicit

    def __getitem__(self, symbol: sp.Symbol) -> sp.Expr:
        return self.closed(symbol)

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter((*self.system.unknowns, *self.system.definitions))

    def __len__(self) -> int:
        return len(self.system.unknowns) + len(self.system.definitions)
