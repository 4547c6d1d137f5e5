"""Derivatives of formulas from which singularities were removed."""

from functools import lru_cache

import sympy as sp

from nareken_numeric.lowering.tails import Guarded
from nareken_symbolic.algebra import calculus
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import OutputError, UnsupportedError
from nareken_symbolic.core.trees import rewritten, sorted_symbols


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
