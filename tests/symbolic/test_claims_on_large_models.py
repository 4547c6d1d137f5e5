"""Numbers of models whose closed forms are out of reach, by rigorous values at the calibration."""

import numpy as np
import pytest
import sympy as sp

import nareken as nk

YEARS = 14


@pytest.fixture
def is_explained():
    return True


def carried(r=0.03, assets=10.0):
    for _ in range(YEARS):
        assets = assets * (1 + r) + (1 - assets) / (2 + assets / 50)
    return assets


def fund():
    model = nk.Model("A fund")
    r, assets = model.parameter("r", "(0, 0.1)"), model.parameter("A0", "(0, inf)")
    for year in range(1, YEARS + 1):
        assets = model.define(f"A{year}", assets * (1 + r) + (1 - assets) / (2 + assets / 50))
    model.calibrate(r=0.03, A0=10)
    return model, assets, r


def with_root(residual, bounds=None, assumed=None):
    model, *_ = fund()
    x = model.unknown("x", bounds)
    model.equation("root", sp.Eq(residual(x, 100 * model["r"]), 0))
    if assumed:
        model.assume(assumed(x))
    return model


def oligopoly(firms, marginal_cost):
    model = nk.Model(f"{firms} firms")
    a = model.parameter("a", "(0, inf)")
    q = [model.unknown(f"q{n}", "(0, inf)") for n in range(firms)]
    for n, own in enumerate(q):
        model.equation(f"firm {n}", sp.Eq(a - sp.Add(*q) - own, marginal_cost(own)))
    return model


@pytest.fixture(scope="module")
def results():
    paper = nk.Paper("Large models")

    def section(model):
        return paper.section(f"Section {len(paper.document.parts)}", model)

    model, assets, r = fund()
    claims, level = section(model), f"{carried():.8f}"
    claims.number("proved/level", assets, level)
    claims.number("refuted/last digit", assets, f"{carried() + 1e-8:.8f}")
    claims.number(
        "proved/slope", model.derivative(assets, r), f"{carried(0.03 + 1e-30j).imag * 1e30:.8f}"
    )
    claims.number("proved/elsewhere", model.at(assets, {r: 2 * r}), f"{carried(0.06):.8f}")
    claims.number("undecided/outside", model.at(assets, {r: 4 * r}), f"{carried(0.12):.8f}")
    change = f"{carried(0.05) - carried():.8f}"
    claims.number("proved/change", assets, change, at={r: 0.05}, minus={})
    claims.number("undecided/unprinted", assets, "2", at={r: nk.assumed(0.03)})
    claims.number("refuted/despite rounding", assets, "2", at={r: nk.rounded("0.0300000")})
    claims.number("proved/by rounding", assets, f"{carried(0.033):.4f}", at={r: nk.rounded("0.03")})
    claims.holds("proved/relation", assets < 2, at={})
    claims.holds("refuted/relation", assets > 2, at={})

    def growth(x, a):  # 0.619 and 1.512
        return sp.exp(x) - a * x

    section(with_root(growth, assumed=lambda x: x > 1)).number(
        "proved/assumed", "x", "1.5121345517"
    )
    section(with_root(growth, "(0, 1)")).number("proved/ranged", "x", "0.6190612867")
    claims = section(with_root(growth))
    claims.number("refuted/one root", "x", "1.5121")
    claims.number("refuted/the other root", "x", "0.6191")

    model = with_root(growth)
    model._change(model["x"], start=sp.Rational(3, 2))
    section(model).number("proved/from a start", "x", "1.5121345517")
    assert nk.lambdify(model, "x")() == pytest.approx(1.512134551657842, rel=1e-14)

    model = oligopoly(25, lambda own: 1)
    claims = section(model)
    claims.number("proved/tie", "q0", "0.2", at={"a": "7.5"})
    claims.number("undecided/no solution", "q0", "0", at={"a": "0.5"})
    (own,) = (root.real for root in np.roots([1, 0, 13, -10]) if not root.imag)
    section(oligopoly(12, lambda own: own**3)).number(
        "proved/convex", "q3", f"{own:.10f}", at={"a": 10}
    )
    return nk.check(paper, workers=1, time_limit=60)


def test_each_verdict_is_that_in_its_id(results):
    assert {id: str(result.verdict) for id, result in results.items()} == {
        id: id.partition("/")[0] for id in results
    }
    assert not any(result.is_fault for result in results.values())


def test_no_closed_form_was_waited_for(results):
    assert results.solutions[0] is None
    assert results["proved/level"].audit.points == results["proved/tie"].audit.points == 1
    assert results["proved/tie"].value == sp.Rational(1, 4)
    assert "in (0, inf) does not hold" in results["undecided/no solution"].reason


def test_a_refuted_number_says_what_is_right(results):
    result = results["refuted/last digit"]
    assert result.impact["derived"] == pytest.approx(carried(), rel=1e-14)
    assert result.witness == {
        sp.Symbol("r", real=True): sp.Rational(3, 100),
        sp.Symbol("A0", real=True): 10,
    }


def test_the_report_draws_a_large_model(tmp_path):
    model, assets, r = fund()
    paper = nk.Paper("A fund")
    claims = paper.section("Assets", model)
    claims.number("level", assets, f"{carried():.4f}")
    claims.tabulate("by-return", "Assets", [assets], over=r, values=[0.05])
    text = nk.report(paper, tmp_path / "fund.md").read_text()
    assert "computed as it is written" in text
    assert f"{carried(0.05):.2f}"[:3] in text.partition("by-return")[2]
