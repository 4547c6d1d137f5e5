"""Which method is tried when, for a claim on paths."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

import sympy as sp

from nareken_symbolic.check.inquiry import negated
from nareken_symbolic.check.paths import long_run
from nareken_symbolic.check.paths.explicitly import explicitly
from nareken_symbolic.check.paths.numerical import numerically, with_small_shocks
from nareken_symbolic.check.paths.optimality import by_concavity
from nareken_symbolic.check.paths.points import points
from nareken_symbolic.check.paths.proofs import Goal
from nareken_symbolic.check.paths.questions import BRIEF, PATIENT, Question, is_decided
from nareken_symbolic.check.paths.simulation import needs_simulation, simulated
from nareken_symbolic.check.paths.witnesses import at_early_dates
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import formulas_in
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_POINTS_FOR_PATHS
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.dynamics.bubbles import SaddlePath
from nareken_symbolic.dynamics.recursions import can_jump
from nareken_symbolic.syntax.sentences import say

Method = Callable[[], Result | None]

_NO_METHOD = "no method of proof applies"


def on_paths(question: Question) -> Result:
    """By the first method that decides it; else the best that any found."""
    if isinstance(question.statement, claims.Possible):
        return _possible(question, question.statement)
    if sp.false in question.timeline.existence(sp.Tuple(*formulas_in(question.claim))):
        return question.undecided("it has a path at a date before its start or after its end")
    best = question.undecided(_NO_METHOD)
    for method in _methods(question):
        try:
            result = method()
        except UnsupportedError as error:
            result = question.undecided(str(error))
        if result is None:
            continue
        if is_decided(result):
            return result
        is_better = best.reason == _NO_METHOD or result.verdict is Verdict.SUPPORTED
        if is_better and best.verdict is not Verdict.SUPPORTED:
            question.tell(best := result)
    return best


def _methods(question: Question) -> Iterator[Method]:
    """Cheap ones first, and proofs and searches in turn."""
    timeline, statement, relation = question.timeline, question.statement, question.relation
    stated = sp.Tuple(*formulas_in(question.claim))
    runs = bool(symbols(stated) & symbols(sp.Tuple(timeline.time, *timeline.values(stated))))
    is_whole = not runs or relation is None or isinstance(statement, claims.Effect)
    search = _Search(question)
    if isinstance(statement, claims.Number) and needs_simulation(question):
        yield partial(simulated, question, statement)
        return
    if relation is not None and runs:
        yield lambda: Goal.of(question, relation).directly()
    if timeline.dynamics.no_bubbles:
        yield partial(_without_bubbles, question)
    elif is_whole or timeline.conditions:
        yield partial(explicitly, question, PATIENT if runs else None)
    if isinstance(statement, claims.Limit):
        yield partial(long_run.in_the_limit, question, statement)
    if question.claim.at is not None and question.fixed is None and question.is_exact:
        yield lambda: on_paths(
            replace(question.pinned({}), tell=question.tell)
        )  # each root is known
        return
    if relation is None:
        yield partial(search.further, MOST_POINTS_FOR_PATHS)
        return
    yield partial(at_early_dates, question, relation)
    if can_jump(timeline):
        yield partial(search.further, 1)
    yield lambda: Goal.of(question, relation).directly(ahead=1)
    if timeline.dynamics.no_bubbles:
        yield partial(by_concavity, question, relation)
    yield lambda: Goal.of(question, relation).by_induction(BRIEF - 2)
    yield lambda: long_run.by_monotony(Goal.of(question, relation))
    yield partial(search.further, MOST_POINTS_FOR_PATHS)
    if not is_whole and not timeline.conditions:
        yield partial(explicitly, question, PATIENT)
    yield lambda: Goal.of(question, relation).directly(ahead=2, patience=PATIENT)
    yield lambda: Goal.of(question, relation).by_induction(2 * PATIENT)


def _without_bubbles(question: Question) -> Result | None:
    found = SaddlePath(question.timeline, question.lemma).fundamental()
    result = on_paths(replace(question.on(found.timeline), tell=lambda _: None))
    if not found.has_all_paths and result.verdict is not Verdict.REFUTED:
        return question.undecided("ruling out bubbles leaves it many paths")
    rules = [say("Without bubbles, {}.", list(found.rules))] if found.rules else []
    conditions = (*found.conditions, *result.conditions) if result.verdict is Verdict.PROVED else ()
    return question.restated(replace(result, conditions=conditions), *rules)


def _possible(question: Question, possible: claims.Possible) -> Result:
    system, claim = question.declared
    assert isinstance(claim.statement, claims.Possible)
    never = claims.Holds(negated(claim.statement.relation))
    opposite = question.stating(claims.Holds(negated(possible.relation)))
    declared = system, replace(claim, statement=never)
    result = on_paths(replace(opposite, declared=declared, tell=lambda _: None))
    if result.verdict is Verdict.REFUTED and not result.lacks_value:
        found = {"argument": result.argument, "witnesses": result.witnesses, "audit": result.audit}
        return Result(claim, Verdict.PROVED, "example", **found)  # type: ignore[arg-type]
    if result.verdict is Verdict.PROVED and not result.conditions:
        return replace(result, verdict=Verdict.REFUTED, truth=say("{} everywhere.", never.relation))
    return question.undecided("no example was found, and no proof that there is none")


class _Search:
    """For a counterexample, with numbers for all parameters."""

    def __init__(self, question: Question) -> None:
        self._points = iter([question]) if question.fixed is not None else points(question)

    def further(self, count: int) -> Result | None:
        supported = None
        for there in islice(self._points, count):
            for method in self._methods(there):
                with suppress(UnsupportedError):
                    result = method()
                    if result is not None and result.verdict is Verdict.REFUTED:
                        return result
                    if result is not None and result.verdict is Verdict.SUPPORTED:
                        supported = supported or result
        return supported

    def _methods(self, question: Question) -> Iterator[Method]:
        timeline, relation = question.timeline, question.relation
        yield partial(with_small_shocks if timeline.is_random else numerically, question)
        if (
            timeline.is_random
            or timeline.dynamics.no_bubbles
            or timeline.conditions
            or relation is None
        ):
            yield partial(self._exactly, question)
        if can_jump(timeline) and (timeline.is_random or timeline.dynamics.no_bubbles):
            yield lambda: self._exactly(
                question.on(SaddlePath(timeline, question.lemma).fundamental().timeline)
            )

    def _exactly(self, question: Question) -> Result | None:
        if question.relation is not None and not question.timeline.conditions:
            return at_early_dates(question, question.relation)
        return explicitly(question, BRIEF)
