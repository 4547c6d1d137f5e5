"""Reports and fragments, through pdflatex and a browser."""

import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import sympy as sp

import nareken as nk
from nareken_reports.notebook import html

AWKWARD = r"R&D 5% ë € \input{x} <script>alert(1)</script> $a_b$ #1 [x] -- ~^"
PACKAGES = "amsmath,amssymb,array,booktabs,graphicx,longtable,xcolor"


def manuscript(folder, body, packages):
    file = folder / "manuscript.tex"
    preamble = rf"\documentclass{{article}}\usepackage{{{packages}}}"
    file.write_text(f"{preamble}\\begin{{document}}\n{body}\nThe end.\\end{{document}}", "utf-8")
    return file


@pytest.fixture(scope="module")
def awkward():
    """Everything too long, too many, or in need of escaping."""
    model = nk.Model(AWKWARD)
    a, b, c = model.parameters("a b γ", "(0, inf)", about=f"{AWKWARD} {'W' * 90}")
    long = model.parameter("the_rate_at_which_" * 6 + "één", "(0, 1)", tex=r"\input{x}")
    chain = [a, *model.unknowns(" ".join(f"x_{n}" for n in range(1, 41)))]
    for n in range(40):
        model.equation(f"{AWKWARD} {n}", sp.Eq(chain[n + 1], chain[n] + b))
    big = sp.expand((a + b + c) ** 7)
    model.define("wide", sp.Piecewise((big, a > 1), (a**big, True)) + sp.sqrt(big) / (big + long))
    model.calibrate({a: 1, b: 2, c: 3, long: 0.5})

    paper = nk.Paper(f"{AWKWARD} Ελληνικά Привет 中文", source="x" * 200, about=AWKWARD)
    claims = paper.section(f"[{AWKWARD}]", model, about=AWKWARD)
    claims.formula("id-" * 50, chain[40], a + 40 * b + big, erratum=AWKWARD, place=AWKWARD)
    columns = {f"{AWKWARD[:9]} {n}": chain[n] for n in range(1, 10)}
    claims.number_table(AWKWARD, columns, {"[*]": ({}, [str(1 + 2 * n) for n in range(1, 10)])})
    claims.uncheckable("*", AWKWARD, AWKWARD)
    claims.figure("f", AWKWARD, {AWKWARD: a * long, "_中": b}, long, (0, 1), unit="$")
    claims.chart("g", AWKWARD, lambda: {AWKWARD: {AWKWARD: 1, "$": 2}}, x_label=r"$\x$")
    paper.section("Nothing", nk.Model())
    paper.offer(AWKWARD, model, {AWKWARD: chain[40]})
    return nk.check(paper, workers=1)


def test_awkward_input_stays_text_and_on_the_page(awkward, typeset, browse, tmp_path):
    printed = typeset(nk.report(awkward, tmp_path / "odd name ë.tex"))
    assert AWKWARD in " ".join(printed.split())
    assert AWKWARD in browse(nk.report(awkward, tmp_path / "odd.html"), may_scroll=True)


def test_a_paper_with_nothing_in_it(typeset, tmp_path):
    assert "states no claims" in typeset(nk.report(nk.Paper("Empty"), tmp_path / "empty.tex"))


def test_the_report_can_be_input_from_another_folder(market, typeset, tmp_path):
    nk.report(market, tmp_path / "appendix" / "tax.tex")
    text = typeset(manuscript(tmp_path, r"\input{appendix/tax}", PACKAGES))
    assert re.search(r"(?s)Who pays a tax\?.*Revenue against the tax.*The end\.", text)


def test_the_same_input_gives_the_same_bytes(program, tmp_path):
    program("pdflatex")
    script = """if True:
        import sys, nareken as nk
        model = nk.Model()
        a, b, t = model.parameters("a b t", "(0, 9)")
        model.calibrate(a=4, b=1, t=1)
        paper = nk.Paper("Twice")
        paper.section("One", model).sign("hump", model.define("R", t * (a - b * t)), t, "+")
        results = nk.check(paper, workers=1)
        for suffix in ("html", "pdf"):
            nk.report(results, f"{sys.argv[1]}/report.{suffix}")"""
    written = []
    for seed in ("1", "2"):
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        command = [sys.executable, "-c", script, tmp_path / seed]
        run = subprocess.run(command, env=environment, capture_output=True, check=True)
        assert (run.stdout, run.stderr) == (b"", b"")
        written.append({file.name: file.read_bytes() for file in (tmp_path / seed).rglob("*.*")})
    assert written[0].keys() == {"report.html", "report.pdf"}
    assert written[0] == written[1]


