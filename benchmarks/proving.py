"""The share of the gallery that is decided, beside a plain script: python benchmarks/proving.py.

A claim is false if it has an erratum, and otherwise true. Simulations and claims that are marked
as uncheckable are left out. Both sides get the same time for each claim, and all cores. The plain
script's time limit needs Linux or macOS. Name examples to run only those: proving.py solow ces.
"""

import runpy
import sys
import time
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

from support.measuring import print_header, print_row
from support.plain_claims import Script

import nareken as nk

GALLERY = Path(__file__).parent.parent / "examples"
TIME_LIMIT = 5  # half the default, since the plain script often uses all of it


def load(name: str) -> nk.Paper:
    return runpy.run_path(str(GALLERY / f"{name}.py"))["paper"]


def decidable(claims):
    return [claim for claim in claims if claim.kind not in ("simulation", "uncheckable")]


def outcome(claim, verdict: str) -> str:
    if verdict not in ("proved", "refuted"):
        return "open"
    return "right" if (verdict == "refuted") == bool(claim.erratum) else "wrong"


def with_nareken(name: str) -> Counter:
    results = nk.check(load(name), time_limit=TIME_LIMIT)
    claims = decidable(result.claim for result in results.values())
    return Counter(outcome(claim, results[claim.id].verdict) for claim in claims)


def with_a_plain_script(name: str) -> Counter:
    parts = load(name).document.parts
    scripts = {system: Script(system, TIME_LIMIT) for system in {part.system for part in parts}}
    return Counter(
        outcome(claim, scripts[part.system].verdict(claim))
        for part in parts
        for claim in decidable(part.claims)
    )


def main(names: list[str]) -> None:
    start = time.perf_counter()
    ours = [with_nareken(name) for name in names]
    halfway = time.perf_counter()
    with Pool() as pool:
        plain = pool.map(with_a_plain_script, names, chunksize=1)
    end = time.perf_counter()

    print_header("model", "claims", "nareken: right", "wrong", "plain script: right", "wrong")
    totals = sum(ours, Counter()), sum(plain, Counter())
    for name, *sides in [*zip(names, ours, plain, strict=True), ("all", *totals)]:
        print_row(name, sides[0].total(), *(side[k] for side in sides for k in ("right", "wrong")))
    shares = (f"{side[k] / side.total():.1%}" for side in totals for k in ("right", "wrong"))
    print_row("share", "", *shares)
    print_row("clock (s)", "", f"{halfway - start:.0f}", "", f"{end - halfway:.0f}", "")
    print(f"\nThe time limit is {TIME_LIMIT} s a claim.")


if __name__ == "__main__":
    main(sys.argv[1:] or sorted(path.stem for path in GALLERY.glob("*.py")))
