"""Points of a claim's declared domain: the calibration, the interior, ends, zeros and kinks."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, islice, zip_longest
from random import Random

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import functions, roots
from nareken_symbolic.audit.arithmetic import (
    CannotTell,
    NoValue,
    OutOfSteps,
    giving_up_after,
    lenient,
    working,
)
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.audit.interpreter import state_at
from nareken_symbolic.audit.state import State
from nareken_symbolic.core.limits import AUDIT_STEPS, AUDIT_STEPS_FOR_FUNCTIONS
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, System
from nareken_symbolic.core.valuations import Valuation

_DRAWS = 30
_MOST_BODIES = 3


@dataclass(frozen=True)
class Search:
    """`fixed` is what the claim itself sets, and `stated` what it says.

    `hints` are points to try, from anywhere: each is tested like any other.
    """

    system: System
    fixed: Valuation
    stated: sp.Basic
    given: sp.Basic | None
    hints: Sequence[Valuation] = ()

    def solutions(self, point: Valuation, is_thorough: bool = False) -> list[State]:
        """Those at this point that lie in the domain."""
        state = state_at(self.system, point)
        given = () if self.given is None else sp.And.make_args(self.given)
        early = [r for r in given if state.model.block_of.keys().isdisjoint(state.model.names(r))]
        if not all(map(state.meets, early)):
            return []
        found = [each for each in state.solutions() if all(map(each.meets, given))]
        if any(isinstance(f, tuple) for f in point.functions.values()):
            return found
        if is_thorough or self._has_moving_universals:
            return [each for each in found if not functions.broken(each, is_thorough)]
        return found

    def ordinary(self) -> Iterator[Valuation]:
        """The calibration, the hints, and random values of a modest size."""
        random, calibration = Random(1), Valuation().with_settings(self.system.settings)
        choices = self._functions
        for number in range(_DRAWS if self._free or choices[1:] else 1):
            drawn = {
                x.name: _drawn(self._range(x), x.is_integer, number, random) for x in self._free
            }
            wanted = [calibration, *self.hints]
            if number % 2 == 0 and number // 2 < len(wanted):
                drawn |= {k: v for k, v in wanted[number // 2].numbers.items() if k in drawn}
            elif number > _DRAWS // 3 and calibration.numbers:  # near it, assumptions often hold
                drawn |= {
                    k: v
                    for k, v in calibration.numbers.items()
                    if k in drawn and random.random() < 0.7
                }
            if self.hints and not self._free:
                drawn |= self._large_roots(self.hints[0])
            chosen = choices[number % len(choices)]
            scales = {functions.scale_of(name).name: sp.S.One for name in chosen}
            point = Valuation(
                {**scales, **drawn, **self.fixed.numbers}, {**chosen, **self.fixed.functions}
            )
            yield self._on_equations(point, number)

    def on_edges(self, base: Valuation, edges: Sequence[sp.Expr]) -> Iterator[Valuation]:
        """From a point of the domain: where each of these is zero."""
        for changes in filter(None, (self._zero_of(edge, base) for edge in edges)):
            yield self._on_equations(base.with_numbers(changes), 0, changes.keys())

    def special(self, base: Valuation) -> Iterator[Valuation]:
        """From a point of the domain: at kinks, at ends, and at small numbers."""
        used = [x for x in self._free if x.name in self._relevant]
        values = [[(x, v) for v in _landmarks(self._range(x), x.is_integer)] for x in used]
        singles = ({x.name: v} for x, v in filter(None, chain(*zip_longest(*values))))
        corner = {options[0][0].name: options[0][1] for options in values if options}
        switches = state_at(self.system, base).model.switches(self.stated, *self._hypotheses)
        kinks = (self._zero_of(switch, base) for switch in switches)
        for changes in filter(None, chain(*zip_longest(kinks, singles), [corner])):
            yield self._on_equations(base.with_numbers(changes), 0, changes.keys())

    def nudged(self, point: Valuation) -> Iterator[Valuation]:
        """Points beside it, with each free parameter moved by another amount."""
        for side in (1, -1):
            steps = (
                (x, n if x.is_integer else sp.Rational(n, 9973))
                for n, x in enumerate(self._free, 1)
            )
            yield point.with_numbers({x.name: point.numbers[x.name] + side * h for x, h in steps})

    def _large_roots(self, hint: Valuation) -> dict[str, sp.Expr]:
        """Its values for the unknowns of blocks that are too costly to solve again."""
        model = dependencies(self.system)
        large = (x.name for block in model.blocks if model.is_costly(block) for x in block.unknowns)
        return {name: hint.numbers[name] for name in large if name in hint.numbers}

    @cached_property
    def _free(self) -> list[sp.Symbol]:
        return [x for x in self.system.parameters if x.name not in self.fixed.numbers]

    @cached_property
    def _hypotheses(self) -> list[sp.Basic]:
        given = () if self.given is None else sp.And.make_args(self.given)
        return [*(a.relation for a in self.system.assumptions if not a.for_all), *given]

    @cached_property
    def _relevant(self) -> frozenset[str]:
        return dependencies(self.system).names(sp.Tuple(self.stated, *self._hypotheses))

    @cached_property
    def _has_moving_universals(self) -> bool:
        """Whether what is assumed of all arguments has to be tried again at each point."""
        model = dependencies(self.system)
        universals = (a for a in self.system.assumptions if a.for_all)
        return any(model.parameters & functions.names_in(model, a) for a in universals)

    @cached_property
    def _functions(self) -> list[dict[str, sp.Lambda]]:
        model = dependencies(self.system)
        everything = (
            self.stated,
            *self._hypotheses,
            *(a.relation for a in self.system.assumptions),
        )
        parts = model.parts(*everything, *self.system.unknowns)
        calls = {p.name: p for p in parts if isinstance(p, AppliedUndef)}
        declared = (f for f in self.system.functions if f.body is None and f.name in calls)
        wanted = tuple(calls[f.name] for f in declared if f.name not in self.fixed.functions)
        for hint in (
            h.functions for h in self.hints if h.functions and self._has_moving_universals
        ):
            if hint.keys() >= {call.name for call in wanted}:
                return [{name: f for name, f in hint.items() if isinstance(f, sp.Lambda)}]
        shapes = tuple(call.func(*sp.symbols(f"x:{len(call.args)}")) for call in wanted)
        if not (found := _fitting(self.system, shapes, tuple(self.fixed.functions.items()))):
            raise NoFunction("no function was found that meets the assumptions")
        return found

    def _range(self, x: sp.Symbol) -> Range:
        return self.system.by_symbol[x].range

    def _on_equations(self, point: Valuation, turn: int, keeping: Container[str] = ()) -> Valuation:
        """With one parameter solved for each assumed equation, if that can be done."""
        equations = [r for r in self._hypotheses if isinstance(r, sp.Eq)]
        for options in (r.args for r in self._hypotheses if isinstance(r, sp.Or)):
            if all(isinstance(option, sp.Eq) for option in options):
                equations.append(options[turn % len(options)])
        with suppress(NoValue, CannotTell), lenient():
            state = state_at(self.system, point)
            equations = [e for e in equations if e.free_symbols or not state.meets(e)]
            if all(map(state.meets, equations)):
                return point
            scales = [
                s for s in map(functions.scale_of, point.functions) if s.name in point.numbers
            ]
            chosen: dict[sp.Symbol, sp.Basic] = {}
            for equation in equations:
                used = state.model.names(equation)
                options = [x for x in (*self._free, *scales) if x.name in used and x not in chosen]
                options = [x for x in options if x.name not in keeping]
                sides = [x for x in equation.args if x in options]
                if (
                    options := sides[:1] * (equation not in self._hypotheses)
                    or sides
                    or [x for x in options if not x.is_integer]
                ):
                    chosen[options[turn % len(options)]] = equation
            return point.with_numbers(
                self._solved(state, {x: e.lhs - e.rhs for x, e in chosen.items()})
            )
        return point

    def _zero_of(self, switch: sp.Expr, base: Valuation) -> dict[str, sp.Expr]:
        with suppress(NoValue, CannotTell), lenient(), giving_up_after(AUDIT_STEPS):
            state = state_at(self.system, base)
            options = [x for x in self._free if x.name in state.model.names(switch)]
            for x in sorted(options, key=lambda x: not switch.has(x))[:1]:
                return self._solved(state, {x: switch})
        return {}

    def _solved(self, state: State, zeros: dict[sp.Symbol, sp.Expr]) -> dict[str, sp.Expr]:
        names = [x.name for x in zeros]

        def residuals(values: roots.Vector) -> roots.Vector:
            there = state.moved(dict(zip(names, values, strict=True)))
            return [there.value(zero) for zero in zeros.values()]

        if all(state.model.degree(zero, frozenset(names)) <= 1 for zero in zeros.values()):
            root = roots.linear_root(residuals, len(names))
        else:
            ranges = [self._range(x) if x in self.system.by_symbol else Range() for x in zeros]
            root = roots.root_near(residuals, [state.inputs[name] for name in names], ranges)
        return {name: x.as_sympy() for name, x in zip(names, root, strict=True)}


class NoFunction(CannotTell):
    """None of the formulas that were tried meets what is assumed for all arguments."""


@lru_cache(maxsize=256)
def _fitting(
    system: System, calls: tuple[AppliedUndef, ...], fixed: tuple[tuple[str, object], ...]
) -> list[dict[str, sp.Lambda]]:
    """A few choices of a formula for each function; its calibration comes first."""
    random = Random(1)
    calibration = Valuation().with_settings(system.settings)
    numbers = {
        x.name: _drawn(system.by_symbol[x].range, x.is_integer, 0, random)
        for x in system.parameters
    }
    numbers |= {functions.scale_of(call.name).name: sp.S.One for call in calls} | dict(
        calibration.numbers
    )

    def extended(
        chosen: dict[str, sp.Lambda], rest: Sequence[AppliedUndef]
    ) -> Iterator[dict[str, sp.Lambda]]:
        if not rest:
            yield chosen
            return
        name = rest[0].name
        given = calibration.functions.get(name)
        own = [] if given is None or getattr(given, "free_symbols", None) else [given]
        for body in (*own, *functions.formulas(rest[0])):
            trial = {**dict(fixed), **chosen, name: body}
            state = state_at(system, Valuation(numbers, trial))
            if _is_in_range(state, rest[0]) and not any(
                functions.broken(state, t, name) for t in (False, True)
            ):
                yield from islice(extended(chosen | {name: body}, rest[1:]), 1)

    found: list[dict[str, sp.Lambda]] = []
    has_equations = any(isinstance(a.relation, sp.Eq) for a in system.assumptions)
    with working(AUDIT_STEPS_FOR_FUNCTIONS), suppress(OutOfSteps):
        for chosen in islice(extended({}, calls), _MOST_BODIES * (2 if has_equations else 1)):
            found.append(chosen)
    return found


def _is_in_range(state: State, call: AppliedUndef) -> bool:
    declared = state.model.system.declared[call.name]
    assert isinstance(declared, Function)
    if isinstance(state.functions[call.name], sp.Lambda):
        try:
            for place in (sp.Rational(1, 3), 1, 5):
                state.value(call.func(*[place] * len(call.args)))
        except (NoValue, CannotTell):
            return False
    return True


def _drawn(bounds: Range, is_whole: bool, turn: int, random: Random) -> sp.Rational:
    """Small at first, so that sums converge and rates are rates; later, larger ones too."""
    low, high = bounds.low, bounds.high
    if is_whole:
        step = random.randint(1, 4 + turn // 2)
        start = low if low.is_finite else min(high - step, 0)
        return sp.Integer(min(start + step, high))
    share = sp.Rational(random.randint(1, 19), 20)
    if low.is_finite and high.is_finite:
        return low + (high - low) * share
    size = share * random.choice([1, 3, 3, 1 + turn])
    if low >= 0 or high <= 0:
        return low + size if low >= 0 else high - size
    value = size * random.choice([1, 1, 1, -1])
    return value if value in bounds else -value if -value in bounds else sp.S.Zero


def _landmarks(bounds: Range, is_whole: bool) -> list[sp.Expr]:
    ends = [end for end in (bounds.low, bounds.high) if end.is_finite]
    plain = [0, 1, *([end + 1 for end in ends] if is_whole else [-1, sp.Rational(-1, 2)])]
    return [value for value in dict.fromkeys(map(sp.S, (*ends, *plain))) if value in bounds]
