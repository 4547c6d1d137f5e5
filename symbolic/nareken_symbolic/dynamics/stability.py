"""Stability as conditions on the parameters: a count of roots, and the rank condition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.normal import factors, is_zero, normal_forms, tidy
from nareken_symbolic.algebra.ratios import Ratio, coefficients, factorised
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_PATHS
from nareken_symbolic.core.paths import without_forecasts
from nareken_symbolic.core.trees import contains, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.dynamics.determinacy import Linearisation
from nareken_symbolic.dynamics.recursions import recursion_of
from nareken_symbolic.dynamics.root_counts import Polynomial, on_the_left, to_half_plane
from nareken_symbolic.dynamics.timeline import Timeline

ROOT = sp.Symbol("z'", real=True)


@dataclass(frozen=True)
class Roots:
    """Conditions on the roots of polynomials, as short as the domain allows."""

    domain: Domain
    is_continuous: bool
    radius: sp.Expr = sp.S.One

    def factors(self, matrix: Sequence[Sequence[sp.Expr]]) -> list[tuple[Polynomial, int]]:
        """Of the determinant of a matrix in ROOT, each with its power, which may be negative."""
        size = len(matrix)
        ring, flat = normal_forms([ROOT, *(x for row in matrix for x in row)], self.domain)
        determinant = _determinant([flat[1 + n * size :][:size] for n in range(size)], flat[0] ** 0)
        if determinant.is_zero:
            raise UnsupportedError("its laws do not determine the paths")
        place = next(n for n in range(len(ring.generators)) if ring.atom(n) == ROOT)
        found: list[tuple[Polynomial, int]] = []
        for side, part in ((1, determinant.top), (-1, determinant.bottom)):
            for factor, power in factorised(part)[1]:
                split = coefficients(factor, [place])
                if side > 0 or max(split)[0]:
                    own = [split.get((k,), factor * 0) for k in range(max(split)[0] + 1)]
                    found.append(([ring.factored(Ratio.of(c)) for c in own], side * int(power)))
        return found

    def of_matrix(self, matrix: sp.Matrix) -> list[tuple[Polynomial, int]]:
        return self.factors((ROOT * sp.eye(matrix.rows) - matrix).tolist()) if matrix else []

    def stable(self, polynomial: Polynomial, count: int) -> sp.Basic:
        """Exactly so many roots are stable, and none lies on the border."""
        if len(polynomial) == 1:
            return self.sign(polynomial[0], sp.Ne) if count == 0 else sp.false
        if not self.is_continuous:
            polynomial = to_half_plane([c * self.radius**k for k, c in enumerate(polynomial)])
            return on_the_left(polynomial, count, self.sign)
        shorter = self.sign(polynomial[-1], sp.Eq)
        return on_the_left(polynomial, count, self.sign) | (
            shorter & self.stable(polynomial[:-1], count) if shorter != sp.false else sp.false
        )

    def in_all(self, found: Sequence[tuple[Polynomial, int]], count: int | None) -> sp.Basic:
        """The same for a product. None asks that all roots be stable."""
        if count is None:
            return sp.And(*(self.stable(own, len(own) - 1) for own, _ in found))
        choices = (
            counts
            for counts in product(*(range(len(own)) for own, _ in found))
            if sum(n * power for n, (_, power) in zip(counts, found, strict=True)) == count
        )
        known: dict[tuple[int, int], sp.Basic] = {}
        order = sorted(range(len(found)), key=lambda n: len(found[n][0]))

        def all_of(counts: tuple[int, ...]) -> sp.Basic:
            for n in order:
                if (n, counts[n]) not in known:
                    known[n, counts[n]] = self.stable(found[n][0], counts[n])
                if known[n, counts[n]] == sp.false:
                    return sp.false
            return sp.And(*(known[n, counts[n]] for n in order))

        return sp.Or(*map(all_of, choices))

    def sign(self, formula: sp.Expr, kind: type) -> sp.Basic:
        """formula > 0 or the like, without the factors whose sign is known."""
        number, found = factors(formula, self.domain)
        side, open_factors = sp.sign(number), []
        for base, power in found:
            signs = self.domain.signs(base)
            if signs == logic.POSITIVE or (signs == logic.NEGATIVE and sp.S(power).is_Integer):
                side *= 1 if signs == logic.POSITIVE else sp.S.NegativeOne**power
            else:
                open_factors.append(base**power)
        value = side * sp.Mul(*open_factors)
        outcomes = {bool(kind(s, 0)) for s in self.domain.signs(value)}
        if len(outcomes) == 1:
            return sp.true if outcomes.pop() else sp.false
        return kind(without_calls(tidy(value, self.domain)), 0, evaluate=False)


@dataclass(frozen=True)
class Stability:
    """Of the linear laws of `timeline`. `count` is necessary, and with `rank` it is sufficient."""

    timeline: Timeline
    radius: sp.Expr = sp.S.One

    @cached_property
    def roots(self) -> Roots:
        return Roots(self.timeline.domain, self.timeline.is_continuous, self.radius)

    @cached_property
    def characteristic(self) -> list[tuple[Polynomial, int]]:
        """The factors of the characteristic polynomial."""
        model = self._model
        if len(model.levels) > MOST_PATHS:
            raise UnsupportedError(f"it has more than {MOST_PATHS} paths; state the claim at={{}}")
        matrix = [[sp.S.Zero] * len(model.levels) for _ in model.entries]
        for row, entries in enumerate(model.entries):
            for (column, lead), slope in entries.items():
                matrix[row][column] += self.timeline.written(slope) * ROOT**lead
        return self.roots.factors(matrix)

    @cached_property
    def count(self) -> sp.Basic:
        """There are as many stable roots as given values, and none on the border."""
        # In discrete time each given value is a negative power of ROOT in the determinant.
        wanted = sum(self._model.given) if self.timeline.is_continuous else 0
        return self.roots.in_all(self.characteristic, wanted)

    @cached_property
    def rank(self) -> tuple[sp.Basic, bool]:
        """A condition under which the stable roots serve each start; and whether it is needed."""
        model = self._model
        is_backward = not any(lead > 0 for own in model.leads for lead in own)
        if not self.timeline.is_continuous and (is_backward or not any(model.given)):
            return sp.true, True
        if len(model.levels) == 1 or not any(model.given):
            return sp.true, True
        try:
            return self._rank_in_state_space()
        except UnsupportedError:
            return sp.false, False

    @cached_property
    def _model(self) -> Linearisation:
        return Linearisation(self.timeline.system)

    def _rank_in_state_space(self) -> tuple[sp.Basic, bool]:
        timeline = certain(self.timeline)
        recursion = recursion_of(timeline)
        state = recursion.whole_state
        matrix = jacobian(list(map(recursion.step, state)), state, timeline.domain)
        given = [n for n, v in enumerate(state) if timeline.at(v, 0) in timeline.given]
        jumps = [n for n in range(len(state)) if n not in given]
        if len(given) != sum(self._model.given):
            raise UnsupportedError("some initial values are tied to each other")
        driven = reached(jumps, lambda row, column: matrix[row, column] != 0, len(state))
        outside = [n for n in given if n not in driven]
        given = [n for n in given if n in driven]
        own = self._all_stable(matrix.extract(outside, outside))
        feeding = reached(jumps, lambda row, column: matrix[column, row] != 0, len(state))
        idle = [n for n in given if n not in feeding]
        if self._all_stable(matrix.extract(idle, idle)) == sp.true:
            given = [n for n in given if n in feeding]
        push = matrix.extract(given, jumps)
        if not given or not jumps:
            return own, True
        if len(jumps) == 1:
            rank, is_exact = self._controlled(matrix.extract(given, given), push, self._all_stable)
        elif len(given) == 1:
            rank, is_exact = self._controlled(
                matrix.extract(jumps, jumps).T, push.T, self._unstable
            )
        else:
            return sp.false, False
        return own & rank, is_exact

    def _controlled(
        self, matrix: sp.Matrix, push: sp.Matrix, is_good: Callable[[sp.Matrix], sp.Basic]
    ) -> tuple[sp.Basic, bool]:
        """That each root of the matrix which the push cannot move lies on the good side."""
        sign, size = self.roots.sign, matrix.rows
        reach = sp.Matrix.hstack(*(matrix**k * push for k in range(size))).det(method="berkowitz")
        if (found := sign(reach, sp.Ne)) == sp.true:
            return found, True
        found |= is_good(matrix)
        if size == 2 and (is_pushed := sp.Or(*(sign(x, sp.Ne) for x in push))) != sp.false:
            moved = (push.T * matrix * push)[0] / (push.T * push)[0]
            found |= is_pushed & is_good(sp.Matrix([matrix.trace() - moved]))
        return found, size <= 2

    def _all_stable(self, matrix: sp.Matrix) -> sp.Basic:
        return self.roots.in_all(self.roots.of_matrix(matrix), None)

    def _unstable(self, matrix: sp.Matrix) -> sp.Basic:
        return self.roots.in_all(self.roots.of_matrix(matrix), 0)


def certain(timeline: Timeline) -> Timeline:
    """With each shock at its mean, and perfect foresight."""
    if not timeline.is_random:
        return timeline
    return timeline.with_laws(
        replace(x, left=at_the_mean(timeline, x.left), right=at_the_mean(timeline, x.right))
        for x in timeline.laws
    )


def at_the_mean(timeline: Timeline, formula: sp.Basic) -> sp.Basic:
    laws = ((v, timeline.system.paths[v.name].distribution) for v in timeline.values(formula))
    means = {value: timeline.written(law.mean) for value, law in laws if law is not None}
    return substituted(without_forecasts(formula), means)


def jacobian(formulas: Sequence[sp.Expr], values: Sequence[Call], domain: Domain) -> sp.Matrix:
    """Of formulas that have to be linear in the values, with constant coefficients."""
    matrix = sp.Matrix(
        len(formulas), len(values), lambda i, j: tidy(derivative(formulas[i], values[j]), domain)
    )
    dates = symbols(sp.Tuple(*values))
    if symbols(sp.Tuple(*matrix)) & dates or contains((sp.floor, sp.Piecewise), *formulas):
        raise UnsupportedError("its laws are not linear with constant coefficients")
    return matrix.applyfunc(lambda x: sp.S.Zero if is_zero(x, domain) else x)


def reached(seeds: list[int], follows: Callable[[int, int], bool], size: int) -> list[int]:
    found = list(seeds)
    for known in found:  # the list grows as it is walked
        found += [n for n in range(size) if n not in found and follows(n, known)]
    return found


def _determinant(rows: list[list[Ratio]], one: Ratio) -> Ratio:
    """Up to its sign. The simplest pivot is taken each time."""
    total = one
    while rows:
        cells = [(i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if not x.is_zero]
        if not cells:
            return one - one
        i, j = min(cells, key=lambda c: len(rows[c[0]][c[1]].top) + len(rows[c[0]][c[1]].bottom))
        chosen = rows.pop(i)
        total *= chosen[j]
        rows = [
            [
                x if row[j].is_zero or y.is_zero else x - y * row[j] / chosen[j]
                for k, (x, y) in enumerate(zip(row, chosen, strict=True))
                if k != j
            ]
            for row in rows
        ]
    return total
