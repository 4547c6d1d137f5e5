"""The conditions of Blanchard and Kahn at given parameter values, for a model of any size."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.paths import Calendar, calendar_of, without_forecasts
from nareken_symbolic.core.system import Law, System
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.dynamics.pencils import Ball, Matrix, Spectrum, spectrum
from nareken_symbolic.dynamics.steady_state import at_rest, require_square, slopes

Entries = list[dict[tuple[int, int], sp.Expr]]
"""For each law, its coefficient by the number of a path and a lead."""

_BITS = 160
_NEWTON_STEPS, _HALVINGS = 60, 30
_AT_REST = 1e-30  # a residual, relative to the terms of its law
_BOX = 1e-25


@dataclass(frozen=True)
class Linearisation:
    """The laws to first order, in terms of `levels`.

    Each law is shifted to start at date 0, and each path so that its given values lie before
    date 0. In continuous time a lead is a derivative, and nothing is shifted.
    """

    system: System

    @cached_property
    def calendar(self) -> Calendar:
        require_square(self.system)
        return calendar_of(self.system)

    @cached_property
    def levels(self) -> dict[str, sp.Symbol]:
        return {p.name: sp.Symbol(f"{p.name}__level", real=True) for p in self.calendar.unknowns}

    @cached_property
    def residuals(self) -> list[sp.Expr]:
        return [at_rest(self.calendar, law.residual, self.levels) for law in self.calendar.laws]

    @cached_property
    def entries(self) -> Entries:
        return list(map(self._row, self.calendar.laws))

    @cached_property
    def is_linear(self) -> bool:
        levels = set(self.levels.values())
        return all(levels.isdisjoint(symbols(x)) for row in self.entries for x in row.values())

    @cached_property
    def given(self) -> list[int]:
        """For each path, the number of its initial values that the laws use."""
        leads = self.leads
        if not self.calendar.is_continuous:
            return [max(0, -min(own)) for own in leads]
        paths = zip(self.calendar.unknowns, leads, strict=True)
        return [min(len(path.initial), max(own)) for path, own in paths]

    @cached_property
    def leads(self) -> list[list[int]]:
        found = [[0] for _ in self.levels]
        for column, lead in (place for row in self.entries for place in row):
            found[column].append(lead)
        return found

    @cached_property
    def _columns(self) -> dict[str, tuple[int, int]]:
        """The number of each path, and its first date that is not given."""
        calendar, found = self.calendar, {}
        for number, path in enumerate(calendar.unknowns):
            free = path.initial[-1][0] + 1 if path.initial else calendar.starts[path.name]
            found[path.name] = number, 0 if calendar.is_continuous else free
        return found

    def _row(self, law: Law) -> dict[tuple[int, int], sp.Expr]:
        calendar, row = self.calendar, {}
        for value, slope in slopes(calendar, without_forecasts(law.residual), self.levels).items():
            if calendar.time in symbols(slope):
                raise UnsupportedError(f"a coefficient of {law.name!r} changes with the time")
            if not calendar.is_random(value):
                column, free = self._columns[calendar.name_of(value)]
                row[column, law.first + (calendar.lead(value) or 0) - free] = slope
        return row


@dataclass(frozen=True)
class Determinacy:
    """`levels` is the steady state; a linear model needs none."""

    spectrum: Spectrum
    predetermined: int
    levels: Mapping[str, float]


class AtParameters:
    """A linearisation with numbers for the parameters. `values` are exact, and by symbol."""

    def __init__(self, model: Linearisation, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.model = model
        self._formulas = {**model.system.definitions, **values}
        self._known: dict[sp.Symbol, Number] = {}

    def determinacy(
        self, start: Mapping[str, sp.Expr], radius: sp.Expr, needs_levels: bool
    ) -> Determinacy:
        """At the steady state that Newton's method finds from the start."""
        model = self.model
        with ctx.workprec(_BITS):
            levels, is_certain = self.steady_state(start) if needs_levels else ({}, True)
            found = spectrum(*self._pencil(levels, self.number(radius)), sum(model.given))
        found = replace(found, is_rigorous=found.is_rigorous and is_certain)
        if not model.calendar.is_continuous:
            found = replace(found, moduli=tuple(x * float(radius) for x in found.moduli))
        shown = {name: float(levels[x]) for name, x in model.levels.items() if x in levels}
        return Determinacy(found, sum(model.given), shown)

    def number(self, formula: sp.Expr, levels: Mapping[sp.Symbol, Number] | None = None) -> Number:
        known = levels or {}
        values = {x: known[x] if x in known else self._constant(x) for x in symbols(formula)}
        found = Point(values).value(with_calls(formula), _BITS)
        if isinstance(found, arb) and not found.is_finite():
            raise NoValueError
        return found

    def steady_state(self, start: Mapping[str, sp.Expr]) -> tuple[dict[sp.Symbol, Number], bool]:
        """Its levels, and whether they are proved to hold a steady state."""
        model = self.model
        point = {x: self.number(start[name]) for name, x in model.levels.items()}
        if all(self.number(residual, point) == 0 for residual in model.residuals):
            return point, True
        point = self._newton({x: arb(value).mid() for x, value in point.items()})
        widths = _BOX * np.maximum(1, np.abs([float(x) for x in point.values()]))
        box = {x: arb(v, w) for (x, v), w in zip(point.items(), widths, strict=True)}
        jacobian = self._jacobian(box)
        inverse = Ball.exactly(np.linalg.pinv(jacobian.middle, rcond=1e-14))
        residuals = _ball([[self.number(residual, point)] for residual in model.residuals])
        spread = (inverse @ jacobian - Ball.exactly(np.eye(len(box)))).sizes @ widths
        return box, bool(np.all((inverse @ residuals).sizes[:, 0] + spread < widths / 2))

    def _constant(self, symbol: sp.Symbol) -> Number:
        if symbol not in self._known:
            if symbol not in self._formulas:
                raise UnsupportedError(f"the calibration has no value for {symbol}")
            self._known[symbol] = self.number(self._formulas[symbol])
        return self._known[symbol]

    def _newton(self, point: dict[sp.Symbol, arb]) -> dict[sp.Symbol, arb]:
        """The shortest steps, so that of a line of steady states it finds a near one."""
        errors = self._errors(point)
        for _ in range(_NEWTON_STEPS):
            jacobian = self._jacobian(point).middle
            scales = np.maximum(np.abs(jacobian).max(axis=1), 1e-300)
            if np.abs(errors / scales).max() < _AT_REST * 1e-5:
                break
            step = np.linalg.lstsq(jacobian / scales[:, None], -errors / scales, rcond=1e-13)[0]
            for halving in range(_HALVINGS):
                moves = zip(point.items(), step / 2**halving, strict=True)
                trial = {x: (value + float(move)).mid() for (x, value), move in moves}
                try:
                    after = self._errors(trial)
                except (NoValueError, ImpreciseError):
                    continue
                if np.linalg.norm(after / scales) < np.linalg.norm(errors / scales):
                    point, errors = trial, after
                    break
            else:
                break
        if np.abs(errors / scales).max() > 1e-9:
            laws = zip(self.model.calendar.laws, np.abs(errors / scales), strict=True)
            names = listed((repr(law.name) for law, error in laws if error > 1e-9), most=3)
            raise UnsupportedError(f"no steady state was found that meets {names}")
        return point

    def _errors(self, point: Mapping[sp.Symbol, Number]) -> Matrix:
        return np.array([float(arb(self.number(r, point))) for r in self.model.residuals])

    def _jacobian(self, point: Mapping[sp.Symbol, Number]) -> Ball:
        """Of the laws at rest."""
        model, cells = self.model, dict[tuple[int, int], Number]()
        for row, entries in enumerate(model.entries):
            for (column, lead), slope in entries.items():
                if not (model.calendar.is_continuous and lead):
                    cells[row, column] = cells.get((row, column), 0) + self.number(slope, point)
        return _sparse(cells, len(model.levels))

    def _pencil(self, levels: Mapping[sp.Symbol, Number], radius: Number) -> tuple[Ball, Ball]:
        """The state holds each path from its given values on, predetermined entries first."""
        model, is_continuous = self.model, self.model.calendar.is_continuous
        places = [
            (column, lead)
            for column, own in enumerate(model.leads)
            for lead in range(min(own), max(1, *own))
        ]
        places.sort(key=lambda place: place[1] >= (model.given[place[0]] if is_continuous else 0))
        position = {place: number for number, place in enumerate(places)}
        later: dict[tuple[int, int], Number] = {}
        now: dict[tuple[int, int], Number] = {}
        for row, entries in enumerate(model.entries):
            for (column, lead), slope in entries.items():
                if (column, lead) in position:
                    now[row, position[column, lead]] = -self.number(slope, levels)
                else:
                    later[row, position[column, lead - 1]] = self.number(slope, levels) * radius
        shifts = [(column, lead) for column, lead in places if (column, lead + 1) in position]
        for row, (column, lead) in enumerate(shifts, len(model.entries)):
            later[row, position[column, lead]], now[row, position[column, lead + 1]] = radius, 1
        if not is_continuous:
            return _sparse(later, len(places)), _sparse(now, len(places))
        # A law without a derivative gets the root 1, which the convergent paths avoid.
        moving = {row for row, _ in later}
        later |= {place: value for place, value in now.items() if place[0] not in moving}
        rate, level = _sparse(later, len(places)), _sparse(now, len(places))
        return rate - level, rate + level  # Cayley's map of the left half plane to the disc


def _sparse(cells: Mapping[tuple[int, int], Number], size: int) -> Ball:
    found = Ball.exactly(np.zeros((size, size)))
    for place, value in cells.items():
        found.middle[place], found.radius[place] = _float(value)
    return found


def _ball(rows: list[list[Number]]) -> Ball:
    pairs = np.array([[_float(value) for value in row] for row in rows])
    return Ball(pairs[..., 0], pairs[..., 1])


def _float(value: Number | fmpq) -> tuple[float, float]:
    middle = float(arb(value).mid())
    return middle, float((arb(value) - middle).abs_upper()) * 1.001
