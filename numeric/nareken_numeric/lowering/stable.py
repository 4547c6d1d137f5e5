"""Closed forms of a model's quantities that are accurate in doubles."""

from functools import cache, partial

import sympy as sp

from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.derivatives import total_derivative
from nareken_numeric.lowering.signs import LARGEST_FORMULA
from nareken_numeric.lowering.singularities import stabilised
from nareken_numeric.lowering.tails import Provided
from nareken_numeric.recursions import with_formulas
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import contains, is_rational_function, rewritten, size, symbols


class StableForms:
    """Singularities are removed before differentiating, which would deepen and entangle them."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._real_parameters = {s for s in formulas.system.parameters if not s.is_integer}
        self.of = cache(self._of)
        smooth = partial(stabilised, system=formulas.system, for_derivative=True)
        self.implicit = tuple(with_formulas(step, smooth) for step in formulas.implicit)

    def _of(self, quantity: sp.Expr, for_derivative: bool = False) -> sp.Expr:
        derivatives: dict[sp.Dummy, sp.Expr] = {}
        level = self._set_aside(quantity, derivatives)
        closed = self._formulas.value(level, self._cancelled(level))
        return rewritten(stabilised(closed, self._formulas.system, for_derivative), derivatives.get)

    def _cancelled(self, quantity: sp.Expr) -> sp.Expr:
        """The closed form; a ratio of polynomials is factored if terms then drop out."""
        solution = self._formulas.solution
        closed = solution.closed(quantity)
        is_plain = size(closed) <= LARGEST_FORMULA and is_rational_function(closed)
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
            level = self.of(of, for_derivative=True)
            slope = total_derivative(level, direction, self.implicit)
            may_lack_value = contains((sp.Piecewise, sp.log), level)
            derivatives[symbol] = Provided(slope, self.of(of)) if may_lack_value else slope
            return symbol
        if part.is_Add or part.is_Mul or part.is_Pow:
            arguments = tuple(self._set_aside(argument, derivatives) for argument in part.args)
            return part if arguments == part.args else part.func(*arguments)
        return part


def _additions(formula: sp.Expr) -> int:
    return sum(len(part.args) - 1 for part in formula.atoms(sp.Add))
