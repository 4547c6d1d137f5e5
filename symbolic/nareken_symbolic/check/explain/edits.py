"""The slips that turn a right formula into a printed one, each made the other way round."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import combinations, pairwise

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.trees import BINDERS, sorted_symbols

Put = Callable[[sp.Expr], sp.Expr]

_MOST_DIGITS, _MOST_PAIRED = 12, 10


@dataclass(frozen=True)
class Vocabulary:
    """What may have been meant, or lost: the model's symbols, and parts of its formulas."""

    symbols: Sequence[sp.Symbol]
    parts: Sequence[sp.Expr]
    calls: Sequence[sp.Expr] = ()  # of a standard notation, near those in the formula


@dataclass(frozen=True)
class Place:
    """A part of a formula. `put` gives the formula with another part there."""

    part: sp.Expr
    put: Put
    parent: sp.Basic | None = None
    indices: tuple[sp.Symbol, ...] = ()
    is_count: bool = False  # in an exponent, a function's argument or the end of a sum

    @property
    def takes_factor(self) -> bool:
        return not isinstance(self.parent, sp.Mul)

    @property
    def takes_term(self) -> bool:
        return not isinstance(self.parent, sp.Add)

    def allows(self, new: sp.Expr, free: set[sp.Symbol]) -> bool:
        return bool(new.free_symbols <= {*free, *self.indices})


def _signs(formula: sp.Expr, _: Vocabulary) -> Iterator[sp.Expr]:
    yield from (
        place.put(_times(place.part, sp.S.NegativeOne))
        for place in places(formula)
        if place.takes_factor
    )


def _off_by_one(formula: sp.Expr, _: Vocabulary) -> Iterator[sp.Expr]:
    """An index, an exponent or a bound; also an exponent of 1, which is not written."""
    for place in places(formula):
        part = place.part
        if place.takes_term and (
            place.is_count or part.is_Symbol or part.is_integer or part.is_Add
        ):
            yield from (place.put(part + 1), place.put(part - 1))
        if not (part.is_number or part.is_Mul or part.is_Pow):
            yield place.put(part**2)


def _digits(formula: sp.Expr, _: Vocabulary) -> Iterator[sp.Expr]:
    """sympy keeps x/1.025 as 40/41 times x, and folds 1 + 0.025 into one number."""
    for place in places(formula):
        number = place.part
        if number.is_Rational and number != 0:
            yield from map(place.put, retyped(number))
            yield from (place.put(1 / other) for other in retyped(1 / number))
            yield from (place.put(1 - other) for other in retyped(1 - number))
            yield from (place.put(other / number.q) for other in retyped(sp.Integer(number.p)))
            yield from (place.put(number.p / other) for other in retyped(sp.Integer(number.q)))
    for number in sorted(formula.atoms(sp.Rational)):
        yield from (formula.xreplace({number: other}) for other in retyped(number))


def _brackets(formula: sp.Expr, _: Vocabulary) -> Iterator[sp.Expr]:
    for place in places(formula):
        part = place.part
        if part != 0:
            yield place.put(1 / part)
        for inner, rest in _splits(part):
            yield from map(place.put, (_widened if part.is_Add else _narrowed)(inner, rest))
        if isinstance(part, sp.Function) and len(part.args) == 1:
            for inner, rest in _splits(part.args[0]):
                yield place.put(part.args[0].func(part.func(inner), rest))


