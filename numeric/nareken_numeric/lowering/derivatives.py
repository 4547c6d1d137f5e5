"""Derivatives of formulas from which singularities were removed."""

from collections.abc import Sequence
from functools import lru_cache

import sympy as sp

from nareken_numeric.lowering.tails import Guarded
from nareken_symbolic.algebra import calculus
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.trees import UnsupportedError, rewritten, sorted_symbols


@lru_cache(maxsize=1024)
def derivative(expression: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """Each Guarded passes through the chain rule as an unspecified function of its symbols."""
    guards: dict[str, Guarded] = {}

    def hidden(part: sp.Basic) -> sp.Expr | None:
        if not isinstance(part, Guarded):
            return None
        guards[name := f"guard {len(guards)}"] = part
        return Call.of(name, *sorted_symbols(part))

    def restored(part: sp.Basic) -> sp.Expr | None:
        if not (isinstance(part, Call) and part.name in guards):
            return None
        if not any(part.orders):
            return guards[part.name]
        near, far, *sizes = guards[part.name].args
        return Guarded(derivative(near, symbol), derivative(far, symbol), *sizes)

    try:
        slope = calculus.derivative(calculus.with_calls(rewritten(expression, hidden)), symbol)
    except UnsupportedError as error:
        raise OutputError(f"Cannot differentiate by {symbol}: {error}.") from None
    return without_calls(rewritten(slope, restored))


def total_derivative(closed: sp.Expr, direction: sp.Expr, implicit: Sequence[Step]) -> sp.Expr:
    """By the implicit function theorem, one step after another."""
    rates = {symbol: direction.diff(symbol) for symbol in sorted_symbols(direction)}

    def change(expression: sp.Expr) -> sp.Expr:
        return sp.Add(*(derivative(expression, s) * rate for s, rate in rates.items()))

    for step in implicit:
        slopes = sp.Matrix([[derivative(r, u) for u in step.unknowns] for r in step.residuals])
        pushes = [-change(residual) for residual in step.residuals]
        rates.update(zip(step.unknowns, _by_cramer(slopes, pushes), strict=True))
    return change(closed)


def _by_cramer(matrix: sp.Matrix, right: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The solution of a linear system, with no pivot that might be zero."""
    letters = matrix.applyfunc(lambda entry: entry if entry.is_number else sp.Dummy())
    entries = dict(zip(letters, matrix, strict=True))
    solution = letters.adjugate("laplace") * sp.Matrix(right)
    return [(part / letters.det("laplace")).xreplace(entries) for part in solution]
