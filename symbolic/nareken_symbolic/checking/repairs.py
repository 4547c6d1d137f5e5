"""The small edit that makes a wrong formula right."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice, takewhile

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.calculus import with_functions
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.algebra.trees import Series, nodes, rewritten, size, sorted_symbols
from nareken_symbolic.checking.inquiry import Inquiry
from nareken_symbolic.checking.replay import FAILURES
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.results import Verdict
from nareken_symbolic.sentences import equal
from nareken_symbolic.system import Role

Put = Callable[[sp.Expr], sp.Expr]
_MOST_EDITS = 1500
_MOST_SYMBOLS = 24
_MOST_PROOFS = 2
_MOST_NEW_PARTS = 150
_LONGEST, _MOST_TERMS = 12, 600


def repair(inquiry: Inquiry, of: sp.Expr, printed: sp.Expr) -> sp.Expr | None:
    """The first edit that fits at a few points and is then proved."""
    fits = _Fit(inquiry, of, printed)
    seen = {printed, of}
    fitting = []
    for kind in takewhile(lambda _: fits.points and not fits.is_spent, _KINDS):
        for edit in islice(kind(printed, fits.symbols), _MOST_EDITS):
            if edit not in seen and not fits.is_spent and fits(edit) and not edit.has(of):
                fitting.append(_evaluated(edit))
            seen.add(edit)
        for edit in sorted(dict.fromkeys(fitting), key=size)[:_MOST_PROOFS]:
            if inquiry.holds(equal(of, edit)).verdict is Verdict.PROVED:
                return edit
        fitting.clear()
    return None


class _Fit:
    """A numerical sieve, with an arbitrary formula for each unspecified function."""

    def __init__(self, inquiry: Inquiry, of: sp.Expr, printed: sp.Expr) -> None:
        cases = inquiry.cases(equal(of, printed))
        case = next((case for case in cases if case.sample), cases[0])
        self._words, system = case.closure.writer, case.closure.system
        self._parts: dict[sp.Expr, sp.Expr] = {}
        own = sorted_symbols(printed)
        related = [
            *sorted_symbols(case.closure.closed(of)),
            *case.closure.sources(self._words.written(of)),
        ]
        rest = [v.symbol for v in system.variables if v.role is not Role.INDEX]
        self.symbols = [s for s in dict.fromkeys([*own, *related, *rest]) if s != of][
            :_MOST_SYMBOLS
        ]
        closed = {s: case.closure.closed(s) for s in self.symbols if s in case.closure.formulas}
        target = case.closure.closed(of)
        calls = {
            n.name: len(n.arguments)
            for n in nodes(target, case.closure.closed(printed), *closed.values())
            if isinstance(n, Call)
        }
        self._bodies = {
            name: _arbitrary(count, n) for n, (name, count) in enumerate(sorted(calls.items()))
        }
        formulas = {s: with_functions(value, self._bodies) for s, value in closed.items()}
        domain = (
            Domain({s: i for s, i in case.domain.box.items() if s.is_Symbol})
            if calls
            else case.domain
        )
        found = [case.whole(point).values for point in domain.sampler.points(14)][::-1]
        found = [
            v
            for v in found
            if all(abs(x) <= _LONGEST for s, x in v.items() if s.is_integer and x.is_Rational)
        ] or found[-3:]
        self._target = with_functions(target, self._bodies)
        points = (Point({**formulas, **values}, terms=_MOST_TERMS) for values in found)
        self.points = [point for point in points if self._value(point, self._target) is not None][
            :5
        ]

    def __call__(self, edit: sp.Expr) -> bool:
        written = rewritten(
            edit, lambda n: self._written(n) if isinstance(n, AppliedUndef | Series) else None
        )
        values = ((self._value(p, written), self._value(p, self._target)) for p in self.points)
        misses = 0
        for mine, target in values:
            misses += mine is None
            if misses > 1 or (mine is not None and not mine.overlaps(target)):
                return False
        return True

    def _written(self, part: sp.Expr) -> sp.Expr:
        if part not in self._parts:
            self._parts[part] = with_functions(self._words.written(part), self._bodies)
        return self._parts[part]

    @property
    def is_spent(self) -> bool:
        """Each new sum or call is costly to evaluate."""
        return len(self._parts) > _MOST_NEW_PARTS

    def _value(self, point: Point, expression: sp.Expr) -> arb | None:
        try:
            return arb(point.value(expression)) * arb(1, 1e-12)
        except FAILURES:
            return None


def _evaluated(edit: sp.Basic) -> sp.Basic:
    return (
        edit.func(*map(_evaluated, edit.args)) if isinstance(edit, sp.Expr) and edit.args else edit
    )


def _arbitrary(count: int, number: int) -> sp.Lambda:
    slots = sp.symbols(f"x:{count}", real=True)
    return sp.Lambda(
        slots, 1 / (2 + number + sum((x + n + 3) ** 2 / 7 for n, x in enumerate(slots)))
    )


def _signs(formula: sp.Expr, _: list[sp.Symbol]) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        yield put(-part)


def _indices(formula: sp.Expr, _: list[sp.Symbol]) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        yield from (put(part + 1), put(part - 1)) if part.is_integer or part.is_Symbol else ()


def _brackets(formula: sp.Expr, _: list[sp.Symbol]) -> Iterator[sp.Expr]:
    for part, put in _places(formula):
        yield from (put(1 / part),) if part != 0 else ()
        for inner, rest in _splits(part):
            if part.is_Add:  # a*b + c for a*(b + c), and a/b + c for a/(b + c)
                for factor, others in (
                    (*_splits(inner), (inner, sp.S.One)) if inner.is_Mul or inner.is_Pow else ()
                ):
                    base, exponent = factor.as_base_exp()
                    yield from (
                        put(others * (base + rest) ** exponent),
                        put(others * base ** (exponent + rest)),
                    )
                    yield put((others + rest) * factor)
            elif inner.as_base_exp()[0].is_Add:  # and the other way round
                base, exponent = inner.as_base_exp()
                yield from (put(rest * term**exponent + others) for term, others in _splits(base))
            if part.is_Mul and inner.is_Pow:
                yield put((rest * inner.base) ** inner.exp)


def _factors(formula: sp.Expr, symbols: list[sp.Symbol]) -> Iterator[sp.Expr]:
    places = list(_places(formula))
    for part, put in places:
        yield from (put(rest) for _, rest in _splits(part))
    sums = [node for node in nodes(formula) if node.is_Add]
    for factor in (
        *symbols,
        sp.Integer(2),
        *sums,
        *(1 + s for s in symbols),
        *(1 - s for s in symbols),
    ):
        for part, put in places:
            yield from (put(part * factor), put(part / factor))


def _swaps(formula: sp.Expr, symbols: list[sp.Symbol]) -> Iterator[sp.Expr]:
    own = sorted_symbols(formula)
    for part, put in _places(formula):
        yield from (put(other) for other in symbols if other != part) if part.is_Atom else ()
    yield from (formula.xreplace({a: b, b: a}) for a, b in combinations(own, 2))
    yield from (formula.xreplace({a: b}) for a in own for b in symbols)


def _terms(formula: sp.Expr, symbols: list[sp.Symbol]) -> Iterator[sp.Expr]:
    for term in (sp.S.One, *symbols):
        for part, put in _places(formula):
            yield from (put(part + term), put(part - term))


_KINDS = (_signs, _indices, _brackets, _swaps, _factors, _terms)


def _splits(part: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each term or factor, with all the others."""
    arguments = part.args if part.is_Add or part.is_Mul else ()
    return [(a, part.func(*arguments[:n], *arguments[n + 1 :])) for n, a in enumerate(arguments)]


def _places(formula: sp.Basic) -> Iterator[tuple[sp.Expr, Put]]:
    """Each part of the formula, with a function that puts another in its place."""
    if isinstance(formula, sp.Expr):
        yield formula, lambda new: new
    is_open = isinstance(formula, sp.Add | sp.Mul | sp.Pow | sp.Function | Series | sp.Tuple)
    for n, argument in enumerate(
        formula.args if is_open and not isinstance(formula, sp.Piecewise) else ()
    ):
        for part, put in () if isinstance(formula, sp.Tuple) and n == 0 else _places(argument):
            yield part, partial(_put, formula, n, put)


def _put(formula: sp.Basic, position: int, put: Put, new: sp.Expr) -> sp.Expr:
    arguments = (*formula.args[:position], put(new), *formula.args[position + 1 :])
    if formula.is_Add or formula.is_Mul or formula.is_Pow:  # most edits are thrown away unread
        return formula.func(*arguments, evaluate=False)
    try:
        return formula.func(*arguments)
    except (ValueError, TypeError):  # such as Max of a division by zero
        return formula
