"""The closed forms of a model, each with the conditions under which it has a value."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.obligations import NONE, Kind, Obligation, Obligations, needs
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import OutputError, UnsupportedError, listed
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.system import System, Variable
from nareken_symbolic.core.trees import contains, nodes, substituted, symbols
from nareken_symbolic.elaborate.region import Limitation, Source
from nareken_symbolic.solve.solution import Branch
from nareken_symbolic.solve.solver import solve


@dataclass(frozen=True)
class Condition:
    """A relation that holds on the domain, and what to say where it fails.

    With a `variable`, `relation` is its symbol, which has to lie in its range.
    """

    relation: sp.Basic
    problem: str
    variable: Variable | None = None


class ClosedForms:
    def __init__(self, system: System) -> None:
        self.solution = solve(system)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        each = [
            [
                x
                for x in branch.region.limitations
                if x.source not in (Source.EQUATION, Source.REGULAR)
            ]
            for branch in self.solution.branches
        ]
        shared = [x for x in each[0] if all(x in limitations for limitations in each)]
        stated = [(x.fact, _problem(x)) for x in shared]
        cases = (logic.every(*(x.fact for x in found if x not in shared)) for found in each)
        stated.append((logic.either(*cases), "No solution meets the ranges and assumptions"))
        return (*(Condition(_relation(fact), problem) for fact, problem in stated), *self._moves())

    def _moves(self) -> Iterator[Condition]:
        """That an equation which looks at other parameters keeps them in their ranges."""
        system, elaborator = self.solution.system, self.solution.branches[0].region.elaborator
        for equation in (e for e in system.equations if contains((At, Total), e.left, e.right)):
            with suppress(UnsupportedError):
                for move in elaborator.obligations(equation.left - equation.right).moves:
                    for x, value in move.changes.items():
                        inside = sp.And(*system.by_symbol[x].range.relations(without_calls(value)))
                        problem = f"The equation {equation.name!r} moves {x} out of its range"
                        yield Condition(inside | _relation(move.fact), problem)

    def value(self, quantity: sp.Expr, closed: sp.Expr | None = None) -> sp.Expr:
        """In parameters, implicit unknowns and functions with no formula; nan where it has none.

        A closed form may have a value where the quantity does not, as that of a sum that diverges.
        `closed` is one to use in place of the solver's.
        """
        closed = self.solution.closed(quantity) if closed is None else closed
        found = [_hidden_needs(quantity, closed, branch) for branch in self.solution.branches]
        exists = sp.And(
            _relation(logic.mapped(logic.either(*(need for need, _ in found)), sp.together)),
            *(part for _, own in found for move in own.moves for part in self._at(move, closed)),
        )
        return closed if exists is sp.true else sp.Piecewise((closed, exists), (sp.nan, True))

    def _at(self, move: Obligation, closed: sp.Expr) -> list[sp.Basic]:
        """That the point with other parameters lies in the domain, as far as there are data."""
        system, moves = self.solution.system, move.changes
        known = {*system.settings, *(x.name for x in symbols(sp.Tuple(closed, *moves.items())))}

        def can_be_checked(relation: sp.Basic) -> bool:
            calls = (part for part in nodes(relation) if isinstance(part, AppliedUndef))
            return all(part.name in known for part in (*symbols(relation), *calls))

        stated = [r for x in moves for r in system.by_symbol[x].range.relations(x)]
        stated += [c.relation for c in self.conditions if symbols(c.relation) & moves.keys()]
        values = {x: without_calls(value) for x, value in moves.items()}
        return [
            substituted(relation, values) | _relation(move.fact)
            for relation in filter(can_be_checked, stated)
        ]


def _hidden_needs(
    quantity: sp.Expr, closed: sp.Expr, branch: Branch
) -> tuple[logic.Fact, Obligations]:
    """What the quantity needs to be real, beyond what its closed form and the ranges ensure."""
    elaborator = branch.region.elaborator
    try:
        obligations = elaborator.obligations(quantity)
        evident = needs(with_calls(closed), may_be_whole=True).real
    except UnsupportedError as error:
        if not elaborator.definitions.expanded(elaborator.definitions.written(quantity)).has(sp.oo):
            # Nothing can diverge, and lowering knows more functions.
            return logic.TRUE, NONE
        raise OutputError(
            f"Cannot tell where {str(quantity)[:60]} converges: {error}.\n"
            "Write it with other functions."
        ) from None
    hidden = (fact for fact in obligations.real if fact not in evident)
    wanted = (*hidden, *obligations.facts(Kind.SMOOTH))
    doubtful = (fact for fact in wanted if not elaborator.definitions.ranges.knows(fact))
    return logic.every(*doubtful), obligations


def _relation(fact: logic.Fact) -> sp.Basic:
    return logic.as_relation(logic.mapped(fact, without_calls))


def _problem(limitation: Limitation) -> str:
    if limitation.source is Source.DECLARED:
        return f"The assumption {limitation.label} does not hold"
    return f"No value of {listed(limitation.unknowns)} meets {limitation.label}"
