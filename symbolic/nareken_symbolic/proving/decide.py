"""Deciding one goal on one domain: searches and proofs take turns, the cheap ones first."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import Series, UnsupportedError, contains
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.errors import listed
from nareken_symbolic.proving import search
from nareken_symbolic.proving.horizons import has_lengths, horizons
from nareken_symbolic.proving.methods.solver import by_solver_with_tangents
from nareken_symbolic.proving.proof import Proof
from nareken_symbolic.proving.prover import Prover

FEW, MANY = 16, 400
_FIRST_HORIZONS = 3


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
    _lengths: list[dict[sp.Symbol, sp.Expr]] = field(default_factory=list)
    _obstacle: str = ""

    def __post_init__(self) -> None:
        self.domain = self.domain.about(*logic.values(self.goal))
        self._stated = self.goal
        if contains(Series, *logic.values(self.goal)) and not contains(
            Call, *logic.values(self.goal)
        ):
            with suppress(NoValueError, UnsupportedError):  # long horizons then cost nothing
                self.goal = logic.mapped(self.goal, Closer(self.domain).closed)

    def decide(self) -> Outcome:
        stages: list[Callable[[], Outcome | None]] = [
            self.glance,
            self._by_solver_alone,
            lambda: Prover(0)(self.domain, self._stated),
            self._suggested,
            self.at_horizons,
            lambda: self._among(self.domain.sampler.points(MANY // 4)),
            lambda: Prover(1)(self.domain, self._stated),
            self._searched,
            lambda: Prover(2)(self.domain, self._stated),
            lambda: self._suggested(smt.THOROUGH),
            lambda: Prover(3)(self.domain, self._stated),
        ]
        for number, stage in enumerate(stages):
            if (outcome := stage()) is not None:
                return outcome
            if number > 1:
                self.tell(self.doubt)
        return self.doubt

    def counterexample(self, thorough: bool = True) -> Point | None:
        """Only the searches."""
        found = self.glance() or self._suggested() or self.at_horizons()
        return found or (self._searched() if thorough else None)

    def glance(self) -> Point | None:
        if self._needs_lengths:
            return self.at_horizons(_FIRST_HORIZONS)
        return self._among(self.domain.sampler.points(FEW))

    @cached_property
    def _needs_lengths(self) -> bool:
        stated = logic.values(self.goal, *self.domain.facts)
        return (
            not self.is_written_out
            and has_lengths(self.domain, self.goal)
            and contains(Call, *stated)
        )

    def at_horizons(self, most: int | None = None) -> Point | None:
        stated = logic.values(self.goal, *self.domain.facts)
        if not has_lengths(self.domain, self.goal):
            return None
        for horizon in islice(horizons(self.domain, self.goal), most):

            def whole(point: Point, lengths: dict[sp.Symbol, sp.Expr] = horizon.lengths) -> Point:
                return Point({**lengths, **point.values})

            inner = Decider(
                horizon.domain, horizon.goal, lambda p: self.confirm(whole(p)), is_written_out=True
            )
            is_small = len(horizon.domain.box) <= 16 and contains(Call, *stated) and not most
            if found := inner.glance() or (inner._suggested(smt.BRIEF) if is_small else None):
                return whole(found)
            if inner._held:
                self._lengths.append(horizon.lengths)
        return None

    @property
    def doubt(self) -> Doubt:
        tried = [f"{len(self._held)} points"] if self._held else []
        for symbol in self._lengths[0] if self._lengths else ():
            values = sorted({lengths[symbol] for lengths in self._lengths})
            tried.append(f"{symbol} = {', '.join(map(str, values))}")
        if self._obstacle.startswith("a point"):
            return Doubt(reason=self._obstacle)
        if tried:
            return Doubt(f"it holds at {listed(tried)}")
        return Doubt(reason=self._obstacle or "no point of the domain could be evaluated")

    def _by_solver_alone(self) -> Outcome | None:
        if not self.domain.sampler.is_dense:
            return None
        return self._suggested(smt.THOROUGH) or by_solver_with_tangents(
            self.domain, self.goal, Prover()
        )

    def _suggested(self, effort: smt.Effort = smt.NORMAL) -> Point | None:
        return self._among(search.from_solver(self.domain, self.goal, effort))

    def _searched(self) -> Point | None:
        return (
            self._among(search.on_edges(self.domain, self.goal))
            or self._among(self.domain.sampler.points(MANY))
            or self._among(search.downhill(self.domain, self.goal, MANY))
        )

    def _among(self, points: Iterable[Point]) -> Point | None:
        for point in self._false(points) if not self._needs_lengths else ():
            for candidate in (self._clearest(point), point):
                if not search.truth(candidate, self.domain.theory.realisable(self.domain.calls)):
                    self._obstacle = "a point fails it, but no function may have those values"
                elif self.confirm(candidate):
                    return candidate
                else:
                    self._obstacle = "a point seems to fail it, but a second evaluation disagrees"
        return None

    def _clearest(self, point: Point) -> Point:
        """A plain point, and one that fails by more than a tie if that is easy to find."""
        weak = logic.with_boundary(self.goal)
        others = chain(
            [point],
            self.domain.sampler.points(FEW),
            search.from_solver(self.domain, weak, smt.BRIEF),
        )
        is_tie = weak != self.goal and search.truth(point, weak)
        clear = (
            next((p for p in others if search.truth(p, weak) is False), None) if is_tie else point
        )
        return search.plainer(self.domain, weak if clear else self.goal, clear or point)

    def _false(self, points: Iterable[Point]) -> Iterator[Point]:
        failures = 0
        for point in points:
            try:
                answer = point.holds(self.goal)
                if answer is None and len(self._held) < FEW and self._is_about_zero(point):
                    self._held.add(id(point))
                elif answer is None:
                    answer = search.truth(point, self.goal)
            except UnsupportedError as error:
                self._obstacle = str(error)
                return
            if answer:
                self._held.add(id(point))
            elif answer is False and (failures := failures + 1) <= 6:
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
