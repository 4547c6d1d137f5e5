"""The examples: a claim with an erratum is refuted, and every other claim is proved."""

import re
import runpy
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest

import nareken as nk
from nareken_symbolic.claims import Statement

GALLERY = Path(__file__).parent.parent / "examples"
NAMES = sorted(path.stem for path in GALLERY.glob("*.py"))

# By their nature, these kinds are neither proved nor refuted.
BY_KIND = {"simulation": "supported", "uncheckable": "undecided"}

# Beyond the prover so far. These may stay open, and get little time, but must never be wrong.
OPEN = {"life_insurance": {"bounds"}}


def paper(name):
    return runpy.run_path(str(GALLERY / f"{name}.py"))["paper"]


def claims(name):
    return [claim for section in paper(name).sections for claim in section.claims]


def expected(claim):
    return BY_KIND.get(claim.kind, "refuted" if claim.erratum else "proved")


@pytest.mark.parametrize("name", NAMES)
def test_each_claim_gets_the_right_verdict(name):
    example, hard = paper(name), OPEN.get(name, set())
    for section in example.sections:
        section.claims = [replace(c, time_limit=1) if c.id in hard else c for c in section.claims]
    results = nk.check(example, time_limit=60)
    for id, result in results.items():
        allowed = {expected(result.claim), *(("supported", "undecided") if id in hard else ())}
        assert result.verdict in allowed, f"{id}: {result.reason}"
    assert hard <= results.keys()
    assert {bool(result.erratum) for result in results.values()} == {True, False}
    assert all(result.witnesses for result in results.values() if result.verdict == "refuted")


def test_every_kind_of_claim_has_an_example():
    used = {claim.kind for name in NAMES for claim in claims(name)}
    assert used == {statement.kind for statement in get_args(Statement)}


def test_the_index_lists_every_example():
    index = (GALLERY / "README.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"\]\((\w+)\.py\)", index)) == NAMES
