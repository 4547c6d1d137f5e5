"""Formulas for a model's quantities that are accurate in doubles."""

from collections.abc import Hashable
from functools import cache

import sympy as sp

from nareken_numeric.closed_forms import ClosedForms
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.bounds import bounds
from nareken_numeric.lowering.derivatives import derivative
from nareken_numeric.lowering.singularities import stabilised
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.trees import (
    contains,
    is_rational_function,
    rewritten,
    size,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.solve.jacobians import Tangents, with_edges, without_edges
from nareken_symbolic.solve.stages import Provided, Stages, unfolded_size

LARGEST_FACTORED = 100  # symbols and numbers
LARGEST_PUT_IN = 40


class StableForms:
    """`of` gives a quantity in the parameters and these `stages`."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas, self._system = formulas, formulas.system
        self._real_parameters = {s for s in formulas.system.parameters if not s.is_integer}
        self.of = cache(self._of)
        self._regular_shapes: set[Hashable] = set()
        self._short: dict[sp.Basic, sp.Expr] = {}
        _ = formulas.outputs, formulas.conditions  # their derivatives add stages
        sizes: dict[sp.Basic, int] = {}
        stages = formulas.stages.in_order
        for stage in (stage for stage in stages if stage.formula is not None):
            sizes[stage.unknowns[0]] = unfolded_size(stage.formula, sizes)
            if sizes[stage.unknowns[0]] <= LARGEST_PUT_IN:
                self._short[stage.unknowns[0]] = self._opened(stage.formula)
        self.stages = Stages(
            stage.mapped(self._smooth if stage.residuals else self._stable) for stage in stages
        )
        self._tangents = Tangents(self.stages, derivative)

    def _of(self, quantity: sp.Expr, for_derivative: bool = False) -> sp.Expr:
        """Singularities go before differentiating, which would deepen and entangle them."""
        if (closed := self._formulas.closed) is None:
            return self._stable(self._formulas.value(quantity))
        derivatives: dict[sp.Dummy, sp.Expr] = {}
        level = self._set_aside(quantity, derivatives)
        form = self._cancelled(level, closed)
        form = closed.value(level, with_edges(form) if for_derivative else form)
        return rewritten(stabilised(form, self._system, for_derivative), derivatives.get)

    def _smooth(self, residual: sp.Expr) -> sp.Expr:
        return self._stable(residual, for_derivative=True)

    def _stable(self, formula: sp.Expr, for_derivative: bool = False) -> sp.Expr:
        """A singularity may cancel between a formula and the short ones that it uses."""
        if bounds(self._system).is_polynomial(formula):
            return formula
        opened = self._opened(formula)
        shape = self._shape(opened, {})
        if shape in self._regular_shapes:
            return formula
        stable = stabilised(opened, self._system, for_derivative)
        if stable == opened:
            self._regular_shapes.add(shape)
        return formula if stable == opened else stable

    def _shape(self, part: sp.Basic, seen: dict[sp.Basic, int]) -> Hashable:
        """The same for all steps of a recursion, which differ only in their symbols."""
        if not part.is_Symbol:
            return (part.func, *(self._shape(a, seen) for a in part.args)) if part.args else part
        bounds = self._system.by_symbol[part].range if part in self._system.by_symbol else None
        return seen.setdefault(part, len(seen)), part.is_integer, bounds

    def _opened(self, formula: sp.Expr) -> sp.Expr:
        used = {x: self._short[x] for x in sorted_symbols(formula) if x in self._short}
        return substituted(formula, used) if used and not contains(At, formula) else formula

    def _cancelled(self, quantity: sp.Expr, forms: ClosedForms) -> sp.Expr:
        """The closed form; a ratio of polynomials is factored if terms then drop out."""
        solution = forms.solution
        closed = solution.closed(quantity)
        is_plain = size(closed) <= LARGEST_FACTORED and is_rational_function(closed)
        if solution.branches[1:] or not is_plain or not _additions(closed):
            return closed
        factored = without_calls(solution.branches[0].region.elaborator.simplified(quantity))
        is_better = size(factored) <= size(closed) and _additions(factored) < _additions(closed)
        return factored if is_better else closed

    def _set_aside(self, part: sp.Expr, derivatives: dict[sp.Dummy, sp.Expr]) -> sp.Expr:
        """The part with a new symbol for each derivative."""
        definitions = self._formulas.system.definitions
        if part in definitions and definitions[part].has(Total):
            return self._set_aside(definitions[part], derivatives)
        if isinstance(part, Total) and symbols(part.args[1]) <= self._real_parameters:
            of, direction = part.args
            symbol = sp.Dummy(real=True)
            slope = without_edges(self._tangents.rate(self.of(of, for_derivative=True), direction))
            is_total = bounds(self._system).has_value(self.of(of))
            derivatives[symbol] = slope if is_total else Provided(slope, self.of(of))
            return symbol
        if part.is_Add or part.is_Mul or part.is_Pow:
            arguments = tuple(self._set_aside(argument, derivatives) for argument in part.args)
            return part if arguments == part.args else part.func(*arguments)
        return part


def _additions(formula: sp.Expr) -> int:
    return sum(len(part.args) - 1 for part in formula.atoms(sp.Add))
