"""The commands on a manuscript."""

import json
from pathlib import Path

import pytest

import nareken as nk

SAMPLE = Path(__file__).parents[2] / "examples" / "tax.tex"
OPTIONS = ("--workers", "1", "--time-limit", "120")


@pytest.fixture
def draft(folder):
    """The sample, before its slip was accepted."""
    (folder / "tax.tex").write_text(SAMPLE.read_text().replace("nareken: accept", ""))
    return "tax.tex"


def test_a_slip_is_told_as_a_compiler_would(nareken, draft, folder):
    run = nareken("check", draft, "--report", "tax.html", *OPTIONS)
    assert run.status == 1
    assert "tax.tex:24: does not follow from (1) and (3)" in run.out
    assert r"should be  q = \frac{s (a - b t)}{b + s}" in run.out
    assert "Read 5 of 5 displays. 6 steps: 5 proved, 1 refuted, 0 undecided." in run.out
    page = (folder / "tax.html").read_text()
    assert "Buyers pay a price" in page
    assert (page.count(">Premise<"), page.count(">Step<")) == (1, 4)


def test_json_and_an_accepted_slip(nareken):
    run = nareken("check", str(SAMPLE), "--json", "--section", "The market", *OPTIONS)
    [paper] = json.loads(run.out)["papers"]
    first = paper["claims"][0]
    assert (run.status, first["kind"], first["location"]["line"]) == (0, "step", 17)
    assert [premise["line"] for premise in first["premises"]] == [12, 13]
    assert [display["read"] for display in paper["displays"]] == [True] * 4


def test_the_paper_file_gives_the_same_verdicts(nareken, draft):
    assert nareken("new", "paper.py", "--from", draft).status == 0
    run = nareken("check", "paper.py", "--json", *OPTIONS)
    counts = json.loads(run.out)["papers"][0]["counts"]
    assert (counts["proved"], counts["refuted"], counts["undecided"]) == (5, 1, 0)


def test_no_mathematics_is_no_fault(nareken, folder):
    (folder / "note.md").write_text("Only words.")
    assert nareken("check", "note.md").status == 0


def test_the_author_s_text_stays_text(folder):
    (folder / "a.tex").write_text(r"<script>x</script> So \[ 1 + 1 = 3 \] \[ y = \write18{x} \]")
    results = nk.check(nk.Manuscript(folder / "a.tex"), workers=1, time_limit=120)
    assert "<script>" not in nk.report(results, folder / "a.html").read_text()
    letter = nk.report(results, folder / "letter.tex", brief=True).read_text()
    assert "a.tex:1" in letter
    assert r"\write18" not in nk.report(results, folder / "report.tex").read_text()
