"""Expected values come from the note, or from a separate derivation of its model."""

import doctest
from pathlib import Path

import pytest
import sympy as sp

import nareken as nk
from nareken_derivations.projection_rate import paper, three_payments
from nareken_derivations.projection_rate.entry import C, M, j, pot, w
from nareken_derivations.projection_rate.model import r
from nareken_derivations.projection_rate.part_3_entry import PRINTED_14

PAGE = Path(__file__).parents[2] / "docs" / "papers" / "projection-rate.md"
REFUTED = {"C-iid", "C-12", "C-14", "C-15", "C-close", "C-16h", "C-18", "C-18/wealth"}


@pytest.fixture
def results(checked):
    return checked("projection-rate")


def test_the_faults_are_found_and_all_other_formulas_are_proved(results):
    by_kind = {"simulation": "supported", "uncheckable": "undecided"}
    expected = {id: by_kind.get(x.kind, "proved") for id, x in results.items()}
    assert {id: x.verdict for id, x in results.items()} == expected | dict.fromkeys(
        REFUTED, "refuted"
    )
    assert {id for id, x in results.items() if x.erratum and x.witness} == REFUTED


def test_the_witness_against_14_creates_wealth(results):
    kept = pot.parse(PRINTED_14) / (1 + r)
    paid_in = (w + C) / (M - j + 1)
    assert (kept + paid_in - (w + C)).subs(results["C-14"].witness) > 0


def test_the_index_of_14_is_repaired(results):
    assert sp.cancel(results["C-14"].repair - (w + C) * (1 + r) * (M - j) / (M - j + 1)) == 0


def test_the_printed_14_turns_a_pot_of_1_into_more():
    step = nk.lambdify(pot, {"paid": "dW", "kept": PRINTED_14})
    savings, total = 1, 0
    for age in range(1, 11):
        paid, savings = step(w=savings, j=age, M=10, C=0, r=0)
        total += paid
    assert total == pytest.approx(32581 / 27720)


@pytest.mark.parametrize(
    ("surprise", "Delta"),
    [
        (0, [0.0093020050, 0.0057013101, -0.0150033151]),
        (0.1, [0.0093020050, 0.0056977336, -0.0149997385]),
        (0.2, [0.0093020050, 0.0056861880, -0.0149881930]),
    ],
)
def test_three_payments_against_all_paths_enumerated(surprise, Delta):
    exact = [three_payments.Delta_1, three_payments.Delta_2, three_payments.Delta_3]
    found = nk.lambdify(three_payments.small, exact)(A1=1, A2=1, A3=1, r=0.02, p=0.04, e=surprise)
    assert found == pytest.approx(Delta, abs=1e-10)


def test_the_page_gives_the_ends_and_the_middle_of_the_figure():
    (chart,) = paper.sections[-1].exhibits
    curves = chart.data()
    assert len(curves) == 4
    for label, H in curves.items():
        terms = label.removeprefix("N = ").replace(", p = ", " | ")
        row = f"| {terms} | {H[0]:+.2f}% | {H[60]:+.2f}% | {H[119]:+.2f}% |"
        assert row in PAGE.read_text(encoding="utf-8")


def test_the_example_on_the_page():
    assert doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8") == (0, 5)