def _swaps(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    for place in places(formula):
        if place.part.is_Atom:
            yield from map(place.put, (*place.indices, *known.symbols))
        yield from map(place.put, _unmerged(place.part, known))
        if place.is_count and place.part.is_Integer:  # the example's age, in a general formula
            yield from (place.put(part) for part in known.parts if part.is_Add and part.is_integer)
    own = sorted_symbols(formula)
    yield from (formula.xreplace({a: b, b: a}) for a, b in combinations(own, 2))
    yield from (formula.xreplace({a: b}) for a in own for b in known.symbols)


def _standard_calls(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    """One that was lost as a factor, or that was meant for another, or for a power."""
    for place in places(formula) if known.calls else ():
        if isinstance(place.part, AppliedUndef | sp.Pow):
            yield from map(place.put, known.calls)
        if place.takes_factor and not (place.is_count or place.part.is_number):
            yield from (place.put(_times(place.part, call)) for call in known.calls)


def _unmerged(part: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    """sympy has made 2 x of x + x, and x^2 of x x, where one x was to be another symbol."""
    count, x = part.as_coeff_Mul()
    if x.is_Symbol and count.is_Integer and abs(count) > 1:
        yield from (part + sp.sign(count) * (other - x) for other in known.symbols)
    if part.is_Pow and part.base.is_Symbol and part.exp in (2, 3, 4):
        for times in range(1, part.exp):
            yield from (part * (other / part.base) ** times for other in known.symbols)


def _exponents(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    """One that was lost, or that is another altogether."""
    stated = [part.exp for part in known.parts if part.is_Pow]
    counts = [symbol for symbol in known.symbols if symbol.is_integer]
    free = {*known.symbols, *formula.free_symbols}
    for place in places(formula):
        if not (place.part.is_number or place.part.is_Mul):
            base = place.part.base if place.part.is_Pow else place.part
            for exponent in dict.fromkeys((*place.indices, *counts, *stated, sp.Integer(2))):
                if place.allows(exponent, free):
                    for signed in (exponent, -exponent):
                        yield place.put(sp.Pow(base, signed, evaluate=False))


def _surplus(formula: sp.Expr, _: Vocabulary) -> Iterator[sp.Expr]:
    """A term or a factor too many."""
    for place in places(formula):
        yield from (place.put(rest) for _, rest in _splits(place.part))


def _overall_factor(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    return _scaled(formula, known, _likely_factors(known), 1)


def _factors(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    return _scaled(formula, known, _likely_factors(known))


def _compounding(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    """A factor such as (1 + r)^k or f(k) that was lost from a sum, or (1 + r)^n from a formula."""
    indices = dict.fromkeys(index for place in places(formula) for index in place.indices)
    rates = [x for x in known.symbols if not x.is_integer][:_MOST_PAIRED]
    functions = dict.fromkeys(
        p.func for p in known.parts if isinstance(p, AppliedUndef) and len(p.args) == 1
    )
    factors = [
        factor
        for n in (*indices, *(x for x in known.symbols if x.is_integer))
        for factor in (
            n,
            *(f(n) for f in functions),
            *((1 + x) ** n for x in rates),
            *(x**n for x in rates),
        )
    ]
    return _scaled(formula, known, factors)


def _pairs(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    """A factor such as r - g."""
    pairs = combinations(known.symbols[:_MOST_PAIRED], 2)
    return _scaled(formula, known, [f for a, b in pairs for f in (a - b, b - a, a + b)])


def _likely_factors(known: Vocabulary) -> list[sp.Expr]:
    gross = [1 + side * symbol for side in (1, -1) for symbol in known.symbols]
    return list(dict.fromkeys((*known.symbols, sp.Integer(2), *known.parts, *gross)))


def _scaled(
    formula: sp.Expr, known: Vocabulary, factors: Sequence[sp.Expr], most: int | None = None
) -> Iterator[sp.Expr]:
    """Each factor, and its inverse, at each of the outermost places."""
    free = {*known.symbols, *formula.free_symbols}
    needs = [(factor, factor.free_symbols - free) for factor in factors]
    for place in [place for place in places(formula) if place.takes_factor][:most]:
        for factor in (factor for factor, others in needs if others.issubset(place.indices)):
            inverse = sp.Pow(factor, -1, evaluate=False)
            yield from (place.put(_times(place.part, f)) for f in (factor, inverse))


def _terms(formula: sp.Expr, known: Vocabulary) -> Iterator[sp.Expr]:
    for place in (place for place in places(formula) if place.takes_term):
        for term in (sp.S.One, *known.symbols):
            yield from (place.put(sp.Add(place.part, t, evaluate=False)) for t in (term, -term))


def _times(part: sp.Expr, factor: sp.Expr) -> sp.Expr:
    return sp.Mul(part, factor, evaluate=False)


KINDS = (
    *(_signs, _standard_calls, _off_by_one, _digits, _brackets, _swaps, _surplus),
    *(_overall_factor, _exponents, _factors, _compounding, _terms, _pairs),
)
"""The likeliest first."""


def retyped(number: sp.Rational) -> Iterator[sp.Rational]:
    """The decimals that differ by two swapped digits, or by the place of the decimal mark."""
    typed = f"{Decimal(abs(number.p)) / number.q:f}"
    if number == 0 or len(typed) > _MOST_DIGITS:
        return
    typed += "0" if "." in typed else ""  # a last zero is not kept
    spots = [position for position, digit in enumerate(typed) if digit != "."]
    for one, other in pairwise(spots):
        digits = list(typed)
        digits[one], digits[other] = digits[other], digits[one]
        if digits[one] != digits[other]:
            yield sp.sign(number) * sp.Rational("".join(digits))
    yield from (number * sp.Integer(10) ** shift for shift in (1, -1, 2, -2))


def evaluated(edit: sp.Basic) -> sp.Basic:
    """An edit as sympy writes it. Most are thrown away unread, so they are made without that."""
    if edit.is_Relational:
        return edit.func(*map(evaluated, edit.args), evaluate=False)
    kind, parts = edit.func, edit.args
    return kind(*map(evaluated, parts)) if parts and isinstance(edit, sp.Expr | Boolean) else edit


def places(formula: sp.Expr) -> Iterator[Place]:
    return _places(Place(formula, lambda new: new))


def _places(place: Place) -> Iterator[Place]:
    node = place.part
    if isinstance(node, sp.Expr):
        yield place
    is_open = isinstance(node, sp.Expr | sp.Tuple | sp.functions.elementary.piecewise.ExprCondPair)
    if not is_open or isinstance(node, sp.Subs | sp.Lambda):
        return
    bound = tuple(node.variables) if isinstance(node, BINDERS) else ()
    first = int(isinstance(node, sp.Tuple))  # a sum's index stays as it is
    last = 1 if isinstance(node, sp.Derivative | Total) else len(node.args)
    for position in range(first, last):
        counts = isinstance(node, sp.Function | sp.Tuple | At) or (node.is_Pow and position == 1)
        put = partial(_put, place, position)
        indices = place.indices + bound * (position == 0)
        yield from _places(Place(node.args[position], put, node, indices, counts))


def _put(place: Place, position: int, new: sp.Expr) -> sp.Expr:
    node = place.part
    arguments = (*node.args[:position], new, *node.args[position + 1 :])
    if node.is_Add or node.is_Mul or node.is_Pow:
        return place.put(node.func(*arguments, evaluate=False))
    try:
        return place.put(node.func(*arguments))
    except (ValueError, TypeError, ZeroDivisionError):  # such as Max of a division by zero
        return place.put(node)


def _widened(term: sp.Expr, rest: sp.Expr) -> Iterator[sp.Expr]:
    """For a*b + c: a*(b + c), a/(b + c) and the like, with some or all of the other terms."""
    ways = [*_splits(term, sp.Mul), *((b, a) for a, b in _splits(term, sp.Mul))]
    ways += [(term, sp.S.One), (sp.S.One, term)]
    for joined, outside in dict.fromkeys(
        [(rest, sp.S.Zero), *_splits(rest, sp.Add), *_rests(rest)]
    ):
        yield outside + term / (1 + joined)  # a/1 + b, of which sympy has made a + b
        for factor, others in dict.fromkeys(ways):
            base, exponent = factor.as_base_exp()
            yield outside + (others + joined) * factor
            yield outside + others * (base + joined) ** exponent
            yield outside + others * base ** (exponent + joined)
            yield outside + others * (factor + joined)
            yield outside + others * (base - joined) ** exponent
            yield outside + others * (factor - joined)
            if isinstance(factor, sp.Function) and len(factor.args) == 1:
                yield outside + others * factor.func(factor.args[0] + joined)
            if isinstance(factor, BINDERS):
                yield outside + others * factor.func(factor.function + joined, *factor.limits)


def _narrowed(factor: sp.Expr, rest: sp.Expr) -> Iterator[sp.Expr]:
    """For a*(b + c) and a*b^c: a*b + c, and (a*b)^c."""
    base, exponent = factor.as_base_exp()
    if base.is_Add:
        yield from (rest * term**exponent + others for term, others in _splits(base))
    if factor.is_Pow:
        yield (rest * base) ** exponent
        for joined, outside in _splits(rest, sp.Mul):
            yield from (
                outside * (joined * base) ** exponent,
                outside * base ** (exponent * joined),
            )
        yield base ** (exponent * rest)


def _splits(part: sp.Expr, kind: type | None = None) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term or factor, with all the others."""
    arguments = part.args if part.func in ((kind,) if kind else (sp.Add, sp.Mul)) else ()
    return [(a, part.func(*arguments[:n], *arguments[n + 1 :])) for n, a in enumerate(arguments)]


def _rests(total: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    return [(others, term) for term, others in _splits(total, sp.Add)]
