"""Expected values come from the note, or from a separate derivation on the same life table."""

import re
from pathlib import Path

import numpy as np
import pytest

import nareken as nk
from nareken.cli import main
from nareken_derivations.neutrality import COEFFICIENTS, annuity
from nareken_derivations.neutrality.section_6_shortcuts import level

PAGE = Path(__file__).parents[2] / "docs" / "papers" / "neutrality.md"
REFUTED = {"A-5.11b", "A-5.14a/65", "A-5.14a/63", "A-5.3e", "A-5.15"}

# (5.10), (5.13), (5.13) at g = i, (5.15) and (5.18), from Statbel's unrounded survivors.
BY_YEARS_EARLY = {
    1: [0.940057, 0.949019, 0.951823, 0.950886, 0.960698],
    2: [0.885424, 0.902365, 0.907693, 0.905958, 0.923699],
    3: [0.835434, 0.859503, 0.867110, 0.864721, 0.889971],
    5: [0.747390, 0.783567, 0.795116, 0.791696, 0.828319],
}


@pytest.fixture
def results(checked):
    return checked("neutrality")


@pytest.fixture(scope="module")
def coefficients():
    return nk.lambdify(annuity, COEFFICIENTS)


def test_the_errors_are_found_and_all_else_is_proved(results):
    expected = dict.fromkeys(REFUTED, "refuted")
    assert {id: x.verdict for id, x in results.items() if x.verdict != "proved"} == expected
    assert {id for id, x in results.items() if x.erratum} == REFUTED


def test_the_third_factor_is_right_only_for_two_years(results):
    assert results["A-5.11b"].witness[annuity["n"]] != 2
    assert results["A-5.11b/example"].verdict == "proved"


@pytest.mark.parametrize(
    ("id", "value"),
    [
        ("A-4.4", 45249.973),
        ("A-4.5n", 0.94270778),
        ("A-4.8/C3", 46617.654),
        ("A-5.9a/65", 16.16125502),
        ("A-5.9a/63", 17.20682407),
        ("A-5.9/R3", 6375.055),
        ("A-5.12/rho_1", 0.93923521),
        ("A-5.12/rho_3", 0.98079317),
        ("A-5.14a/65", 18.8999416),
        ("A-5.14a/63", 20.3417000),
        ("A-5.14/R3", 6497.030),
        ("A-5.16/R3", 6522.112),
        ("A-5.19/R3", 6649.834),
    ],
)
def test_the_derived_numbers(results, id, value):
    assert float(results[id].value) == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize(("n", "row"), BY_YEARS_EARLY.items())
def test_the_coefficients_by_years_early(coefficients, n, row):
    assert coefficients(n=n) == pytest.approx(row, abs=1e-6)


def test_the_page_has_the_derived_table(coefficients):
    rows = re.findall(r"(?m)^\| (\d+) \|(.*)\|$", PAGE.read_text(encoding="utf-8"))
    assert len(rows) == 5
    for n, cells in rows:
        assert cells.replace("|", "").split() == [f"{x:.4f}" for x in coefficients(n=int(n))]


def test_the_recipe_for_a_life_table_of_ones_own(tmp_path, monkeypatch):
    recipe = re.search(r"(?m)^nareken (eval .*),n=2$", PAGE.read_text(encoding="utf-8"))[1]
    deaths = (f"2023,female,{x},{min(1, 0.005 * 1.1 ** (x - 58)):.5f}\n" for x in range(50, 115))
    (tmp_path / "my_table.csv").write_text(f"year,sex,age,qx\n{''.join(deaths)}", encoding="utf-8")
    (tmp_path / "years.csv").write_text("n\n1\n2\n3\n4\n5\n", encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main([*recipe.split(), "--input", "years.csv", "-o", "mine.csv"])
    table, real_rate = nk.LifeTable.read(tmp_path / "my_table.csv"), 1.03 / 1.01 - 1

    ages = 65 - np.arange(1, 6)
    deferred = np.array([table.survival(x, 65) / (1 + real_rate) ** (65 - x) for x in ages])
    prices = np.array([table.annuity_due(x, real_rate) for x in ages])
    found = np.genfromtxt("mine.csv", delimiter=",", names=True, encoding="utf-8-sig")
    assert found["indexed"] == pytest.approx(deferred * table.annuity_due(65, real_rate) / prices)


def test_nobody_outlives_the_last_age_says_nothing_of_earlier_ages():
    quantified = {symbol for fact in level.system.assumptions for symbol in fact.for_all}
    assert quantified == {level["whole_age"]}
