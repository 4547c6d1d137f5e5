"""In the market p = (a + d t)/(b + d), x = d (a - b t)/(b + d) and R = t x."""

import csv
import json
import re
import runpy
from pathlib import Path

import pytest

TWO_MODELS = (
    'paper.offer("revenue", model, {"revenue": R, "burden": p - a / (b + d)})',
    'savings = nk.Model("Savings")',
    'r = savings.parameter("r", "(0, 1)")',
    'savings.define("F", (1 + r) ** 2)',
    'paper.section("Interest", savings)',
)


def values(run):
    assert (run.status, run.err) == (0, "")
    return {name: float(value) for name, value in re.findall(r"(?m)^  (\S+) += (\S+)", run.out)}


def rows(text):
    return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(text.splitlines())]


def signs(run):
    return {
        c["statement"].split()[0]: c["sign"] for c in json.loads(run.out)["papers"][0]["claims"]
    }


def test_eval_uses_the_calibration(nareken, market):
    expected = {"p": 13 / 3, "x": 17 / 3, "R": 8.5}
    assert values(nareken("eval", market())) == pytest.approx(expected)


@pytest.mark.parametrize(
    "setting", ["t=1.025", "t=102,5%", "t = 41/40", "t=1.025,a=10", "a=10 t=1,0250"]
)
def test_eval_reads_numbers_as_people_type_them(nareken, market, setting):
    assert values(nareken("eval", market(), "--set", setting))["p"] == pytest.approx(12.05 / 3)


def test_offers_models_and_formulas_can_be_chosen(nareken, market):
    name = market(*TWO_MODELS)
    assert values(nareken("eval", name)) == {"revenue": 8.5, "burden": 1}
    assert values(nareken("eval", name, "--of", "burden,max(t,a)")) == {"burden": 1, "max(t,a)": 10}
    assert values(nareken("eval", name, "--model", "savings", "--set", "r=10%")) == {"F": 1.21}


def test_eval_of_a_file(nareken, market):
    Path("cases.csv").write_text("t\n1\n4\n")
    run = nareken("eval", market('print("hello")'), "--input", "cases.csv", "--set", "a=7")
    expected = [{"t": 1, "p": 3, "x": 4, "R": 4}, {"t": 4, "p": 5, "x": 2, "R": 8}]
    assert rows(run.out) == [pytest.approx(row) for row in expected]


def test_eval_gives_a_function_a_life_table(nareken, market):
    name = market('l = model.function("l")', 'model.define("S", t * l(62) / l(60))')
    Path("my table.csv").write_text(
        "year,age,qx male,qx female\n"
        "2019,60,0.4,0.3\n2019,61,0.6,0.7\n2019,62,1,1\n"
        "2020,60,0.2,0.1\n2020,61,0.5,0.4\n2020,62,1,1\n"
    )
    Path("cases.csv").write_text("t\n2\n")
    command = ("eval", name, "--of", "S", "--set", "l=my table.csv")
    chosen = (*command, "--sex", "female", "--year", "2020")
    assert re.search(r"S += 0.81\b", nareken(*chosen).out)
    assert rows(nareken(*chosen, "--input", "cases.csv").out) == [
        pytest.approx({"t": 2, "S": 1.08})
    ]
    assert "--sex " in nareken(*command).err
    assert "would be overwritten" in nareken(*chosen, "-o", "my table.csv").err
    assert "none is set" in nareken("eval", name, "--sex", "male").err


def test_one_scenario_can_be_saved(nareken, market):
    assert nareken("eval", market(), "--set", "t=1", "--of", "R", "-o", "one.csv").status == 0
    assert rows(Path("one.csv").read_text()) == [{"a": 10, "b": 1, "d": 2, "t": 1, "R": 6}]


def test_export(nareken, market):
    assert nareken("export", market(), "-o", "out/market.py").status == 0
    assert tuple(runpy.run_path("out/market.py")["market"](t=1)) == pytest.approx((4, 6, 6))


def test_signs_are_derived(nareken, market):
    out = nareken("signs", market()).out
    assert re.search(r"(?m)^ +p +x +R$", out)
    assert re.search(r"(?m)^  t +\+ +- +\+/-$", out)
    assert re.search(r"dR/dt +> 0 if and only if", out)


def test_signs_has_a_row_for_each_parameter_behind_the_quantities(nareken, market):
    name = market(
        'mu, idle = model.parameters("mu idle")',
        'model.define("gain", model.expectation(t + model.shock("e", mean=mu)))',
    )
    run = nareken("signs", name, "--of", "gain", "--json")
    assert signs(run) == {"dgain/dt": "+", "dgain/dmu": "+"}


def test_signs_takes_the_layout_of_the_largest_printed_table(nareken, market):
    Path("small.csv").write_text(",F\nr,+\n")
    Path("large.csv").write_text(",p,x\nt,-,-\n")
    name = market(
        *TWO_MODELS[1:4],
        'paper.offer("savings", savings, ["F"])',
        'paper.section("Interest", savings).sign_table("small", "small.csv")',
        'claims.sign_table("large", "large.csv")',
    )
    assert signs(nareken("signs", name, "--json")) == {"dp/dt": "+", "dx/dt": "-"}
    assert signs(nareken("signs", name, "--json", "--of", "x")) == {"dx/dt": "-"}
    assert signs(nareken("signs", name, "--json", "--by", "a")) == {"dp/da": "+", "dx/da": "+"}
    assert signs(nareken("signs", name, "--json", "--model", "savings")) == {"dF/dr": "+"}


def test_signs_under_a_condition(nareken, market):
    run = nareken("signs", market(), "--of", "R", "--by", "t", "--given", "a > 2 b t", "--json")
    assert signs(run) == {"dR/dt": "+"}


def test_a_table_is_checked_against_the_model_that_has_its_symbols(nareken, market):
    name = market(*TWO_MODELS)
    Path("right.csv").write_text(",F\nr,+\n")
    Path("wrong.csv").write_text(",burden,revenue\nt,+,+\n")
    assert nareken("signs", name, "right.csv").status == 0
    run = nareken("signs", name, "wrong.csv")
    assert run.status == 1
    assert re.search(r"(?m)^  t +\+ +\+ REFUTED$", run.out)


def test_list(nareken, market):
    out = nareken("list", market(*TWO_MODELS)).out
    assert re.search(r"t +parameter +\[0, inf\) += 1.5 +tax per unit", out)
    assert "savings  Savings" in out


def test_list_names_the_bundled_papers(nareken):
    names = re.findall(r"(?m)^([a-z-]+)  ", nareken("list").out)
    assert set(names) >= {
        "doorsnee",
        "neutrality",
        "risk-sharing",
        "balance-sheet",
        "projection-rate",
    }
