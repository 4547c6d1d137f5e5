"""Closed forms in a paper's own shorthand: its definitions in place of its parameters."""

from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra.normal import normal_forms, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Ratio, coefficients, used
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    is_rational_function,
    size,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.solving.writing import Writer, writer
from nareken_symbolic.system import System, substituted

_BEAM = 2
_LONGEST = 400
_Moves = tuple[tuple[sp.Symbol, sp.Expr], ...]


@lru_cache(maxsize=2000)
def in_shorthand(system: System, closed: sp.Expr, avoiding: frozenset[sp.Symbol]) -> sp.Expr:
    """The shortest form that a search finds; it equals the closed form wherever both exist."""
    words = writer(system)
    try:
        return _searched(words, closed, avoiding) if size(closed) <= _LONGEST else closed
    except (NoValueError, UnsupportedError):
        return closed


def _searched(words: Writer, closed: sp.Expr, avoiding: frozenset[sp.Symbol]) -> sp.Expr:
    names = [s for s in words.definitions if s in words.constants and s not in avoiding]
    formulas = {name: words.expanded(words.definitions[name], words.bulky) for name in names}
    start = tidy(closed, words.loose.near(closed))
    usable = [n for n in names if n not in words.bulky and symbols(formulas[n]) & symbols(start)]
    # Gross rates such as R = 1 + r pay off only together, so they are tried as one move.
    simple = [name for name in usable if len(symbols(formulas[name])) == 1]
    together: _Moves = ()
    for name in simple:
        together += next(iter(_inversions(words, name, _moved(formulas[name], together))), ())
    beam = {(): start, together: _short(words, _moved(start, together))}
    for name in (name for name in usable if name not in simple):
        options = dict(beam)
        for moves, form in beam.items():
            for move in _inversions(words, name, _moved(formulas[name], moves)):
                if move[0][0] in symbols(form):
                    options[moves + move] = _short(words, _moved(form, move))
        ranked = sorted(options, key=lambda moves: (size(options[moves]), -len(moves)))
        beam = {moves: options[moves] for moves in (*ranked[:_BEAM], max(ranked, key=len))}
    best = min(beam.values(), key=size)
    whole = {formulas[name]: name for name in names if formulas[name].args}
    return min((best, best.xreplace(whole), closed.xreplace(whole)), key=size)


@lru_cache(maxsize=2000)
def _inversions(words: Writer, name: sp.Symbol, formula: sp.Expr) -> list[_Moves]:
    """Each way to solve name = formula for a symbol in which it is linear."""
    if not is_rational_function(formula):
        return []
    ring, (ratio,) = normal_forms([formula - name], words.loose.near(formula, name))
    found: list[_Moves] = []
    for position in sorted(used(ratio.top), key=lambda n: str(ring.atom(n))):
        if ring.atom(position) in sorted_symbols(formula) and ratio.top.degrees()[position] == 1:
            split = coefficients(ratio.top, [position])
            value = -Ratio.of(split.get((0,), ratio.top * 0)) / Ratio.of(split[1,])
            found.append(((ring.atom(position), ring.factored(value)),))
    return found


def _moved(expression: sp.Expr, moves: _Moves) -> sp.Expr:
    for symbol, value in moves:
        expression = substituted(expression, {symbol: value})
    return expression


def _short(words: Writer, expression: sp.Expr) -> sp.Expr:
    return tidy(expression, Domain(words.loose.box))
