"""Grids, elasticities and goal seek, on a market whose revenue is R = t d (a - b t)/(b + d)."""

import math
import runpy

import pytest
import sympy as sp

import nareken as nk


def revenue(t=1.5, a=10, b=1, d=2):
    return t * d * (a - b * t) / (b + d)


@pytest.fixture
def model(market):
    return runpy.run_path(market())["model"]


def test_a_grid_has_no_value_outside_the_domain(model):
    table = nk.grid(model, "R", {"t": [1, "200%"]}, {"a": [1.5, 10]}, at={"d": 3})
    expected = [revenue(1, 1.5, d=3), revenue(1, d=3), math.nan, revenue(2, d=3)]
    assert table.values.ravel().tolist() == pytest.approx(expected, nan_ok=True)
    with pytest.raises(nk.NarekenError, match="both rows and columns"):
        nk.grid(model, "R", {"t": [1]}, {"t": [2]})


def test_elasticities_come_widest_swing_first(model, folder):
    table = nk.elasticities(model, "R", tornado="tornado.svg")
    assert [x.name for x in table] == ["a", "t", "b", "d"]
    slope = 2 * (10 - 3) / 3
    assert table["t"] == pytest.approx(
        (1.5, slope, 7 / 8.5, 1.35, 1.65, revenue(1.35), revenue(1.65))
    )
    assert "<svg" in (folder / "tornado.svg").read_text()
    assert nk.elasticities(model, "R", {"t": (0, 5)})["t"].at_high == pytest.approx(revenue(5))


def test_goal_seek_finds_one_value_or_says_why_not(model):
    assert nk.goal_seek(model, "R", 6, "t", within=(0, 5)) == pytest.approx(1, rel=1e-14)
    assert nk.goal_seek(model, "R", 0.001, "a") == pytest.approx(1.501, rel=1e-12)
    with pytest.raises(nk.NarekenError, match="several values of t: 1 and 9"):
        nk.goal_seek(model, "R", 6, "t")
    with pytest.raises(nk.NarekenError, match=r"No t was found .* and 16\.6"):
        nk.goal_seek(model, "R", 17, "t")


def test_a_pole_or_a_jump_is_no_solution():
    model = nk.Model()
    x, n = model.parameter("x", "(0, 5)"), model.parameter("n", "[0, 9]", integer=True)
    for quantity, target, by in (
        (1 / (x - sp.sqrt(2)), 0, x),
        (sp.floor(x), 1.5, x),
        (n**2, 10, n),
    ):
        with pytest.raises(nk.NarekenError, match="jumps past"):
            nk.goal_seek(model, quantity, target, by)
    assert nk.goal_seek(model, n**2, 9, n) == 3


def test_the_commands(market, nareken, folder):
    paper = market()
    nareken(
        "grid", paper, "--of", "R", "--rows", "t=1..2:0.5", "--columns", "a=7,10", "-o", "g.csv"
    )
    assert (folder / "g.csv").read_text().splitlines()[::3] == [
        "t \\ a,7,10",
        f"2.0,{revenue(2, 7)!r},{revenue(2)!r}",
    ]
    assert nareken("seek", paper, "R=6", "--by", "t=0..5").out == "t = 1 gives R = 6\n"
    assert "R = 17" in nareken("elasticities", paper, "--of", "R", "--set", "a=18.5").out
    assert "+/- (4.667)" in nareken("signs", paper, "--of", "R", "--by", "t", "--sizes").out
    assert nareken("seek", paper, "R", "--by", "t").status == 2


def test_a_dutch_report_shows_all_three(market, folder):
    lines = (
        'claims.grid("g", "Rooster", R, {t: [1, 2]}, {a: [7, 10]})',
        'claims.elasticities("e", "Elasticiteiten", R)',
        'claims.goal_seek("z", "Doel", R, 6, t, within=(0, 5))',
    )
    report = nk.report(runpy.run_path(market(*lines))["paper"], "verslag.md", language="nl")
    text = report.read_text()
    assert "10{,}667" in text
    assert "| Elasticiteit" in text
    assert "$R$ is $6$ als $t$ ongeveer $1$ is." in text
