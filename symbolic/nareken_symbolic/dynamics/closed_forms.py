"""Paths and their moments in closed form, where some functions of the state move linearly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.normal import factored, factors, is_zero, normal_forms, tidy
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    MOST_LINEAR_FUNCTIONS,
    MOST_STEPS_ITERATED,
    MOST_TERMS_ITERATED,
)
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    fresh,
    layers,
    nodes,
    rewritten,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.dynamics.forecasts import Knowledge, Terms, terms
from nareken_symbolic.dynamics.recursions import Recursion
from nareken_symbolic.dynamics.timeline import START, Timeline

Solver = Callable[[sp.Matrix, sp.Matrix], list[sp.Expr]]
"""Gives v from A and b in some other way than at a date, such as in the long run."""

_NO_FORM = "its paths have no closed form"


@dataclass(frozen=True)
class LinearSystem:
    """v(t + 1) = A(t) v(t) + b(t) from the date `origin` on; in continuous time, v' = A v + b."""

    timeline: Timeline
    domain: Domain
    origin: sp.Expr

    def solved(self, matrix: sp.Matrix, forcing: sp.Matrix, start: sp.Matrix) -> list[sp.Expr]:
        """The entries of v, in terms of the number of steps from the origin."""
        count = len(start)
        matrix, forcing = (
            part.applyfunc(lambda x: self.timeline.at(x, self.origin + self._steps))
            for part in (matrix, forcing)
        )
        rows = list(range(count))
        edges = [(rows[i], rows[j]) for i in rows for j in rows if matrix[i, j] != 0]
        found = sp.zeros(count, 1)
        for block in strongly_connected_components((rows, edges)):
            pushed = forcing.extract(block, [0]) + matrix.extract(block, rows) * found
            own = self._block(matrix.extract(block, block), pushed, start.extract(block, [0]))
            for row, value in zip(block, own, strict=True):
                found[row] = value
        return list(found)

    def iterated(
        self, matrix: sp.Matrix, forcing: sp.Matrix, start: sp.Matrix, steps: int
    ) -> list[sp.Expr]:
        """The entries of v after a few steps, as polynomials in the entries of A and b."""
        if steps > MOST_STEPS_ITERATED or self.timeline.time in symbols(
            sp.Tuple(*matrix, *forcing)
        ):
            raise UnsupportedError(_NO_FORM)
        count = len(start)
        ring, flat = normal_forms([*start, *forcing, *matrix], self.domain)
        state, pushes = flat[:count], flat[count : 2 * count]
        rows = [flat[(2 + n) * count :][:count] for n in range(count)]
        for _ in range(steps):
            state = [
                sum(map(mul, row, state), push) for row, push in zip(rows, pushes, strict=True)
            ]
            if sum(len(entry.top) for entry in state) > MOST_TERMS_ITERATED:
                raise UnsupportedError(_NO_FORM)
        return [ring.expression(entry.top) / ring.expression(entry.bottom) for entry in state]

    @cached_property
    def _steps(self) -> sp.Symbol:
        return steps_symbol(self.timeline)

    def _block(self, matrix: sp.Matrix, forcing: sp.Matrix, start: sp.Matrix) -> sp.Matrix:
        if len(start) == 1:
            return sp.Matrix([self._scalar(matrix[0], forcing[0], start[0])])
        if matrix.has(self._steps) or contains(Call, *matrix):
            raise UnsupportedError(_NO_FORM)
        roots, one = self._roots(matrix), sp.eye(len(start))
        if roots is None:
            return self._oscillating(matrix, forcing, start)
        if len(roots) == 1 and len(start) == 2:  # a double root: (A - root) v moves on its own
            gap = matrix - roots[0] * one
            inner = self._each(roots[0], gap * forcing, gap * start)
            return self._each(roots[0], forcing + inner, start)
        if len(roots) < len(start):
            raise UnsupportedError(_NO_FORM)
        total = sp.zeros(len(start), 1)
        for root in roots:
            projector = one
            for other in (other for other in roots if other != root):
                projector = projector * (matrix - other * one) / (root - other)
            projector = projector.applyfunc(self._tidy)
            total += self._each(root, projector * forcing, projector * start)
        return total

    def _each(self, root: sp.Expr, forcing: sp.Matrix, start: sp.Matrix) -> sp.Matrix:
        return sp.Matrix([self._scalar(root, b, v) for b, v in zip(forcing, start, strict=True)])

    def _roots(self, matrix: sp.Matrix) -> list[sp.Expr] | None:
        """The distinct eigenvalues; None for a complex pair."""
        z = sp.Symbol("z'", real=True)
        polynomial = (z * sp.eye(matrix.rows) - matrix).det(method="berkowitz")
        roots = []
        for factor, _ in factors(polynomial, self.domain)[1]:
            match sp.Poly(factor, z).all_coeffs():
                case [a, b]:
                    roots.append(self._tidy(-b / a))
                case [a, b, c]:
                    square = factored(b**2 - 4 * a * c, self.domain)
                    if self.domain.signs(square) == logic.NEGATIVE and matrix.rows == 2:
                        return None
                    if self.domain.signs(square) != logic.POSITIVE:
                        raise UnsupportedError("its roots may be real or complex")
                    roots += [(side * sp.sqrt(square) - b) / (2 * a) for side in (1, -1)]
                case [_, _, *_]:
                    raise UnsupportedError(_NO_FORM)
        return roots

    def _oscillating(self, matrix: sp.Matrix, forcing: sp.Matrix, start: sp.Matrix) -> sp.Matrix:
        if forcing.has(self._steps):
            raise UnsupportedError(_NO_FORM)
        n, one, middle = self._steps, sp.eye(2), self._tidy(matrix.trace() / 2)
        product = self._tidy(matrix.det())
        speed = sp.sqrt(self._tidy(product - middle**2))
        if self.timeline.is_continuous:
            rest, scale, angle = -matrix, sp.exp(middle * n), speed * n
        else:
            rest, scale = one - matrix, sp.sqrt(product) ** n
            angle = n * sp.acos(middle / sp.sqrt(product))
        level = (rest.adjugate() * forcing / rest.det()).applyfunc(self._tidy)
        turn = sp.cos(angle) * one + sp.sin(angle) * (matrix - middle * one) / speed
        return level + scale * turn * (start - level)

    def _scalar(self, rate: sp.Expr, forcing: sp.Expr, start: sp.Expr) -> sp.Expr:
        n, is_continuous = self._steps, self.timeline.is_continuous
        j = fresh("j", [rate, forcing, start, *self.timeline.system.by_symbol], not is_continuous)

        def total(term: sp.Expr) -> sp.Expr:
            return sp.Integral(term, (j, 0, n)) if is_continuous else sp.Sum(term, (j, 0, n - 1))

        def power(steps: sp.Expr) -> sp.Expr:
            return sp.exp(rate * steps) if is_continuous else rate**steps

        if rate.has(n):
            i = fresh("i", [rate, forcing, start, *self.timeline.system.by_symbol], j.is_integer)

            def growth(since: sp.Expr) -> sp.Expr:
                own = substituted(rate, {n: i})
                if is_continuous:
                    return sp.exp(sp.Integral(own, (i, since, n)))
                return sp.Product(own, (i, since, n - 1))

            pushed = growth(j + int(not is_continuous)) * substituted(forcing, {n: j})
            return growth(sp.S.Zero) * start + (total(pushed) if forcing != 0 else 0)
        if rate == 0 and not is_continuous:
            return sp.Piecewise((start, sp.Eq(n, 0)), (substituted(forcing, {n: n - 1}), True))
        lasting = sp.S.Zero
        for shape, scale in terms(forcing, lambda part: n in symbols(part)).items():
            own = growth_rate(shape, n) if scale != 0 else rate
            if (
                own is not None
                and is_zero(own - rate, self.domain)
                and (is_continuous or rate != 0)
            ):
                lasting += scale * n * substituted(shape, {n: n - int(not is_continuous)})
            elif own is not None and self.domain.signs(own - rate) <= logic.NONZERO:
                particular = self._tidy(scale / (own - rate)) * shape
                lasting, start = (
                    lasting + particular,
                    start - substituted(particular, {n: sp.S.Zero}),
                )
            else:
                lag = n - j - int(not is_continuous)
                lasting += scale * total(power(lag) * substituted(shape, {n: j}))
        return lasting + power(n) * start

    def _tidy(self, formula: sp.Expr) -> sp.Expr:
        return tidy(formula, self.domain)


