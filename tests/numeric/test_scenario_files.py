import csv
import datetime
import tracemalloc
from typing import Any, NamedTuple

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from nareken_numeric.functions import lambdify
from nareken_numeric.scenarios import source
from nareken_numeric.scenarios.evaluate import evaluate_file
from nareken_symbolic.core.errors import NarekenError, OutputError, ReadError
from nareken_symbolic.declare.model import Model

RISKY = ["=1+1", "+A1", "-x", "@SUM(1)", " =1", '=HYPERLINK("a","b")', "#N/A", "007", "1-2"]


class Outputs(NamedTuple):
    interest: Any


def interest(wealth=100.0, rate=0.5, years=1.0):
    return Outputs(wealth * rate * years)


@pytest.fixture(scope="module")
def model():
    model = Model("Saving")
    wealth = model.parameter("wealth", "(0, inf)")
    rate = model.parameter("rate", "(-1, 1)", about="interest rate", tex=r"\rho")
    years = model.parameter("years", "[0, inf)", integer=True)
    model.define("interest", wealth * rate * years)
    model.assume(wealth * rate < 10**6)
    model.calibrate(wealth=100, rate=0.5, years=1)
    return model


@pytest.fixture
def run(model, tmp_path):
    def evaluated(content, suffix=".csv", function=interest, **settings):
        path, out = tmp_path / "in.csv", tmp_path / f"out{suffix}"
        if isinstance(content, list):
            book = Workbook()
            for row in content:
                book.active.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        evaluate_file(function, model.system, path, out, settings)
        if suffix == ".xlsx":
            return list(load_workbook(out).active.rows)
        with out.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))

    return evaluated


def results(rows):
    return [float(row[-1]) for row in rows[1:]]


def test_other_columns_pass_through_and_the_calibration_fills_the_rest(run, model):
    function = lambdify(model.system, ["interest"])
    assert run('id,rate,note\n007,25%,"é, b"\n008,0.5,\n', function=function, years=2) == [
        ["id", "rate", "note", "interest"],
        ["007", "0.25", "é, b", "50.0"],
        ["008", "0.5", "", "100.0"],
    ]


@pytest.mark.parametrize(
    "content",
    [
        "wealth,rate\n2000,0.03\n1500.5,-0.01\n",
        "wealth;rate\n2000;0,03\n1500,5;-0,01",
        "wealth;rate\n2.000;3%\n1.500,5;−1 %\n",
        "wealth\trate\n€ 2 000\t3,0%\n€ 1 500,50\t–1,0%\n".encode("utf-16"),
        "wealth;rate\r\n€ 2000;3%\r\n€ 1500,5;-1%\r\n".encode("cp1252"),
        'wealth,rate\n"2,000",3e-2\n"1,500.5",-1E-2\n',
        'wealth,rate\n2000,"0,03"\n"1500,5","-0,01"\n',
        "\ufeff WEALTH , Interest rate \n\n 2000 , .03 \n,\n1500.5,-.01\n\n",
        "Scenarios for 2030\n\nwealth,ρ,\n2000,0.03,\n1500.5,-0.01,\nSource: own work\n",
        "```csv\nwealth,rate\n2000,0.03\n1500.5,-0.01\n```\n",
        "wealth  rate\n2000    0.03\n1500.5  -0.01\n",
        "| wealth | rate |\n|--|--|\n| 2000 | 3% |\n| 1500.5 | -1% |\n",
        [["Scenarios"], [], ["wealth", "rate"], [2000, 0.03], [], ["1500,5", "-1%"]],
    ],
)
def test_every_spelling_gives_the_same_results(run, content):
    assert results(run(content)) == pytest.approx([60, -15.005], rel=1e-15)


