"""What a numeric function has to compute, still as exact sympy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic import declaring
from nareken_symbolic.declaring import Formula
from nareken_symbolic.errors import ModelError
from nareken_symbolic.operators import Total
from nareken_symbolic.solution import Solution, Step
from nareken_symbolic.solving.solver import solve
from nareken_symbolic.system import Role, System, Variable, applied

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
        for by in (declaring.direction(by, system) for by in _several(derivatives)):
            quantities += [(f"d{name}_d{by}", Total(of, by)) for name, of in levels]
        for by in (declaring.parameter(by, system) for by in _several(elasticities)):
            quantities += [(f"elasticity_{n}_{by}", Total(of, by) * by / of) for n, of in levels]
        return cls(system, tuple(dict.fromkeys(quantities)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Formulas, (replace(self.system), self.quantities)

    @cached_property
    def solution(self) -> Solution:
        return solve(self.system)

    @cached_property
    def outputs(self) -> tuple[sp.Expr, ...]:
        return tuple(self.closed(quantity) for _, quantity in self.quantities)

    @cached_property
    def implicit(self) -> tuple[Step, ...]:
        return tuple(
            replace(step, residuals=tuple(map(self.closed, step.residuals)))
            for step in self.solution.implicit
        )

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """The domain, apart from the ranges of the parameters."""
        stated = [
            (assumption.relation, f"The assumption {assumption.relation} does not hold")
            for assumption in self.system.assumptions
            if not assumption.for_all
        ]
        stated += [
            (relation, f"The model gives {variable.name} no value in its range {variable.range}")
            for variable in self.system.variables
            if variable.role in (Role.UNKNOWN, Role.DEFINITION)
            for relation in variable.range.relations(variable.symbol)
        ]
        if len(self.solution.branches) == 1:
            stated += [
                (relation, f"The equations have no solution unless {relation}")
                for step in self.solution.branches[0].steps
                for relation in step.requires
            ]
        return tuple(Condition(self.closed(relation), problem) for relation, problem in stated)

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """The expression in parameters, implicit unknowns and functions with no formula."""
        expression = expression.replace(Total, self._closed_total)
        expression = self.solution.closed(expression)
        bodies = {
            n: body for n, body in self.system.settings.items() if isinstance(body, sp.Lambda)
        }
        if not any(call.name in bodies for call in expression.atoms(AppliedUndef)):
            return expression
        expression = expression.replace(
            lambda part: isinstance(part, AppliedUndef) and part.name in bodies,
            lambda call: applied(bodies[call.name], call.args),
        ).replace(
            lambda part: isinstance(part, sp.Derivative | sp.Subs),
            lambda part: part.doit(deep=False),
        )
        return self.closed(expression)

    def parameters_of(self, expression: sp.Basic) -> set[sp.Symbol]:
        """The parameters that a closed form depends on, also through implicit unknowns."""
        symbols = set(expression.free_symbols)
        for step in reversed(self.implicit):
            if symbols & set(step.unknowns):
                symbols |= sp.Tuple(*step.residuals).free_symbols
        return symbols & set(self.system.parameters)

    def _closed_total(self, of: sp.Expr, direction: sp.Expr) -> sp.Expr:
        return total_derivative(self.closed(of), direction, self.implicit)


def total_derivative(closed: sp.Expr, direction: sp.Expr, implicit: Sequence[Step]) -> sp.Expr:
    """By the implicit function theorem, one step after another."""
    rates = {symbol: direction.diff(symbol) for symbol in direction.free_symbols}

    def change(expression: sp.Expr) -> sp.Expr:
        return sp.Add(*(derivative(expression, s) * rate for s, rate in rates.items()))

    for step in implicit:
        slopes = sp.Matrix([[derivative(r, u) for u in step.unknowns] for r in step.residuals])
        pushes = [-change(residual) for residual in step.residuals]
        rates.update(zip(step.unknowns, _by_cramer(slopes, pushes), strict=True))
    return change(closed)


def range_problem(variable: Variable) -> str:
    kind = "the whole numbers in its range" if variable.integer else "its range"
    return f"{variable.name} lies outside {kind} {variable.range}"


def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative of a real function, away from its jumps."""
    # sympy differentiates Abs as a function of a complex number unless it can tell otherwise.
    real = expression.replace(sp.Abs, _RealAbs).replace(
        lambda part: isinstance(part, sp.floor | sp.ceiling | sp.sign | sp.Heaviside), _Flat
    )
    return real.diff(symbol).replace(_Flat, lambda part: part).replace(_RealAbs, sp.Abs)


class _RealAbs(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.sign(self.args[0])


class _Flat(sp.Function):
    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


def _by_cramer(matrix: sp.Matrix, right: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The solution of a linear system, with no pivot that might be zero."""
    letters = matrix.applyfunc(lambda entry: entry if entry.is_number else sp.Dummy())
    entries = dict(zip(letters, matrix, strict=True))
    solution = letters.adjugate("laplace") * sp.Matrix(right)
    return [(part / letters.det("laplace")).xreplace(entries) for part in solution]


def is_single(outputs: object) -> bool:
    return isinstance(outputs, str | sp.Basic) or not isinstance(outputs, Iterable)


def _several(items: Any) -> tuple[Any, ...]:
    return (items,) if is_single(items) else tuple(items)


def _named(outputs: Outputs, system: System) -> list[tuple[str, sp.Expr]]:
    if isinstance(outputs, Mapping):
        named = [(str(name), declaring.as_expression(q, system)) for name, q in outputs.items()]
    else:
        quantities = [declaring.as_expression(output, system) for output in _several(outputs)]
        named = [(str(q) if q.is_Symbol else f"output_{n}", q) for n, q in enumerate(quantities, 1)]
    if not named:
        raise ModelError("There is nothing to compute.\nList the outputs, such as [p, R].")
    return named
