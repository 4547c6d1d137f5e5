"""Values at other parameters when the solution is implicit: its unknowns get a second copy."""

from dataclasses import dataclass, field

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.trees import (
    BINDERS,
    UnsupportedError,
    contains,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.elaborate.definitions import OPERATORS
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.elaborate.obligations import Changes, Obligations, mapped_needs


@dataclass
class Counterfactuals:
    """The copies are noted as moves, so a problem makes them meet the equations at that point."""

    elaborator: Elaborator
    _copies: dict[sp.Tuple, Changes] = field(default_factory=dict)

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return tuple(copy for copies in self._copies.values() for copy in copies.values())

    def opened(self, expression: sp.Expr, obligations: Obligations) -> sp.Expr:
        """With each outermost value elsewhere, or step of a whole number, in the copies."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            if isinstance(node, At):
                return self._moved(node.args[0], dict(node.args[1:]), obligations)
            if isinstance(node, Total) and node.args[1].is_Symbol and node.args[1].is_integer:
                of, n = node.args
                return self._moved(of, {n: n + 1}, obligations) - of
            return node if isinstance(node, (*OPERATORS, *BINDERS)) else None

        is_needed = self.elaborator.implicit and contains((At, Total), expression)
        return rewritten(expression, rule) if is_needed else expression

    def _moved(self, of: sp.Expr, changes: Changes, obligations: Obligations) -> sp.Expr:
        elaborator, inner = self.elaborator, Obligations()
        value = elaborator.closed(of, inner)
        if inner.moves or not changes.keys() <= set(elaborator.system.parameters):
            raise UnsupportedError("it compares more than two points of an implicit solution")
        moves = {symbol: elaborator.closed(new, obligations) for symbol, new in changes.items()}
        moves |= self._copied(moves)
        obligations.moves.append(moves)
        obligations.edges += [logic.replaced(edge, moves) for edge in inner.edges]
        obligations.require(mapped_needs(inner.needs, lambda needed: substituted(needed, moves)))
        return substituted(value, moves)

    def _copied(self, moves: Changes) -> Changes:
        """A copy of each implicit unknown that the moves reach."""
        key, marks = sp.Tuple(*moves.items()), "'" * (len(self._copies) + 2)
        if key not in self._copies:
            copies = self._copies[key] = {}
            for unknowns, residuals in self.elaborator.implicit:
                if symbols(sp.Tuple(*residuals)) & {*moves, *copies}:
                    copies |= {x: sp.Symbol(x.name + marks, **x.assumptions0) for x in unknowns}
        return self._copies[key]