@pytest.mark.parametrize("text", ["rate\n0,03\n0,1\n", "rate\n3%\n10 %\n", "rate\n0.03\n\n0.1"])
def test_a_single_column(run, text):
    assert results(run(text)) == pytest.approx([3, 10])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,rate\na,0.1\n\nb,high\n", "row 4, column rate: 'high' is not a number"),
        ("id,rate\na,0.1\nb,\n", "row 3, column rate: the cell is empty"),
        ("id,rate\na,0.1\nb\n", "row 3, column rate: the cell is empty"),
        ("id,rate\na,nan\n", "row 2, column rate: 'nan' is not a number"),
        ("id,wealth\na,1e999\n", "row 2, column wealth"),
        ("id,wealth\na,1_000\n", "row 2, column wealth"),
        ("id,rate\na,3\n", r"row 2, column rate: 3 lies outside the range \(-1, 1\)"),
        ("id,years\na,1.5\n", "row 2, column years: 1.5 lies outside the whole numbers"),
        ("id;wealth\na;30.000\n", "row 2, column wealth: 30.000 could have decimals or thousands"),
        ("id,rate\na,0,03\n", "row 2 has more cells than the header"),
        ("wealth,rte\n1,0.1\n", "'rte' looks like the parameter rate"),
        ("wealth,Interest rate of the bank\n1,0.1\n", "looks like the parameter rate"),
        ("wealth,Interest\n1,0.1\n", "'Interest' looks like the parameter rate"),
        ("rate,rate\n0.1,0.2\n", "2 columns for rate"),
        ("x,y\n1,2\n", "no column for a parameter"),
        ("", "no column for a parameter"),
        ([["id", "rate"], ["a", 0.1], ["b", "#DIV/0!"]], "sheet Sheet, row 3, column rate"),
        ([["id", "rate"], ["a", True]], "row 2, column rate: 'True' is not a number"),
        ([["rate"], [datetime.date(2020, 3, 1)]], "row 2, column rate"),
        ("wealth,rate (%)\n1,0.5\n", "Rename it to rate, with any % in the cells"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_written(run, content, message, tmp_path):
    with pytest.raises(ReadError, match=message):
        run(content)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_row_that_breaks_an_assumption_is_named(run, model):
    with pytest.raises(ReadError, match="row 4: "):
        run("wealth\n1\n2\n3e6\n4\n5e6\n", function=lambdify(model.system, ["interest"]))


def test_a_parameter_is_set_or_has_a_column(run):
    with pytest.raises(NarekenError, match="also set for all rows"):
        run("rate\n0.1\n", rate=0.2)


def test_a_column_with_an_outputs_name_is_kept_apart(run):
    assert run("rate,interest\n0.5,old\n")[0] == ["rate", "interest (input)", "interest"]


def risky_file():
    return "note,rate\n" + "".join('"{}",0.5\n'.format(t.replace('"', '""')) for t in RISKY)


def test_text_stays_text_in_a_workbook(run):
    rows = run(risky_file(), ".xlsx")[1:]
    assert [(row[0].value, row[0].data_type) for row in rows] == [(text, "s") for text in RISKY]
    assert [cell.value for cell in rows[0][1:]] == [0.5, 50]


def test_text_is_no_formula_in_csv(run):
    notes = [row[0] for row in run(risky_file())[1:]]
    assert notes == [f"'{text}" for text in RISKY[:6]] + RISKY[6:]


def test_a_workbooks_numbers_and_dates_keep_their_type(run):
    day = datetime.datetime(2030, 1, 31)
    rows = run([["day", "size", "rate"], [day, -2.5, 0.5]], ".xlsx")
    assert [cell.value for cell in rows[1]] == [day, -2.5, 0.5, 50]


def test_results_without_a_file_go_to_standard_output(model, tmp_path, capsys):
    (tmp_path / "in.csv").write_text("rate\n0.25\n")
    evaluate_file(interest, model.system, tmp_path / "in.csv")
    assert capsys.readouterr().out == "rate,interest\n0.25,25.0\n"


def test_an_unknown_format_is_refused(run):
    with pytest.raises(OutputError, match=r"\.csv or \.xlsx"):
        run("rate\n0.1\n", ".pdf")


def test_a_late_fault_leaves_the_old_results(run, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BATCH_CELLS", 10)
    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(ReadError, match="row 102"):
        run("id,rate\n" + "a,0.1\n" * 100 + "b,?\n")
    assert (tmp_path / "out.csv").read_text() == "old"


def test_a_decimal_mark_that_changes_between_batches_is_refused(run, monkeypatch):
    monkeypatch.setattr(source, "BATCH_CELLS", 10)
    with pytest.raises(ReadError, match="row 2, column wealth"):
        run("wealth;rate\n" + "1.250;0.5\n" * 20 + "1.250,5;0.5\n")


def test_memory_does_not_grow_with_the_rows(model, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BATCH_CELLS", 1000)

    def peak(rows):
        (tmp_path / "in.csv").write_text("id,rate\n" + "case,0.25\n" * rows)
        tracemalloc.start()
        evaluate_file(interest, model.system, tmp_path / "in.csv", tmp_path / "out.csv")
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(30_000) < peak(3_000) + 1_000_000
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=2).sum() == 75_000
