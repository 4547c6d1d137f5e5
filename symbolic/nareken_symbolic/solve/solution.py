"""The solution of a model, kept as the steps that led to it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.analysis.sums import ClosedForms, terms_written_out
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.limits import MOST_BASIC_TERMS
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import Series, contains, is_rational_function, nodes, size, symbols
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.elaborate.region import Region, Source
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.solve.root import RootOf
from nareken_symbolic.solve.shorthand import in_shorthand
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.regrouping import without_leading_minus


@dataclass(frozen=True)
class Branch:
    """One solution: steps in the order in which they can be computed."""

    system: System
    steps: tuple[Step, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return Branch, (self.system, self.steps)

    @cached_property
    def region(self) -> Region:
        return Region(Elaborator(self.system, self.steps))

    @cached_property
    def implicit(self) -> tuple[Step, ...]:
        """The implicit steps in order, with closed residuals."""
        steps = (step for step in self.steps if step.residuals)
        return tuple(replace(s, residuals=tuple(map(self.closed, s.residuals))) for s in steps)

    @cached_property
    def condition(self) -> sp.Basic:
        """Where this solution exists and lies in the unknowns' ranges."""
        found = (x.fact for x in self.region.limitations if x.source is not Source.EQUATION)
        ranges = replace(self.region.elaborator.definitions.loose)
        facts = logic.conjuncts(logic.every(*found))
        unknown = [fact for fact in facts if not ranges.knows(fact)]
        return without_calls(logic.as_relation(logic.every(*unknown)))

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """The expression in parameters and the unknowns of implicit steps alone."""
        try:
            return without_calls(self.region.elaborator.closed(expression))
        except UnsupportedError as error:
            raise ModelError(f"{plain(expression)} has no closed form: {error}.") from None


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Mapping[sp.Symbol, sp.Expr]):
    """Maps each unknown and definition, or any formula in them, to its closed form.

    An unknown with no closed form is a `RootOf`, which evaluates once the parameters are numbers.
    """

    system: System
    branches: tuple[Branch, ...]

    @property
    def implicit(self) -> tuple[Step, ...]:
        """The steps whose unknowns `closed` leaves in place."""
        return self.branches[0].implicit

    @property
    def conditions(self) -> tuple[sp.Basic, ...]:
        """What the solution needs beyond the assumptions, such as a nonzero determinant."""
        each = [[x.fact for x in branch.region.conditions] for branch in self.branches]
        shared = [fact for fact in each[0] if all(fact in facts for facts in each)]
        return tuple(without_calls(logic.as_relation(fact)) for fact in dict.fromkeys(shared))

    @cached_property
    def unique(self) -> Branch:
        """All branches as one, by cases; an error if two of them can hold at once."""
        if len(self.branches) == 1:
            return self.branches[0]
        values = tuple(map(self.closed, self.system.unknowns))
        requires = (sp.Or(*(branch.condition for branch in self.branches)),)
        names = tuple(equation.name for equation in self.system.equations)
        if self.implicit:
            raise ModelError(
                f"{self.system.title!r} has cases with no closed form.\nSolve them apart."
            )
        return Branch(self.system, (Step(names, self.system.unknowns, values, requires=requires),))

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """The expression in parameters and implicit unknowns.

        Branches that exclude each other give a Piecewise; several solutions are an error.
        """
        if self.branches[1:] and definitions_of(self.system).counterfactuals(expression):
            return self.unique.closed(expression)
        forms = [branch.closed(expression) for branch in self.branches]
        if len(set(forms)) == 1 and len({branch.implicit for branch in self.branches}) == 1:
            return forms[0]
        if not isinstance(expression, sp.Expr):
            return self.unique.closed(expression)
        for (one, x), (other, y) in combinations(zip(self.branches, forms, strict=True), 2):
            both = one.region.domain.given(*(limit.fact for limit in other.region.limitations))
            agree = logic.signed(with_calls(x - y), logic.ZERO)
            if one.implicit != other.implicit or not Prover(1)(both, agree):
                raise ModelError(
                    f"{self.system.title!r} has several solutions: {plain(expression)} can be "
                    f"{listed(dict.fromkeys(map(plain, forms)), 'or')}.\n"
                    'Give the unknown a range that picks one, such as "(0, inf)".'
                )
        return sp.Piecewise(*zip(forms, self._cases, strict=True))

    def in_shorthand(self, expression: sp.Basic) -> sp.Basic:
        """The closed form in the paper's own definitions, where that is shorter."""
        if len(self.branches) > 1 or not isinstance(expression, sp.Expr):
            return self.closed(expression)
        whole = self.closed(expression)  # or an error that a user can read, if there is none
        forms = [self.branches[0].region.elaborator.unexpanded(expression)]
        if contains(Series, forms[0]):
            forms = list(map(self._with_sums_closed, dict.fromkeys([*forms, whole])))
        own = symbols(expression) if expression.is_Symbol else frozenset()
        shortest = min((in_shorthand(self.system, form, own) for form in forms), key=size)
        return without_leading_minus(without_calls(shortest))

    def _with_sums_closed(self, form: sp.Expr) -> sp.Expr:
        """Sums that remain get one index, so that those which are the same can cancel."""
        domain = definitions_of(self.system).loose.near(form)
        is_long = terms_written_out(form) > MOST_BASIC_TERMS
        form = ClosedForms(domain, finite=not (is_long or contains(Call, form))).closed(form)
        sums = [s for s in nodes(form) if isinstance(s, sp.Sum) and len(s.limits) == 1]
        if not sums or any(contains(Series, s.function) for s in sums):
            return form
        index = sums[0].variables[0]
        own = (s for s in sums if index not in s.free_symbols)
        return form.xreplace({s: s.xreplace({s.variables[0]: index}) for s in own})

    def __getitem__(self, quantity: inputs.Formula) -> sp.Expr:
        expression = inputs.as_expression(quantity, self.system)
        closed = self.closed(expression)
        if len(self.branches) == 1:
            closed = without_calls(self.branches[0].region.elaborator.simplified(expression))
        unknowns = [unknown for step in self.implicit for unknown in step.unknowns]
        ranges = {unknown: self.system.by_symbol[unknown].range for unknown in unknowns}
        stated = (
            x.fact for x in self.branches[0].region.limitations if x.source is Source.DECLARED
        )
        own = (fact for fact in stated if not logic.mentioned(fact).isdisjoint(unknowns))
        assumed = without_calls(logic.as_relation(logic.every(*own))) if unknowns else sp.true
        return closed.xreplace(
            {x: RootOf.of(x, self._residuals, ranges, assumed) for x in unknowns}
        )

    def __contains__(self, symbol: object) -> bool:
        return symbol in self.system.unknowns or symbol in self.system.definitions

    def __iter__(self) -> Iterator[sp.Symbol]:
        return iter((*self.system.unknowns, *self.system.definitions))

    def __len__(self) -> int:
        return len(self.system.unknowns) + len(self.system.definitions)

    def __repr__(self) -> str:
        def shown(symbol: sp.Symbol, branch: Branch) -> str:
            is_mixed = self.branches[1:] and definitions_of(self.system).counterfactuals(symbol)
            return plain(self.system.definitions[symbol] if is_mixed else branch.closed(symbol))

        branches = [
            "\n".join(f"{x} = {shown(x, branch)}" for x in self) for branch in self.branches
        ]
        lines = ["\nor\n".join(branches)]
        if self._residuals:
            lines.append(f"where {listed(f'{plain(r)} = 0' for r in self._residuals)}")
        if conditions := self.conditions:
            lines.append(f"where {listed(map(plain, conditions))}")
        return "\n".join(lines)

    @cached_property
    def _cases(self) -> list[sp.Basic]:
        """The branches' conditions; the last is "otherwise" if there always is a solution."""
        conditions = [branch.condition for branch in self.branches]
        somewhere = logic.as_fact(with_calls(sp.Or(*conditions)))
        is_plain = not self.implicit and all(map(is_rational_function, logic.values(somewhere)))
        is_complete = is_plain and Prover()(definitions_of(self.system).ranges, somewhere)
        return [*conditions[:-1], sp.true] if is_complete else conditions

    @property
    def _residuals(self) -> list[sp.Expr]:
        return [residual for step in self.implicit for residual in step.residuals]
