"""By how much a steady state in formulas misses an equation, at the calibration and beside it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from random import Random

import sympy as sp
from flint import arb, ctx

from nareken_symbolic.algebra.balls import Number
from nareken_symbolic.algebra.points import FAILURES, ImpreciseError, Point
from nareken_symbolic.core import limits
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import Input, Role, System
from nareken_symbolic.core.trees import sorted_symbols
from nareken_symbolic.solve.enclosures import Enclosures
from nareken_symbolic.solve.staging import staging

Numbers = Mapping[sp.Symbol, sp.Expr]

_BITS = 320
_STEPS = tuple(sp.Rational(side, 10**digits) for digits in (2, 4, 7) for side in (1, -1))


class Residuals:
    """Values of a system without unknowns, at its calibration with some `changes`."""

    def __init__(self, system: System) -> None:
        self.system = system
        given = ((system.lookup(name).symbol, value) for name, value in system.calibration)
        self.calibration = {x: value.value for x, value in given if isinstance(value, Input)}
        self._points: dict[tuple[object, ...], Point] = {}

    def value(self, formula: sp.Expr, changes: Numbers | None = None) -> sp.Rational | None:
        """Exact, or else to 90 digits; None if it has no value."""
        with suppress(*FAILURES):
            return _middle(self._point(changes or {}).value(formula, _BITS))
        return None

    def gap(self, left: sp.Expr, right: sp.Expr, changes: Numbers | None = None) -> float | None:
        """Left minus right; 0 if they agree to 30 digits, and None if one has no value."""
        first, second = self.value(left, changes), self.value(right, changes)
        if first is None or second is None:
            return None
        is_none = abs(first - second) <= limits.NO_RESIDUAL * (1 + abs(first))
        return 0.0 if is_none else float(first - second)

    def holds_nearby(self, left: sp.Expr, right: sp.Expr) -> bool:
        """At the calibration, and with all parameters moved at once."""
        return self.gap(left, right) == 0 and not self.gap(left, right, self.beside)

    def is_accepted(self, left: sp.Expr, right: sp.Expr) -> bool:
        """At the calibration, to within what a solver in floating point lets pass."""
        gap = self.gap(left, right)
        return gap is not None and abs(gap) < limits.ACCEPTED_RESIDUAL

    def pinned(self, left: sp.Expr, right: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
        """The parameters whose change breaks the equation, each with such a value.

        If none does so alone, they are as few as possible that do so together.
        """
        found, own = dict[sp.Symbol, sp.Expr](), self.gap(left, right) or 0.0
        for x in self.behind(left, right):
            for step in _STEPS:
                moved = {x: moved_by(self.calibration[x], step)}
                if (gap := self.gap(left, right, moved)) is not None:
                    found |= moved if abs(gap - own) > 1e3 * abs(own) else {}
                    break
        if found or own:
            return found
        found = {x: self.beside[x] for x in self.behind(left, right)}
        for x in list(found):
            rest = {y: value for y, value in found.items() if y != x}
            found = rest if self.gap(left, right, rest) else found
        wider = {x: moved_by(self.calibration[x], _STEPS[0]) for x in found}
        return wider if self.gap(left, right, wider) else found

    def behind(self, *formulas: sp.Expr) -> list[sp.Symbol]:
        """The calibrated parameters on which they rest."""
        return [x for x in self.calibration if x in self.used_by(*formulas)]

    @lru_cache(maxsize=8)  # noqa: B019
    def used_by(self, *formulas: sp.Expr) -> frozenset[sp.Symbol]:
        found, pending = set[sp.Symbol](), sorted_symbols(*formulas)
        while pending:
            if (x := pending.pop()) not in found:
                found.add(x)
                pending += sorted_symbols(self.system.definitions.get(x, x))
        return frozenset(found)

    @cached_property
    def beside(self) -> Numbers:
        random = Random(1)
        steps = (limits.NEAR * random.randint(100, 999) / 1000 for _ in self.calibration)
        pairs = zip(self.calibration.items(), steps, strict=True)
        return {x: moved_by(value, sp.Rational(step)) for (x, value), step in pairs}

    def _point(self, changes: Numbers) -> Point:
        if (key := tuple(changes.items())) not in self._points:
            point = Point({**self.calibration, **self.system.definitions, **changes})
            for x in self.system.definitions:  # in order, as a chain may outgrow Python's stack
                with suppress(*FAILURES), ctx.workprec(_BITS):
                    point.value(x, _BITS)
            self._points[key] = point
        return self._points[key]


@lru_cache(maxsize=8)
def residuals_of(system: System) -> Residuals:
    return Residuals(system)


def moved_by(value: sp.Expr, share: sp.Rational) -> sp.Rational:
    """By a share of its size, or of 1 if it is zero."""
    number = value if value.is_Rational else sp.Rational(str(value.evalf(17)))
    return number + share * (abs(number) or 1)


@lru_cache(maxsize=8)
def with_roots(system: System) -> tuple[System, bool]:
    """Each unknown becomes a parameter, calibrated to the root that lies at its start.

    If that root is proved to exist, and to be regular, it has 60 digits, and the flag is set.
    """
    found, is_enclosed = {x: system.by_symbol[x].start for x in system.unknowns}, False
    with suppress(*FAILURES, NarekenError), ctx.workprec(_BITS):
        if found and (staged := staging(system)):
            given = residuals_of(system).calibration
            point = Enclosures(staged, {x: Point({}).value(v, _BITS) for x, v in given.items()})
            found, is_enclosed = {x: _middle(point(x)) for x in found}, True
    variables = (
        replace(v, role=Role.PARAMETER, start=None) if v.symbol in found else v
        for v in system.variables
    )
    calibration = (*system.calibration, *((x.name, Input(value)) for x, value in found.items()))
    fixed = replace(system, variables=tuple(variables), equations=(), calibration=calibration)
    return fixed, is_enclosed


def pinned_at_root(system: System, spare: Sequence[tuple[sp.Expr, sp.Expr]]) -> set[sp.Symbol]:
    """The parameters whose change makes the root miss an equation that it need not solve."""
    calibration = residuals_of(system).calibration

    def is_missed(moved: Sequence[sp.Symbol]) -> bool:
        steps = {x: sp.Rational(1, 1000 + 37 * n) for n, x in enumerate(moved)}
        values = (
            (x.name, Input(moved_by(v, steps[x]) if x in steps else v))
            for x, v in calibration.items()
        )
        fixed, _ = with_roots(replace(system, calibration=tuple(values)))
        return any(abs(residuals_of(fixed).gap(*sides) or 0) > 1e-11 for sides in spare)

    return {x for x in calibration if is_missed([x])} if is_missed(list(calibration)) else set()


def _middle(value: Number) -> sp.Rational:
    if not isinstance(value, arb):
        return sp.Rational(int(value.p), int(value.q))
    digits, exponent = map(int, value.mid().man_exp())
    if not value.rad() < 1e-40 * (1 + abs(value)) or abs(exponent) > 10**4:
        raise ImpreciseError
    return sp.S.Zero if value.contains(0) else digits * sp.Integer(2) ** exponent
