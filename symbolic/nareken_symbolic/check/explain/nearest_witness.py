"""The witness that lies nearest to the paper's numbers.

It is the calibration if the claim fails there. Otherwise as few parameters as possible move, each
to a round value just past the threshold. Where there is no calibration, modest values stand in.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product, zip_longest

import sympy as sp

from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.audit.auditor import Answer, Auditor
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.audit.interpreter import state_at
from nareken_symbolic.audit.state import State
from nareken_symbolic.check.explain import round_values
from nareken_symbolic.check.explain.probe import NO_ANSWER, Probe, value_of, within
from nareken_symbolic.check.results import Distance, Witness
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.system import Tabulated, Variable
from nareken_symbolic.core.trees import nodes
from nareken_symbolic.core.valuations import Valuation

Changes = Mapping[str, sp.Expr]

_MOST_PAIRED, _MOST_DIGITS = 8, 5


@dataclass(frozen=True)
class Nearest:
    """`distance` is None without a calibration, and FAR if a parameter has to double or so."""

    witness: Witness
    distance: Distance | None


def nearest(probe: Probe, found: Witness) -> Nearest | None:
    """A better witness than the one that the search came upon, confirmed by the audit."""
    for functions in _function_choices(probe, found.valuation):
        mover, changes = _Mover(probe, found.valuation, functions), None
        with within(limits.STEPS_FOR_A_WITNESS):
            for changes in mover.ever_nearer():  # noqa: B007
                pass
        if changes is None:
            continue
        with within(limits.AUDIT_STEPS_AT_MOST, 128):
            point = _with_a_rival(probe, mover.point(changes), found)
            state = probe.failing(point)
            if state and Auditor(probe.system, probe.claim).confirms(point, Answer.FALSE).points:
                return Nearest(_witness(probe, point, state, found), mover.distance(changes))
    return None


def _with_a_rival(probe: Probe, point: Valuation, like: Witness) -> Valuation:
    """For an extremum, the parameter gets a value that does better than the printed place."""
    said = probe.claim.statement
    there = next((quantity for quantity in like.values if isinstance(quantity, At)), None)
    if not isinstance(said, claims.Extremum) or there is None:
        return point
    no_better = (sp.Le if said.largest else sp.Ge)(said.of, there, evaluate=False)
    compared = replace(probe, claim=replace(probe.claim, statement=claims.Holds(no_better)))
    place = state_at(probe.system, point).value(there.args[1][1]).as_sympy()
    x = probe.system.by_symbol[said.over]
    for value in (point.numbers[x.name], *round_values.around(x, sp.Rational(place))):
        if compared.failing(rival := point.with_numbers({x.name: value})):
            return rival
    raise CannotTell("no round value does better")


def on_equations(probe: Probe, point: Valuation) -> Valuation:
    """With the parameters that a condition such as g = 0 sets."""
    for name, formula in _set_by_conditions(probe).items():
        with suppress(*NO_ANSWER):
            value = state_at(probe.system, point).value(formula).as_sympy()
            point = point.with_numbers({name: value}) if value.is_Rational else point
    return point


def _set_by_conditions(probe: Probe) -> dict[str, sp.Expr]:
    stated = [a.relation for a in probe.system.assumptions if not a.for_all]
    stated += sp.And.make_args(probe.claim.given) if probe.claim.given is not None else ()
    found: dict[str, sp.Expr] = {}
    for equation in (relation for relation in stated if isinstance(relation, sp.Eq)):
        gap = (equation.lhs - equation.rhs).xreplace(probe.system.definitions)
        options = (x for x in probe.system.parameters if gap.has(x) and x.name not in found)
        for x in sorted(options, key=lambda x: (x != equation.lhs, bool(x.is_integer))):
            if gap.is_polynomial(x) and sp.degree(gap, x) == 1:
                found[x.name] = -gap.subs(x, 0) / gap.diff(x)
                break
    return found


def _function_choices(probe: Probe, found: Valuation) -> Iterator[Mapping[str, object]]:
    """The calibrated tables and formulas first."""
    own = {**found.functions, **probe.calibration.functions}
    yield from [own] if own == found.functions else [own, found.functions]


@dataclass(frozen=True)
class _Mover:
    probe: Probe
    found: Valuation
    functions: Mapping[str, object]

    def ever_nearer(self) -> Iterator[Changes]:
        """Changes to the start at which the claim fails, each better than the one before."""
        if self._fails({}):
            yield {}
            return
        best = None
        for changes in self._candidates():
            if best is None or self._cost(changes) < self._cost(best):
                yield (best := changes)

    def point(self, changes: Changes) -> Valuation:
        return on_equations(self.probe, self._start.with_numbers(changes))

    def distance(self, changes: Changes) -> Distance | None:
        given = self.probe.calibration
        if not self.probe.is_calibrated or any(
            self.functions[name] != given.functions[name] for name in given.functions
        ):
            return None
        if not changes:
            return Distance.AT
        with within(limits.AUDIT_STEPS_AT_MOST):
            if self.probe.states(self.point({})):
                return Distance.FAR if self._cost(changes)[1] > 1 else Distance.NEAR
        return Distance.EXCLUDED

    def _candidates(self) -> Iterator[Changes]:
        walks = [self._walk(x, side) for x in self._movable for side in (1, -1)]
        steps = (list(filter(None, step)) for step in zip_longest(*walks))
        if found := next(filter(None, steps), None):
            yield from found
            yield from next(steps, ())
            return
        changes: Changes = {x.name: self.found.numbers[x.name] for x in self._movable}
        if self._fails(changes):
            yield changes
            for _ in range(2):
                yield (changes := self._pulled_back(changes))
        if len(changes) > 2:
            yield from self._pairs()

    def _walk(self, x: Variable, side: int) -> Iterator[Changes | None]:
        """For each step away from the start: where the claim first fails within it, if it does."""
        start = near = self._start.numbers[x.name]
        before = self._truths({})
        for value in round_values.outward(x, start, side):
            if self._fails_clearly({x.name: value}, x):
                yield (
                    {x.name: value} if near == start else self._tightened({x.name: value}, x, near)
                )
                return
            after = self._truths({x.name: value})
            yield None if after == before else self._in_a_window(x, near, value)
            before = after
            near = value

    def _in_a_window(self, x: Variable, near: sp.Expr, far: sp.Expr) -> Changes | None:
        """Two thresholds that nearly agree leave a narrow window, where one of them flips."""
        before = self._truths({x.name: near})
        size = round_values.scale(x, self._start.numbers[x.name])
        for digits in range(2, _MOST_DIGITS + 1):
            while (middle := round_values.between(x, near, far, size, digits)) is not None:
                if self._fails_clearly({x.name: middle}, x):
                    return {x.name: middle}
                near, far = (
                    (middle, far) if self._truths({x.name: middle}) == before else (near, middle)
                )
        return None

    def _truths(self, changes: Changes) -> list[bool | None]:
        """Of each relation in the statement, if it has several, whatever the domain."""
        claim, state = self.probe.claim, state_at(self.probe.system, self.point(changes))
        stated = nodes(*claims.formulas(claim.statement), skip=sp.Expr)
        relations = [node for node in stated if node.is_Relational]
        truths: dict[sp.Basic, bool | None] = dict.fromkeys(relations)
        for relation in relations if relations[1:] else ():
            with suppress(*NO_ANSWER):
                truths[relation] = state.truth(relation)
        return list(truths.values())

    def _pairs(self) -> Iterator[Changes]:
        ladders = {
            x: [v for side in (1, -1) for v in self._coarse(x, side)]
            for x in self._movable[:_MOST_PAIRED]
        }
        tries = [
            {x.name: a, y.name: b}
            for x, y in combinations(ladders, 2)
            for a, b in product(ladders[x], ladders[y])
        ]
        if changes := next(filter(self._fails, sorted(tries, key=self._cost)), None):
            yield self._pulled_back(changes)

    def _coarse(self, x: Variable, side: int) -> list[sp.Expr]:
        return list(round_values.outward(x, self._start.numbers[x.name], side))[2:11:3]

    def _pulled_back(self, changes: Changes) -> Changes:
        """Each parameter back to its start if the claim still fails, or else as far as it can."""
        for name in list(changes):
            if self._fails(fewer := {n: value for n, value in changes.items() if n != name}):
                changes = fewer
        for x in (x for x in self._movable if x.name in changes):
            changes = self._tightened(changes, x, self._start.numbers[x.name])
        return changes

    def _tightened(self, changes: Changes, x: Variable, near: sp.Expr) -> Changes:
        size = round_values.scale(x, self._start.numbers[x.name])
        while (middle := round_values.between(x, near, changes[x.name], size)) is not None:
            if self._fails_clearly({**changes, x.name: middle}, x):
                changes = {**changes, x.name: middle}
            else:
                near = middle
        return changes

    def _fails(self, changes: Changes) -> bool:
        return self.probe.failing(self.point(changes)) is not None

    def _fails_clearly(self, changes: Changes, x: Variable) -> bool:
        """Past the threshold, and not on it: also a little nearer to the start."""
        value = changes[x.name]
        nearer = {**changes, x.name: value + (self._start.numbers[x.name] - value) / 10**6}
        return self._fails(changes) and (x.integer or self._fails(nearer))

    def _cost(self, changes: Changes) -> tuple[int, float]:
        start, declared = self._start.numbers, {x.name: x for x in self._movable}
        moves = (
            abs(v - start[n]) / round_values.scale(declared[n], start[n])
            for n, v in changes.items()
        )
        turns = sum(bool(value * start[name] < 0) for name, value in changes.items())
        return len(changes), float(sum(moves)) + turns / 2

    @cached_property
    def _start(self) -> Valuation:
        system = self.probe.system
        variables = (system.by_symbol[x] for x in system.parameters)
        numbers = {x.name: round_values.modest(x, turn) for turn, x in enumerate(variables)}
        if system.families:  # their own examples are more typical
            numbers |= {name: x for name, x in self.found.numbers.items() if name in numbers}
        numbers |= self.probe.calibration.numbers
        numbers |= {name: self.found.numbers[name] for name in self._held}
        return replace(self.found, numbers=numbers, functions=self.functions)

    @cached_property
    def _held(self) -> frozenset[str]:
        """A function that is known only at some places ties down what fixes those places."""
        system, model = self.probe.system, dependencies(self.probe.system)
        sparse = {name for name, given in self.functions.items() if isinstance(given, tuple)}
        stated = [self.probe.search.stated, *(a.relation for a in system.assumptions)]
        ties = [a.relation for a in system.assumptions if model.names(a.relation) & sparse]
        for part in model.parts(*stated) if sparse else ():
            if getattr(part, "name", None) in sparse:
                ties += part.args
            elif hasattr(part, "limits") and model.names(part) & sparse:
                ties += part.limits
        return model.names(sp.Tuple(*ties)) & model.parameters & self.found.numbers.keys()

    @cached_property
    def _movable(self) -> list[Variable]:
        """Those of the statement first. The others may matter to the assumptions."""
        said = self.probe.claim.statement
        varied = (x.name for x in claims.varied(said) if not isinstance(said, claims.Approximation))
        fixed = {
            *varied,
            *self._held,
            *self.probe.search.fixed.numbers,
            *_set_by_conditions(self.probe),
        }
        free = (self.probe.system.by_symbol[x] for x in self.probe.system.parameters)
        own = [x for x in free if x.name in self.found.numbers.keys() - fixed]
        return sorted(own, key=lambda x: x.name not in self.probe.used)


def _witness(probe: Probe, point: Valuation, state: State, like: Witness) -> Witness:
    """With the same quantities as the witness that it replaces."""
    system = probe.system
    exact = {
        x: point.numbers[x.name]
        for x in system.parameters
        if x in like.point or x.name in probe.used
    }
    if isinstance(said := probe.claim.statement, claims.Limit):
        exact.pop(said.parameter, None)
    for function in (f for f in system.functions if f.name in point.functions):
        given = point.functions[function.name]
        if given == like.valuation.functions.get(function.name):
            exact |= {key: value for key, value in like.point.items() if key.has(function.symbol)}
        elif isinstance(given, sp.Lambda):
            exact[function.symbol(*given.variables)] = given.expr
        elif isinstance(given, Tabulated) and function.name in probe.used:
            exact |= {
                function.symbol(*place): value
                for place, value in _entries(probe, point, function.name).items()
            }
    chosen = [key for key in like.point if key in system.unknowns]
    values = {q: x for q in (*like.values, *chosen) if (x := value_of(state, q)) is not None}
    exact |= {x: values[x] for x in chosen if x in values and values[x].is_Rational}
    return Witness(exact, {q: x for q, x in values.items() if q not in exact}, point)


def _entries(
    probe: Probe, point: Valuation, name: str
) -> dict[tuple[int | Fraction, ...], sp.Expr]:
    """Those of a table that the claim reads."""
    table = point.functions[name]
    assert isinstance(table, Tabulated)
    entry, read = table.at, {}

    class Watched(Tabulated):
        def at(self, *arguments: int | Fraction) -> sp.Rational | None:
            read[arguments] = entry(*arguments)
            return read[arguments]

    watched = Watched(*(getattr(table, field.name) for field in fields(Tabulated)))
    probe.failing(replace(point, functions={**point.functions, name: watched}))
    return {place: read[place] for place in sorted(read) if read[place] is not None}
