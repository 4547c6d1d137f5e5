"""Checking a whole paper, or deriving a whole sign table, within time limits."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp

from nareken_symbolic.check.at_calibration import is_about_one_point, is_large, judge_at_calibration
from nareken_symbolic.check.explain.impact import with_numbers_traced
from nareken_symbolic.check.kinds.existence import setting
from nareken_symbolic.check.kinds.simulations import check_simulated
from nareken_symbolic.check.local.judging import local_judge, with_little_effort
from nareken_symbolic.check.paths.judging import derive, judge, solved
from nareken_symbolic.check.results import Result, Results, SignTable, Verdict
from nareken_symbolic.check.workers import Ended, Job, Pool
from nareken_symbolic.core.claims import Claim, Effect, Simulated, Uncheckable
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.paper import Document
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.syntax.printing.layout import is_too_long

SOLVING_SHARE = 3
"""Solving a model may take this many times the longest time limit of its claims."""

_CLAIMS_PER_WORKER = 4
_Judge = Callable[[Solution, Claim, Any], Result]
_Work = dict[System, list[Claim]]


def check(
    document: Document,
    *,
    time_limit: float = 10.0,
    workers: int | None = None,
    paths: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """A result for each claim."""
    work: _Work = {part.system: [] for part in document.parts if not part.claims}
    stated = [(part.system, claim) for part in document.parts for claim in part.claims]
    for system, claim in stated:
        own = work.setdefault(setting(system, claim), [])
        if not isinstance(claim.statement, Simulated | Uncheckable):
            own.append(claim)
    solutions: dict[System, Solution] = {}

    def all_results() -> Generator[Result, None, None]:
        yield from _results(work, judge, solutions, time_limit, workers)
        for _, claim in stated:
            if isinstance(claim.statement, Simulated):
                yield check_simulated(claim, claim.statement, paths)
            elif isinstance(claim.statement, Uncheckable):
                yield Result(claim, Verdict.UNDECIDED, reason=claim.statement.reason)

    found = _collected(all_results(), len(stated), progress)
    by_id = {c.id: replace(found[c.id], claim=c, system=system) for system, c in stated}
    return Results(
        document,
        with_numbers_traced(by_id),
        tuple(solutions.get(part.system) for part in document.parts),
    )


def sign_table(
    system: System,
    of: Sequence[sp.Expr],
    by: Sequence[sp.Expr],
    *,
    given: sp.Basic | None = None,
    time_limit: float = 10.0,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SignTable:
    """The sign of the effect of each of `by` on each of `of`."""
    cells = {f"{x}/{y}".replace(" ", ""): (y, x) for x, y in product(by, of)}
    claims = [Claim(id, Effect(*cell, Sign.BOTH), given) for id, cell in cells.items()]
    if not system.has_ranges and given is None and not system.assumptions:
        claims = with_little_effort(claims, time_limit)
    solutions: dict[System, Solution] = {}
    found = _collected(
        _results({system: claims}, derive, solutions, time_limit, workers), len(claims), progress
    )
    if system not in solutions:
        raise ModelError(f"{system.title!r} was not solved in time.\nRaise time_limit.")
    results = {}
    for claim in claims:
        result = found[claim.id]
        derived = replace(claim, statement=Effect(*cells[claim.id], result.sign or Sign.BOTH))
        derived = replace(derived, at=result.claim.at, given=result.claim.given)
        verdict = result.verdict if result.sign else Verdict.UNDECIDED
        results[cells[claim.id]] = replace(result, claim=derived, verdict=verdict, system=system)
    return SignTable(solutions[system], tuple(of), tuple(by), results)


def _collected(
    results: Generator[Result, None, None], count: int, progress: Callable[[int, int], None] | None
) -> dict[str, Result]:
    found = {}
    with closing(results):
        for result in results:
            found[result.id] = result
            if progress:
                progress(len(found), count)
    return found


def _results(
    work: _Work,
    function: _Judge,
    solutions: dict[System, Solution],
    time_limit: float,
    workers: int | None,
) -> Generator[Result, None, None]:
    """Solve each system, fill in `solutions`, and then judge its claims."""
    count = sum(map(len, work.values()))
    with Pool(workers or min(_cores(), 1 + count // _CLAIMS_PER_WORKER)) as pool:
        models = [_Model(*each, pool, function, time_limit) for each in work.items()]
        for ended in pool.run():
            shared = ended.job.shared
            model = next(m for m in models if shared is m.system or shared is m.solution)
            yield from model.after(ended)
            if model.solution is not None:
                solutions[model.system] = model.solution


class _Model:
    """The jobs for the claims on one model.

    A claim about one point does not wait for closed forms that are large or not found in time.
    """

    def __init__(
        self, system: System, claims: list[Claim], pool: Pool, function: _Judge, time_limit: float
    ) -> None:
        self.system = system
        self.solution: Solution | None = None
        self._pool, self._function, self._time_limit = pool, function, time_limit
        self._waiting: list[Claim] = []
        for claim in claims:
            if local := local_judge(system, claim, is_derived=function is derive):
                pool.waiting.append(Job(local, system, claim, claim.time_limit or time_limit))
            else:
                self._waiting.append(claim)
        self._attempts: dict[str, Result] = {}  # at the point, where that did not settle the claim
        self._failure = ""
        self._is_solving = False
        if self._waiting or system.has_ranges:
            self._solve(unless_large=function is judge)
        elif not system.unknowns or function is derive:  # nothing needs solving
            self.solution = Solution(system, (Branch(system, ()),))

    def after(self, ended: Ended) -> Iterator[Result]:
        """The results that are ready once this job has ended."""
        claim, value = ended.job.argument, ended.value
        if ended.job.function is _solved:
            self._is_solving, self.solution = False, value
            self._failure = ended.stopped and f"the model was not solved: {ended.stopped}"
        elif ended.job.function is not judge_at_calibration:
            yield self._better(_result(ended))
        elif ended.stopped or value.is_final:
            yield (
                Result(claim, Verdict.UNDECIDED, reason=ended.stopped)
                if ended.stopped
                else value.result
            )
        else:
            self._attempts[claim.id] = value.result
            self._waiting.append(claim)
        if not self._is_solving:
            yield from self._hand_out()

    def _hand_out(self) -> Iterator[Result]:
        claims, self._waiting = self._waiting, []
        for claim in claims:
            limit = claim.time_limit or self._time_limit
            if self.solution is not None:
                self._pool.waiting.append(Job(self._function, self.solution, claim, limit))
            elif is_about_one_point(self.system, claim) and claim.id not in self._attempts:
                self._pool.waiting.append(Job(judge_at_calibration, self.system, claim, limit))
            elif self._failure:
                yield self._better(Result(claim, Verdict.UNDECIDED, reason=self._failure))
            else:
                self._waiting.append(claim)
        if self._waiting:
            self._solve(unless_large=False)

    def _solve(self, unless_large: bool) -> None:
        longest = max([self._time_limit, *(claim.time_limit or 0 for claim in self._waiting)])
        self._is_solving = True
        self._pool.waiting.append(Job(_solved, self.system, unless_large, SOLVING_SHARE * longest))

    def _better(self, result: Result) -> Result:
        is_open = result.verdict is Verdict.UNDECIDED and not result.is_fault
        return self._attempts.get(result.id, result) if is_open else result


def _solved(system: System, unless_large: bool, tell: Any) -> Solution | None:
    return None if unless_large and not system.dynamics and is_large(system) else solved(system)


def _result(ended: Ended) -> Result:
    so_far: Result | None = ended.value
    if so_far and is_too_long(so_far.derived):  # no output could show it, and sympy would stall
        so_far = replace(so_far, derived=None)
    if so_far and (not ended.stopped or so_far.verdict in (Verdict.PROVED, Verdict.REFUTED)):
        return so_far
    if so_far and so_far.verdict is Verdict.SUPPORTED:
        return replace(so_far, reason=f"{ended.stopped}; {so_far.reason.partition('; ')[2]}")
    return Result(ended.job.argument, Verdict.UNDECIDED, reason=ended.stopped)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
