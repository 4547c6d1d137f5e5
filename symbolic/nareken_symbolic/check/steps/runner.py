"""Checking the steps of a manuscript, each after the steps that it may rest on."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.steps.decide import decide
from nareken_symbolic.check.steps.inquiry import NO_CLAIM, Outcome, Task
from nareken_symbolic.check.steps.premises import Index
from nareken_symbolic.check.workers import Job, Pool
from nareken_symbolic.manuscript.statements import Reading, Role

_WORKERS = 2  # each step waits for those just before it, so more would stand idle


def outcomes(
    reading: Reading,
    wanted: Sequence[int],
    time_limit: float,
    workers: int | None,
    progress: Callable[[int, int], None] | None,
) -> dict[int, Outcome]:
    """The outcome of each wanted step, and of the steps that those may rest on."""
    index = Index(reading.statements)
    candidates = {number: index.candidates(reading.statements[number]) for number in wanted}
    for number in {n for found in candidates.values() for n in found if n in reading.ids} - {
        *wanted
    }:
        candidates[number] = index.candidates(reading.statements[number])
    awaited = {
        n: {m for m in found if m in candidates and m < n} for n, found in candidates.items()
    }
    followers: dict[int, list[int]] = defaultdict(list)
    for number, earlier in awaited.items():
        for other in earlier:
            followers[other].append(number)
    done: dict[int, Outcome] = {}

    def job(number: int) -> Job:
        return Job(decide, reading, task(reading, number, candidates[number], done), time_limit)

    with Pool(workers or _WORKERS) as pool:
        pool.waiting += (job(number) for number in sorted(candidates) if not awaited[number])
        for ended in pool.run():
            number = ended.job.argument.number
            stopped = Result(NO_CLAIM, Verdict.UNDECIDED, reason=ended.stopped)
            is_premise = reading.statements[number].role is not Role.STEP
            done[number] = (
                Outcome(stopped, is_premise=is_premise, is_doubtful=True)
                if ended.stopped
                else ended.value
            )
            for follower in followers[number]:
                awaited[follower].discard(number)
                pool.waiting += [] if awaited[follower] else [job(follower)]
            if progress:
                progress(len(done), len(candidates))
    return done


def task(
    reading: Reading, number: int, candidates: Sequence[int], done: Mapping[int, Outcome]
) -> Task:
    steps = {n: done.get(n) for n in candidates if n in reading.ids and n < number}
    repaired = {n: outcome.repaired for n, outcome in steps.items() if outcome and outcome.repaired}
    doubtful = frozenset(n for n, o in steps.items() if o is None or o.is_doubtful)
    proved = frozenset(n for n, outcome in steps.items() if outcome and outcome.asked)
    return Task(number, tuple(candidates), proved, doubtful, repaired)
