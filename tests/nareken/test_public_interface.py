import ast
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy as sp

import nareken as nk


@pytest.fixture
def tax(market):
    return SimpleNamespace(**runpy.run_path(market('claims.sign("laffer", R, t, "+")')))


def test_editors_see_the_names_that_python_sees():
    tree = ast.parse(Path(nk.__file__).read_text(encoding="utf-8"))
    typed = {
        alias.asname: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.asname
    }
    assert typed == {name: getattr(nk, name).__module__ for name in dir(nk)}


def test_from_a_model_to_results(tax):
    a, b, d, t, p, R = tax.a, tax.b, tax.d, tax.t, tax.p, tax.R
    solution = nk.solve(tax.model)
    assert sp.cancel(solution[p] - (a + d * t) / (b + d)) == 0
    assert r"\frac{a + d" in nk.latex(solution, p)
    assert nk.check(tax.paper)["laffer"].verdict is nk.Verdict.REFUTED
    assert nk.sign_table(tax.model, of=[p, R], by=[t, a])[R, t] == "+/-"
    assert nk.sign_table(tax.model, "R", "t", given=a > 2 * b * t)[R, t] == "+"
    assert nk.lambdify(tax.model, [p, R], derivatives=t)(t=1) == pytest.approx(
        (4, 6, 2 / 3, 16 / 3)
    )
    assert "laffer" in nk.report(tax.paper, "tax.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda tax: nk.check(tax.model), "takes a paper, not Model"),
        (lambda tax: nk.check("doorsnee"), "takes a paper, not 'doorsnee'"),
        (lambda tax: nk.check(tax.paper, time_limit="10"), "not a time limit"),
        (lambda tax: nk.check(tax.paper, paths=0.5), "not a number of paths"),
        (lambda tax: nk.solve(tax.paper), "takes a model, not Paper"),
        (lambda tax: nk.lambdify([tax.p], tax.model), "takes a model, not list"),
        (lambda tax: nk.sign_table(tax.model, [], tax.t), "needs a quantity"),
        (lambda tax: nk.sign_table(tax.model, tax.t, tax.p), "not a parameter"),
        (lambda tax: nk.export(tax.model, "f.py", [tax.p]), "file name last"),
        (lambda tax: nk.report(tax.model, "r.tex"), "takes a paper"),
        (lambda tax: nk.latex(tax.p), "nk.solve"),
    ],
)
def test_a_wrong_argument(tax, call, message):
    with pytest.raises(nk.NarekenError, match=message):
        call(tax)


def test_a_report_does_not_replace_the_manuscript(tax):
    manuscript = r"\begin{equation} R = t x \label{eq:R} \end{equation}"
    Path("tax.tex").write_text(manuscript)
    tax.claims.formula("revenue", tax.R, nk.Manuscript("tax.tex")["eq:R"])
    with pytest.raises(nk.NarekenError, match="would be overwritten"):
        nk.report(tax.paper, "tax.tex")
    assert Path("tax.tex").read_text() == manuscript
