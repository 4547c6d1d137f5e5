"""Closed forms in a paper's own shorthand: its definitions in place of its parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra.normal import product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Ratio, coefficients, composed, factorised, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import degree, is_rational_function, size, symbols
from nareken_symbolic.elaborate.definitions import definitions_of

_BEAM = 2
_LONGEST, _HIGHEST, _MOST_NAMES = 500, 40, 16
_State = tuple[Ratio, ...]
"""The expression, then `formula - name` for each definition still to try, in the same atoms."""


@lru_cache(maxsize=2000)
def in_shorthand(
    system: System, closed: sp.Expr, avoiding: frozenset[sp.Symbol] = frozenset()
) -> sp.Expr:
    """The shortest form that a search finds; it equals the closed form wherever both exist."""
    if size(closed) > _LONGEST or degree(closed) > _HIGHEST or not closed.args:
        return closed
    definitions = definitions_of(system)
    names = [
        name
        for name in definitions.formulas
        if name in definitions.constants - definitions.bulky - avoiding
    ]
    formulas = {
        name: definitions.expanded(definitions.formulas[name], definitions.bulky) for name in names
    }
    usable = {n: f for n, f in formulas.items() if symbols(f) & symbols(closed) and size(f) < 40}
    domain = replace(definitions.loose)
    try:
        plain = closed if is_rational_function(closed) else tidy(closed, domain.near(closed))
        usable = dict(list(usable.items())[:_MOST_NAMES])
        ring = Ring([plain, *usable, *usable.values()], domain)
        best = product(*ring.factors(_searched(ring, plain, usable)), domain)
    except (NoValueError, UnsupportedError):
        return closed
    whole = {formula: name for name, formula in formulas.items() if formula.args}
    return min((best, best.xreplace(whole), plain.xreplace(whole)), key=size)


def _searched(ring: Ring, expression: sp.Expr, formulas: dict[sp.Symbol, sp.Expr]) -> Ratio:
    # Gross rates such as R = 1 + r pay off only together, so they are tried as one move.
    names = sorted(formulas, key=lambda name: len(symbols(formulas[name])) > 1)
    simple = sum(len(symbols(formula)) == 1 for formula in formulas.values())
    start = (ring.ratio(expression), *(ring.ratio(formulas[n]) - ring.ratio(n) for n in names))
    together = start
    for name in names[:simple]:
        together = next(_moves(ring, together, name), _skipped(together))
    beam = [_measured((start[0], *start[1 + simple :])), _measured(together)]
    for name in names[simple:]:
        moved = [_measured(new) for _, state in beam for new in _moves(ring, state, name)]
        # A move may lengthen the form before the next one shortens it, so the best moves stay too.
        beam = [*_shortest([(n, _skipped(state)) for n, state in beam]), *_shortest(moved)]
    _, (best, *_) = _shortest(beam)[0]
    return best


def _moves(ring: Ring, state: _State, name: sp.Symbol) -> Iterator[_State]:
    """Solve the next definition for a symbol in which it is linear, and put that in."""
    expression, definition, *later = state
    present = {*used(expression.top), *used(expression.bottom)}
    for position in used(definition.top):
        atom = ring.atom(position)
        is_wanted = position in present or len(used(definition.top)) == 2
        if (
            is_wanted
            and atom.is_Symbol
            and atom != name
            and definition.top.degrees()[position] == 1
        ):
            split = coefficients(definition.top, [position])
            value = -Ratio.of(split.get((0,), definition.top * 0)) / Ratio.of(split[1,])
            yield tuple(composed(ratio, position, value) for ratio in (expression, *later))


def _skipped(state: _State) -> _State:
    return (state[0], *state[2:])


def _measured(state: _State) -> tuple[int, _State]:
    """With the number of letters in the factored expression."""
    factors = [f for part in (state[0].top, state[0].bottom) for f, _ in factorised(part)[1]]
    return sum(max(1, sum(map(bool, powers))) for f in factors for powers in f.monoms()), state


def _shortest(measured: Sequence[tuple[int, _State]]) -> list[tuple[int, _State]]:
    return sorted(measured, key=lambda pair: pair[0])[:_BEAM]
