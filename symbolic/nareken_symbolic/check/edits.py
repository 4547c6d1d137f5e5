"""The slips that turn a right formula into a printed one, each made the other way round."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations

import sympy as sp

from nareken_symbolic.core.trees import Series, nodes, sorted_symbols

Put = Callable[[sp.Expr], sp.Expr]
Symbols = list[sp.Symbol]


def _signs(formula: sp.Expr, _: Symbols) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        yield put(-part)


def _off_by_one(formula: sp.Expr, _: Symbols) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        if part.is_Symbol or part.is_integer:
            yield from (put(part + 1), put(part - 1))


def _brackets(formula: sp.Expr, _: Symbols) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        if part != 0:
            yield put(1 / part)
        for inner, rest in _splits(part):
            yield from map(put, (_widened if part.is_Add else _narrowed)(inner, rest))


def _swaps(formula: sp.Expr, symbols: Symbols) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        if part.is_Atom:
            yield from (put(other) for other in symbols if other != part)
    own = sorted_symbols(formula)
    yield from (formula.xreplace({a: b, b: a}) for a, b in combinations(own, 2))
    yield from (formula.xreplace({a: b}) for a in own for b in symbols)


def _factors(formula: sp.Expr, symbols: Symbols) -> Iterator[sp.Expr]:
    places = list(_places(formula))
    for part, put in places:
        yield from (put(rest) for _, rest in _splits(part))
    sums = [node for node in nodes(formula) if node.is_Add]
    gross = [1 + side * symbol for side in (1, -1) for symbol in symbols]
    for factor in (*symbols, sp.Integer(2), *sums, *gross):
        for part, put in places:
            yield from (put(part * factor), put(part / factor))


def _terms(formula: sp.Expr, symbols: Symbols) -> Iterator[sp.Expr]:
    for term in (sp.S.One, *symbols):
        for part, put in _places(formula):
            yield from (put(part + term), put(part - term))


KINDS = (_signs, _off_by_one, _brackets, _swaps, _factors, _terms)
"""The likeliest first."""


def evaluated(edit: sp.Basic) -> sp.Basic:
    """An edit as sympy writes it. Most are thrown away unread, so they are made without that."""
    if not (isinstance(edit, sp.Expr) and edit.args):
        return edit
    return edit.func(*map(evaluated, edit.args))


def _widened(term: sp.Expr, rest: sp.Expr) -> Iterator[sp.Expr]:
    """For a*b + c and a/b + c: a*(b + c), a/(b + c), and the like."""
    if term.is_Mul or term.is_Pow:
        for factor, others in (*_splits(term), (term, sp.S.One)):
            base, exponent = factor.as_base_exp()
            yield others * (base + rest) ** exponent
            yield others * base ** (exponent + rest)
            yield (others + rest) * factor


def _narrowed(factor: sp.Expr, rest: sp.Expr) -> Iterator[sp.Expr]:
    """For a*(b + c) and a*b^c: a*b + c, and (a*b)^c."""
    base, exponent = factor.as_base_exp()
    if base.is_Add:
        yield from (rest * term**exponent + others for term, others in _splits(base))
    if factor.is_Pow:
        yield (rest * base) ** exponent


def _splits(part: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term or factor, with all the others."""
    arguments = part.args if part.is_Add or part.is_Mul else ()
    return [(a, part.func(*arguments[:n], *arguments[n + 1 :])) for n, a in enumerate(arguments)]


def _places(formula: sp.Basic) -> Iterator[tuple[sp.Expr, Put]]:
    """Each part of the formula, with a function that puts another in its place."""
    if isinstance(formula, sp.Expr):
        yield formula, lambda new: new
    is_open = isinstance(formula, sp.Add | sp.Mul | sp.Pow | sp.Function | Series | sp.Tuple)
    if is_open and not isinstance(formula, sp.Piecewise):
        first = int(isinstance(formula, sp.Tuple))  # a sum's index stays as it is
        for position in range(first, len(formula.args)):
            for part, put in _places(formula.args[position]):
                yield part, partial(_put, formula, position, put)


def _put(formula: sp.Basic, position: int, put: Put, new: sp.Expr) -> sp.Expr:
    arguments = (*formula.args[:position], put(new), *formula.args[position + 1 :])
    if formula.is_Add or formula.is_Mul or formula.is_Pow:
        return formula.func(*arguments, evaluate=False)
    try:
        return formula.func(*arguments)
    except (ValueError, TypeError):  # such as Max of a division by zero
        return formula
