"""A paper's page in the manual says what the check finds."""

import re
from pathlib import Path

import pytest

from nareken_reports.findings import census

PAGES = Path(__file__).parents[2] / "docs" / "papers"

pytestmark = pytest.mark.parametrize(
    "name", ["doorsnee", "neutrality", "risk-sharing", "balance-sheet", "projection-rate"]
)


def page(name):
    return (PAGES / f"{name}.md").read_text(encoding="utf-8")


def listed(name, heading):
    """The ids in the first column of the table under a heading."""
    text = page(name).partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return set(re.findall(r"`([^`]+)`", " ".join(re.findall(r"(?m)^\|([^|]*)\|", text))))


def having(results, *verdicts):
    """The ids with these verdicts; a table's id stands for its cells."""
    found = [result for result in results.values() if result.verdict in verdicts]
    return {x.claim.cell.table if x.claim.cell else x.id for x in found}


def test_the_counts(checked, name):
    results = checked(name)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in results.counts.items() if count)
    assert f"{len(results)} claims: {counts}." in page(name)
    assert f"{len(census(results).own)} are the paper's own statements." in page(name)


def test_the_findings(checked, name):
    assert listed(name, "What was found") == having(checked(name), "refuted")


def test_what_stays_open(checked, name):
    assert listed(name, "What stays open") == having(checked(name), "supported", "undecided")


def test_each_finding_quotes_the_authors_and_has_its_dutch(checked, name):
    results = checked(name)
    refuted = [result.claim for result in results.values() if result.verdict == "refuted"]
    assert [claim.id for claim in refuted if not claim.quote] == []
    notes = {results.document.title, *(text for c in refuted for text in (c.about, c.erratum))}
    assert notes - results.document.translations["nl"].keys() <= {""}
