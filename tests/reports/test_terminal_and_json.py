"""The layout of results that are made by hand, so that no prover is involved."""

import io
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp
from rich.console import Console

import nareken as nk
from nareken_reports.certificates import write_certificates
from nareken_reports.json_output import as_json
from nareken_reports.terminal import verdicts
from nareken_reports.terminal.lines import show
from nareken_symbolic.check.results import Result, Results, Witness
from nareken_symbolic.syntax.sentences import say
from nareken_symbolic.syntax.statements import as_printed

PROVED, REFUTED, SUPPORTED, UNDECIDED = nk.Verdict
model = nk.Model("Interest")
r = model.parameter("r", "(0, 1)")
F = model.define("F", (1 + r) ** 2)


@pytest.fixture
def paper():
    return nk.Paper("Saving")


@pytest.fixture
def claims(paper):
    return paper.section("1. Two years", model)


def judged(paper, **evidence):
    """Every claim proved, apart from those whose evidence is given."""
    found = {
        claim.id: replace(Result(claim, PROVED), **evidence.get(claim.id, {}))
        for section in paper.sections
        for claim in section.claims
    }
    return Results(paper.document, found, (None,) * len(paper.sections))


def shown(results, view=verdicts.overview, width=80, **options):
    screen = io.StringIO()
    options = {"force_terminal": False, "color_system": None} | options
    show(view(results), Console(file=screen, width=width, height=25, **options))
    return screen.getvalue()


WRONG_SQUARE = {
    "verdict": REFUTED,
    "truth": say("F is {}", (1 + r) ** 2),
    "witnesses": (Witness({r: sp.Rational(1, 2)}, {F: sp.Rational(9, 4)}),),
    "repair": (1 + r) ** 2,
}


def test_a_finding_has_claim_truth_witness_repair_and_place(paper, claims):
    claims.holds("grows", F > 1)
    claims.formula("square", F, "(1 - r)^2", place="p. 3")
    out = shown(judged(paper, square=WRONG_SQUARE))
    finding = out[: out.index("1. Two years")]
    assert re.search(r"REFUTED +square +\(p\. 3, test_terminal_and_json.py:\d+\)", finding)
    assert re.search(r"printed +F = \(1 - r\)\^2", finding)
    assert re.search(r"witness +r = 0.5\n +gives +F = 9/4", finding)
    assert re.search(r"repair +\(1 \+ r\)\^2", finding)
    assert "grows" not in finding
    assert out.endswith("1 refuted, 0 supported, 0 undecided\nRefuted, with no erratum: square\n")


def test_unrecorded_findings_come_first(paper, claims):
    claims.formula("known", F, "(1 - r)^2", erratum="a minus")
    claims.formula("fresh", F, "(1 - r)^2")
    out = shown(judged(paper, known=WRONG_SQUARE, fresh=WRONG_SQUARE))
    assert out.index("fresh") < out.index("known")
    assert "2 refuted (1 with an erratum)" in out


def test_a_reconstructed_claim_is_not_called_printed(paper, claims):
    claims.formula("square", F, "(1 - r)^2", reconstructed=True)
    out = shown(judged(paper, square=WRONG_SQUARE))
    assert "the fault may lie in the scan" in out
    assert "printed" not in out


def test_a_table_takes_one_line_and_its_exceptions_their_own(paper, claims):
    printed = {"1": "1.21", "2": "1.44", "3": "1.70", "4": "1.99", "5": "2.25"}
    claims.number_table("t", [F], {k: ({r: int(k) / 10}, [v]) for k, v in printed.items()})
    evidence = {
        "t/3/F": {"verdict": REFUTED, "value": sp.Rational(169, 100)},
        "t/4/F": {"verdict": REFUTED, "value": sp.Rational(196, 100)},
        "t/5/F": {"verdict": UNDECIDED, "reason": "out of time"},
    }
    out = shown(judged(paper, **evidence))
    assert re.search(r"3/F +F is 1.70 +derived 1.6900", out)
    assert re.search(r"proved +t +2 of 5 cells", out)
    assert re.search(r"undecided +t/5/F +F is 2.25\n +out of time", out)


