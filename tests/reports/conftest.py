import html
import json
import os
import re
import subprocess

import pytest

import nareken as nk

TEX_FAULT = re.compile(
    r"^(?:! |Overfull|Missing character|.*Warning.*(?:undefined|multiply)).*", re.M
)
BROWSER_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
    --disable-background-networking --disable-component-update --window-size=1000,800"""
MEASURE = """<script>
const all = selector => [...document.querySelectorAll(selector)];
const isTooWide = element => element.scrollWidth > element.clientWidth + 2;
onload = () => document.body.dataset.seen = JSON.stringify({
  text: document.querySelector("main").innerText,
  formulas: all("math").filter(m => m instanceof MathMLElement && m.clientWidth > 0).length,
  scrolling: all("dd, p, .formula").filter(isTooWide).map(e => e.textContent),
  faults: [
    ...all("math").filter(m => m.textContent.includes("\\\\")).map(m => "TeX: " + m.textContent),
    ...all("img").filter(i => !i.naturalWidth).map(i => "no picture: " + i.alt),
    ...all("a").filter(a => !document.getElementById(a.hash.slice(1))).map(a => "dead: " + a.hash),
    ...all("html").filter(isTooWide).map(() => "the page is too wide"),
    ...all("script").slice(1).map(s => "script: " + s.text),
    ...performance.getEntriesByType("resource").map(r => "fetched: " + r.name),
  ],
});
</script>"""


@pytest.fixture(scope="session")
def typeset(program):
    """Compile a .tex file, fail on any fault in the log, and give the text of the PDF."""

    def compile_(tex, passes=2):
        command = [program("pdflatex"), "-no-shell-escape", "-interaction=nonstopmode", tex.name]
        for _ in range(passes):
            subprocess.run(command, cwd=tex.parent, capture_output=True, timeout=120)
        assert TEX_FAULT.findall(tex.with_suffix(".log").read_text(errors="replace")) == []
        reading = [program("pdftotext"), "-layout", tex.with_suffix(".pdf"), "-"]
        return subprocess.run(reading, capture_output=True, encoding="utf-8", check=True).stdout

    return compile_


@pytest.fixture(scope="session")
def browse(program, tmp_path_factory):
    """Open an HTML report in Chromium, fail on any fault in its layout, and give its text."""

    def open_(page, may_scroll=False):
        folder = tmp_path_factory.mktemp("browser")
        source = re.sub(
            "<meta http-equiv[^>]*>", MEASURE.replace("\\", "\\\\"), page.read_text("utf-8")
        )
        (folder / "page.html").write_text(source, "utf-8")
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        flags = [*BROWSER_FLAGS.split(), *["--no-sandbox"] * is_root, f"--user-data-dir={folder}"]
        command = [program("chromium"), *flags, "--dump-dom", (folder / "page.html").as_uri()]
        dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
        seen = json.loads(html.unescape(re.search('data-seen="(.*?)"', dom)[1]))
        assert seen["faults"] == []
        assert may_scroll or seen["scrolling"] == []
        assert seen["formulas"] > 0
        return seen["text"]

    return open_


@pytest.fixture(scope="session")
def market():
    """A checked paper with a claim of each fate. By hand: p = 13/3, x = 17/3 and R = 17/2."""
    model = nk.Model("A tax in a linear market")
    a, b, _ = model.parameters("a b d", "(0, inf)")
    t = model.parameter("t", "[0, inf)", about="tax per unit", tex=r"\bar\tau")
    p, x = model.unknowns("p x")
    model.equation("demand", "x = a - b*p")
    model.equation("supply", "x = d*(p - t)")
    model.assume(a > b * t)
    R = model.define("R", t * x, about="tax revenue")
    model.calibrate(a=10, b=1, d=2, t=1.5)

    paper = nk.Paper("Who pays a tax?", decimal=".")
    claims = paper.section("The market", model)
    claims.formula("price", p, "(a + d*t)/(b + d)")
    claims.formula("slip", p, "(a - d*t)/(b + d)")
    claims.formula("smudged", x, "d*(a + b*t)/(b + d)", reconstructed=True)
    claims.number("revenue", R, "8.5")
    claims.number("nearly", p, "4.3335")
    claims.holds("doubted", p > t, erratum="only for a small tax")
    claims.sign_table("signs", "| | p | R |\n|-|-|-|\n| t | + | +/- |\n| a | + | - |")
    claims.number_table(
        "levels", [p, R], {"low": ({t: 0}, ["3.3", "0"]), "high": ({t: 4}, ["6.0", "17"])}
    )
    claims.uncheckable("lost", "the curve in figure 3 is steep", "the copy has no figures")
    claims.simulated("gain", "the gain", lambda paths: nk.Estimate(0.0112, 0.001, paths), "1.1%")
    claims.figure("laffer", "Revenue against the tax", R, t, (0, 12))
    claims.tabulate("by-tax", "Prices", [p, R], t, [1, 4])

    welfare = model.extend()
    S = welfare.define("S", x**2 / (2 * b), about="surplus of buyers")
    paper.section("Welfare", welfare).sign("surplus", S, t, "-")
    return nk.check(paper, workers=1)
