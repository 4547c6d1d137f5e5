"""A claim at points of our choosing, evaluated by the reference interpreter."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from nareken_symbolic.audit import statements
from nareken_symbolic.audit.arithmetic import CannotTell, NoValue, OutOfSteps, working
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.audit.points import Search
from nareken_symbolic.audit.state import State
from nareken_symbolic.core import claims
from nareken_symbolic.core.system import System
from nareken_symbolic.core.valuations import Valuation

NO_ANSWER = (NoValue, CannotTell)
_SHOWN_DIGITS, _LONGEST_FRACTION = 20, 10**12


@contextmanager
def within(steps: int, accuracy: int = 64) -> Iterator[None]:
    """The block ends when the interpreter has taken so many steps, on any machine alike."""
    with working(steps, accuracy), suppress(OutOfSteps, RecursionError, *NO_ANSWER):
        yield


@dataclass(frozen=True)
class Probe:
    system: System
    claim: claims.Claim
    hints: tuple[Valuation, ...] = ()

    @cached_property
    def calibration(self) -> Valuation:
        """The model's numbers and data, as the claim's `at` changes them."""
        return Valuation().with_settings({**self.system.settings, **dict(self.claim.at or ())})

    @cached_property
    def search(self) -> Search:
        fixed = Valuation() if self.claim.at is None else self.calibration
        return Search(self.system, fixed, self._stated, self.claim.given, self.hints)

    @cached_property
    def used(self) -> frozenset[str]:
        """The parameters and unspecified functions on which the statement depends."""
        functions = {f.name for f in self.system.functions if f.body is None}
        names = dependencies(self.system).names(self._stated)
        return names & {*functions, *(x.name for x in self.system.parameters)}

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether the paper's numbers fix the claim's quantities; a shock needs no number."""
        known = {*self.calibration.numbers, *self.calibration.functions}
        shocks = {v.name for v in self.system.variables if v.distribution}
        return bool(known) and self.used - shocks <= known

    def states(self, point: Valuation) -> list[State]:
        """The solutions at this point; none outside the claim's domain."""
        with suppress(*NO_ANSWER):
            return self.search.solutions(point)
        return []

    def failing(self, point: Valuation) -> State | None:
        for state in self.states(point):
            with suppress(*NO_ANSWER):
                if not statements.truth(state, self.claim):
                    return state
        return None

    @property
    def _stated(self) -> sp.Basic:
        return sp.Tuple(*claims.formulas(self.claim.statement))


def value_of(state: State, quantity: sp.Expr) -> sp.Expr | None:
    """A short fraction, or else a Float."""
    with suppress(*NO_ANSWER):
        number = state.value(quantity)
        value = sp.S.Zero if number.seems_zero else number.as_sympy()
        simple = sp.Rational(value).limit_denominator(10**6)
        if value.is_Float and abs(simple - value) <= 10**-_SHOWN_DIGITS * abs(value):
            return simple
        is_short = value.is_Rational and max(abs(value.p), value.q) <= _LONGEST_FRACTION
        return value if is_short else value.evalf(_SHOWN_DIGITS)
    return None
