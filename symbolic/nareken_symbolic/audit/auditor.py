"""Trying a claim on points of its declared domain, and confirming a witness."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from itertools import islice, repeat

import sympy as sp

from nareken_symbolic.audit import statements
from nareken_symbolic.audit.arithmetic import (
    CannotTell,
    NoValue,
    Number,
    OutOfSteps,
    Tie,
    Undefined,
    cancelling,
    effort,
    working,
)
from nareken_symbolic.audit.interpreter import state_at
from nareken_symbolic.audit.points import NoFunction, Search
from nareken_symbolic.audit.state import Ambiguous, State
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.limits import (
    AUDIT_BITS,
    AUDIT_POINTS,
    AUDIT_STEPS,
    AUDIT_STEPS_AT_MOST,
    WITNESS_BITS,
)
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import nodes
from nareken_symbolic.core.valuations import Valuation

_TOO_LONG = "evaluating it by the definitions takes too long"
_FAILURES = (CannotTell, NoValue, OutOfSteps, RecursionError)


class Answer(Enum):
    TRUE = "true"
    FALSE = "false"
    NO_VALUE = "no value"
    EXCLUDED = "no value, on a whole part of the domain that a condition excludes"
    EXCEPTION = "false, at a point that a condition excludes"
    NOT_STATIONARY = "a first-order condition does not follow from its objective"
    OTHER_VALUE = "another value"
    OUTSIDE = "outside the domain"
    AMBIGUOUS = "several values, as the model has several solutions at another point"


@dataclass(frozen=True)
class Audit:
    """On how many `points` the reference interpreter agrees with a verdict, or else the `reason`.

    With a `disagreement`, it gives that answer `at` that point, and the verdict cannot stand.
    """

    points: int = 0
    reason: str = ""
    disagreement: Answer | None = None
    at: Valuation | None = field(default=None, repr=False)
    lacks_functions: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Auditor:
    """For a number, `derived` is the value that one of the solutions has to give."""

    system: System
    claim: Claim
    hints: Sequence[Valuation] = ()
    derived: sp.Expr | None = None

    def everywhere(self, conditions: Sequence[sp.Basic] = (), steps: int = AUDIT_STEPS) -> Audit:
        """That the claim is false nowhere, and has a value where the conditions hold."""
        points, reason = 0, "no point of the domain was found"

        def is_enough() -> bool:
            return points > 0 and AUDIT_STEPS_AT_MOST - effort.steps > steps

        with working(AUDIT_STEPS_AT_MOST):
            try:
                for point, is_on_an_edge in self._points(conditions, is_enough):
                    try:
                        with cancelling(is_on_an_edge):
                            answer = self._answer(point, conditions)
                    except CannotTell as error:
                        answer, reason = Answer.OUTSIDE, str(error)
                    points += answer is Answer.TRUE
                    if answer not in (Answer.TRUE, Answer.OUTSIDE) and self._is_sure(
                        point, answer, conditions
                    ):
                        return Audit(points, disagreement=answer, at=point)
            except NoFunction as error:
                return Audit(reason=str(error), lacks_functions=True)
            except _FAILURES as error:
                reason = str(error) if isinstance(error, CannotTell) else _TOO_LONG
        return Audit(points, "" if points else reason)

    def confirms(self, point: Valuation, *wanted: Answer) -> Audit:
        """That the claim has one of these answers at a witness. A near tie gets more digits."""
        point, found = self._completed(point), Audit(reason=_TOO_LONG)
        for accuracy in WITNESS_BITS:
            try:
                with working(AUDIT_STEPS_AT_MOST, accuracy):
                    if (answer := self._answer(point, wanted=wanted)) in wanted:
                        return Audit(1)
                    found, effort.strict = Audit(disagreement=answer, at=point), True
                    if answer is not Answer.TRUE or Answer.NO_VALUE not in wanted:
                        self._answer(point, wanted=wanted)
                    return found
            except Tie:
                continue
            except Ambiguous:
                return Audit(disagreement=Answer.AMBIGUOUS, at=point)
            except CannotTell as error:
                return Audit(reason=str(error))
            except _FAILURES:
                break
        return found

    def value(self, point: Valuation, quantity: sp.Expr) -> sp.Expr | None:
        """What a quantity comes to at the first solution."""
        with working(AUDIT_STEPS_AT_MOST, 2 * AUDIT_BITS), suppress(*_FAILURES):
            for state in state_at(self.system, self._completed(point)).solutions():
                return state.value(quantity).as_sympy()
        return None

    @cached_property
    def _search(self) -> Search:
        claim, fixed = self.claim, Valuation()
        if claim.at is not None or isinstance(claim.statement, claims.Number):
            settings = {**self.system.settings, **dict(claim.at or ())}
            moving = {symbol.name for symbol in claims.varied(claim.statement)}
            fixed = fixed.with_settings({k: s for k, s in settings.items() if k not in moving})
        box = getattr(claim.statement, "box", ())
        inside = [relation for x, bounds in box for relation in bounds.relations(x)]
        hints = [Valuation({x.name: _middle(b.low, b.high) for x, b in box})] if inside else []
        stated = sp.Tuple(*claims.formulas(claim.statement))
        return Search(self.system, fixed, stated, claim.given, [*hints, *self.hints])

    def _completed(self, point: Valuation) -> Valuation:
        """With some value for each parameter that it leaves open."""
        missing = {x.name for x in self.system.parameters} - point.numbers.keys()
        ranges = {name: self.system.lookup(name).range for name in missing}
        point = replace(point, functions={**point.functions, **self._search.fixed.functions})
        return point.with_numbers({name: _middle(r.low, r.high) for name, r in ranges.items()})

    def _points(
        self, conditions: Sequence[sp.Basic], is_enough: Callable[[], bool]
    ) -> Iterator[tuple[Valuation, bool]]:
        """Each with whether it is on the edge of a condition. Those are tried in any case."""
        ordinary = self._search.ordinary()
        for point in ordinary:
            self._inside.clear()
            yield point, False
            if self._inside:
                yield from zip(self._search.on_edges(point, _edges(conditions)), repeat(True))
                further = self._further_points(point, ordinary)
                while not is_enough() and (another := next(further, None)):
                    yield another, False
                return

    def _further_points(
        self, first: Valuation, ordinary: Iterator[Valuation]
    ) -> Iterator[Valuation]:
        """Ordinary ones until a second lies in the domain; then special and ordinary in turn."""
        bases = [first]
        for point in ordinary:
            self._inside.clear()
            yield point
            if self._inside:
                bases.insert(0, point)
                break
        for base in bases:
            for number, point in enumerate(self._search.special(base)):
                yield point
                yield from islice(ordinary, number % 3 == 2)
        yield from islice(ordinary, AUDIT_POINTS)

    @cached_property
    def _inside(self) -> list[State]:
        """The solutions at the point that was last tried."""
        return []

    def _answer(
        self,
        point: Valuation,
        conditions: Sequence[sp.Basic] = (),
        wanted: Sequence[Answer] = (Answer.FALSE, Answer.EXCEPTION, Answer.NO_VALUE),
    ) -> Answer:
        """A wanted answer, if any solution gives one."""
        self._inside[:] = states = self._search.solutions(point, is_thorough=effort.strict)
        if not all(state.is_stationary() for state in states):
            return Answer.NOT_STATIONARY
        answers = [self._truth(state, point, conditions) for state in states]
        has_values = bool(answers) and set(answers) <= {Answer.TRUE, Answer.FALSE}
        if (
            self.derived is not None
            and has_values
            and not any(self._gives_derived(s, point) for s in states)
        ):
            return Answer.OTHER_VALUE
        return next((a for a in (*wanted, Answer.TRUE, *answers) if a in answers), Answer.OUTSIDE)

    def _truth(self, state: State, point: Valuation, conditions: Sequence[sp.Basic]) -> Answer:
        statement = self.claim.statement
        try:
            if isinstance(statement, claims.Number):
                is_true = statements.rounds_to(state, self._number(state, point), statement)
            else:
                is_true = statements.truth(state, self.claim)
        except NoValue as error:
            if not self.system.has_ranges:
                return Answer.OUTSIDE
            if all(_is_met(state, condition) for condition in conditions):
                return Answer.NO_VALUE
            return Answer.OUTSIDE if isinstance(error, Undefined) else Answer.EXCLUDED
        if is_true or all(_is_met(state, condition) for condition in conditions):
            return Answer.TRUE if is_true else Answer.FALSE
        return Answer.EXCEPTION

    def _number(self, state: State, point: Valuation) -> Number:
        statement, baseline = self.claim.statement, None
        assert isinstance(statement, claims.Number)
        if statement.minus is not None:
            own = dict(self.claim.at or ())
            settings = {**self.system.settings, **dict(statement.minus)}
            kept = {k: s for k, s in settings.items() if k in own or k in dict(statement.minus)}
            found = self._search.solutions(point.with_settings(kept))
            if len(found) != 1:
                raise CannotTell("no single solution was found at the baseline")
            baseline = found[0]
        return statements.number(state, statement, baseline)

    def _gives_derived(self, state: State, point: Valuation) -> bool:
        gap = self._number(state, point) - (derived := state.value(self.derived))
        return gap.seems_zero or gap.size < derived.size - AUDIT_BITS * 3 / 4

    def _is_sure(self, point: Valuation, answer: Answer, conditions: Sequence[sp.Basic]) -> bool:
        """With more digits and no benefit of the doubt. A condition may exclude a thin set only."""
        around = [point]
        if answer is Answer.EXCLUDED:
            free = (x for x in self.system.parameters if x.name not in self._search.fixed.numbers)
            if all(x.is_integer for x in free):
                return False
            around += self._search.nudged(point)
        with (
            working(AUDIT_STEPS_AT_MOST, 3 * AUDIT_BITS, strict=True),
            cancelling(answer is Answer.EXCEPTION),
            suppress(*_FAILURES),
        ):
            return all(self._answer(each, conditions) is answer for each in reversed(around))
        return False


def _edges(conditions: Sequence[sp.Basic]) -> list[sp.Expr]:
    """What is zero where a condition turns false. A repeated factor would hide its root."""
    gaps = (r.lhs - r.rhs for r in nodes(*conditions, skip=sp.Expr) if r.is_Relational)
    factors = (f for gap in gaps if not gap.has(sp.oo, -sp.oo) for f in sp.Mul.make_args(gap))
    return list(dict.fromkeys(f.base if f.is_Pow else f for f in factors if not f.is_number))


def _is_met(state: State, condition: sp.Basic) -> bool:
    with suppress(CannotTell):
        return state.meets(condition)
    return False


def _middle(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if low.is_finite and high.is_finite:
        return sp.floor((low + high) / 2) if high - low > 1 else (low + high) / 2
    return low + 1 if low.is_finite else high - 1 if high.is_finite else sp.S.One
