"""The letter to the authors, in each language and format."""

import io
import re
import subprocess
import zipfile
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

import nareken as nk
from nareken_reports.findings import Kind, census, findings
from nareken_reports.typesetting.omml import NAMESPACE, omml

QUOTE = "de *waarde* is_ <b>hoger</b> & kost $5 | 2.5"


@pytest.fixture(scope="module")
def results():
    """By hand: the value is 1000 (1 - 1.02^-20)/0.02 = 16351.43, and 16678.46 paid in advance."""
    model = nk.Model("An annuity")
    i = model.parameter("i", "(0, 1)", about="interest rate")
    n = model.parameter("n", "[1, inf)", integer=True, about="years")
    c = model.parameter("c", "(0, inf)", about="payment")
    V = model.define("V", c * (1 - (1 + i) ** -n) / i, about="present value")
    model.define("half", V / 2)
    model.calibrate(i=0.02, n=20, c=1000)

    paper = nk.Paper("Annuities", decimal=",")
    paper.translate("nl", {"Annuities": "Lijfrenten", "present value": "contante waarde"})
    claims = paper.section("Value", model)
    claims.number("digits", V, "16351,41")
    claims.holds("far", "V > 5 c", given="n >= 10")
    claims.formula("slip", V, "c (1 + i) (1 - (1 + i)^(-n))/i", place="(3)", quote=QUOTE)
    claims.number("inherited", "half", "8339", place="table 1")
    claims.number("right", V, "16351", place="table 2")
    claims.sign("rate/V", V, c, "-", place="p. 4", quote="Beide dalen.")
    claims.sign("rate/half", "half", c, "-", place="p. 4", quote="Beide dalen.")
    claims.sign("rate/V/fixed", V, c, "+", corrects="rate/V")
    claims.formula("chain", "half", "V/2 = c (1 - (1 + i)^(-n))/(2 i) = V - c")
    claims.formula("defined", "half", "V/2", origin="definition")
    claims.number("again", V, "16351")
    return nk.check(paper, workers=1)


def written(results, folder, name, **options):
    return nk.report(results, folder / name, **options).read_text("utf-8")


def test_findings_are_merged_by_cause_and_ranked_by_what_they_change(results):
    assert [(f.kind, [result.id for result in f.results]) for f in findings(results)] == [
        (Kind.WRONG, ["slip", "inherited"]),
        (Kind.WRONG, ["rate/V", "rate/half"]),
        (Kind.WRONG, ["chain"]),
        (Kind.ASSUMPTION, ["far"]),
        (Kind.DIGITS, ["digits"]),
    ]


def test_the_count_leaves_out_what_is_not_a_statement_of_the_paper(results):
    counted = census(results)
    assert (len(counted.own), counted.repeats, counted.definitions, counted.added) == (8, 1, 1, 1)


def test_a_finding_has_its_place_quote_problem_size_and_fix(results, tmp_path):
    letter = written(results, tmp_path, "letter.md", brief=True)
    first, second, third = re.split(r"\*\*Finding \d\.\*\*", letter)[1:4]
    assert "**(3); table 1**" in first
    assert r"$V = c (1 + i) (1 - (1 + i)^{-n})/i$" in first
    assert "It fails at the paper's own numbers." in first
    assert "Printed $16678{,}5$, derived $16351{,}4$: too high by $327$ (2%)." in first
    assert "The error carries over to 8339 (table 1)." in first
    assert "gives the paper's 16351 (table 2)" in first
    assert second.count("Beide dalen.") == 1
    assert r"*Fix:* $\mathrm{d} V/\mathrm{d} c \gt  0$" in second
    assert re.search(r"What fails is \$[^$]* = V - c\$", third)
    assert "Derivation" not in letter


