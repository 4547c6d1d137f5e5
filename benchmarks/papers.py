"""Time and peak memory for the bundled papers: python benchmarks/papers.py.

Each row is a fresh process. The time to derive the sign tables leaves out loading the libraries.
The plain script gives the signs only; nareken also gives the condition for each +/- cell.
"""

import json
import sys
import time
from collections import Counter
from importlib import import_module
from importlib.metadata import entry_points

from support.measuring import measure, print_header, print_row


def with_nareken() -> tuple[float, list[str]]:
    import nareken as nk
    from nareken_derivations.doorsnee.closures import economy, factors

    import_module("nareken_symbolic.check.runner")
    start, outputs = time.perf_counter(), ["D", "V", "Bo", "T"]
    tables = [
        nk.sign_table(factors, outputs, ["d", "g", "A"]),
        nk.sign_table(economy, outputs, ["r", "z", "m", "n", "q", "q + z"]),
    ]
    cells = [str(table[of, by]) for table in tables for by in table.by for of in table.of]
    return time.perf_counter() - start, cells


def with_a_plain_script() -> tuple[float, list[str]]:
    from support.plain_signs import tables

    start = time.perf_counter()
    cells = tables()
    return time.perf_counter() - start, cells


WAYS = {"nk.sign_table": with_nareken, "sympy.solve, diff, factor and z3": with_a_plain_script}


def compare_sign_tables() -> None:
    print_header("both sign tables", "cells decided", "derive (s)", "whole process (s)", "CPU (s)")
    times, answers = [], []
    for way in WAYS:
        run = measure(__file__, way)
        seconds, cells = json.loads(run.output)
        decided = f"{len(cells) - cells.count('None')} of {len(cells)}"
        durations = (seconds, run.seconds, run.processor_seconds)
        print_row(way, decided, *(f"{s:.2f}" for s in durations))
        times.append(seconds)
        answers.append(cells)
    differing = sum(a != b and "None" not in (a, b) for a, b in zip(*answers, strict=True))
    print(f"\nThe plain script takes {times[1] / times[0]:.1f} times as long to derive them.")
    print(f"Cells in which the answers differ: {differing}.\n")
    if differing:
        sys.exit(f"The answers differ: {answers}")


def check_papers() -> None:
    costs = ("clock (s)", "CPU (s)", "peak memory (MB)")
    print_header("nareken check", "claims", "decided", "proofs audited", *costs)
    names = [entry.name for entry in entry_points(group="nareken.papers")]
    for label, chosen in {**{name: [name] for name in names}, "all five": names}.items():
        run = measure("-m", "nareken", "check", "--json", *chosen)
        papers = json.loads(run.output)["papers"]
        claims = [claim for paper in papers for claim in paper["claims"]]
        verdicts = Counter(claim["verdict"] for claim in claims)
        audits = (claim["audit"] for claim in claims if claim["verdict"] == "proved")
        print_row(
            label,
            verdicts.total(),
            verdicts["proved"] + verdicts["refuted"],
            f"{sum(bool(audit and audit['points']) for audit in audits)} of {verdicts['proved']}",
            f"{run.seconds:.1f}",
            f"{run.processor_seconds:.1f}",
            f"{run.megabytes:.0f}",
        )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(WAYS[sys.argv[1]]()))
    else:
        compare_sign_tables()
        check_papers()
