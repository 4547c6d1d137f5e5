"""Expected values come from the paper, or from a separate derivation of its model."""

from itertools import product

import pytest
import sympy as sp

import nareken as nk
from nareken_derivations.doorsnee import paper
from nareken_derivations.doorsnee.closures import annual, any_fund, economy, factors
from nareken_derivations.doorsnee.section_4_2_national_ladder import national
from nareken_derivations.doorsnee.section_5_buffer import buffered

r, z, q, n, m, alpha, W = (economy[name] for name in ["r", "z", "q", "n", "m", "alpha", "W"])
OUTPUTS = ["D", "V", "Bo", "T"]
P1 = {r: sp.Rational(1, 2), z: 0, q: 0, n: 0, m: sp.Rational(-1, 2), alpha: 1, W: 1}
P2 = {r: 2, z: 0, q: 0, n: 0, m: 1, alpha: 1, W: 1}

REFUTED = {
    *("F-dropdef", "F-turn/V", "F-turn/Bo", "F-turn/T", "F-buffer/now"),
    *("S-aaron/T", "S-V-qz", "S-T-n", "S-T-q"),
    *("S-shrink/T", "S-n64", "S-nat-young/n", "S-nat-fast", "N-box/base", "N-t5-V0"),
    *(f"N-t5-VT/{cell}" for cell in ["z/V", "m/V", "n/V", "q/V", "q+z/V", "r/T", "z/T"]),
}
UNCHECKABLE = {"F-Tdef", "N-box/heading", "N-t5-rest"}


@pytest.fixture
def results(checked):
    return checked("doorsnee")


@pytest.fixture(scope="module")
def solution():
    return nk.solve(economy)


def test_the_errors_are_found_and_all_else_is_proved(results):
    expected = dict.fromkeys(REFUTED, "refuted") | dict.fromkeys(UNCHECKABLE, "undecided")
    assert {id: x.verdict for id, x in results.items() if x.verdict != "proved"} == expected
    assert {id for id, x in results.items() if x.erratum} == REFUTED


def test_both_sign_tables_are_complete(results):
    cells = [*product(["T2"], "dgA", OUTPUTS), *product(["T3"], [*"rzmnq", "q+z"], OUTPUTS)]
    assert {id for id in results if id.startswith(("T2", "T3"))} == set(map("/".join, cells))


@pytest.mark.parametrize(
    ("point", "values"), [(P1, "1/27 4/81 2/27 1/12"), (P2, "8/27 4/81 4/27 4/15")]
)
def test_the_solution_at_exact_points(solution, point, values):
    assert [solution[y].subs(point) for y in OUTPUTS] == list(map(sp.Rational, values.split()))
    assert solution["Bf"].subs(point) == -sp.Rational(4, 81)


def test_the_printed_condition_on_growth_fails_at_its_witness(results, solution):
    witness = results["S-V-qz"].witness
    effect = solution["V"].diff(q) + solution["V"].diff(z)
    assert (1 - r - 2 * q).subs(witness) > 0
    assert effect.subs(witness) <= 0


def test_the_prose_on_the_cpb_burden_contradicts_table_3(results):
    assert results["S-T-n"].sign == results["T3/n/T"].sign == "-"
    assert results["S-T-q"].sign == results["T3/q/T"].sign == "-"


@pytest.mark.parametrize(
    ("cell", "sign_of"),
    [
        ("r/V", 2 * (1 + z) - (1 + r)),
        ("m/D", (1 + z) * (1 + n) - (1 + q) * (1 + m) ** 2),
        ("m/V", n - m),
        ("m/Bo", n - m),
        ("m/T", (1 + r) * (1 + n) - (1 + q) * (1 + m) ** 2),
        ("n/Bo", m - n),
        ("q+z/V", r - z - q - 1),
    ],
)
def test_where_the_ambiguous_cells_flip(results, solution, cell, sign_of):
    condition = results[f"T3/{cell}"].positive_if
    ratio = sp.factor(solution[condition.gts - condition.lts] / sign_of)
    assert ratio.is_number
    assert ratio > 0


@pytest.mark.parametrize(
    ("id", "value"),
    [
        ("N-drop", 0.06459),
        ("N-levels/T", 105.71),
        ("N-levels/V", 54.42),
        ("N-levels/Bo", 85.42),
        ("N-levels/Bt", -31.01),
        ("N-levels/G", 51.30),
        ("N-t5-V0", 54.42),
        ("S-n64", 0.7100),
    ],
)
def test_the_derived_numbers(results, id, value):
    assert float(results[id].value) == pytest.approx(value, rel=2e-4)


def test_the_default_function_takes_annual_rates():
    offered = next(iter(paper.outputs.values()))
    assert offered.system == annual.system
    outputs = nk.lambdify(annual, offered.quantities)
    base, higher = outputs(), outputs(r=0.04)
    assert base._fields == ("D", "V", "Bo", "Bt", "T")
    assert pytest.approx((0.0728, 4.54, 50.26), rel=1e-3) == (
        higher.D - base.D,
        higher.V - base.V,
        higher.T - base.T,
    )


@pytest.mark.parametrize("model", [any_fund, factors], ids=lambda model: model.title)
def test_the_rounded_calibrations_are_those_of_table_4(model):
    names = ["d", "g", "A", "R", "Q", "alpha", *OUTPUTS]
    assert nk.lambdify(model, names)() == pytest.approx(nk.lambdify(annual, names)(), rel=1e-3)


def test_full_indexation_on_the_national_ladder_raises_the_premium():
    assert nk.lambdify(national, "D_star")(z=1.03**23 - 1) == pytest.approx(-0.0158, abs=5e-5)


def test_the_buffer_lowers_the_loss_by_the_derived_amount():
    loss = nk.solve(buffered)["V_K - (V - K A (1 + A g)/(1 + g) + u W)"]
    assert sp.cancel(loss) == 0


def test_the_twelve_figures_are_declared():
    figures = {exhibit.id for section in paper.sections for exhibit in section.exhibits}
    assert figures == {f"figure-{number}" for number in range(1, 13)}
