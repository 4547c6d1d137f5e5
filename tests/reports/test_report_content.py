"""What a report says, whatever its format."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_reports import blocks
from nareken_reports.content.report import report


def words(text):
    return "".join(getattr(p, "tex", getattr(p, "text", getattr(p, "key", p))) for p in text)


def of_kind(content, kind):
    return [block for block in content if isinstance(block, kind)]


def plots(content, kind):
    galleries = of_kind(content, blocks.Gallery)
    return [p.drawing for g in galleries for p in g.plots if isinstance(p.drawing, kind)]


def entries(content, id):
    found = (entry for entry in of_kind(content, blocks.Entry) if words(entry.heading[:1]) == id)
    return [{label: words(text) for label, text in entry.rows} for entry in found]


def told(model, declare=lambda claims: None):
    paper = nk.Paper("Paper")
    declare(paper.section("Section", model))
    return report(nk.check(paper, workers=1)).blocks


@pytest.fixture(scope="module")
def content(market):
    return report(market).blocks


def test_findings_are_sorted_by_what_they_mean_for_the_authors(content):
    found = {}
    start = content.index(blocks.Heading(1, "Findings", "findings"))
    for block in content[start + 1 : content.index(blocks.Heading(1, "The market", "section-1"))]:
        if isinstance(block, blocks.Heading):
            ids = found[block.title] = set()
        elif isinstance(block, blocks.Entry):
            ids.add(words(block.heading[:1]))
    assert found == {
        "Does not hold as printed": {"slip", "signs/a/R", "levels/high/R"},
        "Possibly a fault of the copy": {"smudged"},
        "Holds only approximately": {"nearly"},
        "Marked as wrong, but true": {"doubted"},
    }


def test_a_refuted_claim_has_printed_witness_and_repair(content):
    finding, details = entries(content, "slip")
    assert finding["Printed"] == details["Printed"] == r"p = \frac{a - d \bar\tau}{b + d}"
    assert r"\bar\tau = " in details["Witness"]
    assert finding["Fix"] == details["Repair"] == r"p = \frac{a + d \bar\tau}{b + d}"


def test_a_reconstruction_is_never_called_printed(content):
    assert all("Read as" in e and "Printed" not in e for e in entries(content, "smudged"))


def test_a_number_is_formula_then_values_then_result(content):
    name, formula, filled, outcome = entries(content, "revenue")[0]["Derived"].split("=")
    assert name.strip() == "R"
    assert r"\bar\tau" in formula
    assert nk.Model().parse(filled) == pytest.approx(8.5, rel=1e-5)
    assert float(outcome) == 8.5


def test_tables_have_printed_beside_derived(content):
    signs, levels = (
        [[words(cell) for cell in row] for row in table.rows]
        for table in of_kind(content, blocks.Table)
        if table.groups
    )
    assert signs == [
        [r"\bar\tau", "+", "+", "{+}/{-}", "{+}/{-}"],
        ["a", "+", "+", "refuted -", r"{\geq}\,0"],
    ]
    assert levels[1] == [r"high (\bar\tau = 4)", "6.0", "6.0", "refuted 17", "16"]


def test_an_extended_model_shows_only_what_is_new(content):
    start = content.index(blocks.Heading(1, "Welfare", "section-2"))
    definition, closed_form = of_kind(content[start:], blocks.Equation)
    assert definition.name == "surplus of buyers"
    assert words(closed_form.formula).endswith(r"}{2 b (b + d)^{2}}")
    assert not of_kind(content[start:], blocks.Table)


def test_what_stayed_open_is_listed_with_its_reason(content):
    assert "copy has no figures" in entries(content, "lost")[-1]["Why"]
    assert "1.12% (standard error 0.10%" in entries(content, "gain")[0]["Found"]


def test_a_figure_follows_the_model_and_stops_at_its_domain(content):
    (curves,) = plots(content, blocks.Curves)
    ((_, t, revenue),) = curves.series
    inside = t < 10
    assert revenue[inside] == pytest.approx((2 * t * (10 - t) / 3)[inside])
    assert np.isnan(revenue[t > 10]).all()
    assert curves.mark == 1.5


def test_the_map_has_the_sign_of_the_effect_and_marks_the_calibration(content):
    (regions,) = plots(content, blocks.Regions)
    t, a = np.meshgrid(regions.x, regions.y)
    clear = (a > 1.001 * t) & (abs(a - 2 * t) > 1e-6)
    assert (np.sign(regions.values) == np.sign(a - 2 * t))[clear].all()
    assert np.isnan(regions.values[a < t]).all()
    assert (regions.mark, regions.mark_label) == ((1.5, 10), "calibration")


def test_without_a_calibration_the_map_marks_an_example():
    model = nk.Model()
    u = model.parameter("u", "(0, 10)")
    (regions,) = plots(told(model, lambda c: c.sign("hump", u * (6 - u), u, "+/-")), blocks.Regions)
    assert regions.mark_label == "example"
    assert ((regions.values[0] > 0) == (regions.x < 3))[abs(regions.x - 3) > 1e-6].all()


def test_no_line_is_drawn_through_a_pole():
    model = nk.Model()
    u = model.parameter("u")
    content = told(model, lambda claims: claims.figure("f", "", 1 / (u - 0.301), u, (0, 1)))
    ((_, _, y),) = plots(content, blocks.Curves)[0].series
    assert not (y[:-1] * y[1:] < 0).any()


def test_each_solution_and_an_implicit_step_are_told():
    model = nk.Model()
    c = model.parameter("c", "(1, 2)")
    x, v = model.unknown("x"), model.unknown("v", "(0, 1)")
    model.equation("square", sp.Eq(x**2, c))
    model.equation("quintic", sp.Eq(v**5 + v**2 + v, c))
    content = told(model)
    text = " ".join(words(p.text) for p in of_kind(content, blocks.Paragraph))
    formulas = {words(equation.formula) for equation in of_kind(content, blocks.Equation)}
    assert "Solution 2" in text
    assert "root of" in text
    assert {r"x = \sqrt{c}", r"x = -\sqrt{c}"} <= formulas


def test_a_model_that_was_not_solved_in_time_is_still_reported(market):
    content = report(replace(market, solutions=(None, None))).blocks
    assert any("time limit" in words(p.text) for p in of_kind(content, blocks.Paragraph))


@pytest.mark.parametrize(
    ("declare", "problem"),
    [
        (lambda claims, u, w: claims.figure("f", "", u * w, u, (0, 1)), "no value for w"),
        (lambda claims, u, w: claims.figure("f", "", u, u, (-2, -1)), "span"),
        (lambda claims, u, w: claims.chart("f", "", lambda: [1, 2]), "no series"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_named(declare, problem):
    model = nk.Model()
    u, w = model.parameters("u w", "(0, inf)")
    with pytest.raises(nk.NarekenError, match=f"(?s)Cannot show f.*{problem}"):
        told(model, lambda claims: declare(claims, u, w))


def test_the_function_is_code_where_latexify_is_missing(market, content, monkeypatch):
    pytest.importorskip("latexify")
    (typeset,) = of_kind(content, blocks.Algorithm)
    monkeypatch.delitem(sys.modules, "nareken_reports.content.latexified")
    monkeypatch.setitem(sys.modules, "latexify.codegen", None)
    (listing,) = of_kind(report(market).blocks, blocks.Algorithm)
    assert r"\bar\tau" in words(typeset.lines[0][1])
    assert listing.is_code
    assert words(listing.lines[0][1]) == "def compute(a, b, d, t):"
    assert words(listing.lines[-1][1]) == "return p, x, R"


def test_a_claim_with_no_real_value_says_so():
    model = nk.Model()
    u, w = model.parameters("u w", "(0, inf)")
    y = model.define("y", u - w)

    def declare(claims):
        claims.formula("formula", y, r"\sqrt{u - w}^2")
        claims.holds("relation", sp.log(y) < u)
        claims.sign("sign", sp.sqrt(y), u, "+")

    content = told(model, declare)
    for id in ("formula", "relation", "sign"):
        finding, details = entries(content, id)
        assert "real value" in finding["Problem"] and "real value" in details["In truth"]


def test_a_derived_formula_is_not_said_twice(content):
    assert "Derived" not in entries(content, "price")[0]
    assert "In truth" not in entries(content, "smudged")[1]


def test_wrong_cells_keep_the_order_and_the_settings_of_their_table():
    model = nk.Model()
    u, w = model.parameters("u w", "(0, inf)")
    model.calibrate(u=1, w=1)
    # The true changes are 1 and 1, 2 and 2, and 3 and 3.
    rows = {"u": ({u: 2}, ["1", "7"]), "3": ({w: 3}, ["2", "2"]), "far": ({u: 4}, ["8", "3"])}
    content = told(model, lambda c: c.number_table("t", [u + w, u * w], rows, minus={}))
    finding, whole = (table for table in of_kind(content, blocks.Table) if table.groups)
    assert entries(content, "t, 2 cells")[0]["Table"] == "Changes from the calibration."
    assert finding.groups == whole.groups
    assert [[words(cell) for cell in row] for row in finding.rows] == [
        ["u = 2", "", "", "7", "1"],
        ["far (u = 4)", "8", "3", "", ""],
    ]
    assert words(whole.rows[1][0]) == "w = 3"


def test_white_areas_are_explained_only_where_a_map_has_them(content):
    model = nk.Model()
    u = model.parameter("u", "(0, 10)")
    filled = told(model, lambda claims: claims.sign("hump", u * (6 - u), u, "+/-"))
    for told_blocks, has_white in ((content, True), (filled, False)):
        text = " ".join(words(p.text) for p in of_kind(told_blocks, blocks.Paragraph))
        assert ("White areas" in text) is has_white
