"""How much of real books is read and proved, and how many planted slips are found.

Usage: python benchmarks/manuscripts.py FILE_OR_FOLDER...

It prints each refutation, for a reader to judge. A slip is planted in the right side of a proved
step, as a changed sign, digit or letter or a lost factor, and only that step is checked again.
"""

import random
import re
import resource
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from nareken_symbolic.check.results import Verdict
from nareken_symbolic.check.steps.decide import decide
from nareken_symbolic.check.steps.premises import Index
from nareken_symbolic.check.steps.results import ManuscriptResults, check_manuscript
from nareken_symbolic.check.steps.runner import task
from nareken_symbolic.check.workers import Job, Pool
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript.formats import READERS
from nareken_symbolic.manuscript.reading import read_manuscript
from nareken_symbolic.manuscript.statements import Reading, Statement

PLANTED_PER_FILE = 8
SECONDS = 30
_GREEK = "alpha|beta|gamma|delta|theta|lambda|mu|sigma|rho"
_LETTER = rf"(?<![\\A-Za-z_{{])[A-Za-z](?![A-Za-z_(\[])|\\(?:{_GREEK})(?![a-z_(])"


def slips(step: Statement, chance: random.Random) -> Iterator[str]:
    text = step.right.text
    letters = sorted(set(re.findall(_LETTER, f"{step.left.text} {text}")))
    kinds = [
        [(m, "-" if m[0] == "+" else "+") for m in re.finditer(r"[-+]", text)],
        [(m, str((int(m[0]) + 2) % 9 + 1)) for m in re.finditer(r"(?<![\d.,_])(?<!_\{)\d", text)],
        [(m, f" {x} ") for m in re.finditer(_LETTER, text) for x in letters if x != m[0]],
        [(m, " ") for m in re.finditer(rf"(?:{_LETTER})(?= ?[\w\\(])", text)],
    ]
    chance.shuffle(kinds)
    for found, new in (chance.choice(kind) for kind in kinds if kind):
        yield text[: found.start()] + new + text[found.end() :]


def with_slip(reading: Reading, step: Statement, chance: random.Random) -> Reading | None:
    for text in slips(step, chance):
        try:
            side = reading.side(step, text)
        except ReadError:
            continue
        if side.value != step.right.value:
            statements = list(reading.statements)
            statements[step.number] = replace(step, right=side)
            return replace(reading, statements=tuple(statements))
    return None


def planted(results: ManuscriptResults) -> Iterator[tuple[Statement, Verdict]]:
    reading, chance = results.reading, random.Random(0)
    proved = [step for id, step in results.steps.items() if results[id].verdict is Verdict.PROVED]
    chance.shuffle(proved)
    index, jobs = Index(reading.statements), list[Job]()
    for step in (step for step in proved if step.sign == "="):
        if len(jobs) < PLANTED_PER_FILE and (wrong := with_slip(reading, step, chance)):
            work = task(reading, step.number, index.candidates(step), results.outcomes)
            jobs.append(Job(decide, wrong, work, SECONDS))
    with Pool(1) as pool:
        pool.waiting += jobs
        for ended in pool.run():
            step = ended.job.shared.statements[ended.job.argument.number]
            yield step, Verdict.UNDECIDED if ended.stopped else ended.value.result.verdict


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main(names: list[str]) -> None:
    found = (f for name in map(Path, names) for f in (sorted(name.rglob("*")) or [name]))
    total, seconds = Counter[str](), 0.0
    for file in (f for f in found if f.suffix.lower() in READERS and f.suffix != ".txt"):
        start = cpu_seconds()
        results = check_manuscript(read_manuscript(file), time_limit=SECONDS, workers=1)
        seconds += cpu_seconds() - start
        total.update(displays=len(results.displays), read=sum(d.is_read for d in results.displays))
        total.update({str(verdict): count for verdict, count in results.counts.items()})
        for result in results.values():
            if result.verdict is Verdict.REFUTED:
                step = result.claim.statement
                print(f"{result.claim.location}: {step.printed}\n    should be {step.corrected}")
        for step, verdict in planted(results):
            total.update(["planted", f"planted and {verdict}"])
            if verdict is not Verdict.REFUTED:
                print(f"{step.location}: planted, {verdict}: {step.left.text} = {step.right.text}")
        print(file.name, dict(total), f"{seconds:.0f} s", flush=True)
    peak = max(
        resource.getrusage(who).ru_maxrss
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(
        f"{100 * seconds / max(total['displays'], 1):.0f} CPU s for 100 displays; {peak // 1024} MB"
    )


if __name__ == "__main__":
    main(sys.argv[1:]) if sys.argv[1:] else print(__doc__)
