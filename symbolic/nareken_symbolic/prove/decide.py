"""Deciding one goal on one domain: searches and proofs take turns, the cheap ones first."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.analysis.sums import ClosedForms, terms_written_out
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError, listed
from nareken_symbolic.core.limits import (
    FEW_POINTS,
    FIRST_HORIZONS,
    MANY_POINTS,
    MOST_BASIC_TERMS,
    MOST_CANDIDATES,
    MOST_VARIABLES_FOR_SOLVER,
)
from nareken_symbolic.core.trees import Series, contains, parts
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.realisability import realisable
from nareken_symbolic.prove import search
from nareken_symbolic.prove.horizons import Horizon, has_lengths, horizons
from nareken_symbolic.prove.methods.linearity import by_linearity
from nareken_symbolic.prove.methods.solver import by_solver_with_tangents
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.prove.prover import Prover

_UNREALISABLE = "a point fails it, but no function may have those values"
_UNCONFIRMED = "a point seems to fail it, but a second evaluation disagrees"


@dataclass(frozen=True)
class Doubt:
    """Neither proved nor refuted. It held wherever it was `tried`, if it could be tried at all."""

    tried: str = ""
    reason: str = "no method of proof applies"


Outcome = Proof | Point | Doubt
"""A point is a confirmed counterexample."""


@dataclass
class Decider:
    """`confirm` checks a counterexample independently; `tell` hears of doubts along the way."""

    domain: Domain
    goal: Fact
    confirm: Callable[[Point], bool]
    tell: Callable[[Doubt], None] = lambda _: None
    is_written_out: bool = False
    _held: set[int] = field(default_factory=set)
    _lengths: dict[sp.Symbol, set[sp.Expr]] = field(default_factory=dict)
    _obstacle: str = ""

    def __post_init__(self) -> None:
        self.domain = self.domain.about(*logic.values(self.goal))
        self._stated = self.goal
        stated = logic.values(self.goal)
        if contains(Series, *stated) and not contains(Call, *stated):
            with suppress(NoValueError, UnsupportedError):  # long horizons then cost nothing
                closed = logic.mapped(self.goal, ClosedForms(self.domain).closed)
                if len(parts(Series, *logic.values(closed))) <= len(parts(Series, *stated)):
                    self.goal = closed

    def decide(self) -> Outcome:
        stages: list[Callable[[], Outcome | None]] = [
            self._by_linearity,
            self.glance,
            self._by_solver_alone,
            lambda: Prover(0)(self.domain, self._stated),
            self._suggested,
            self._at_short_horizons,
            lambda: self._among(self.domain.sampler.points(MANY_POINTS // 4)),
            lambda: self._among(search.at_centres(self.domain, self.goal)),
            lambda: self._among(search.far_out(self.domain, self.goal)),
            lambda: Prover(1)(self.domain, self._stated),
            self._at_long_horizons,
            self._searched,
            lambda: Prover(2)(self.domain, self._stated),
            lambda: self._suggested(smt.THOROUGH),
            lambda: Prover(3)(self.domain, self._stated),
        ]
        for number, stage in enumerate(stages):
            if (outcome := stage()) is not None:
                return outcome
            if number > 2:
                self.tell(self.doubt)
        return self.doubt

    def counterexample(self, thorough: bool = True) -> Point | None:
        """Only the searches."""
        found = self.glance() or self._suggested()
        found = found or self._at_short_horizons() or self._at_long_horizons()
        return self._searched() if found is None and thorough else found

    def glance(self) -> Point | None:
        """Only the first few points."""
        if self._needs_lengths:
            first = islice(horizons(self.domain, self.goal), FIRST_HORIZONS)
            return self._at_horizons(first, with_solver=False)
        return self._among(self.domain.sampler.points(FEW_POINTS))

    @property
    def doubt(self) -> Doubt:
        tried = [f"{len(self._held)} points"] if self._held else []
        for symbol, values in self._lengths.items():
            tried.append(f"{symbol} = {', '.join(map(str, sorted(values)))}")
        if self._obstacle in (_UNREALISABLE, _UNCONFIRMED):
            return Doubt(reason=self._obstacle)
        if tried:
            return Doubt(f"it holds at {listed(tried)}")
        return Doubt(reason=self._obstacle or "no point of the domain could be evaluated")

    @cached_property
    def _has_calls(self) -> bool:
        return contains(Call, *logic.values(self.goal, *self.domain.facts))

    @cached_property
    def _needs_lengths(self) -> bool:
        """Whether a point can only be tried once the sums are written out."""
        return not self.is_written_out and has_lengths(self.domain, self.goal) and self._has_calls

    def _at_short_horizons(self) -> Point | None:
        if not has_lengths(self.domain, self.goal):
            return None
        short = horizons(self.domain, self.goal, only_short=True)
        return self._at_horizons(short, with_solver=self._has_calls)

    def _at_long_horizons(self) -> Point | None:
        if not has_lengths(self.domain, self.goal):
            return None
        long = (horizon for horizon in horizons(self.domain, self.goal) if horizon.is_long)
        return self._at_horizons(long, with_solver=self._has_calls)

    def _at_horizons(self, chosen: Iterable[Horizon], with_solver: bool) -> Point | None:
        return next(filter(None, (self._at(horizon, with_solver) for horizon in chosen)), None)

    def _at(self, horizon: Horizon, with_solver: bool) -> Point | None:
        def completed(point: Point) -> Point:
            return Point({**horizon.lengths, **point.values})

        def confirm(point: Point) -> bool:
            return self.confirm(completed(point))

        inner = Decider(horizon.domain, horizon.goal, confirm, is_written_out=True)
        found = inner.glance()
        if found is None and with_solver and len(horizon.domain.box) <= MOST_VARIABLES_FOR_SOLVER:
            found = inner._suggested(smt.BRIEF)
        if found is not None:
            return completed(found)
        if inner._held:
            for symbol, length in horizon.lengths.items():
                self._lengths.setdefault(symbol, set()).add(length)
        return None

    def _by_linearity(self) -> Proof | None:
        """Before any search, which would write out sums of sums."""
        with suppress(NoValueError, UnsupportedError):
            is_long = sum(map(terms_written_out, logic.values(self._stated))) > MOST_BASIC_TERMS
            if is_long and self.domain.knows(self._stated):
                return Prover()(self.domain, self._stated)
            return by_linearity(self.domain, self._stated, Prover())
        return None

    def _by_solver_alone(self) -> Outcome | None:
        if not self.domain.sampler.is_dense:
            return None
        found = self._suggested(smt.THOROUGH)
        return found or by_solver_with_tangents(self.domain, self.goal, Prover())

    def _suggested(self, effort: smt.Effort = smt.NORMAL) -> Point | None:
        return self._among(search.from_solver(self.domain, self.goal, effort))

    def _searched(self) -> Point | None:
        return (
            self._among(search.on_edges(self.domain, self.goal))
            or self._among(self.domain.sampler.points(MANY_POINTS))
            or self._among(search.at_extremes(self.domain))
            or self._among(search.downhill(self.domain, self.goal, MANY_POINTS))
        )

    def _among(self, points: Iterable[Point]) -> Point | None:
        """The first of the points that is a confirmed counterexample, made plainer if possible."""
        if self._needs_lengths:
            return None
        for point in self._false(points):
            for candidate in (self._clearest(point), point):
                if not search.truth(candidate, realisable(self.domain.theory, self.domain.calls)):
                    self._obstacle = _UNREALISABLE
                elif self.confirm(candidate):
                    return candidate
                else:
                    self._obstacle = _UNCONFIRMED
        return None

    def _clearest(self, point: Point) -> Point:
        """A plain point, and one that fails by more than a tie if that is easy to find."""
        weak = logic.with_boundary(self.goal)
        if weak == self.goal or not search.truth(point, weak):
            return search.plainer(self.domain, weak, point)
        suggested = search.from_solver(self.domain, weak, smt.BRIEF)
        for other in chain(self.domain.sampler.points(FEW_POINTS), suggested):
            if search.truth(other, weak) is False:
                return search.plainer(self.domain, weak, other)
        return search.plainer(self.domain, self.goal, point)

    def _false(self, points: Iterable[Point]) -> Iterator[Point]:
        """The first few points that fail the goal. Those that meet it are counted."""
        failures = 0
        for point in points:
            try:
                answer = point.holds(self.goal)
                if answer is None and self._is_about_zero(point):
                    self._held.add(id(point))
                elif answer is None:
                    answer = search.truth(point, self.goal)
            except UnsupportedError as error:
                self._obstacle = str(error)
                return
            if answer:
                self._held.add(id(point))
            elif answer is False and failures < MOST_CANDIDATES:
                failures += 1
                yield point

    def _is_about_zero(self, point: Point) -> bool:
        """Whether an equation holds to thousands of digits, which supports but proves nothing."""
        try:
            return all(
                0 in leaf.signs and point.sign(leaf.value) in (None, *leaf.signs)
                for leaf in logic.leaves(self.goal)
            )
        except NoValueError:
            return False
