"""The solutions of one block as steps, each with the conditions under which it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed
from nareken_symbolic.algebra.normal import factors, is_zero, tidy
from nareken_symbolic.algebra.obligations import needs, without_fractions
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.sums import ClosedForms, written_out
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.limits import LONGEST_EQUATION_WRITTEN_OUT
from nareken_symbolic.core.operators import OPERATORS, At, Statistic, Total
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import Role, System
from nareken_symbolic.core.trees import BINDERS, contains, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.elaborator import Elaborators
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.solve.block import BlockSolution, BlockSolver, NotUniqueError
from nareken_symbolic.solve.means import consistent_means
from nareken_symbolic.syntax.printing import plain

Sides = tuple[sp.Expr, sp.Expr]


class _UnprovedError(Exception):
    """A formula could not be proved to solve its equations."""


@dataclass(frozen=True)
class _Problem:
    """A block's residuals, ready to solve.

    `outer` is what is known beforehand; on `domain` the equations have a value as well.
    That takes the facts in `defined`, which hold no unknown of the block, and `conditions`.
    """

    residuals: list[sp.Expr]
    outer: Domain
    domain: Domain
    defined: list[Fact]
    conditions: list[Fact]


@dataclass(frozen=True)
class Block:
    """Equations that have to be solved together."""

    system: System
    names: tuple[str, ...]
    unknowns: tuple[sp.Symbol, ...]
    sides: list[Sides]
    elaborators: Elaborators

    def solutions(self, earlier: tuple[Step, ...]) -> list[tuple[Step, ...]]:
        """Solved in the earlier unknowns; or in their closed forms, if those hide something."""
        residuals = [left - right for left, right in self.sides]
        if contains(BINDERS, *residuals):
            for series in sp.Tuple(*residuals).atoms(*BINDERS):
                definitions_of(self.system).refuse_unclear(series)
        has_operators = contains(OPERATORS, *residuals)
        if not has_operators and not definitions_of(self.system).counterfactuals(
            sp.Tuple(*residuals)
        ):
            found = self._solved(residuals)
            if self._are_parameters(symbols(sp.Tuple(*residuals)) - set(self.unknowns)):
                return found
            if found and not self._hides_something(found, earlier):
                return found
        elaborator = self.elaborators.of(earlier)
        for node in sp.Tuple(*residuals).atoms(Total, At):
            if self._holds_unknown(node.args[0]):
                raise UnsupportedError(f"{plain(node)} needs the solution of its own equation")
        means, divisors = consistent_means(residuals, self.unknowns, elaborator)
        stated = [residual.xreplace(means) for residual in residuals]
        real = elaborator.obligations(sp.Tuple(*stated)).real if has_operators else ()
        return self._solved([*map(elaborator.closed, stated)], divisors, real)

    @property
    def _objectives(self) -> list[sp.Expr]:
        """The terms that hold a choice: where they have no value, a slope of zero is no optimum."""
        definitions = definitions_of(self.system)
        own = (e for e in self.system.equations if e.name in self.names and e.objective is not None)
        written = (
            definitions.expanded(definitions.written(e.objective), definitions.constants)
            for e in own
        )
        terms = (term for objective in written for term in sp.Add.make_args(objective))
        allowed = {*self.unknowns, *self.system.parameters, *definitions.constants}
        allowed |= symbols(sp.Tuple(*(sp.Tuple(*pair) for pair in self.sides)))
        plain_terms = (term for term in terms if not contains(OPERATORS, term))
        return [
            term for term in plain_terms if self._holds_unknown(term) and symbols(term) <= allowed
        ]

    def _are_parameters(self, used: frozenset[sp.Symbol]) -> bool:
        return all(self.system.by_symbol[symbol].role is Role.PARAMETER for symbol in used)

    def _holds_unknown(self, expression: sp.Basic) -> bool:
        return not symbols(expression).isdisjoint(self.unknowns)

    def _hides_something(self, found: list[tuple[Step, ...]], earlier: tuple[Step, ...]) -> bool:
        """A divisor that is zero in truth, or an implicit equation that may have a closed form."""
        steps = [step for added in found for step in added]
        definitions = definitions_of(self.system)
        unsolved = [residual for step in steps for residual in step.residuals]
        if any(
            symbols(residual) & (definitions.constants - definitions.bulky) for residual in unsolved
        ):
            return True
        divisors = [value for step in steps for value in step.nonzero]
        doubtful = [value for value in divisors if not self._are_parameters(value.free_symbols)]
        if not doubtful:
            return False
        closed = map(self.elaborators.of(earlier).closed, doubtful)
        return any(is_zero(value, definitions.loose.near(value)) for value in closed)

    def _solved(
        self, residuals: list[sp.Expr], divisors: Sequence[sp.Expr] = (), real: Sequence[Fact] = ()
    ) -> list[tuple[Step, ...]]:
        """`real` is what the residuals needed to have a value before they were closed."""
        problem, solver = self._problem(residuals, real), BlockSolver(list(divisors))
        try:
            solutions = solver.solutions(problem.residuals, self.unknowns, problem.domain)
        except NotUniqueError as error:
            raise self._not_unique(error.conditions) from None
        divided = [logic.signed(value, NONZERO) for value in solver.nonzero]
        try:
            found = [self._steps(solution, problem, divided) for solution in solutions]
        except _UnprovedError:  # the equations themselves are always right
            found = [self._steps(BlockSolution(residuals=tuple(problem.residuals)), problem, [])]
        distinct = {(tuple(step.values for step in s), s[0].requires): s for s in found if s}
        return list(distinct.values())

    def _problem(self, residuals: list[sp.Expr], before: Sequence[Fact]) -> _Problem:
        sides = [side for pair in self.sides for side in pair if not contains(Statistic, side)]
        wanted = needs(*sides, *residuals, *self._objectives)
        stated = [*wanted.real, *map(without_fractions, before)]
        outer = definitions_of(self.system).loose.near(*residuals, *self.unknowns)
        forms = ClosedForms(outer.given(*stated, *wanted.regular), finite=False)
        opened = [forms.closed(_written_out_if_short(residual)) for residual in residuals]
        real = [*stated, *forms.convergence]
        defined = [fact for fact in real if logic.mentioned(fact).isdisjoint(self.unknowns)]
        conditions = [fact for fact in real if fact not in defined] + wanted.regular
        domain = forms.domain.given(*forms.convergence)
        return _Problem(opened, outer, domain, defined, conditions)

    def _steps(
        self, solution: BlockSolution, problem: _Problem, divided: list[Fact]
    ) -> tuple[Step, ...]:
        """One solution as steps; none if its conditions cannot hold."""
        try:
            facts = [
                logic.replaced(f, solution.values)
                for f in (*problem.conditions, *divided, *solution.requires)
            ]
            narrowed = problem.domain.given(*facts)
            if logic.FALSE in narrowed.facts:
                return ()
            values = {x: solution.values[x] for x in self.unknowns if x in solution.values}
            if solution.method != "linear" or solution.residuals:
                values = {unknown: tidy(value, narrowed) for unknown, value in values.items()}
            if not solution.residuals and not self._solves(problem.residuals, values, narrowed):
                raise _UnprovedError
            nonzero, requires = _open_conditions(facts, problem.outer)
        except NoValueError:
            return ()
        _, real = _open_conditions(problem.defined, problem.outer)
        implicit = tuple(unknown for unknown in self.unknowns if unknown not in values)
        formulas = tuple(map(without_calls, values.values()))
        step = Step(
            self.names, self.unknowns, nonzero=nonzero, requires=(*real, *requires), defined=real
        )
        if not implicit:
            return (replace(step, values=formulas, method=solution.method),)
        unsolved = tuple(map(without_calls, solution.residuals))
        step = replace(step, unknowns=implicit, residuals=unsolved, method="implicit")
        return (step, Step(self.names, tuple(values), formulas)) if values else (step,)

    def _solves(
        self, residuals: list[sp.Expr], values: dict[sp.Symbol, sp.Expr], domain: Domain
    ) -> bool:
        """Whether putting the values in is proved to give zero."""
        errors = (substituted(residual, values) for residual in residuals)
        left = [logic.signed(error, logic.ZERO) for error in errors if not is_zero(error, domain)]
        return not left or Prover(1)(domain.substituted(values), logic.every(*left)) is not None

    def _not_unique(self, conditions: tuple[Fact, ...]) -> ModelError:
        cause = f"{listed(map(repr, self.names))} {'are' if self.names[1:] else 'is'} dependent"
        if conditions:
            cause += f" where {listed(plain(logic.as_relation(fact)) for fact in conditions)}"
        return ModelError(
            f"There is no unique solution for {listed(self.unknowns)}: {cause}.\n"
            "Replace an equation that follows from the others, or give the unknowns ranges."
        )


def _written_out_if_short(residual: sp.Expr) -> sp.Expr:
    written = written_out(residual)
    is_long = contains(sp.Sum, residual) and written.count_ops() >= LONGEST_EQUATION_WRITTEN_OUT
    return residual if is_long else written


def _open_conditions(
    facts: Sequence[Fact], domain: Domain
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Basic, ...]]:
    """The facts that are not known anyway: factors that must not be zero, and the rest."""
    nonzero, others = [], []
    for fact in logic.conjuncts(logic.every(*facts)):
        if domain.knows(fact):
            continue
        if isinstance(fact, Signed) and fact.signs == NONZERO:
            number, found = factors(fact.value, domain)
            if number == 0:
                raise NoValueError
            nonzero += [without_calls(factor) for factor, _ in found if 0 in domain.signs(factor)]
        else:
            tidied = logic.mapped(fact, lambda value: tidy(value, domain))
            others.append(without_calls(logic.as_relation(tidied)))
    return tuple(dict.fromkeys(nonzero)), tuple(dict.fromkeys(others))