def growth_rate(shape: sp.Expr, time: sp.Symbol) -> sp.Expr | None:
    """The g of g^t, or in continuous time of exp(g t); None for any other shape."""
    rate = sp.S.One if time.is_integer else sp.S.Zero
    for factor in sp.Mul.make_args(shape) if shape != 1 else ():
        base, exponent = factor.as_base_exp()
        if time in symbols(base) or time in symbols(slope := derivative(exponent, time)):
            return None
        rate = rate * base**slope if time.is_integer else rate + slope * sp.log(base)
    return rate


def steps_symbol(timeline: Timeline) -> sp.Symbol:
    return sp.Symbol("steps'", **timeline.time.assumptions0)


class ClosedPaths:
    """Values and forecasts at any date, in terms of the state at an earlier one."""

    def __init__(
        self, recursion: Recursion, domain: Domain | None = None, solver: Solver | None = None
    ) -> None:
        self.solver = solver
        self.recursion = recursion
        self.timeline = recursion.timeline
        self.knowledge = Knowledge(self.timeline, domain or self.timeline.domain)

    def closed(self, formula: sp.Basic) -> sp.Basic:
        """In terms of the initial values, of the values that are free at date 0, and of shocks."""
        timeline = self.timeline

        def rule(node: sp.Basic) -> sp.Basic | None:
            if isinstance(node, Forecast):
                return self.closed(self.forecast(*node.args))
            if isinstance(node, BINDERS) and timeline.values(node):
                term, index, first, last = layers(node)
                return node.func(self._inside(index, first).closed(term), (index, first, last))
            if node in timeline.given:
                return timeline.given[node]
            if isinstance(node, Call) and node.name in timeline.calendar.starts:
                return self._value(node)
            return None

        return rewritten(formula, rule)

    def forecast(self, of: sp.Expr, date: sp.Expr) -> sp.Expr:
        """In terms of values at that date."""
        timeline = self.timeline
        if isinstance(of, BINDERS):
            term, index, first, last = layers(of)
            return of.func(self._inside(index, first).forecast(term, date), (index, first, last))
        inner = rewritten(of, lambda x: self.forecast(*x.args) if x.func is Forecast else None)
        if contains(BINDERS, inner) and not timeline.is_plain(inner):
            parts = terms(inner, lambda part: not timeline.is_plain(part))
            if not all(isinstance(part, sp.Sum | sp.Integral) or part == 1 for part in parts):
                raise UnsupportedError(_NO_FORM)
            return sp.Add(*(self._scaled(part, c, date) for part, c in parts.items()))
        ahead = [v for v in timeline.values(inner) if not self.knowledge.is_known(v, date)]
        if not ahead:
            return inner
        origins = {v.arguments[0].as_coeff_Add()[1] for v in ahead}
        if len(origins) > 1:
            raise UnsupportedError(_NO_FORM)
        return self._from_one_origin(inner, date, ahead)

    def as_normal(self, value: Call, draw: sp.Symbol) -> sp.Expr:
        """In terms of one standard normal draw, if it or its logarithm is linear in shocks."""
        timeline, recursion = self.timeline, self.recursion
        formula = recursion.of(
            timeline.value(value.name, timeline.time, timeline.calendar.starts.get(value.name, 0))
        )
        is_positive = self.knowledge.domain.signs(value) == logic.POSITIVE
        for change, back in [(sp.Id, sp.Id), *[(sp.log, sp.exp)] * is_positive]:
            if self._is_linear_in_normal_shocks(change(formula)):
                mean, square = (self.forecast(change(value) ** n, START) for n in (1, 2))
                return back(mean + sp.sqrt(tidy(square - mean**2, self.knowledge.domain)) * draw)
        raise UnsupportedError("its law at that date has no closed form")

    def _is_linear_in_normal_shocks(self, formula: sp.Expr) -> bool:
        waiting, seen = [formula], set[sp.Expr]()
        while waiting and len(seen) <= MOST_LINEAR_FUNCTIONS:
            for part in self.knowledge.terms(waiting.pop(), self._is_random).keys() - seen - {1}:
                path = self.timeline.system.paths.get(getattr(part, "name", ""))
                if path and path.distribution:
                    if not path.distribution.normal:
                        return False
                elif not _is_simple(part) or any(
                    map(self.timeline.is_shock, self.timeline.values(part))
                ):
                    return False
                else:
                    seen.add(part)
                    waiting.append(self.recursion.step(part))
        return not waiting

    def _inside(self, index: sp.Symbol, first: sp.Expr) -> "ClosedPaths":
        domain = self.knowledge.domain.with_variable(index, Interval.of(Range()))
        return ClosedPaths(self.recursion, domain.given(logic.as_fact(index >= first)))

    def _scaled(self, series: sp.Expr, scale: sp.Expr, date: sp.Expr) -> sp.Expr:
        if series == 1:
            return self.forecast(scale, date)
        if not self.knowledge.is_known(scale, date):
            raise UnsupportedError(_NO_FORM)
        return scale * self.forecast(series, date)

    def _from_one_origin(self, of: sp.Expr, date: sp.Expr, ahead: Sequence[Call]) -> sp.Expr:
        """All values are written in the state at the earliest of their dates, which is `then`."""
        timeline, recursion, time = self.timeline, self.recursion, self.timeline.time
        starts = timeline.calendar.starts
        dates = [v.arguments[0] - max(0, starts.get(v.name, 0)) for v in ahead]
        then = min(dates, key=lambda own: own.as_coeff_Add()[0])
        since = sp.S.Zero if date == START else date
        held = {x: sp.Dummy(real=True) for x in (time, *timeline.values(of)) if x not in ahead}
        held.update({x: x for x in symbols(of) if x != time})
        moved = {v: v.at(time + v.arguments[0] - then) for v in ahead}
        now = self._mean(recursion.of(substituted(of, {**held, **moved})), time)
        own = [d for v, d in zip(ahead, dates, strict=True) if not timeline.is_shock(v)]
        exists = date == START and (then in own or not own) and not then.is_negative
        if not exists and not self.knowledge.precedes(since, then):
            raise UnsupportedError(_NO_FORM)
        parts = self.knowledge.terms(now, self._is_random)
        functions, found = self._orbit(
            [product for product in parts if product != 1],
            lambda x: self._mean(recursion.step(x), time),
            self._is_random,
            since,
        )
        if date == START:
            begin = [self._initial_mean(function) for function in functions]
        else:
            begin = [self._known_at(function, date) for function in functions]
        at_then = dict(zip(functions, found(begin, then - since), strict=True))
        total = sp.Add(*(timeline.at(c, then) * at_then.get(x, x) for x, c in parts.items()))
        return substituted(total, {mask: own for own, mask in held.items()})

    def _initial_mean(self, function: sp.Expr) -> sp.Expr:
        start = self.recursion.start(function)
        if not all(map(self.timeline.is_shock, self.timeline.values(start))):
            if self.timeline.is_random:
                raise UnsupportedError("the model leaves a first value free")
            return start
        return self._mean(start, START)

    def _known_at(self, function: sp.Expr, date: sp.Expr) -> sp.Expr:
        there = self.timeline.at(function, date)
        if self.timeline.is_random and not self.knowledge.is_known(there, date):
            raise UnsupportedError(_NO_FORM)
        return there

    def _mean(self, formula: sp.Expr, date: sp.Expr) -> sp.Expr:
        found = self.knowledge.mean(formula, date) if self.timeline.is_random else formula
        if contains(Forecast, found):
            raise UnsupportedError("a mean over its shocks has no closed form")
        return found

    def _is_random(self, part: sp.Expr) -> bool:
        timeline = self.timeline
        return any(timeline.place(value)[0] == timeline.time for value in timeline.values(part))

    def _is_state(self, part: sp.Expr) -> bool:
        return bool(self.timeline.leads(part))

    def _value(self, value: Call) -> sp.Expr:
        timeline, start = self.timeline, self.timeline.calendar.starts[value.name]
        if value.arguments[0].is_number and value.arguments[0] < start:
            raise UnsupportedError(f"{value.name} has no value before date {start}")
        lead = value.order if timeline.is_continuous else start
        formula = self.recursion.of(timeline.value(value.name, timeline.time, lead))
        steps = value.arguments[0] - (0 if timeline.is_continuous else start)
        state = [v for v in timeline.values(formula) if self._is_state(v)]
        masks = {own: sp.Dummy(real=True) for own in state}
        dated = timeline.at(substituted(formula, masks), steps)
        return substituted(dated, {masks[own]: self._state(own, steps) for own in state})

    def _state(self, value: Call, steps: sp.Expr) -> sp.Expr:
        recursion, failure = self.recursion, UnsupportedError(_NO_FORM)
        for function, inverse in self._coordinates(value):
            try:
                functions, found = self._orbit(
                    [function], recursion.step, self._is_state, sp.S.Zero
                )
                return inverse(found(list(map(recursion.start, functions)), steps)[0])
            except UnsupportedError as error:
                failure = error if function == value else failure
        raise failure

    def _coordinates(self, value: Call) -> Iterator[tuple[sp.Expr, Callable[[sp.Expr], sp.Expr]]]:
        """The value itself, its logarithm, or the power that makes Bernoulli's equation linear."""
        yield value, lambda x: x
        if self.knowledge.domain.signs(value) != logic.POSITIVE:
            return
        yield sp.log(value), sp.exp
        powers = (n.exp for n in nodes(self.recursion.step(value)) if n.is_Pow and n.base == value)
        for power in dict.fromkeys([-sp.S.One, *(1 - exponent for exponent in powers)]):
            is_power = (
                not self._is_state(power) and self.knowledge.domain.signs(power) <= logic.NONZERO
            )
            if is_power and self._stays_positive(value**power):
                yield value**power, lambda x, power=power: x ** (1 / power)  # type: ignore[misc]

    def _stays_positive(self, function: sp.Expr) -> bool:
        """Once a power has reached zero, the path has ended, although the formula goes on."""
        row = self.knowledge.terms(self.recursion.step(function), self._is_state)
        pushes = (c for x, c in row.items() if x == 1 or not self.timeline.is_continuous)
        return all(-1 not in self.knowledge.domain.signs(push) for push in pushes)

    def _orbit(
        self,
        seeds: list[sp.Expr],
        step: Callable[[sp.Expr], sp.Expr],
        moves: Callable[[sp.Expr], bool],
        origin: sp.Expr,
    ) -> tuple[list[sp.Expr], Callable[[list[sp.Expr], sp.Expr], list[sp.Expr]]]:
        """Functions of the state, seeds first, that step linearly; and their values later on."""
        functions, rows = list(seeds), list[Terms]()
        domain = self.knowledge.domain
        for function in functions:  # the list grows as it is walked
            row = self.knowledge.terms(step(function), moves)
            rows.append({x: own for x, c in row.items() if (own := tidy(c, domain)) != 0})
            functions += [x for x in rows[-1] if x != 1 and x not in functions]
            if len(functions) > MOST_LINEAR_FUNCTIONS or not all(
                map(_is_simple, functions[len(seeds) :])
            ):
                raise UnsupportedError(_NO_FORM)

        def later(start: list[sp.Expr], steps: sp.Expr) -> list[sp.Expr]:
            if steps == 0 or not functions:
                return start
            matrix = sp.Matrix([[row.get(x, 0) for x in functions] for row in rows])
            forcing = sp.Matrix([row.get(sp.S.One, 0) for row in rows])
            if self.solver:
                return self.solver(matrix, forcing)
            system = LinearSystem(self.timeline, domain, origin)
            try:
                found = system.solved(matrix, forcing, sp.Matrix(start))
            except UnsupportedError:
                if not steps.is_Integer or self.timeline.is_continuous:
                    raise
                return system.iterated(matrix, forcing, sp.Matrix(start), int(steps))
            return [substituted(x, {steps_symbol(self.timeline): steps}) for x in found]

        return functions, later


def _is_simple(function: sp.Expr) -> bool:
    """A power of a sum would only grow from step to step."""
    return not any(node.is_Add and contains(Call, node) for node in nodes(function, skip=Call))
