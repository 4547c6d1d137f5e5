"""A model at one point: its solutions, the truth of a relation, and the points around it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any

import mpmath as mp
import sympy as sp

from nareken_symbolic.audit import arithmetic, calculus, roots
from nareken_symbolic.audit.arithmetic import (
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
    lenient,
    whole,
)
from nareken_symbolic.audit.dependencies import Dependencies, dependencies
from nareken_symbolic.audit.equations import Block, Names
from nareken_symbolic.core.limits import LARGEST_BLOCK_SOLVED_AGAIN
from nareken_symbolic.core.operators import OPERATORS, Solvable
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Role, Variable
from nareken_symbolic.core.trees import BINDERS

Numbers = Mapping[str, Number]
Rule = Callable[["State", Any], Number]


_LONG_CHAIN = 60
_SETTLED_BITS = 16
_ORDERS = {sp.Gt: {1}, sp.Ge: {0, 1}, sp.Lt: {-1}, sp.Le: {-1, 0}, sp.Eq: {0}, sp.Ne: {-1, 1}}


class Ambiguous(CannotTell):
    """The quantity has one value for each of several solutions."""


def _no_guess(_: sp.Symbol) -> None:
    return None


@dataclass(eq=False)
class State:
    """A model at one point. Its unknowns are solved for when they are needed.

    `rule` tells how each kind of node is evaluated.
    A state differs from its `parent` in the `changed` inputs. The unknowns have not adjusted
    to the `held` ones. `guess` says near which value an unknown lies, if only that root counts.
    One that `is_nearby` serves a derivative, and may lie just outside the unknowns' ranges.
    """

    rule: "Callable[[type], Rule]"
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
            return constant(node.p, node.q)
        effort.steps -= 1 + mp.mp.prec // 256
        if effort.steps < 0:
            raise OutOfSteps
        if self.parent and self.changed.isdisjoint(self.model.names(node)):
            found = self.parent.value(node)
        else:
            found = self.rule(node.__class__)(self, node)
            found = ZERO if arithmetic.has_cancelled(found) else found
        self.known[node] = found
        return found

    def truth(self, relation: sp.Basic) -> bool:
        """A part needs no value where the other parts decide."""
        if isinstance(relation, Solvable):
            return self._is_solvable(relation)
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
            if not all(fits(self.value(v.symbol), v) for v in bounded):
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

    def afresh(self, changes: Numbers) -> "State":
        """With nothing remembered, as for more digits."""
        return State(self.rule, self.model, self.functions, {**self.inputs, **changes})

    def moved(self, changes: Numbers) -> "State":
        """At other parameters, where the unknowns adjust."""
        inputs = {**self.inputs, **changes}
        return State(
            self.rule, self.model, self.functions, inputs, self, frozenset(changes), self.held
        )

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
        base = replace(self.afresh(sharp), guess=as_before, is_nearby=True)

        def curve(h: Number) -> Number:
            changes = {x.name: sharp[x.name] + rate * h for x, rate in rates.items()}
            state = base.moved(changes) if adjusts else base.holding(changes)
            state.guess, state.is_nearby = as_before, True
            return state.value(of)

        scale = min((x.size for x in start.values() if not x.seems_zero), default=0)
        found = calculus.slope(curve, scale)
        return found.blurred(max(x.noise for x in given.values()) + max(found.size, 0) + 4)

    def symbol(self, symbol: sp.Symbol) -> Number:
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

    def _is_solvable(self, relation: Solvable) -> bool:
        """A search is sure to miss nothing only in linear equations."""
        model = dependencies(relation.system)
        inputs = {name: x for name, x in self.inputs.items() if name in model.parameters}
        count = len(State(self.rule, model, self.functions, inputs).solutions())
        if count < 1 + relation.unique and not all(map(model.is_linear, model.blocks)):
            by_convention("the search may have missed a solution")
        return count == 1 if relation.unique else count > 0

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
        return [root for root in found if self.is_nearby or all(map(fits, root, block.unknowns))]

    def _given_root(self, block: Block, residuals: roots.Residuals) -> roots.Vector:
        root = [x for unknown in block.unknowns if (x := self.guess(unknown.symbol))]
        if self.parent or self.is_nearby or len(root) < len(block.unknowns):
            raise CannotTell("it has too many simultaneous equations")
        if not all(residual.seems_zero for residual in residuals(root)):
            raise CannotTell("the solution that it was given does not meet the equations")
        return root


@lru_cache(maxsize=5000)
def constant(top: int, bottom: int) -> Number:
    return Number(Fraction(top, bottom))


def fits(value: Number, variable: Variable) -> bool:
    return roots.is_within(value, variable.range) and not (
        variable.integer and whole(value) is None
    )


@lru_cache(maxsize=256)
def _bounded(model: Dependencies) -> list[Variable]:
    own = (v for v in model.system.variables if v.role is not Role.INDEX)
    return [v for v in own if v.range != Range() or (v.integer and v.former_role is not None)]


@lru_cache(maxsize=256)
def _objectives(model: Dependencies) -> list[tuple[sp.Expr, sp.Symbol]]:
    """With their choices. One in which other unknowns react or run is left to its condition."""
    found = [(e.objective, e.choice) for e in model.system.equations if e.objective is not None]
    moving = (*OPERATORS, *BINDERS)
    return [
        (f, x)
        for f, x in found
        if not any(isinstance(p, moving) for p in model.parts(f, solved=False))
    ]
