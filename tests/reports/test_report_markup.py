"""Users' text stays text, their tex stays notation, and a broken formula keeps its meaning."""

import pytest
import sympy as sp

import nareken as nk
from nareken_reports.content.notation import Notation, decimal
from nareken_reports.mathtex import is_safe
from nareken_reports.typesetting.breaking import pieces
from nareken_reports.typesetting.escaping import escaped
from nareken_reports.typesetting.mathml import mathml


@pytest.mark.parametrize(
    "tex",
    [
        r"\bar r",
        r"\ddot{a}_x",
        "p^*",
        r"w_\text{old}",
        "f''",
        r"{}_n p_x",
        r"\mathcal{L}^{(1)}",
        "α",
    ],
)
def test_notation_is_kept(tex):
    model = nk.Model()
    symbol = model.parameter("name", tex=tex)
    assert Notation(model.system).math(symbol).tex == tex


@pytest.mark.parametrize(
    "tex",
    [
        r"\input{notes}",
        r"\immediate\write18{ls}",
        r"\csname input\endcsname",
        "^^5cinput",
        r"\text{\input{notes}}",
        r"\href{page.html}{x}",
        r"\def\x{y}",
        "x$ y $z",
        "x % y",
        "x}{",
        "x_a_b",
        r"\frac{a}",
        r"\left( x",
        r"\myown",
        "{" * 5000,
    ],
)
def test_anything_else_gives_way_to_the_name(tex):
    model = nk.Model()
    symbol = model.parameter("beta_y", tex=tex)
    assert not is_safe(tex)
    assert Notation(model.system).math(symbol).tex == r"\beta_{y}"


def test_tags_inside_a_formula_are_text():
    assert "<b>" not in mathml(r"\text{<b>} < b >")
    assert "&lt;b&gt;" in mathml(r"\text{<b>}")


@pytest.mark.parametrize(
    "formula",
    [
        "S/(S + a)",
        "a - S/(b*S + 1)",
        "a*sqrt(S)",
        "(S + 1)^3*(S + 2)",
        "(S/(S + 1))^a",
        "(1/(S + 1) + a)/(b/S + 2)",
        "S/(a*b)",
        "log(S)*(S + 3)",
    ],
)
def test_a_broken_formula_reads_back_the_same(formula):
    model = nk.Model()
    a, b, c = model.parameters("a b c", "(0, inf)")
    whole = model.parse(formula.replace("S", f"({sp.expand((a + b + c) ** 4)})"))
    cut = pieces(Notation(model.system).math(whole).tex, room=20)
    assert max(piece.width for piece in cut) < 28
    read = model.parse("".join(piece.tex for piece in cut))
    point = {a: sp.Rational(2, 7), b: sp.Rational(3, 5), c: sp.Rational(11, 3)}
    assert float(read.subs(point)) == pytest.approx(float(whole.subs(point)), rel=1e-12)


@pytest.mark.parametrize(
    ("value", "tex"),
    [
        (sp.Rational(3, 100), "0.03"),
        (sp.Rational(2, 3), "0.666667"),
        (sp.Integer(30000), "30000"),
        (sp.Rational(161612551, 10**7), "16.1612551"),
        (sp.Rational(10**8, 3), "33333333"),
        (sp.Rational(-1, 10**12), r"-1 \cdot 10^{-12}"),
        (sp.Integer(0), "0"),
    ],
)
def test_decimals(value, tex):
    assert decimal(value) == tex


def test_filled_in_values_keep_their_brackets():
    model = nk.Model()
    a, b = model.parameters("a b")
    values = {a: sp.Integer(2), b: sp.Integer(-3)}
    filled = Notation(model.system).filled(2 * a - b**2 + a * b, values)
    assert model.parse(filled.tex) == -11


def test_every_character_can_be_typeset(typeset, tmp_path):
    codes = [*range(0x250), *range(0x370, 0x460), *range(0x2000, 0x2210), 0x4E2D, 0x1F600]
    body = "\n\n".join(escaped(2 * chr(code)) for code in codes)
    packages = r"\usepackage[T1]{fontenc}\usepackage{mathpazo}"
    tex = rf"\documentclass{{article}}{packages}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(tex, "utf-8")
    text = typeset(tmp_path / "all.tex", passes=1)
    for expected in ("ëë", "€€", "\\\\", "--", "%%", "{{", "<<", "ßß", "[U+4E2D]"):
        assert expected in text


def test_an_overline_covers_all_that_is_under_it():
    element = mathml(r"a_{\overline{r - e}|}")
    assert "border-top" in element and "mover" not in element
