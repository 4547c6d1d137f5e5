"""Symbols that a formula treats as constants, though printed equations make them move."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps import conventions
from nareken_symbolic.check.steps.facts import Fact, worked_out
from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import BINDERS, contains, nodes
from nareken_symbolic.manuscript.sides import is_one_name
from nareken_symbolic.manuscript.statements import Role, Statement
from nareken_symbolic.manuscript.symbols import Symbols

_PARTIAL = ("\\partial", "∂", "\\pdv")


class Dependence:
    """What moves with what, by the equations among some statements."""

    def __init__(self, statements: Sequence[Statement], symbols: Symbols) -> None:
        equations = [s for s in statements if s.is_equation]
        self._all = [Fact(s.left.value, s.right.value, (s.number,)) for s in equations]
        # A result, such as the optimal q, does not tie q to the parameters.
        self._stated = [
            replace(f, left=f.left - f.right, right=sp.S.Zero) if s.context.constrains else f
            for f, s in zip(self._all, equations, strict=True)
            if s.role is not Role.STEP
        ]
        self._definitions = conventions.definitions(self._all, symbols)

    def doubt(self, statement: Statement) -> str:
        """Why it cannot be taken as it stands, if so. A ∂ does hold all else constant."""
        sides = statement.left, statement.right
        totals = [s.value for s in sides if not any(mark in s.text for mark in _PARTIAL)]
        pairs = (*self._in_binders(statement), *self.in_derivatives(totals, statement))
        return next((f"an equation ties {name} to {by}, which moves" for name, by in pairs), "")

    def in_derivatives(
        self, formulas: Sequence[sp.Expr], statement: Statement
    ) -> Iterator[tuple[str, str]]:
        """Each name that a derivative holds constant though it is tied, with the variable."""
        for node in nodes(*formulas) if contains(Total, *formulas) else ():
            if isinstance(node, Total):
                of, by = node.args[:2]
                while isinstance(of, Total):
                    of = of.args[0]
                whole = worked_out(Total(of, by), self._definitions, [], Total)
                if whole.args[0].has(by):
                    held = names_in(whole.args[0], enters=False) - _called(whole.args[0])
                    yield from _tied(held, by.name, self._stated)
                    # Whoever writes dp/dq takes p to move with q.
                    slopes = sp.Tuple(statement.left.value, statement.right.value).atoms(Total)
                    moving = {str(s.args[0]) for s in slopes - {node} if s.args[1] == by}
                    yield from ((name, by.name) for name in sorted(held & moving - {by.name}))

    def _in_binders(self, statement: Statement) -> Iterator[tuple[str, str]]:
        others = [fact for fact in self._all if statement.number not in fact.sources]
        for node in nodes(statement.left.value, statement.right.value):
            if isinstance(node, (*BINDERS, sp.Limit)):
                for index in [node.args[1]] if isinstance(node, sp.Limit) else node.variables:
                    yield from _tied(_free(node.args[0]), index.name, others)
                    # In y = a_i x, the a_i may have been read as one name.
                    for name in _free(node.args[0]):
                        fact = self._definitions.get(sp.Symbol(name, real=True))
                        if fact and any(n.endswith(f"_{index}") for n in _free(fact.right)):
                            yield name, index.name


def _tied(held: set[str], by: str, facts: Sequence[Fact]) -> Iterator[tuple[str, str]]:
    """The held names that are defined from `by`, define it, or share an equation with it."""
    given: dict[str, set[str]] = {}
    relations = []
    for fact in facts:
        name, formula = fact.sides if is_one_name(fact.left) else fact.sides[::-1]
        whole = sp.Tuple(*fact.sides)
        if name.is_Symbol and not formula.has(name):
            given.setdefault(name.name, _free(formula))
        if not (
            (is_one_name(fact.left) and not (fact.left.is_Symbol and fact.right.has(fact.left)))
            or contains((Total, sp.Derivative, sp.Limit), whole)
            or any(by in _free(call) for call in whole.atoms(AppliedUndef))  # true at each date
        ):
            relations.append(_free(whole))

    def reached(names: set[str]) -> set[str]:
        more = names.union(*(given.get(name, ()) for name in names))
        return names if more == names else reached(more)

    tied = reached({by}).union(*(names for names in relations if by in reached(names)))
    yield from ((n, by) for n in sorted(held - {by}) if n in tied or by in reached({n}))


def _free(formula: sp.Basic) -> set[str]:
    return {symbol.name for symbol in formula.free_symbols}


def _called(formula: sp.Basic) -> set[str]:
    return {call.name for call in formula.atoms(AppliedUndef)}
