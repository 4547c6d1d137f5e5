"""What a numeric function has to compute, still as exact sympy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp

from nareken_numeric.recursions import solve_in_stages
from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import ModelError, OutputError, listed
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System, Variable
from nareken_symbolic.core.trees import UnsupportedError, symbols
from nareken_symbolic.elaborate.elaborator import Obligations
from nareken_symbolic.elaborate.region import Kind, Limitation
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula

Outputs: TypeAlias = Formula | Sequence[Formula] | Mapping[Any, Formula]
"""One quantity, a list of them, or a mapping from names to quantities."""


@dataclass(frozen=True)
class Condition:
    """A relation in closed form that holds on the domain, and what to say where it fails."""

    relation: sp.Basic
    problem: str


@dataclass(frozen=True)
class Formulas:
    """Named quantities of a model, and their closed forms."""

    system: System
    quantities: tuple[tuple[str, sp.Expr], ...]

    @classmethod
    def of(
        cls,
        system: System,
        outputs: Outputs,
        derivatives: Formula | Sequence[Formula] = (),
        elasticities: Formula | Sequence[Formula] = (),
    ) -> "Formulas":
        levels = _named(outputs, system)
        quantities = list(levels)
        for by in (inputs.direction(by, system) for by in inputs.several(derivatives)):
            quantities += [(f"d{name}_d{by}", Total(of, by)) for name, of in levels]
        for by in (inputs.parameter(by, system) for by in inputs.several(elasticities)):
            quantities += [(f"elasticity_{n}_{by}", Total(of, by) * by / of) for n, of in levels]
        return cls(system, tuple(dict.fromkeys(quantities)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Formulas, (replace(self.system), self.quantities)

    @cached_property
    def solution(self) -> Solution:
        """Of the model in which each function has the formula that the calibration gives it."""
        bodies = {name: s for name, s in self.system.calibration if isinstance(s, sp.Lambda)}
        functions = (replace(f, body=bodies.get(f.name, f.body)) for f in self.system.functions)
        system = replace(self.system, functions=tuple(functions))
        return solve_in_stages(system, [quantity for _, quantity in self.quantities])

    @cached_property
    def outputs(self) -> tuple[sp.Expr, ...]:
        return tuple(self.value(quantity) for _, quantity in self.quantities)

    @property
    def implicit(self) -> tuple[Step, ...]:
        return self.solution.implicit

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """The domain, apart from ranges of inputs, and from poles, which may be removable."""
        each = [
            [x for x in branch.region.limitations if x.kind not in (Kind.EQUATION, Kind.REGULAR)]
            for branch in self.solution.branches
        ]
        shared = [x for x in each[0] if all(x in limitations for limitations in each)]
        stated = [(x.fact, _problem(x)) for x in shared]
        cases = (logic.every(*(x.fact for x in found if x not in shared)) for found in each)
        stated.append((logic.either(*cases), "No solution meets the ranges and assumptions"))
        return tuple(Condition(_relation(fact), problem) for fact, problem in stated)

    def value(self, quantity: sp.Expr, closed: sp.Expr | None = None) -> sp.Expr:
        """In parameters, implicit unknowns and functions with no formula; nan where it has none.

        A closed form may have a value where the quantity does not, as that of a sum that diverges.
        `closed` is one to use in place of the solver's.
        """
        closed = self.solution.closed(quantity) if closed is None else closed
        cases = [_hidden_needs(quantity, closed, branch) for branch in self.solution.branches]
        exists = _relation(logic.mapped(logic.either(*cases), sp.together))
        return closed if exists is sp.true else sp.Piecewise((closed, exists), (sp.nan, True))

    def parameters_of(self, expression: sp.Basic) -> set[sp.Symbol]:
        """The parameters that a closed form depends on, also through implicit unknowns."""
        return self.symbols_of(expression) & set(self.system.parameters)

    def symbols_of(self, expression: sp.Basic) -> set[sp.Symbol]:
        found = set(symbols(expression))
        for step in reversed(self.implicit):
            if found & set(step.unknowns):
                found |= symbols(sp.Tuple(*step.residuals))
        return found


def _hidden_needs(quantity: sp.Expr, closed: sp.Expr, branch: Branch) -> logic.Fact:
    """What the quantity needs to be real, beyond what its closed form and the ranges ensure."""
    elaborator, obligations = branch.region.elaborator, Obligations()
    try:
        elaborator.closed(quantity, obligations)
        evident = needs(with_calls(closed), may_be_whole=True).real
    except UnsupportedError as error:
        if not elaborator.definitions.expanded(elaborator.definitions.written(quantity)).has(sp.oo):
            return logic.TRUE  # Nothing can diverge, and lowering knows more functions.
        raise OutputError(
            f"Cannot tell where {str(quantity)[:60]} converges: {error}.\n"
            "Write it with other functions."
        ) from None
    hidden = (fact for fact in obligations.needs.real if fact not in evident)
    return logic.every(*(fact for fact in hidden if not elaborator.definitions.ranges.knows(fact)))


def _relation(fact: logic.Fact) -> sp.Basic:
    return logic.as_relation(logic.mapped(fact, without_calls))


def _problem(limitation: Limitation) -> str:
    if limitation.kind is Kind.DECLARED:
        return f"The assumption {limitation.label} does not hold"
    return f"No value of {listed(limitation.unknowns)} meets {limitation.label}"


def range_problem(variable: Variable) -> str:
    kind = "the whole numbers in its range" if variable.integer else "its range"
    return f"{variable.name} lies outside {kind} {variable.range}"


def root_problem(step: Step) -> str:
    return f"No solution for {listed(step.unknowns)} was found in the declared range"


def ambiguity_problem(step: Step) -> str:
    return f"The declared range is too wide: it holds several solutions for {listed(step.unknowns)}"


def is_single(outputs: object) -> bool:
    return isinstance(outputs, str | sp.Basic) or not isinstance(outputs, Iterable)


def _named(outputs: Outputs, system: System) -> list[tuple[str, sp.Expr]]:
    if isinstance(outputs, Mapping):
        named = [(str(name), inputs.as_expression(q, system)) for name, q in outputs.items()]
    else:
        quantities = [inputs.as_expression(output, system) for output in inputs.several(outputs)]
        named = [(str(q) if q.is_Symbol else f"output_{n}", q) for n, q in enumerate(quantities, 1)]
    if not named:
        raise ModelError("There is nothing to compute.\nList the outputs, such as [p, R].")
    return named
