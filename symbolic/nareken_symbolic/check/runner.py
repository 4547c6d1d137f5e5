"""Checking a whole paper, or deriving a whole sign table, within time limits."""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product
from typing import Any

import sympy as sp

from nareken_symbolic.check.judge import derive, judge
from nareken_symbolic.check.kinds.simulations import check_simulated
from nareken_symbolic.check.results import Result, Results, SignTable, Verdict
from nareken_symbolic.check.workers import Ended, Job, Pool
from nareken_symbolic.core.claims import Claim, Effect, Simulated, Uncheckable
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.paper import Document
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.printing.layout import is_too_long

SOLVING_SHARE = 3
"""Solving a model may take this many times the longest time limit of its claims."""

_CLAIMS_PER_WORKER = 4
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
    work: _Work = {part.system: [] for part in document.parts}
    stated = [(part.system, claim) for part in document.parts for claim in part.claims]
    for system, claim in stated:
        if not isinstance(claim.statement, Simulated | Uncheckable):
            work[system].append(claim)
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
    return Results(document, by_id, tuple(solutions.get(part.system) for part in document.parts))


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
    function: Callable[[Solution, Claim, Any], Result],
    solutions: dict[System, Solution],
    time_limit: float,
    workers: int | None,
) -> Generator[Result, None, None]:
    """Solve each system, fill in `solutions`, and then judge its claims."""
    count = sum(map(len, work.values()))
    with Pool(workers or min(_cores(), 1 + count // _CLAIMS_PER_WORKER)) as pool:
        for system, claims in work.items():
            longest = max((claim.time_limit or time_limit for claim in claims), default=time_limit)
            pool.waiting.append(
                Job(_solved, system, None, SOLVING_SHARE * max(longest, time_limit))
            )
        for ended in pool.run():
            if ended.job.function is not _solved:
                yield _result(ended)
            elif ended.stopped:
                reason = f"the model was not solved: {ended.stopped}"
                yield from (
                    Result(c, Verdict.UNDECIDED, reason=reason) for c in work[ended.job.shared]
                )
            else:
                solution = solutions[ended.job.shared] = ended.value
                claims = work[ended.job.shared]
                pool.waiting += (
                    Job(function, solution, c, c.time_limit or time_limit) for c in claims
                )


def _solved(system: System, _: None, tell: Any) -> Solution:
    return solve(system)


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