def test_conditions_and_reasons_are_not_hidden(paper, claims):
    claims.holds("pole", F > 1)
    claims.holds("tried", F < 4)
    evidence = {
        "pole": {"conditions": (sp.Ne(2 * r, 1),)},
        "tried": {"verdict": SUPPORTED, "reason": "held at 200 points"},
    }
    out = shown(judged(paper, **evidence))
    assert "provided 2*r != 1" in out
    assert "held at 200 points" in out


def test_a_number_that_needs_rounded_inputs_says_so(paper, claims):
    claims.number("near", F, "1.2")
    claims.number("far", F, "1.3")
    value = {"value": sp.Rational(121, 100)}
    out = shown(judged(paper, near=value, far=value))
    assert re.search(r"F is 1.2\n.*F is 1.3\n +within the rounding of its inputs", out)


def test_text_stays_text(paper, claims):
    words = "[bold red]R&D[/] :smile: [/nonsense] 5% \\"
    paper.title = words
    claims.formula(words, F, "r", erratum="\x1b[2Jwiped")
    out = shown(judged(paper, **{words: WRONG_SQUARE}), force_terminal=True, width=200)
    assert out.count(words) == 3
    assert "\x1b" not in out


def test_long_lines_fit_a_terminal_and_stay_whole_in_a_pipe(paper, claims):
    claims.formula("long", F, sp.expand((1 + r) ** 15))
    results = judged(paper, long=WRONG_SQUARE)
    on_screen = shown(results, width=60, force_terminal=True)
    assert max(map(len, on_screen.splitlines())) <= 60
    assert "6435*r^7" in on_screen
    assert shown(results, width=60).count(str(as_printed(results["long"].claim))) == 2


def test_uncovered_equations_are_listed(paper, claims, tmp_path):
    equation = "\\begin{equation} F = (1 + r)^2 \\label{%s} \\end{equation}\n"
    (tmp_path / "saving.tex").write_text(equation % "eq:used" + equation % "eq:left")
    claims.formula("square", F, nk.Manuscript(tmp_path / "saving.tex")["eq:used"])
    results = judged(paper)
    assert re.search(r"no claim checks\n +eq:left +saving.tex:2\n", shown(results))
    (uncovered,) = json.loads(as_json([results]))["papers"][0]["uncovered"]
    assert (uncovered["label"], uncovered["location"]["line"]) == ("eq:left", 2)


def test_json_is_exact_ascii_and_readable_by_the_model(paper, claims):
    claims.formula("één", F, "(1 - r)^2")
    text = as_json([judged(paper, één=WRONG_SQUARE)])
    (claim,) = json.loads(text)["papers"][0]["claims"]
    assert text.isascii()
    assert (claim["id"], claim["kind"], claim["verdict"]) == ("één", "formula", "refuted")
    assert claim["witness"] == {"r": "1/2"}
    assert model.parse(claim["repair"]) == (1 + r) ** 2


def test_json_has_no_nan(paper, claims):
    claims.simulated("s", "gain", nk.Estimate, "+")
    results = judged(paper, s={"estimate": nk.Estimate(float("nan"), 1, 10)})
    (claim,) = json.loads(as_json([results]))["papers"][0]["claims"]
    assert claim["estimate"] == {"mean": None, "standard_error": 1, "paths": 10}


def test_the_manual_lists_every_key_of_the_json(paper, claims):
    claims.holds("grows", F > 1)
    document = json.loads(as_json([judged(paper)]))
    keys = {*document, *document["papers"][0], *document["papers"][0]["claims"][0]}
    manual = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", manual[manual.index("## JSON") :].split("\n## ")[0])
    assert set(re.findall(r"`(\w+)`", " ".join(rows))) == keys


def test_certificates_get_distinct_files_inside_the_folder(paper, claims, tmp_path):
    ids = ("../V", "../v", "..:v")
    for id in ids:
        claims.holds(id, F > 1)
    results = judged(paper, **{id: {"certificates": ("(assert false)",)} for id in ids})
    write_certificates(results, tmp_path / "proofs")
    assert len({file.name.lower() for file in (tmp_path / "proofs").iterdir()}) == 3
