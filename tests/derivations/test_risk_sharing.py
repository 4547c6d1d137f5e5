"""Expected values come from the article, or from a separate simulation of the same reading."""

import doctest
import re
from pathlib import Path

import pytest

from nareken_derivations.risk_sharing import paper

PAGE = Path(__file__).parents[2] / "docs" / "papers" / "risk-sharing.md"


@pytest.fixture
def results(checked):
    return checked("risk-sharing")


def rows(first_cell):
    lines = re.findall(rf"(?m)^\| ({first_cell}.*) \|$", PAGE.read_text(encoding="utf-8"))
    return [line.split(" | ") for line in lines]


def test_all_that_is_not_simulated_is_proved(results):
    exact = [x for x in results.values() if x.kind not in ("simulation", "uncheckable")]
    assert {x.id: x.verdict for x in exact} == {x.id: "proved" for x in exact}


def test_each_statement_of_the_article_has_a_claim(results):
    assert {id.partition("/")[0] for id in results} == {f"RS{n:02}" for n in range(1, 29)}


@pytest.mark.parametrize(
    ("id", "percent", "error"),
    [
        ("RS21/2", 58.55, 0.01),
        ("RS21/3", 63.53, 0.03),
        ("RS21/4", 57.70, 0.001),
        ("RS21/5", 62.36, 0.06),
        ("RS21/6", 64.75, 0.06),
        ("RS20/simulated", 3.84, 0.02),
        ("RS12/market/2", 9.6, 0.3),
        ("RS12/market/3", 14.6, 0.3),
        ("RS25", 8.6, 0.3),
        ("RS26/loss", -6.4, 0.02),
        ("RS26/gain", 4.2, 0.2),
    ],
)
def test_the_estimates_agree_with_a_separate_simulation(results, id, percent, error):
    found = results[id].estimate
    assert 100 * found.standard_error < 0.7
    tolerance = 3 * abs(complex(error, 100 * found.standard_error))
    assert 100 * found.mean == pytest.approx(percent, abs=tolerance)


def test_the_figures(results):
    table, by_age = (chart.data() for chart in paper.sections[-1].exhibits)
    assert table["table 1"]["(5)"] == pytest.approx(63.3)
    assert table["simulated"]["(5)"] == pytest.approx(100 * results["RS21/5"].estimate.mean)
    assert by_age["(5)"][64] == pytest.approx(100 * results["RS25"].estimate.mean)


def test_the_page_gives_the_columns(results):
    columns = [row for row in rows(r"\([2-6]\)") if len(row) == 6]
    assert len(columns) == 5
    for column, printed, *figures, verdict in columns:
        result = results[f"RS21/{column[1]}"]
        mean, error = 100 * result.estimate.mean, 100 * result.estimate.standard_error
        assert figures == [f"{mean:.2f}", f"{error:.2f}", f"{mean - float(printed):+z.2f}"]
        assert verdict == result.verdict


def test_the_page_gives_each_open_claim(results):
    verdicts = {}
    for ids, verdict, _, found in rows("`RS"):
        verdicts |= dict.fromkeys(re.findall(r"`(.+?)`", ids), verdict)
        if "%" in found:
            assert found.startswith(f"{results[ids.strip('`')].estimate.mean:.1%}")
    assert verdicts == {id: x.verdict for id, x in results.items() if x.verdict != "proved"}


def test_the_example_on_the_page():
    assert doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8") == (0, 5)
