"""Cohorts, tables by two arguments and curves, in claims, functions, exports and `eval --set`."""

import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nareken as nk

AGES, YEARS = range(65, 71), range(2025, 2035)
PAPER = """\
import nareken as nk

model = nk.Model("Annuities")
born = model.parameter("born", "[1958, 1962]", integer=True)
T = model.parameter("T", "[0, 20]")
l, q, z, own = (model.function(name) for name in ("l", "q", "z", "own"))
model.calibrate(born=1960, T=2.5, q="q.csv", z=nk.Curve.read("z.csv"))
model.calibrate(l={year: nk.LifeTable.read("q.csv", born=year) for year in range(1958, 1963)})
model.calibrate(own=nk.LifeTable.read("q.csv", born=1960))
a = model.define("a", "sum(l(born, 67 + k)/l(born, 67)/(1 + z(k))^k, k = 0..inf)")
p = model.define("p", "prod(1 - q(67 + k, born + 67 + k), k = 0..1)")
v = model.define("v", "(1 + z(T))^(-T)")
s = model.define("s", "own(66)/own(65)")
paper = nk.Paper("Real data", decimal=".")
claims = paper.section("Values", model)
"""


def q(age, year, level=1):
    return 1 if age == 70 else round(level * (age - 60) / 100 - (year - 2025) / 1000, 6)


def z(t):
    return float(np.interp(t, [1, 5], [0.01, 0.03]))


def expected(born=1960, T=2.5, level=1):
    alive = [math.prod(1 - q(x, born + x, level) for x in range(67, 67 + k)) for k in range(5)]
    annuity = sum(share / (1 + z(k)) ** k for k, share in enumerate(alive))
    return annuity, alive[2], (1 + z(T)) ** -T, 1 - q(65, 2025, level)


def write_projection(name, level=1):
    rows = [["age", *YEARS], *([x, *(q(x, t, level) for t in YEARS)] for x in AGES)]
    Path(name).write_text("\n".join(",".join(map(str, row)) for row in rows))


@pytest.fixture
def annuities(folder):
    write_projection("q.csv")
    Path("z.csv").write_text("maturity,rate\n1,1%\n5,3%\n")
    Path("annuities.py").write_text(PAPER)
    exec(PAPER, names := {})
    return names


def test_claims(annuities):
    for name, value in zip("apvs", expected(), strict=True):
        annuities["claims"].number(name, name, f"{value:.8f}")
    annuities["claims"].number("older", "a", f"{expected(1958)[0]:.8f}", at={"born": 1958})
    annuities["claims"].number("false", "a", f"{expected(1958)[0]:.8f}")
    results = nk.check(annuities["paper"], workers=1, time_limit=120)
    assert [result.verdict for result in results.values()] == ["proved"] * 5 + ["refuted"]
    assert all(result.audit.points for result in results.values())


def test_functions(annuities):
    function = nk.lambdify(annuities["model"], list("apvs"))
    assert function() == pytest.approx(expected(), rel=1e-13)
    born, T = np.tile([1958, 1960, 1962], 30_000), np.tile([0, 4.25, 17.5], 30_000)
    rows = np.transpose(np.broadcast_arrays(*function(born=born, T=T)))[-3:]
    assert rows == pytest.approx(np.array(list(map(expected, born[:3], T[:3]))), rel=1e-13)


@pytest.mark.parametrize(
    ("suffix", "runner"),
    [("py", None), ("c", "gcc"), ("R", "Rscript"), ("m", "octave"), ("xlsx", "soffice")],
)
def test_exports(annuities, program, suffix, runner):
    runner and program(runner)
    export = nk.export(annuities["model"], list("apvs"), f"f.{suffix}")
    assert export.was_run and export.points and not export.gaps
    assert export.worst_error < 1e-12


def test_eval_with_other_files(annuities, nareken):
    write_projection("high.csv", level=2)
    Path("dates.csv").write_text("looptijd;2023;2024\n1;9%;1%\n5;9%;3%\n")
    files = "l=high.csv q=high.csv own=high.csv z=dates.csv"
    run = nareken("eval", "annuities.py", "--set", files, "--born", "1960", "--table", "2024")
    values = [float(value) for value in re.findall(r"(?m)^  \w += (\S+)", run.out)]
    assert values == pytest.approx(expected(level=2), rel=1e-10)
    assert "z is the zero rate" in run.err and "born in 1960" in run.err


@pytest.mark.parametrize(
    "data",
    [
        {(1, 10): 0.5, (1, 11): 0.25, (2, 11): 4},
        {1: {10: 0.5, 11: 0.25}, 2: {11: 4}},
        pd.DataFrame({"10": [0.5, None], "11": [0.25, 4]}, index=[1, 2]),
        "x,t,value\n1,10,0.5\n1,11,25%\n2,11,4\n",
        "A title\nx;10;11\n1;0,5;0,25\n2;;4\nSource: made up\n",
    ],
)
def test_a_table_has_no_value_in_its_gaps_or_beyond_its_edges(folder, data):
    if isinstance(data, str):
        Path("f.csv").write_text(data)
    model = nk.Model()
    x, t = model.parameters("x t")
    f = model.function("f")
    model.calibrate(f="f.csv" if isinstance(data, str) else data)
    points = [(1, 10), (1, 11), (2, 11), (2, 10), (1, 12), (2, 9), (0, 12), (3, 10), (1.5, 10)]
    values = nk.lambdify(model, f(x, t), outside="nan")(
        **dict(zip("xt", np.transpose(points), strict=True))
    )
    np.testing.assert_equal(values, [0.5, 0.25, 4, *[np.nan] * 6])


def test_a_projection_is_checked_against_the_range(annuities):
    model = nk.Model()
    model.function("q", "[0, 1)")
    with pytest.raises(nk.NarekenError, match=r"q\(70, 2025\) = 1 lies outside"):
        model.calibrate(q=nk.LifeTable.projection("q.csv"))
