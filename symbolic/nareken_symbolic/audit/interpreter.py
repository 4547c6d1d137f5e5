"""The value of a declared quantity, and the truth of a declared relation, at one point."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import pairwise, product
from math import factorial, inf
from operator import mul
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import arithmetic, calculus, roots, statistics
from nareken_symbolic.audit.arithmetic import (
    HALF,
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    OutOfSteps,
    Undefined,
    by_convention,
    compare,
    effort,
    floor,
    lenient,
    sign,
    whole,
)
from nareken_symbolic.audit.calculus import Curve, total
from nareken_symbolic.audit.dependencies import Dependencies
from nareken_symbolic.audit.equations import Block, Names
from nareken_symbolic.core.limits import LARGEST_BLOCK_SOLVED_AGAIN
from nareken_symbolic.core.operators import (
    At,
    ConditionalMean,
    Expectation,
    Quantile,
    Statistic,
    Total,
)
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, Role, Tabulated, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    applied,
    contains,
    layers,
    nodes,
    sorted_symbols,
    unevaluated,
)
from nareken_symbolic.core.valuations import Jet

Numbers = Mapping[str, Number]

_LONG_CHAIN = 60
_SETTLED_BITS = 16
_ORDERS = {sp.Gt: {1}, sp.Ge: {0, 1}, sp.Lt: {-1}, sp.Le: {-1, 0}, sp.Eq: {0}, sp.Ne: {-1, 1}}
_BY_CASES: dict[Any, Callable[..., Number]] = {
    sp.Max: lambda *values: reduce(lambda a, b: _larger(a, b), values),
    sp.Min: lambda *values: -reduce(lambda a, b: _larger(a, b), (-x for x in values)),
    sp.sign: lambda x: Number.of(sign(x)),
    sp.Heaviside: lambda x, middle: (ZERO, middle, ONE)[sign(x) + 1],
    sp.KroneckerDelta: lambda x, y: ZERO if compare(x, y) else ONE,
    sp.floor: floor,
    sp.ceiling: lambda x: -floor(-x),
    sp.frac: lambda x: x - floor(x),
    sp.Mod: lambda x, y: x - y * floor(x / y),
}


class OutOfRange(CannotTell):
    """The formula that stands in for a function is no fit."""


class Ambiguous(CannotTell):
    """The quantity has one value for each of several solutions."""


def _no_guess(_: sp.Symbol) -> None:
    return None


@dataclass(eq=False)
class State:
    """A model at one point. Its unknowns are solved for when they are needed.

    It differs from its `parent` in the `changed` inputs. The unknowns have not adjusted to the
    `held` ones. `guess` says near which value an unknown lies, if only that root counts.
    A state that `is_nearby` serves a derivative, and may lie just outside the unknowns' ranges.
    """

    model: Dependencies
    functions: Mapping[str, Any]
    inputs: Numbers
    parent: "State | None" = None
    changed: Names = frozenset()
    held: Names = frozenset()
    adjusts: bool = True
    guess: Callable[[sp.Symbol], Number | None] = _no_guess
    is_nearby: bool = False
    known: dict[Any, Number] = field(default_factory=dict)

    def value(self, node: sp.Basic) -> Number:
        if (found := self.known.get(node)) is not None:
            return found
        if node.is_Rational:
            return _constant(node.p, node.q)
        effort.steps -= 1 + mp.mp.prec // 256
        if effort.steps < 0:
            raise OutOfSteps
        if self.parent and self.changed.isdisjoint(self.model.names(node)):
            found = self.parent.value(node)
        else:
            found = _rule(node.__class__)(self, node)
            found = ZERO if arithmetic.has_cancelled(found) else found
        self.known[node] = found
        return found

    def truth(self, relation: sp.Basic) -> bool:
        """A part needs no value where the other parts decide."""
        if relation.is_Relational:
            left, right = relation.args
            if left.is_infinite or right.is_infinite:
                ends = [s if s.is_infinite else (self.value(s), 0)[1] for s in relation.args]
                return bool(relation.func(*ends))
            return compare(self.value(left), self.value(right)) in _ORDERS[type(relation)]
        options: list[tuple[bool, ...]] = []
        failures: list[Exception] = []
        for part in relation.args:
            try:
                options.append((self.truth(part),))
            except (NoValue, CannotTell) as failure:
                options.append((True, False))
                failures.append(failure)
        if isinstance(relation, sp.And | sp.Or):  # each rises with its parts, so two tries do
            guesses: Any = ([min(o) for o in options], [max(o) for o in options])
        else:
            guesses = product(*options)
        outcomes = {bool(relation.func(*guess) if options else relation) for guess in guesses}
        if len(outcomes) > 1:
            raise min(failures, key=lambda failure: isinstance(failure, NoValue))
        return outcomes.pop()

    def meets(self, hypothesis: sp.Basic) -> bool:
        """An equation counts as met if it holds to the digits that are known."""
        if isinstance(hypothesis, sp.And):
            return all(map(self.meets, hypothesis.args))
        try:
            if isinstance(hypothesis, sp.Eq):
                left, right = map(self.value, hypothesis.args)
                with lenient():
                    return not compare(left, right)
            return self.truth(hypothesis)
        except NoValue:
            return False

    def is_inside(self, changed: Names | None = None) -> bool:
        """Whether the ranges and assumptions hold; with `changed`, those that it can affect."""
        system = self.model.system

        def is_affected(node: sp.Basic) -> bool:
            return changed is None or not changed.isdisjoint(self.model.names(node))

        stated = (a.relation for a in system.assumptions if not a.for_all)
        try:
            bounded = (v for v in _bounded(self.model) if is_affected(v.symbol))
            if not all(_fits(self.value(v.symbol), v) for v in bounded):
                return False
        except NoValue:
            return False
        return all(self.meets(relation) for relation in stated if is_affected(relation))

    def solutions(self) -> list["State"]:
        """One state for each solution that a search finds in the domain."""
        states = [self] if self._may_be_inside() else []
        for block in self.model.blocks:
            found = [(state, root) for state in states for root in state._roots(block)]
            states = [state._with_root(block, root, len(found) > 1) for state, root in found]
        return [state for state in states if state.is_inside() and state._has_objectives()]

    def is_stationary(self) -> bool:
        """Whether each first-order condition agrees with the slope of its objective."""
        for objective, choice in _objectives(self.model):
            with suppress(NoValue, CannotTell):  # as at a kink
                slope = self.slope(objective, {choice: ONE}, adjusts=False)
                if not slope.seems_zero:
                    return False
        return True

    def moved(self, changes: Numbers) -> "State":
        """At other parameters, where the unknowns adjust."""
        inputs = {**self.inputs, **changes}
        return State(self.model, self.functions, inputs, self, frozenset(changes), self.held)

    def holding(self, changes: Numbers) -> "State":
        """With other values for some symbols, and the unknowns as they are."""
        state = self.moved(changes)
        state.held, state.adjusts = self.held | (state.changed & self.model.parameters), False
        return state

    def at(self, changes: Numbers) -> "State":
        """At other parameters, which have to lie in the domain."""
        state = self.moved({**{name: self.inputs[name] for name in self.held}, **changes})
        state.held = frozenset()
        if not state.is_inside(state.changed):
            raise Undefined
        return state

    def slope(self, of: sp.Expr, rates: Mapping[sp.Symbol, Number], adjusts: bool) -> Number:
        """The derivative as each symbol moves at its rate."""
        start = {x.name: self.value(x) for x in rates}
        used = self.model.names(of)
        given = {name: x for name, x in self.inputs.items() if name in used} | start
        prec = mp.mp.prec

        def as_before(symbol: sp.Symbol) -> Number:
            with mp.workprec(prec):
                return self.value(symbol)

        if not adjusts:
            stated = self.model.parts(of, solved=False)
            given |= {x.name: self.value(x) for x in self.model.system.unknowns if x in stated}
        # A difference of two values cancels the error of an input, so that is added afterwards.
        sharp = {name: x if x.is_exact else Number(x.value) for name, x in given.items()}
        base = State(
            self.model, self.functions, {**self.inputs, **sharp}, guess=as_before, is_nearby=True
        )

        def curve(h: Number) -> Number:
            changes = {x.name: sharp[x.name] + rate * h for x, rate in rates.items()}
            state = base.moved(changes) if adjusts else base.holding(changes)
            state.guess, state.is_nearby = as_before, True
            return state.value(of)

        scale = min((x.size for x in start.values() if not x.seems_zero), default=0)
        found = calculus.slope(curve, scale)
        return found.blurred(max(x.noise for x in given.values()) + max(found.size, 0) + 4)

    def _symbol(self, symbol: sp.Symbol) -> Number:
        if symbol.name in self.inputs:
            return self.inputs[symbol.name]
        variable = self.model.system.declared.get(symbol.name)
        if not isinstance(variable, Variable) or variable.role in (Role.PARAMETER, Role.INDEX):
            raise CannotTell(f"{symbol} has no value")
        if len(self.model.names(symbol)) > _LONG_CHAIN and None not in self.known:
            self._work_up_to(symbol)
        if variable.value is not None:
            return self.value(variable.value)
        if self.parent and not self.adjusts:
            return self.parent.value(symbol)
        if not self.held.isdisjoint(self.model.names(symbol)):
            raise CannotTell("an unknown adjusts to some parameters and not to others")
        block = self.model.block_of[symbol.name]
        found = [self._with_root(block, root, True) for root in self._roots(block)]
        if found[1:]:
            inside = (state for state in found if state.is_inside(frozenset({symbol.name})))
            found = [state for state in inside if state._has_objectives()]
        if found[1:]:
            raise Ambiguous("the model has several solutions at another point")
        if not found:
            by_convention("no solution was found at another point")
            raise Undefined
        self.known.update((x.symbol, found[0].known[x.symbol]) for x in block.unknowns)
        return self.known[variable.symbol]

    def _work_up_to(self, symbol: sp.Symbol) -> None:
        """A long chain is computed from its start, as recursion would go too deep."""
        self.known[None], needed = ZERO, self.model.names(symbol)
        for earlier in self.model.in_order:
            if earlier.name in needed and symbol.name not in self.model.names(earlier):
                with suppress(NoValue, CannotTell):
                    self.value(earlier)

    def _has_objectives(self) -> bool:
        """One that does not settle, as an integral through a pole, has no value either."""
        for objective in {equation.objective for equation in self.model.system.equations} - {None}:
            try:
                with suppress(CannotTell), lenient():
                    if (value := self.value(objective)).noise > max(value.size, 0) - _SETTLED_BITS:
                        return False
            except NoValue:
                return False
        return True

    def _may_be_inside(self) -> bool:
        """What needs no solution is tried first, as solving is costly."""
        stated = (a.relation for a in self.model.system.assumptions if not a.for_all)
        unknowns = self.model.block_of.keys()
        return all(self.meets(r) for r in stated if unknowns.isdisjoint(self.model.names(r)))

    def _with_root(self, block: Block, root: roots.Vector, is_copy: bool) -> "State":
        state = replace(self, known=dict(self.known)) if is_copy else self
        state.known.update(zip((x.symbol for x in block.unknowns), root, strict=True))
        return state

    def _roots(self, block: Block) -> list[roots.Vector]:
        names = [x.name for x in block.unknowns]

        def residuals(values: roots.Vector) -> roots.Vector:
            trial = (self.holding if block.is_inner else self.moved)(
                dict(zip(names, values, strict=True))
            )
            return [trial.value(e.left) - trial.value(e.right) for e in block.equations]

        first = block.equations[0]
        is_alone = not names[1:] and first.left == block.unknowns[0].symbol
        try:
            if is_alone and (block.is_inner or names[0] not in self.model.names(first.right)):
                found = [[self.value(first.right)]]
            elif len(names) > LARGEST_BLOCK_SOLVED_AGAIN:
                found = [self._given_root(block, residuals)]
            elif self.model.is_linear(block):
                found = [roots.linear_root(residuals, len(names))]
            elif all(start := [self.guess(x.symbol) for x in block.unknowns]):
                return [roots.root_near(residuals, [x for x in start if x])]
            else:
                hints = (
                    [self.inputs.get(name + marks) for name in names] for marks in ("''", "'''")
                )
                starts = [[x for x in start if x] for start in hints if all(start)]
                found = roots.all_roots(residuals, [x.range for x in block.unknowns], starts)
        except NoValue:
            return []
        return [root for root in found if self.is_nearby or all(map(_fits, root, block.unknowns))]

    def _given_root(self, block: Block, residuals: roots.Residuals) -> roots.Vector:
        root = [x for unknown in block.unknowns if (x := self.guess(unknown.symbol))]
        if self.parent or self.is_nearby or len(root) < len(block.unknowns):
            raise CannotTell("it has too many simultaneous equations")
        if not all(residual.seems_zero for residual in residuals(root)):
            raise CannotTell("the solution that it was given does not meet the equations")
        return root

    def _product(self, node: sp.Mul) -> Number:
        """A call outside its domain counts for nothing beside one that is zero."""
        try:
            return reduce(mul, map(self.value, node.args))
        except NoValue:
            for call in filter(self.model.system.has_domain, node.args):
                with suppress(NoValue):
                    if (value := self.value(call)).is_exact and not value.value:
                        return ZERO
            raise

    def _power(self, node: sp.Pow) -> Number:
        base = self.value(node.base)
        if base.value < 0 and not node.exp.is_integer and not node.exp.is_Rational:
            by_convention("a negative base has an exponent that is not declared whole")
        return arithmetic.power(base, self.value(node.exp))

    def _absolute(self, node: sp.Abs) -> Number:
        """Of a complex number, such as a root of a quadratic, it is the modulus."""

        def complex_value(part: sp.Expr) -> Any:
            if part.is_Add or part.is_Mul:
                return (mp.fsum if part.is_Add else mp.fprod)(map(complex_value, part.args))
            if part.is_Pow and part.exp is sp.S.Half:
                return mp.sqrt(self.value(part.base).real)
            formula = self.model.system.definitions.get(part)
            return self.value(part).real if formula is None else complex_value(formula)

        try:
            value = self.value(node.args[0])
        except NoValue:
            modulus = abs(complex_value(node.args[0]))
            return Number(modulus, max(arithmetic.magnitude(modulus), 0) - arithmetic.bits())
        return -value if value.value < 0 else value

    def _piecewise(self, node: sp.Piecewise) -> Number:
        for value, condition in node.args:
            if self.truth(condition):
                return self.value(value)
        raise NoValue

    def _primitive(self, node: sp.Function) -> Number:
        arguments = [self.value(argument) for argument in node.args]
        if node.func in _BY_CASES:
            return _BY_CASES[node.func](*arguments)
        if all(x.is_exact and x.value.denominator == 1 and abs(x.value) < 200 for x in arguments):
            exact = node.func(*(int(x.value) for x in arguments))
            if exact.is_Rational:
                return _constant(exact.p, exact.q)
        if node.func is sp.log and sign(arguments[0]) <= 0:
            raise NoValue
        return arithmetic.applied(getattr(mp, PRIMITIVES[node.func].method), *arguments)

    def _total(self, node: Total) -> Number:
        of, by = node.args
        rates = {x: self.value(by.coeff(x)) for x in sorted_symbols(by)}
        is_total = all(x.name in self.model.parameters for x in rates)
        if not (
            is_total and any(self.model.system.lookup(x.name).symbol.is_integer for x in rates)
        ):
            return (self.at({}) if is_total and self.held else self).slope(of, rates, is_total)
        later = self.at({x.name: self.value(x) + rate for x, rate in rates.items()})
        return later.value(of) - (self.at({}) if self.held else self).value(of)

    def _at(self, node: At) -> Number:
        return self.at({x.name: self.value(new) for x, new in node.args[1:]}).value(node.args[0])

    def _partial(self, node: sp.Derivative) -> Number:
        """The derivative of a function by one of its arguments."""
        *earlier, last = node.variables
        slot = sp.Symbol(f"{last}'", real=True)
        inner = sp.Derivative(node.expr, *earlier) if earlier else node.expr
        there = self.holding({slot.name: self.value(last)})
        return there.slope(inner.xreplace({last: slot}), {slot: ONE}, adjusts=False)

    def _substitution(self, node: sp.Subs) -> Number:
        slots = {x: sp.Symbol(f"{x}''", real=True) for x in node.variables}
        values = {s.name: self.value(at) for s, at in zip(slots.values(), node.point, strict=True)}
        return self.holding(values).value(node.expr.xreplace(slots))

    def _along(self, node: sp.Expr, index: sp.Symbol) -> Curve:
        """The node as the index runs. To a parameter of the model, the unknowns adjust."""
        move = self.moved if index.name in self.model.parameters else self.holding
        return lambda position: move({index.name: position}).value(node)

    def _series(self, node: sp.Sum | sp.Product) -> Number:
        term, index, first, last = layers(node)
        curve, start = self._along(term, index), self._position(first)
        if last is not sp.oo:
            if (end := self._position(last)) - start > effort.steps:
                raise CannotTell("a sum is too long")
            terms = (curve(Number.of(k)) for k in range(start, end + 1))
            return total(terms) if isinstance(node, sp.Sum) else reduce(mul, terms, ONE)
        if isinstance(node, sp.Product):
            raise CannotTell("it has an endless product")
        has_data = any(
            isinstance(self.functions.get(n), Tabulated | tuple) for n in self.model.names(term)
        )
        is_smooth = self.model.is_smooth(term) and not has_data and not contains(BINDERS, term)
        return calculus.endless_sum(lambda k: curve(Number.of(start + k)), is_smooth)

    def _position(self, end: sp.Expr) -> int:
        if end.is_infinite or (position := whole(self.value(end))) is None:
            raise CannotTell("an end of a sum is not a whole number")
        return position

    def _integral(self, node: sp.Integral) -> Number:
        if len(node.limits[-1]) != 3:
            raise CannotTell("an integral has no ends")
        term, x, first, last = layers(node)
        if first is sp.oo or last is -sp.oo:
            return -self._integral(sp.Integral(term, (x, last, first)))
        low, high = (None if end.is_infinite else self.value(end) for end in (first, last))
        if low and high and (order := compare(low, high)) >= 0:
            return -self._integral(sp.Integral(term, (x, last, first))) if order else ZERO
        ends = (
            e if v is None else sp.Rational(float(v.real)) for e, v in ((first, low), (last, high))
        )
        breaks = self._breaks(term, x, roots.grid(Range(*ends)), lambda position: position)
        curve = self._along(term, x)
        return total(calculus.integral(curve, *piece) for piece in pairwise([low, *breaks, high]))

    def _breaks(
        self, term: sp.Expr, x: sp.Symbol, places: list[Fraction], put: Curve
    ) -> list[Number]:
        """Where the term may have a kink or a jump as x runs."""
        if self.model.is_smooth(term):
            return []
        if any(
            isinstance(part, sp.floor | sp.ceiling | sp.Mod | sp.frac)
            for part in self.model.parts(term)
        ):
            by_convention("an integrand has many jumps")
        found: list[Number] = []
        for switch in (s for s in self.model.switches(term) if x.name in self.model.names(s)):
            curve = self._along(switch, x)
            found += roots.zeros(lambda z: curve(put(z)), places)  # noqa: B023
        ordered = sorted(found, key=lambda number: number.real)
        return [a for n, a in enumerate(ordered) if not n or not (a - ordered[n - 1]).seems_zero]

    def _mean(self, node: Expectation) -> Number:
        return self.mean_over(
            [x for x in self.model.shocks if x in self.model.names(node.args[0])], node.args[0]
        )

    def mean_over(self, names: list[str], of: sp.Expr) -> Number:
        """A shock whose law is left open gets a two-point law with the declared moments."""
        if not names:
            return self.value(of)
        shock = self.model.shocks[names[0]]
        assert shock.distribution is not None
        if shock.distribution.outcomes:
            found = statistics.outcomes(self, shock.name)
            return total(self.moved({shock.name: x}).mean_over(names[1:], of) * p for x, p in found)
        if (exact := statistics.normal_mean(self, names, of)) is not None:
            return exact
        law, mean = shock.distribution, self.value(shock.distribution.mean)
        deviation = None if law.deviation is None else self.value(law.deviation)

        def given(x: Number) -> State:
            return self.moved({shock.name: x})

        if law.normal and deviation is not None:
            scale: Curve = lambda z: mean + deviation * z  # noqa: E731
            places = [Fraction(n) for n in range(-12, 13)]
            breaks = self._breaks(of, shock.symbol, places, scale)
            return calculus.normal_mean(lambda z: given(scale(z)).mean_over(names[1:], of), breaks)
        for outcomes in _two_point_laws(mean, deviation, shock.range):
            if all(given(x).is_inside(frozenset({shock.name})) for x, _ in outcomes):
                return total(given(x).mean_over(names[1:], of) * p for x, p in outcomes)
        raise CannotTell(f"no law was found for {shock.name}")

    def _call(self, call: AppliedUndef) -> Number:
        function = self.model.system.declared[call.name]
        assert isinstance(function, Function)
        if function.body is not None:
            return self._applied(function.body, call)
        given, arguments = self.functions.get(call.name), list(map(self.value, call.args))
        if isinstance(given, tuple):
            value = self._from_recurrence(call.name, arguments[0])
            return value or self._from_jets(given, arguments, function.range)
        if isinstance(given, Tabulated):
            exact = [x.value if type(x.value) is Fraction else whole(x) for x in arguments]
            place = [x for x in exact if x is not None]
            found = given.at(*place) if len(place) == len(arguments) else None
            if found is None:
                raise CannotTell(f"the data for {call.name} do not reach that far")
            return self.value(found)
        if (value := self._from_recurrence(call.name, arguments[0])) is None:
            if given is None or len(given.variables) != len(arguments):
                raise CannotTell(f"{call.name} has no formula")
            try:
                value = self._applied(given, call)
            except NoValue:
                by_convention(f"the formula for {call.name} has no value there")
                raise
        if not roots.is_within(value, function.range) and not value.seems_zero:
            raise OutOfRange(f"the formula for {call.name} leaves its range")
        return value

    def _applied(self, body: sp.Lambda, call: AppliedUndef) -> Number:
        """Under a mean or a derivative, an argument goes in as written."""
        names = {x.name for x in body.variables}
        is_random = any(self.model.shocks.keys() & self.model.names(a) for a in call.args)
        if not _has_operators(self.model, body) or (
            not is_random and names <= self.model.parameters
        ):
            try:
                values = {
                    x.name: self.value(a) for x, a in zip(body.variables, call.args, strict=True)
                }
            except NoValue:
                pass  # the formula may do without that argument
            else:
                return self.holding(values).value(body.expr)
        reaching = (
            p
            for p in nodes(body.expr)
            if p in self.model.system.definitions or isinstance(p, At | Total)
        )
        if names & self.model.system.declared.keys() and any(
            names & self.model.names(p) for p in reaching
        ):
            raise CannotTell("an argument goes under a mean or a derivative")
        return self.value(applied(body, call.args, unevaluated))

    def _from_recurrence(self, name: str, argument: Number) -> Number | None:
        if name not in self.model.recurrences:
            return None
        rule = self.model.recurrences[name]
        (k,), (call, formula) = rule.for_all, rule.relation.args
        position, declared = (
            argument - self.value(call.args[0] - k),
            self.model.system.by_symbol.get(k),
        )
        if declared is not None and not _fits(position, declared):
            return None
        owner = self
        while owner.parent and not owner.adjusts:
            owner = owner.parent
        if (key := (name, position.value)) not in owner.known:
            owner.known[key] = owner.holding({k.name: position}).value(formula)
        return owner.known[key]

    def _from_jets(self, jets: tuple[Jet, ...], point: list[Number], bounds: Range) -> Number:
        """The function is its Taylor polynomial around each place where something is known."""
        terms = {}
        for place, orders, value in jets:
            shifts = [x - self.value(centre) for x, centre in zip(point, place, strict=False)]
            is_near = all(
                s.size < max(x.size, -20) - 24 for s, x in zip(shifts, point, strict=False)
            )
            if is_near and len(place) == len(point):
                powers = (
                    arithmetic.power(s, Number.of(n)) / Number.of(factorial(n))
                    for s, n in zip(shifts, orders, strict=True)
                )
                terms[orders] = reduce(mul, powers, self.value(value))
        ordinary = roots.grid(bounds)
        terms.setdefault((0,) * len(point), Number(ordinary[len(ordinary) // 2]))
        return total(terms.values())

    def _float(self, node: sp.Float) -> Number:
        value = mp.mpf(node._mpf_)
        return Number(value, arithmetic.magnitude(value) - min(node._prec, mp.mp.prec))

    def _other(self, node: sp.Basic) -> Number:
        if node in (sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
            raise NoValue
        if isinstance(node, sp.NumberSymbol):
            return self._float(node.evalf(mp.mp.dps + 3))
        raise CannotTell(f"it does not know {type(node).__name__}")


_RULES: dict[Any, Callable[[State, Any], Number]] = {
    sp.Symbol: State._symbol,
    sp.Float: State._float,
    sp.Add: lambda state, node: reduce(Number.__add__, map(state.value, node.args)),
    sp.Mul: State._product,
    sp.Pow: State._power,
    sp.Abs: State._absolute,
    sp.Piecewise: State._piecewise,
    tuple(PRIMITIVES): State._primitive,
    AppliedUndef: State._call,
    sp.Derivative: State._partial,
    sp.Subs: State._substitution,
    (sp.Sum, sp.Product): State._series,
    sp.Integral: State._integral,
    Total: State._total,
    At: State._at,
    Expectation: State._mean,
    ConditionalMean: statistics.conditional_mean,
    Quantile: statistics.quantile,
}


@lru_cache(maxsize=1000)
def _rule(kind: Any) -> Callable[[State, Any], Number]:
    return next((rule for kinds, rule in _RULES.items() if issubclass(kind, kinds)), State._other)


@lru_cache(maxsize=5000)
def _constant(top: int, bottom: int) -> Number:
    return Number(Fraction(top, bottom))


@lru_cache(maxsize=256)
def _bounded(model: Dependencies) -> list[Variable]:
    own = (v for v in model.system.variables if v.role is not Role.INDEX)
    return [v for v in own if v.range != Range() or (v.integer and v.former_role is not None)]


@lru_cache(maxsize=256)
def _objectives(model: Dependencies) -> list[tuple[sp.Expr, sp.Symbol]]:
    """With their choices. One in which other unknowns react or run is left to its condition."""
    found = [(e.objective, e.choice) for e in model.system.equations if e.objective is not None]
    moving = (At, Total, Statistic, *BINDERS)
    return [
        (f, x)
        for f, x in found
        if not any(isinstance(p, moving) for p in model.parts(f, solved=False))
    ]


@lru_cache(maxsize=1000)
def _has_operators(model: Dependencies, body: sp.Lambda) -> bool:
    return any(isinstance(p, At | Total | Statistic) for p in model.parts(body.expr, solved=False))


def _fits(value: Number, variable: Variable) -> bool:
    return roots.is_within(value, variable.range) and not (
        variable.integer and whole(value) is None
    )


def _larger(a: Number, b: Number) -> Number:
    return (a if (a - b).value > 0 else b).blurred(
        max(a.noise, b.noise) if (a - b).seems_zero else -inf
    )


def _two_point_laws(
    mean: Number, deviation: Number | None, bounds: Range
) -> Iterator[list[tuple[Number, Number]]]:
    """Outcomes with their chances. The first law is skewed, so that odd moments show."""
    spreads = (
        [ONE, HALF * HALF, Number.of(Fraction(1, 1000)), ZERO] if deviation is None else [deviation]
    )
    for spread in spreads:
        if not sign(spread):
            yield [(mean, ONE)]
            return
        drops = [spread * Number.of(Fraction(n, 12)) for n in (8, 12, 18, 2, 72)]
        if bounds.low.is_finite:
            drops.append(mean - _constant(bounds.low.p, bounds.low.q))
        for drop in (drop for drop in drops if not drop.seems_zero):
            rise = spread * spread / drop
            yield [(mean - drop, rise / (rise + drop)), (mean + rise, drop / (rise + drop))]
