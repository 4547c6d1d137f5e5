"""A numerical test that throws out most wrong edits before any is proved."""

from collections.abc import Mapping
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.calculus import with_functions
from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.check.case import Case
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.system import Role
from nareken_symbolic.core.trees import Series, nodes, rewritten, sorted_symbols
from nareken_symbolic.domains.domain import Domain

_MOST_SYMBOLS = 24
_MOST_NEW_PARTS = 150
_POINTS_DRAWN, _POINTS_KEPT = 14, 5
_LONGEST_HORIZON, _MOST_TERMS = 12, 600


class Sieve:
    """An identity holds for any function, so an arbitrary formula stands in for each."""

    def __init__(self, case: Case, of: sp.Expr, printed: sp.Expr) -> None:
        elaborator = self._elaborator = case.problem.elaborator
        target = elaborator.closed(of)
        related = [*sorted_symbols(target), *elaborator.sources(elaborator.definitions.written(of))]
        declared = [v.symbol for v in elaborator.system.variables if v.role is not Role.INDEX]
        likeliest_first = dict.fromkeys([*sorted_symbols(printed), *related, *declared])
        unknowns = elaborator.system.unknowns
        barred = {of, *(() if printed.has(*unknowns) else unknowns)}  # a closed form stays one
        self.symbols = [symbol for symbol in likeliest_first if symbol not in barred][
            :_MOST_SYMBOLS
        ]

        closed = {s: elaborator.closed(s) for s in self.symbols if s in elaborator.formulas}
        self._bodies = _stand_ins(target, elaborator.closed(printed), *closed.values())
        self._target = with_functions(target, self._bodies)
        self._parts: dict[sp.Expr, sp.Expr] = {}

        formulas = {s: with_functions(value, self._bodies) for s, value in closed.items()}
        drawn = _values(case, only_ranges=bool(self._bodies))
        points = (Point({**formulas, **values}, terms=_MOST_TERMS) for values in drawn)
        self._points = [p for p in points if _near(p, self._target) is not None][:_POINTS_KEPT]

    @property
    def is_spent(self) -> bool:
        """Each new sum or call is costly to evaluate."""
        return not self._points or len(self._parts) > _MOST_NEW_PARTS

    def passes(self, edit: sp.Expr) -> bool:
        written, misses = rewritten(edit, self._written), 0
        for point in self._points:
            value = _near(point, written)
            misses += value is None
            if misses > 1 or (value is not None and not value.overlaps(_near(point, self._target))):
                return False
        return True

    def _written(self, part: sp.Basic) -> sp.Expr | None:
        if not isinstance(part, AppliedUndef | Series):
            return None
        if part not in self._parts:
            self._parts[part] = with_functions(
                self._elaborator.definitions.written(part), self._bodies
            )
        return self._parts[part]


def _values(case: Case, only_ranges: bool) -> list[Mapping[sp.Expr, Any]]:
    """The least plain points first, as they tell most; with short horizons if there are such."""
    domain = case.problem.domain
    if only_ranges:
        domain = Domain({symbol: span for symbol, span in domain.box.items() if symbol.is_Symbol})
    found = [case.whole(point).values for point in domain.sampler.points(_POINTS_DRAWN)][::-1]
    return [values for values in found if _is_short(values)] or found[-3:]


def _is_short(values: Mapping[sp.Expr, Any]) -> bool:
    wholes = (value for symbol, value in values.items() if symbol.is_integer and value.is_Rational)
    return all(abs(value) <= _LONGEST_HORIZON for value in wholes)


def _stand_ins(*expressions: sp.Expr) -> dict[str, sp.Lambda]:
    counts = {n.name: len(n.arguments) for n in nodes(*expressions) if isinstance(n, Call)}
    bodies = {}
    for number, name in enumerate(sorted(counts), 2):
        slots = sp.symbols(f"x:{counts[name]}", real=True)
        bump = sum((slot + shift) ** 2 / 7 for shift, slot in enumerate(slots, 3))
        bodies[name] = sp.Lambda(slots, 1 / (number + bump))
    return bodies


def _near(point: Point, expression: sp.Expr) -> arb | None:
    try:
        return arb(point.value(expression)) * arb(1, 1e-12)
    except FAILURES:
        return None
