"""What a numeric function has to compute, still as exact sympy."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

import sympy as sp

from nareken_numeric.closed_forms import ClosedForms, Condition
from nareken_symbolic.check.paths.computing import ordinary
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.system import Input, System, Variable
from nareken_symbolic.core.trees import contains, sorted_symbols
from nareken_symbolic.elaborate.calibrated_functions import require_fit
from nareken_symbolic.solve.stages import Stage, Stages
from nareken_symbolic.solve.staging import Staging, needs_closed_form, staging, with_settings
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula

Outputs: TypeAlias = Formula | Sequence[Formula] | Mapping[Any, Formula]
"""One quantity, a list of them, or a mapping from names to quantities."""


@dataclass(frozen=True)
class Formulas:
    """Named quantities of a model, as formulas in its parameters and its `stages`.

    A small model is solved in closed form. A large one is computed as it is written.
    """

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
        named = named_quantities(system, outputs, derivatives, elasticities)
        if system.dynamics or contains(Stable, *(quantity for _, quantity in named)):
            system, plain = ordinary(system, [quantity for _, quantity in named])
            return cls(system, tuple((n, x) for (n, _), x in zip(named, plain, strict=True)))
        return cls(system, tuple(named))

    def __reduce__(self) -> tuple[Any, ...]:
        return Formulas, (replace(self.system), self.quantities)

    @cached_property
    def closed(self) -> ClosedForms | None:
        """None if the model is computed as it is written."""
        if self._staging and self._staging.is_large and self._can_be_staged:
            return None
        closed = ClosedForms(self._calibrated)
        needs_two_roots = closed.solution.implicit and self._can_be_staged and self._has_moves
        return None if needs_two_roots else closed

    @cached_property
    def stages(self) -> Stages:
        if self.closed is None:
            return self._staged.stages
        steps = self.closed.solution.implicit
        return Stages(Stage(step.unknowns, residuals=step.residuals) for step in steps)

    @cached_property
    def blocks(self) -> list[Stage]:
        """Those that give unknowns of the model."""
        behind = self.stages.behind(self.system.unknowns)
        return [stage for stage in behind if stage.residuals]

    @cached_property
    def outputs(self) -> tuple[sp.Expr, ...]:
        return tuple(self.value(quantity) for _, quantity in self.quantities)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """The domain, apart from ranges of inputs, and from poles, which may be removable."""
        return self.closed.conditions if self.closed else tuple(self._conditions_as_written())

    def value(self, quantity: sp.Expr) -> sp.Expr:
        return self.closed.value(quantity) if self.closed else self._staged.formula(quantity)

    def is_needed(self, symbol: sp.Symbol) -> bool:
        """Whether an output rests on this parameter, or on this unknown of a block."""
        return bool(self._needed & self.stages.bits([symbol]))

    def parameters_of(self, expression: sp.Basic, most: int | None = None) -> list[sp.Symbol]:
        """The parameters that a formula rests on, also through the stages."""
        if expression in self._bits:
            return [expression]
        reach = self.stages.reach(expression)
        return list(islice((x for x, bit in self._bits.items() if reach & bit), most))

    def optional_in(self, expression: sp.Basic) -> list[sp.Symbol]:
        """Those of its parameters that may lack a value, because no output needs them."""
        return [x for x in self._optional if self.stages.reach(expression) & self._bits[x]]

    def conditions_on(self, block: Stage) -> list[Condition]:
        """Those that can rule out a root: they rest on it, and on no later search."""
        relations = (condition.relation for condition in self.conditions)
        deciding = set(self.stages.deciding(self.stages[block.unknowns[0]], relations))
        return [condition for condition in self.conditions if condition.relation in deciding]

    def conditions_moved_by(self, parameters: Sequence[sp.Symbol]) -> list[Condition]:
        return [c for c in self.conditions if self.stages.is_moved_by(c.relation, parameters)]

    @cached_property
    def _calibrated(self) -> System:
        require_fit(self.system, self.system.calibration)
        return with_settings(self.system, self.system.settings)

    @cached_property
    def _staging(self) -> Staging | None:
        return staging(self._calibrated)

    @property
    def _staged(self) -> Staging:
        assert self._staging is not None
        return self._staging

    @cached_property
    def _parts_as_written(self) -> list[sp.Basic] | None:
        """All formulas behind the quantities; None if they have no meaning without closed forms."""
        if self._staging is None:
            return None
        try:
            formulas = [self._staged.formula(quantity) for _, quantity in self.quantities]
            formulas += [relation for relation, _ in self._staged.conditions]
        except UnsupportedError:
            return None
        behind = self._staged.stages.behind([*sorted_symbols(*formulas), *self.system.unknowns])
        return [*formulas, *(part for stage in behind for part in stage.parts)]

    @property
    def _can_be_staged(self) -> bool:
        parts = self._parts_as_written
        return parts is not None and not any(map(needs_closed_form, parts))

    @property
    def _has_moves(self) -> bool:
        return contains(At, *self._parts_as_written or ())

    @cached_property
    def _needed(self) -> int:
        return self.stages.reach(sp.Tuple(*self.outputs))

    @cached_property
    def _bits(self) -> dict[sp.Symbol, int]:
        return {x: self.stages.bits([x]) for x in self.system.parameters}

    @cached_property
    def _optional(self) -> list[sp.Symbol]:
        lacking = (x for x in self._bits if not isinstance(self.system.settings.get(x.name), Input))
        return [x for x in lacking if not self.is_needed(x)]

    def _conditions_as_written(self) -> Iterator[Condition]:
        for variable in self._staged.ranged:
            stage = self.stages[variable.symbol]
            if not stage.residuals or self.stages.is_linear(stage):  # a search keeps to the range
                yield Condition(variable.symbol, range_problem(variable), variable)
        for relation, text in self._staged.assumptions:
            yield Condition(relation, f"The assumption {text} does not hold")


def range_problem(variable: Variable) -> str:
    kind = "the whole numbers in its range" if variable.integer else "its range"
    return f"{variable.name} lies outside {kind} {variable.range}"


def root_problem(step: Stage) -> str:
    return f"No solution for {listed(step.unknowns)} was found in the declared range"


def ambiguity_problem(step: Stage) -> str:
    return f"The declared range is too wide: it holds several solutions for {listed(step.unknowns)}"


def named_quantities(
    system: System,
    outputs: Outputs,
    derivatives: Formula | Sequence[Formula],
    elasticities: Formula | Sequence[Formula],
) -> list[tuple[str, sp.Expr]]:
    levels = _named(outputs, system)
    quantities = list(levels)
    for by in (inputs.direction(by, system) for by in inputs.several(derivatives)):
        quantities += [(f"d{name}_d{by}", Total(of, by)) for name, of in levels]
    for by in (inputs.parameter(by, system) for by in inputs.several(elasticities)):
        quantities += [(f"elasticity_{n}_{by}", Total(of, by) * by / of) for n, of in levels]
    return list(dict.fromkeys(quantities))


def is_single(outputs: object) -> bool:
    return isinstance(outputs, str | sp.Basic) or not isinstance(outputs, Iterable)


def _named(outputs: Outputs, system: System) -> list[tuple[str, sp.Expr]]:
    if isinstance(outputs, Mapping):
        named = [(str(name), inputs.as_expression(q, system)) for name, q in outputs.items()]
    else:
        quantities = [inputs.as_expression(output, system) for output in inputs.several(outputs)]
        named = [(_name(q, system) or f"output_{n}", q) for n, q in enumerate(quantities, 1)]
    if not named:
        raise ModelError("There is nothing to compute.\nList the outputs, such as [p, R].")
    return named


def _name(quantity: sp.Expr, system: System) -> str:
    """That of a symbol; F for the path F(t), and F_10 for F(10)."""
    if system.dynamics is None or getattr(quantity, "name", "") not in system.paths:
        return str(quantity) if quantity.is_Symbol else ""
    date = quantity.args[0]
    if date == system.dynamics.time:
        return str(quantity.name)
    return f"{quantity.name}_{date}" if date.is_Integer and date >= 0 else ""
