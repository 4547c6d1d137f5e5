"""Formulas to try for functions that have to meet equations at every argument."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative, with_functions
from nareken_symbolic.algebra.normal import factored
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import contains, fresh, nodes, substituted, symbols
from nareken_symbolic.domains.domain import Domain

Bodies = dict[str, sp.Lambda]
Equation = tuple[sp.Expr, sp.Symbol]
"""What is zero for all values of the symbol."""


def solved_functions(domain: Domain, curves: Sequence[sp.Expr], x: sp.Symbol) -> Iterator[Bodies]:
    """Each equation gives one function, once others have been given one of the curves in x."""
    own = (u for u in domain.theory.universals if u.is_equation and len(u.running) == 1)
    equations = [(logic.values(u.fact)[0], next(iter(u.running))) for u in own]
    plain = Domain({s: span for s, span in domain.box.items() if s.is_Symbol})

    def extended(bodies: Bodies) -> Iterator[Bodies]:
        left = [(with_functions(residual, bodies), t) for residual, t in equations]
        if not (left := [pair for pair in left if contains(Call, pair[0])]):
            yield bodies
            return
        residual, t = min(left, key=lambda pair: len({call.name for call in _calls(pair[0])}))
        outer, *others = dict.fromkeys(call.name for call in reversed(_calls(residual)))
        if others:
            outer = next((c.name for c in _calls(residual) if c.arguments != (t,)), outer)
            for curve in curves:
                yield from extended(bodies | {outer: sp.Lambda(x, curve)})
            return
        with suppress(NoValueError, UnsupportedError):
            ranged = plain.with_variable(
                y := fresh("y", [*plain.box, t]), domain.theory.range(Call.of(outer, t))
            )
            for formula in _solutions(residual, Call.of(outer, t), y, ranged.about(t)):
                yield from extended(bodies | {outer: sp.Lambda(x, substituted(formula, {t: x}))})

    return extended({})


def _calls(residual: sp.Expr) -> list[Call]:
    return [node for node in nodes(residual) if isinstance(node, Call)]


def _solutions(residual: sp.Expr, level: Call, y: sp.Symbol, domain: Domain) -> list[sp.Expr]:
    """Of an equation in the level alone, or of f' = a f + b with constants a and b."""
    (t,), slope = level.arguments, level.differentiated(0)
    if not set(_calls(residual)) <= {level, slope}:
        return []
    if not residual.has(slope):
        return [root.value for root in isolate(substituted(residual, {level: y}), y, domain) or ()]
    rate = sp.Symbol(f"{y}'", real=True)
    residual = substituted(residual, {level: y, slope: rate})
    for root in isolate(residual, rate, domain.about(rate)) or ():
        a = factored(derivative(root.value, y), domain)
        b = factored(root.value - a * y, domain)
        if symbols(sp.Tuple(a, b)).isdisjoint({t, y}):
            return [1 + b * t if a == 0 else side * sp.exp(a * t) - b / a for side in (1, -1)]
    return []
