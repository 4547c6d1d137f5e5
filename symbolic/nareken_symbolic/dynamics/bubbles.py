"""Ruling out bubbles in a linear model: the jumps keep the state off each explosive root."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.normal import factored, is_zero, tidy
from nareken_symbolic.core.blocks import matching
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.paths import Forecast, without_forecasts
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Equation, Law, Role, Variable
from nareken_symbolic.core.trees import contains, fresh, nodes, substituted, symbols
from nareken_symbolic.dynamics.closed_forms import growth_rate
from nareken_symbolic.dynamics.forecasts import terms
from nareken_symbolic.dynamics.recursions import Recursion, can_jump, recursion_of
from nareken_symbolic.dynamics.root_counts import Polynomial
from nareken_symbolic.dynamics.stability import Roots, jacobian, reached
from nareken_symbolic.dynamics.timeline import Timeline, timeline_of

NO_PATH = "without bubbles, most initial values have no path at all"


@dataclass(frozen=True)
class Fundamental:
    """A model whose paths are those without a bubble, which exist under the `conditions`.

    The `rules` give the jumps. Where some are left free, only paths without surprises are kept.
    """

    timeline: Timeline
    conditions: tuple[sp.Basic, ...]
    rules: tuple[sp.Basic, ...]
    has_all_paths: bool


@dataclass
class SaddlePath:
    """`proves` tells whether a relation in the parameters holds wherever the claim applies."""

    timeline: Timeline
    proves: Callable[..., bool]
    _unknowns: list[tuple[Variable, Equation]] = field(default_factory=list)
    _conditions: list[sp.Basic] = field(default_factory=list)

    def fundamental(self) -> Fundamental:
        timeline = self.timeline
        has_bubbles = all(law.last is sp.oo for law in timeline.laws) and can_jump(timeline)
        rules = self._solved(list(self._restrictions())) if has_bubbles else {}
        laws = list(self._laws(rules)) if rules else timeline.laws
        system = timeline.with_laws(laws).system
        assert system.dynamics is not None
        system = replace(
            system,
            variables=(*system.variables, *(root for root, _ in self._unknowns)),
            equations=(*system.equations, *(equation for _, equation in self._unknowns)),
            dynamics=replace(system.dynamics, no_bubbles=False),
        )
        found, needed = timeline_of(system), [*self._conditions]
        needed += self._recursion.pivots if rules else ()
        conditions = [without_calls(c) for c in dict.fromkeys(needed) if not self.proves(c, found)]
        shown = [sp.Eq(v, x, evaluate=False) for v, x in rules.items() if timeline.lead(v) <= 0]
        is_whole = not (timeline.is_random and rules and len(rules) < len(self._jumps))
        return Fundamental(found.assuming(*conditions), tuple(conditions), tuple(shown), is_whole)

    @cached_property
    def _recursion(self) -> Recursion:
        """Of the forecasts made at date t: a shock is a path that returns to its mean."""
        timeline = self.timeline
        if not timeline.is_random:
            return recursion_of(timeline)
        system, calm = timeline.system, []
        for law in timeline.laws:
            means = (node for node in nodes(law.residual) if isinstance(node, Forecast))
            leads = [mean.args[1] - timeline.time + law.first for mean in means]
            if not all(lead.is_Integer and lead >= 0 for lead in leads):
                raise UnsupportedError("a law has a forecast from an earlier date")
            plain = without_forecasts(law.residual)
            jacobian([plain], timeline.values(plain), timeline.domain)  # only if it is linear
            calm.append(replace(law, left=plain, right=sp.S.Zero))
        paths = dict(system.paths)
        for shock in timeline.calendar.shocks:
            assert shock.distribution is not None
            own = (v for x in calm for v in timeline.values(x.left) if v.name == shock.name)
            dates = range(min([0, *map(timeline.lead, own)]), 1)
            mean, later = shock.distribution.mean, Call.of(shock.name, timeline.time + 1)
            initial = tuple((date, mean) for date in dates)
            paths[shock.name] = replace(shock, distribution=None, initial=initial)
            calm.append(Law(f"mean of {shock.name}", later, timeline.written(mean)))
        functions = tuple(paths.get(f.name, f) for f in system.functions)
        return recursion_of(timeline_of(replace(system, functions=functions)).with_laws(calm))

    @cached_property
    def _state(self) -> list[Call]:
        return self._recursion.whole_state

    @cached_property
    def _jumps(self) -> list[Call]:
        own = self._recursion.timeline
        return [value for value in self._state if own.at(value, 0) not in own.given]

    @cached_property
    def _system(self) -> tuple[sp.Matrix, list[sp.Expr], sp.Matrix]:
        """The step of the state and of each trend, as a matrix; these; and all other forcing."""
        timeline, state = self.timeline, self._state
        steps = list(map(self._recursion.step, state))
        matrix = jacobian(steps, state, timeline.domain)
        at_zero = (substituted(step, dict.fromkeys(state, sp.S.Zero)) for step in steps)
        forcing = [terms(part, lambda x: timeline.time in symbols(x)) for part in at_zero]
        shapes = dict.fromkeys(shape for own in forcing for shape, c in own.items() if c != 0)
        rates = {x: rate for x in shapes if (rate := growth_rate(x, timeline.time)) is not None}
        pushes = sp.Matrix(len(state), len(rates), lambda i, j: forcing[i].get([*rates][j], 0))
        trends = sp.zeros(len(rates), len(state)).row_join(sp.diag(*rates.values()))
        rest = [sp.Add(*(c * x for x, c in own.items() if x not in rates)) for own in forcing]
        whole = matrix.row_join(pushes).col_join(trends) if rates else matrix
        return whole, [*state, *rates], sp.Matrix([*rest, *[0] * len(rates)])

    @cached_property
    def _roots(self) -> Roots:
        return Roots(self.timeline.domain, self.timeline.is_continuous)

    def _restrictions(self) -> Iterator[sp.Expr]:
        """Formulas in the state that are zero on each path without a bubble."""
        matrix, entries, _ = self._system
        jumps = [entries.index(value) for value in self._jumps]
        driven = reached(jumps, lambda row, column: matrix[row, column] != 0, len(entries))
        outside = [n for n in range(len(entries)) if n not in driven]
        own, other = (self._factors(matrix.extract(part, part)) for part in (driven, outside))
        counts = [self._kept(factor) for factor in own]
        kept = [*other, *(f for f, n in zip(own, counts, strict=True) if n == len(f) - 1)]
        for number, (factor, count) in enumerate(zip(own, counts, strict=True)):
            if count < len(factor) - 1:
                rest = sp.eye(len(entries))
                for each in (*other, *own[:number], *own[number + 1 :]):
                    rest = self._tidy(rest * _at_matrix(each, matrix))
                self._require_slower(kept, factor)
                yield from self._off_the_roots(factor, count, rest)

    def _factors(self, matrix: sp.Matrix) -> list[Polynomial]:
        found = self._roots.of_matrix(matrix)
        return [own for own, power in found if own[1:] for _ in range(power)]

    def _kept(self, factor: Polynomial) -> int:
        """How many of its roots a path may follow."""
        degree, domain = len(factor) - 1, self.timeline.domain
        if self._priced:
            is_out = degree == 1 and any(
                is_zero(factor[0] + factor[1] * x, domain) for x in self._priced
            )
            return 0 if is_out else degree
        for count in dict.fromkeys((0, degree, 1, degree - 1)):
            is_weak = count == degree == 1  # a unit root does not explode
            relation = self._roots.stable(factor, 0 if is_weak else count)
            if self.proves(~relation if is_weak else relation):
                return count
        raise UnsupportedError("which of its roots are explosive depends on the parameters")

    @cached_property
    def _priced(self) -> list[sp.Expr]:
        """The rates at which the present value of a stock falls, if those are constant.

        The transversality condition then excludes just that the stock grows so fast.
        """
        timeline, recursion, rates = self.timeline, self._recursion, []
        for value, _ in (x for plan in timeline.dynamics.plans for x in plan.vanishing):
            price = recursion.of(timeline.written(value))
            rate = factored(recursion.step(price) / price, timeline.domain)
            if timeline.time in symbols(rate):
                return []
            rates.append(-rate if timeline.is_continuous else 1 / rate)
        return rates

    def _require_slower(self, kept: Sequence[Polynomial], factor: Polynomial) -> None:
        """What drives a path has to grow more slowly than its bubble would."""
        for other in kept:
            if len(other) == len(factor) == 2:
                slow, fast = (-own[0] / own[1] for own in (other, factor))
                gap = fast - slow if self.timeline.is_continuous else fast**2 - slow**2
                self._conditions.append(self._roots.sign(gap, sp.Gt))
            elif other[2:]:
                if not self.proves(self._roots.stable(other, len(other) - 1)):
                    raise UnsupportedError("what drives its paths may explode")
            elif not self.proves(~self._roots.stable(other, 0)):
                raise UnsupportedError("what drives its paths may explode")
        if sp.false in self._conditions:
            raise UnsupportedError(NO_PATH)

    def _off_the_roots(self, factor: Polynomial, count: int, rest: sp.Matrix) -> Iterator[sp.Expr]:
        """`rest` leaves only the part of the state that follows the roots of this factor."""
        matrix, entries, forcing = self._system
        rows = [rest[n, :] for n in range(rest.rows) if any(rest[n, :])]
        if not rows:
            raise UnsupportedError("it has an explosive root twice")
        row = min(rows, key=lambda own: sp.count_ops(own))
        degree, one = len(factor) - 1, sp.eye(matrix.rows)
        if count == 1:
            row = row * (matrix - self._root(factor, is_stable=True) * one)
        elif count == degree - 1 and count:
            root, quotient = self._root(factor, is_stable=False), [factor[-1]]
            for coefficient in factor[-2:0:-1]:
                quotient.insert(0, coefficient + root * quotient[0])
            row = row * _at_matrix(quotient, matrix)
        elif count:
            raise UnsupportedError("it has several stable and several explosive roots")
        if any(forcing) and degree > 1:
            raise UnsupportedError("what drives its paths has no constant rate of growth")
        ahead = self._discounted((row * forcing)[0], -factor[0] / factor[1]) if any(forcing) else 0
        for _ in range(degree - count):
            yield (self._tidy(row) * sp.Matrix(entries))[0] + ahead
            row = row * matrix

    def _discounted(self, flow: sp.Expr, root: sp.Expr) -> sp.Expr:
        timeline = self.timeline
        j = fresh("j", [flow, *timeline.system.by_symbol], not timeline.is_continuous)
        total = sp.S.Zero
        for shape, scale in terms(flow, lambda x: timeline.time in symbols(x)).items():
            later = timeline.at(shape, timeline.time + j)
            if timeline.is_continuous:
                total += scale * sp.Integral(sp.exp(-root * j) * later, (j, 0, sp.oo))
            else:
                total += scale / root * sp.Sum((1 / root) ** j * later, (j, 0, sp.oo))
        return total

    def _root(self, factor: Polynomial, is_stable: bool) -> sp.Expr:
        """The one root on that side, as an unknown."""
        taken = [*self.timeline.system.by_symbol, *(root.symbol for root, _ in self._unknowns)]
        symbol = fresh("root", taken)
        is_inverted = not is_stable and not self.timeline.is_continuous
        half = "(-inf, 0)" if is_stable else "(0, inf)"
        bounds = Range.read(half if self.timeline.is_continuous else "(-1, 1)")
        own = factor[::-1] if is_inverted else factor
        value = without_calls(sp.Add(*(c * symbol**k for k, c in enumerate(own))))
        variable = Variable(symbol, Role.UNKNOWN, bounds, rf"\nu_{{{len(self._unknowns) + 1}}}")
        self._unknowns.append((variable, Equation(f"characteristic {symbol}", value, sp.S.Zero)))
        return 1 / symbol if is_inverted else symbol

    def _solved(self, restrictions: list[sp.Expr]) -> dict[Call, sp.Expr]:
        """Jumps in terms of the rest of the state. Those at later dates go first."""
        domain, rules = self.timeline.domain, dict[Call, sp.Expr]()
        for restriction in restrictions:
            residual = substituted(restriction, rules)
            parts = {
                x: own
                for x, c in terms(residual, self._moves).items()
                if (own := factored(c, domain)) != 0
            }
            jumps = sorted(
                (value for value in self._jumps if value in parts),
                key=lambda v: (self.timeline.lead(v), domain.signs(parts[v]) <= logic.NONZERO),
            )
            if not jumps:
                raise UnsupportedError(NO_PATH)
            pivot = parts.pop(jumps[-1])
            self._conditions.append(self._roots.sign(pivot, sp.Ne))
            rule = sp.Add(*(tidy(-c / pivot, domain) * x for x, c in parts.items()))
            rules = {v: self._collected(x.xreplace({jumps[-1]: rule})) for v, x in rules.items()}
            rules[jumps[-1]] = rule
        return rules

    def _laws(self, rules: dict[Call, sp.Expr]) -> Iterator[Law]:
        timeline, recursion = self.timeline, self._recursion
        moving = {v.name: v for v in sorted(self._state, key=timeline.lead) if v not in rules}
        left_open = []
        for name, start in timeline.calendar.starts.items():
            is_stock = name in moving and moving[name] not in self._jumps
            if timeline.is_random and (is_stock or start > 0):
                left_open.append(name)
                continue
            value = timeline.advanced(moving[name]) if name in moving else None
            value = timeline.value(name, timeline.time, start) if value is None else value
            formula = self._collected(substituted(recursion.of(value), rules))
            yield Law(f"{name} without bubbles", value, formula)
        yield from self._laws_of_motion(left_open)

    def _laws_of_motion(self, names: list[str]) -> Iterator[Law]:
        """Shocks move a stock as they did before."""
        timeline = self.timeline

        def newest(law: Law) -> set[str]:
            own = [v for v in timeline.values(law.residual) if not timeline.is_shock(v)]
            return {v.name for v in own if timeline.lead(v) == max(map(timeline.lead, own))}

        laws = [law for law in timeline.laws if not contains(Forecast, law.residual)]
        laws.sort(key=lambda law: len(newest(law) - set(names)))
        found = matching({name: [law for law in laws if name in newest(law)] for name in names})
        if len(found) < len(names):
            raise UnsupportedError("the law of a predetermined path holds a forecast")
        yield from found.values()

    def _moves(self, part: sp.Expr) -> bool:
        return self.timeline.time in symbols(part)

    def _collected(self, formula: sp.Expr) -> sp.Expr:
        parts = terms(formula, self._moves).items()
        return sp.Add(*(tidy(c, self.timeline.domain) * x for x, c in parts))

    def _tidy(self, matrix: sp.Matrix) -> sp.Matrix:
        return matrix.applyfunc(lambda entry: factored(entry, self.timeline.domain))


def _at_matrix(polynomial: Polynomial, matrix: sp.Matrix) -> sp.Matrix:
    total = sp.zeros(matrix.rows)
    for coefficient in reversed(polynomial):
        total = total * matrix + coefficient * sp.eye(matrix.rows)
    return total
