"""Plant a slip in each proved formula, and count repairs: python benchmarks/repairs.py [SEED].

The formulas are those of the gallery and the bundled papers. A slip that is proved has left the
meaning as it was. A repair is always proved; it is "the original" if it undoes the very slip.
"""

import runpy
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path
from random import Random

import sympy as sp
from support.measuring import print_header, print_row
from support.slips import SLIPS, planted

import nareken as nk
from nareken_symbolic.check.runner import check
from nareken_symbolic.core.claims import Identity
from nareken_symbolic.declare.paper import Document

COLUMNS = ("planted", "same meaning", "refuted", "left open", "repaired", "the original")


def papers() -> Iterator[nk.Paper]:
    for file in sorted((Path(__file__).parents[1] / "examples").glob("*.py")):
        yield runpy.run_path(str(file))["paper"]
    yield from (entry.load().paper for entry in entry_points(group="nareken.papers"))


def spoiled(document: Document, seed: str) -> tuple[Document, dict[str, tuple[str, sp.Expr]]]:
    """The formulas with no erratum, each with a slip; and by id, that slip and the original."""
    parts, slips = [], {}
    for part in document.parts:
        claims = []
        for claim in part.claims:
            said, random = claim.statement, Random(f"{seed} {document.title} {claim.id}")
            if not isinstance(said, Identity) or claim.erratum is not None:
                continue
            original = random.choice(said.printed)
            if found := planted(original, part.system.parameters, random):
                kind, wrong = found
                printed = tuple(wrong if side == original else side for side in said.printed)
                claims.append(replace(claim, statement=replace(said, printed=printed)))
                slips[claim.id] = kind, original
        if claims:
            parts.append(replace(part, claims=tuple(claims)))
    return replace(document, parts=tuple(parts)), slips


def main(seed: str) -> None:
    counts, start, missed = {kind: Counter() for kind in SLIPS}, time.perf_counter(), []
    for paper in papers():
        document, slips = spoiled(paper.document, seed)
        for id, result in check(document, time_limit=300, workers=1).items():
            kind, original = slips[id]
            fate = {"proved": "same meaning", "refuted": "refuted"}.get(result.verdict, "left open")
            counts[kind].update(["planted", fate])
            if result.repair is not None:
                counts[kind].update(["repaired", *["the original"] * (result.repair == original)])
            elif fate != "same meaning":
                missed.append(f"{kind}: {result!r} for {original}. {result.reason}")
    total = sum(counts.values(), Counter())
    print_header("slip", *COLUMNS)
    for kind, found in {**counts, "all": total}.items():
        print_row(kind, *(found[column] for column in COLUMNS))
    share = total["repaired"] / (total["refuted"] + total["left open"])
    print(f"\nRepaired: {share:.1%} of the slips that change the meaning, in", end=" ")
    print(f"{time.perf_counter() - start:.0f} s. Not repaired:", *missed, sep="\n")


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else "0")
