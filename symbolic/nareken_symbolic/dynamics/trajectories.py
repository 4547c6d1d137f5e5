"""One path in floating point: from a given start, or the one that converges."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.limits import (
    CONVERGENCE_HORIZONS,
    DATES_FOLLOWED,
    DATES_OF_A_TAIL,
    SETTLED_GROWTH,
)
from nareken_symbolic.core.system import Law
from nareken_symbolic.core.trees import substituted, symbols
from nareken_symbolic.dynamics.recursions import Recursion, recursion_of
from nareken_symbolic.dynamics.timeline import Timeline

Array = Any
Trajectory = Callable[[Call], float]
"""Gives a value at a date that is a number."""

_HUGE, _TINY = 1e80, 1e-80
_NEWTON_STEPS, _HALVINGS = 50, 25
_NOT_FOUND = "no path was found that converges"


@dataclass(frozen=True)
class Numerical:
    """A model with a number for each of its constants."""

    timeline: Timeline
    numbers: Mapping[sp.Symbol, sp.Expr]

    def function(self, formulas: Sequence[sp.Basic], values: Sequence[Call]) -> Callable[..., Any]:
        """From the time and these values, each a number or an array, to a list."""
        timeline = self.timeline
        slots = [timeline.time, *map(timeline.symbol, values)]
        plain = substituted(timeline.undated(sp.Tuple(*formulas)), self.numbers)
        missing = {*(symbols(plain) - set(slots)), *plain.atoms(sp.core.function.AppliedUndef)}
        if missing:
            raise UnsupportedError(f"there is no number for {listed(sorted(map(str, missing)))}")
        compiled: Callable[..., Any] = sp.lambdify(
            slots, list(plain), ["scipy", "numpy"], dummify=True, cse=True
        )
        return compiled

    def number(self, formula: sp.Expr) -> float:
        value = substituted(formula, self.numbers).evalf()
        if not value.is_Number:
            raise UnsupportedError(f"there is no number for {value}")
        return float(value)

    @cached_property
    def recursion(self) -> Recursion:
        return recursion_of(self.timeline)

    @cached_property
    def step(self) -> Callable[..., Any]:
        state = self.recursion.whole_state
        return self.function(list(map(self.recursion.step, state)), state)

    def start(self, free: Mapping[Call, sp.Expr]) -> Array:
        own = (self.recursion.start(value) for value in self.recursion.whole_state)
        return np.array([self.number(substituted(value, free)) for value in own])

    def forward(self, start: Array, until: float) -> Trajectory:
        if not self.timeline.is_continuous:
            states = [start]
            with _quietly():
                states += (np.array(self.step(n, *states[-1]), float) for n in range(int(until)))
            return self._reading(lambda date: states[int(date)])
        from scipy.integrate import solve_ivp

        with _quietly():
            found = solve_ivp(
                self._rate, (0, until), start, "DOP853", dense_output=True, rtol=1e-12, atol=1e-14
            )
        if not found.success:
            raise UnsupportedError(f"its path does not reach date {until}")
        return self._reading(found.sol)

    def goes_on(self, start: Array) -> bool:
        """Whether the path stays in its ranges, and ends on a course that does so too."""
        margins = self.function(self._margins, self.recursion.whole_state)
        with _quietly():
            dates, states = self._long_run(start)
            seen = np.array(np.broadcast_arrays(dates, *margins(dates, *states.T))[1:])
            if (
                len(dates) < DATES_OF_A_TAIL
                or not np.all(np.isfinite(states))
                or not np.all(seen > 0)
            ):
                return False
            growth = np.diff(np.log(seen[:, -DATES_OF_A_TAIL:]))
        # On a straight course to a bound, the logarithm of the margin bends by growth squared.
        bend, rate = np.diff(growth), growth[:, 1:]
        allowed = np.where(rate > 0, 1.5, 1e-3) * rate**2
        return bool(np.all((np.abs(rate) < SETTLED_GROWTH) | (bend >= -allowed - 1e-12)))

    def converging(self, levels: Mapping[str, float]) -> Trajectory:
        """Towards a steady state that is a saddle of the right shape, or attracts."""
        with _quietly():
            for horizon in CONVERGENCE_HORIZONS:
                solve = self._by_collocation if self.timeline.is_continuous else self._by_stacking
                if path := solve(levels, horizon):
                    return path
        raise UnsupportedError(_NOT_FOUND)

    @cached_property
    def _margins(self) -> list[sp.Expr]:
        """Positive while each path is within its range and the assumptions."""
        timeline, recursion = self.timeline, self.recursion
        relations = [
            relation
            for name, formula in recursion.paths.items()
            for relation in timeline.system.paths[name].range.relations(formula)
        ]
        for bound in (part for own in timeline.bounds for part in sp.And.make_args(own)):
            if not hasattr(bound, "gts") or not timeline.leads(bound):
                raise UnsupportedError("an assumption on its paths is no plain inequality")
            own = timeline.at(bound, timeline.time + timeline.first_date(bound))
            relations.append(own.func(*map(recursion.of, own.args), evaluate=False))
        return [r.gts - r.lts for r in relations] or [sp.S.One]

    def _rate(self, date: Array, state: Array) -> Array:
        return np.array(np.broadcast_arrays(*self.step(date, *state), state[0])[:-1], float)

    def _long_run(self, start: Array) -> tuple[Array, Array]:
        """Until the end of the run, or until a value leaves the reach of floating point."""

        def is_extreme(state: Array) -> bool:
            sizes = np.abs(state)
            return not np.all((sizes < _HUGE) & ((sizes > _TINY) | (sizes == 0)))

        if not self.timeline.is_continuous:
            states = [start]
            while len(states) < DATES_FOLLOWED and not is_extreme(states[-1]):
                states.append(np.array(self.step(len(states) - 1, *states[-1]), float))
            return np.arange(len(states)), np.array(states)
        from scipy.integrate import LSODA

        solver = LSODA(self._rate, 0, start, DATES_FOLLOWED, rtol=1e-10, atol=_TINY * 1e-10)
        ends, pieces = [0.0], []
        while (
            solver.status == "running"
            and not is_extreme(solver.y)
            and len(ends) < 10 * DATES_FOLLOWED
        ):
            if solver.step() is not None:
                return np.zeros(1), np.array([start])
            ends.append(solver.t)
            pieces.append(solver.dense_output())
        dates = np.linspace(0, ends[-1], DATES_FOLLOWED // 10)
        places = np.clip(np.searchsorted(ends, dates) - 1, 0, len(pieces) - 1)
        seen = np.array([pieces[n](date) for n, date in zip(places, dates, strict=True)])
        speeds = np.abs(self._rate(ends[-1], solver.y)) / (1 + np.abs(solver.y))
        is_exploding = speeds.max() * ends[-1] > 1e4  # it reaches infinity at a finite date
        return (dates[:1], seen[:1]) if is_exploding else (dates, seen)

    def _reading(self, state_at: Callable[[float], Array]) -> Trajectory:
        timeline, recursion = self.timeline, self.recursion
        functions: dict[Call, Callable[..., Any]] = {}

        def read(value: Call) -> float:
            lead = value.order if timeline.is_continuous else timeline.calendar.starts[value.name]
            own = timeline.value(value.name, timeline.time, lead)
            if own not in functions:
                functions[own] = self.function([recursion.of(own)], recursion.whole_state)
            date = float(value.arguments[0]) - (0 if timeline.is_continuous else lead)
            with _quietly():
                return float(functions[own](date, *state_at(date))[0])

        return read

    def _by_collocation(self, levels: Mapping[str, float], horizon: int) -> Trajectory | None:
        from scipy.integrate import solve_bvp

        timeline, state = self.timeline, self.recursion.whole_state
        rest = np.array([0 if value.order else levels[value.name] for value in state], float)
        given = [timeline.given.get(timeline.at(value, 0)) for value in state]
        is_given = np.array([value is not None for value in given])
        first = np.array(
            [x if g is None else self.number(g) for g, x in zip(given, rest, strict=True)]
        )
        dates = np.linspace(0, 1, 200) ** 2 * horizon
        guess = rest[:, None] + (first - rest)[:, None] * np.exp(-10 * dates / horizon)

        def ends(early: Array, late: Array) -> Array:
            return np.where(is_given, early - first, late - rest)

        found = solve_bvp(self._rate, ends, dates, guess, tol=1e-9, max_nodes=20_000)
        if not found.success or not _is_near(found.sol(horizon * 0.9), rest):
            return None
        margins = self.function(self._margins, state)(found.x, *found.y)
        if not all(np.all(margin > 0) for margin in margins):
            return None
        return self._reading(lambda date: found.sol(min(date, horizon)))

    def _by_stacking(self, levels: Mapping[str, float], horizon: int) -> Trajectory | None:
        """Newton's method on all dates at once, with the steady state after the horizon."""
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        stack = _Stack(self, levels, horizon)
        point = stack.rest
        errors = stack.residuals(point)
        for _ in range(_NEWTON_STEPS):
            if np.abs(errors).max() < 1e-13 * stack.scale:
                break
            rows, columns, slopes = map(np.concatenate, zip(*stack.slopes(point), strict=True))
            move = spsolve(sparse.csc_array((slopes, (rows, columns)), (len(point),) * 2), -errors)
            for halving in range(_HALVINGS):
                after = stack.residuals(trial := point + move / 2**halving)
                if stack.is_inside(trial) and np.linalg.norm(after) < np.linalg.norm(errors):
                    point, errors = trial, after
                    break
            else:
                break
        late = point.reshape(-1, horizon)[:, horizon * 9 // 10]
        if not np.abs(errors).max() < 1e-10 * stack.scale or not _is_near(
            late, stack.rest[::horizon]
        ):
            return None
        if self.timeline.bounds:
            raise UnsupportedError("a path that converges is not held to assumptions on paths")
        return lambda value: float(stack.series(point, value.name, int(value.arguments[0]), 1)[0])


class _Stack:
    """The unknown values of each path in a row, and each law at as many dates."""

    def __init__(self, model: Numerical, levels: Mapping[str, float], horizon: int) -> None:
        self.timeline, self.levels, self.horizon = model.timeline, levels, horizon
        calendar = self.timeline.calendar
        self.paths = {path.name: (n, path) for n, path in enumerate(calendar.unknowns)}
        self.given = {
            path.name: [model.number(self.timeline.written(x)) for _, x in path.initial]
            for path in calendar.unknowns
        }
        self.rest = np.repeat([levels[name] for name in self.paths], horizon).astype(float)
        self.scale = max(1.0, np.abs(self.rest).max())
        self.laws = [
            (
                law,
                own,
                model.function([law.residual, *(derivative(law.residual, v) for v in own)], own),
            )
            for law in self.timeline.laws
            for own in [self.timeline.values(law.residual)]
        ]

    def series(self, point: Array, name: str, first: int, count: int) -> Array:
        row = point.reshape(-1, self.horizon)[self.paths[name][0]]
        whole = np.concatenate([self.given[name], row, [self.levels[name]]])
        start = first - self.timeline.calendar.starts[name]
        return whole[np.minimum(np.arange(start, start + count), len(whole) - 1)]

    def is_inside(self, point: Array) -> bool:
        rows = zip(point.reshape(-1, self.horizon), self.paths.values(), strict=True)
        return all(
            float(path.range.low) < row.min() and row.max() < float(path.range.high)
            for row, (_, path) in rows
        )

    def residuals(self, point: Array) -> Array:
        return np.concatenate([self._computed(point, *law)[0] for law in self.laws])

    def slopes(self, point: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Rows, columns and entries of the Jacobian."""
        timeline, dates = self.timeline, np.arange(self.horizon)
        for number, (law, values, function) in enumerate(self.laws):
            for value, slope in zip(
                values, self._computed(point, law, values, function)[1:], strict=True
            ):
                skipped = timeline.calendar.starts[value.name] + len(self.given[value.name])
                places = dates + law.first + timeline.lead(value) - skipped
                own = (places >= 0) & (places < self.horizon)
                column = self.paths[value.name][0] * self.horizon
                yield number * self.horizon + dates[own], column + places[own], slope[own]

    def _computed(self, point: Array, law: Law, values: list[Call], function: Any) -> Array:
        first, dates = law.first, np.arange(self.horizon)
        own = (
            self.series(point, v.name, first + self.timeline.lead(v), len(dates)) for v in values
        )
        return np.broadcast_arrays(*function(first + dates, *own), dates)[:-1]


def _is_near(values: Array, rest: Array) -> bool:
    return bool(np.all(np.abs(values - rest) < 1e-7 * (1e-3 + np.abs(rest))))


@contextmanager
def _quietly() -> Iterator[None]:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
