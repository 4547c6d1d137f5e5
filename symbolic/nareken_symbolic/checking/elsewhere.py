"""Values at other parameters when the solution is implicit: its unknowns get a second copy."""

from dataclasses import dataclass, field

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.trees import BINDERS, UnsupportedError, contains, rewritten, symbols
from nareken_symbolic.operators import At, Total
from nareken_symbolic.solving.closure import Closure
from nareken_symbolic.solving.notes import Changes, Notes, mapped_needs
from nareken_symbolic.solving.writing import OPERATORS
from nareken_symbolic.system import substituted


@dataclass
class Elsewhere:
    """The copies are noted as moves, so a scope makes them meet the equations at that point."""

    closure: Closure
    _copies: dict[sp.Tuple, Changes] = field(default_factory=dict)

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return tuple(copy for copies in self._copies.values() for copy in copies.values())

    def opened(self, expression: sp.Expr, notes: Notes) -> sp.Expr:
        """With each outermost value elsewhere, or step of a whole number, in the copies."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            if isinstance(node, At):
                return self._moved(node.args[0], dict(node.args[1:]), notes)
            if isinstance(node, Total) and node.args[1].is_Symbol and node.args[1].is_integer:
                of, n = node.args
                return self._moved(of, {n: n + 1}, notes) - of
            return node if isinstance(node, (*OPERATORS, *BINDERS)) else None

        is_needed = self.closure.implicit and contains((At, Total), expression)
        return rewritten(expression, rule) if is_needed else expression

    def _moved(self, of: sp.Expr, changes: Changes, notes: Notes) -> sp.Expr:
        closure, inner = self.closure, Notes()
        value = closure.closed(of, inner)
        if inner.moves or not changes.keys() <= set(closure.system.parameters):
            raise UnsupportedError("it compares more than two points of an implicit solution")
        moves = {symbol: closure.closed(new, notes) for symbol, new in changes.items()}
        moves |= self._copied(moves)
        notes.moves.append(moves)
        notes.edges += [logic.replaced(edge, moves) for edge in inner.edges]
        notes.require(mapped_needs(inner.needs, lambda needed: substituted(needed, moves)))
        return substituted(value, moves)

    def _copied(self, moves: Changes) -> Changes:
        """A copy of each implicit unknown that the moves reach."""
        key, marks = sp.Tuple(*moves.items()), "'" * (len(self._copies) + 2)
        if key not in self._copies:
            copies = self._copies[key] = {}
            for unknowns, residuals in self.closure.implicit:
                if symbols(sp.Tuple(*residuals)) & {*moves, *copies}:
                    copies |= {x: sp.Symbol(x.name + marks, **x.assumptions0) for x in unknowns}
        return self._copies[key]
