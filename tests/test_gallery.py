"""The examples: a claim with an erratum is refuted, and every other claim is proved."""

import re
import runpy
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest

import nareken as nk
from nareken_symbolic.core.claims import Statement

GALLERY = Path(__file__).parent.parent / "examples"
NAMES = sorted(path.stem for path in GALLERY.glob("*.py"))

# By their nature, these kinds are neither proved nor refuted.
BY_KIND = {"simulation": "supported", "uncheckable": "undecided"}


def paper(name):
    return runpy.run_path(str(GALLERY / f"{name}.py"))["paper"]


def claims(name):
    return [claim for section in paper(name).sections for claim in section.claims]


def expected(claim):
    return BY_KIND.get(claim.kind, "refuted" if claim.erratum else "proved")


@pytest.mark.parametrize("name", NAMES)
def test_each_claim_gets_the_right_verdict(name):
    example = paper(name)
    for section in example.sections:  # only the verdicts matter here, and repairs take seconds
        section.claims[:] = [replace(claim, is_explained=False) for claim in section.claims]
    results = nk.check(example, time_limit=60)
    for id, result in results.items():
        assert result.verdict == expected(result.claim), f"{id}: {result.reason}"
    assert {bool(result.erratum) for result in results.values()} == {True, False}
    assert all(result.witnesses for result in results.values() if result.verdict == "refuted")


def test_every_kind_of_claim_has_an_example():
    used = {claim.kind for name in NAMES for claim in claims(name)}
    used |= {result.kind for result in nk.check(nk.Manuscript(GALLERY / "tax.tex")).values()}
    assert used == {statement.kind for statement in get_args(Statement)}


def test_the_index_lists_every_example():
    index = (GALLERY / "README.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\]\((\w+)\.py\)", index)) == NAMES