def test_without_tex_the_error_offers_html(market, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(nk.NarekenError, match=r"(?s)needs pdflatex.*TeX Live.*\.html"):
        nk.report(market, tmp_path / "tax.pdf")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for pdflatex is a shell script")
def test_a_failing_tex_leaves_the_old_report(tmp_path, monkeypatch):
    (tmp_path / "pdflatex").write_text("#!/bin/sh\necho '! File mathpazo.sty not found.'\nexit 1")
    (tmp_path / "pdflatex").chmod(0o755)
    (tmp_path / "old.pdf").write_text("old")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(nk.NarekenError, match=r"mathpazo\.sty not found"):
        nk.report(nk.Paper("Empty"), tmp_path / "old.pdf")
    assert (tmp_path / "old.pdf").read_text() == "old"


def test_an_unknown_suffix(market, tmp_path):
    with pytest.raises(nk.NarekenError, match=r"\.tex, \.pdf, \.html, \.docx or \.md"):
        nk.report(market, tmp_path / "tax.odt")


def test_a_fragment_holds_what_is_true(market):
    price = r"p = \frac{a + d \bar\tau}{b + d}"
    assert price in nk.latex(market.solutions[0], "p")
    assert price in nk.latex(market, "price")
    assert price in nk.latex(market, "slip")
    assert nk.latex(market, "slip").startswith("% slip: refuted as printed")
    assert r"$a$ & $+$ & ${\geq}\,0$ \\" in nk.latex(market, "signs")
    assert r"high & 6.0 & 16 \\" in nk.latex(market, "levels")
    assert r"$4$ & $6$ & $16$ \\" in nk.latex(market, "by-tax")


def test_fragments_compile_with_the_ams_packages_alone(market, awkward, typeset, tmp_path):
    fragments = [nk.latex(market, id) for id in (*market, "signs", "levels", "by-tax")]
    fragments += [nk.latex(result) for result in market.values()]
    fragments += [nk.latex(awkward, "*"), nk.latex(awkward.solutions[0], "(a + b + γ + x_40)^2")]
    body = "\n\\noindent\n".join(fragments)
    assert "The end." in typeset(manuscript(tmp_path, body, "amsmath,amssymb"), passes=1)


@pytest.mark.parametrize(
    ("id", "problem"), [(None, "Name a claim"), ("sings", "Did you mean signs")]
)
def test_a_fragment_needs_a_known_id(market, id, problem):
    with pytest.raises(nk.NarekenError, match=problem):
        nk.latex(market, id)


def test_notebooks_show_mathematics(market):
    model = nk.Model("<b>Rent</b>")
    k = model.parameter("k", "(0, inf)", tex=r"\kappa")
    y = model.unknown("y")
    model.equation("output", sp.Eq(y, k * (2 - k)))
    table = nk.sign_table(model, of=[y], by=[k])
    for thing, expected in (
        (model, "<b>Rent</b>"),
        (nk.solve(model), "y=κ(2−κ)"),
        (table, "positive if and only if"),
        (market["slip"], "refuted"),
        (market, "Possibly a fault of the copy"),
    ):
        element = ElementTree.fromstring(html(thing).replace("<wbr>", ""))
        assert element.find(".//math") is not None
        assert expected in "".join(element.itertext())


def test_a_root_finder_is_typeset_within_the_page(typeset, tmp_path):
    pytest.importorskip("latexify")
    model = nk.Model()
    price = model.parameter("price", "(0, 3)")
    v = model.unknown("v", "(0, 1)")
    model.equation("bond", sp.Eq(price, v + v**2 + v**5))
    paper = nk.Paper("A yield")
    paper.section("The bond", model)
    text = typeset(nk.report(nk.check(paper, workers=1), tmp_path / "yield.tex"))
    assert re.search(r"(?s)function model.*while.*return", text)