def test_the_report_opens_with_the_letter_and_has_contents(results, tmp_path):
    letter = written(results, tmp_path, "letter.md", brief=True)
    report = written(results, tmp_path, "report.md")
    rows = [line for line in letter.splitlines() if line.startswith(("- *", "Checked"))]
    assert all(row in report.partition('id="section-1"')[0] for row in rows)
    links = re.findall(r"\]\(#([\w-]+)\)", report)
    assert "section-1" in links
    assert all(f'id="{link}"' in report for link in links)


@pytest.mark.parametrize("language", ["en", "nl"])
def test_the_decimal_mark_is_the_papers_throughout(results, tmp_path, language):
    report = written(results, tmp_path, "report.md", language=language)
    assert "0{,}02" in report
    assert set(re.findall(r"\d\.\d", report)) == {"2.5"}  # in the quote


def test_dutch_takes_the_paper_files_own_translations(results, tmp_path):
    letter = written(results, tmp_path, "brief.html", brief=True, language="nl")
    text = re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", letter)
    assert '<html lang="nl">' in letter
    assert all(word in text for word in ("Lijfrenten", "contante waarde", "Bevinding 1", "Citaat"))
    assert re.findall(r"\b(?:the|and|with|not|Printed|at)\b", text) == []


def test_an_unknown_language_is_refused_before_anything_is_written(results, tmp_path):
    with pytest.raises(nk.NarekenError, match="en for English or nl for Dutch"):
        nk.report(results, tmp_path / "letter.md", language="fr")
    assert not list(tmp_path.iterdir())


def test_a_quote_stays_text_in_markdown(results, tmp_path):
    page = MarkdownIt().render(written(results, tmp_path, "letter.md", brief=True))
    assert QUOTE in "".join(ElementTree.fromstring(f"<p>{page}</p>").itertext())


def test_word_has_the_text_and_real_equations(results, program, tmp_path):
    file = nk.report(results, tmp_path / "report.docx")
    body = ElementTree.fromstring(zipfile.ZipFile(file).read("word/document.xml"))
    assert QUOTE in "".join(body.itertext())
    assert all(body.findall(f".//{{{NAMESPACE}}}{tag}") for tag in ("f", "sSup", "d"))
    assert file.read_bytes() == nk.report(results, tmp_path / "again.docx").read_bytes()

    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    converting = [program("soffice"), "--headless", profile, "--convert-to", "pdf", file.name]
    subprocess.run(converting, cwd=tmp_path, capture_output=True, check=True, timeout=120)
    reading = [program("pdftotext"), "report.pdf", "-"]
    shown = subprocess.run(reading, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    assert "16678,5" in shown
    assert "¿" not in shown  # how LibreOffice marks an equation that it cannot lay out


@pytest.mark.parametrize(
    ("tex", "outline"),
    [
        (r"\frac{a}{b_t}", "f(num(a) den(sSub(e(b) sub(t))))"),
        (r"(1 + r)^{n} x", "sSup(e(d(e(1 + r))) sup(n)) x"),
        (r"\sum_{k=0}^{n} a (b + k) + c", "nary(sub(k = 0) sup(n) e(a d(e(b + k)))) + c"),
        (r"A_{t,+} x", "sSub(e(A) sub(t , +)) x"),
        (r"\sqrt{0{,}5} \bar{r}", "rad(deg() e(0,5)) acc(e(r))"),
        (r"\begin{cases} 1 & x \\ 0 & y \end{cases}", "d(e(m(mr(e(1) e(x)) mr(e(0) e(y)))))"),
    ],
)
def test_the_structure_of_an_equation(tex, outline):
    def shown(element):
        name = element.tag.partition("}")[2]
        inside = " ".join(shown(child) for child in element if not child.tag.endswith("Pr"))
        return (
            element.text
            if name == "t"
            else inside
            if name in ("r", "oMath")
            else f"{name}({inside})"
        )

    assert (
        " ".join(shown(ElementTree.parse(io.StringIO(x)).getroot()) for x in omml(tex)) == outline
    )
