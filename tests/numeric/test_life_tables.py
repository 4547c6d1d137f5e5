import math

import numpy as np
import pytest
import sympy as sp

from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import ModelError, ReadError
from nareken_symbolic.declare.model import Model


@pytest.fixture
def read(tmp_path):
    def from_text(text, **choices):
        path = tmp_path / "table.csv"
        path.write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
        return LifeTable.read(path, **choices)

    return from_text


def test_de_moivres_law_has_its_closed_forms():
    table = LifeTable.from_survivors([100 - x for x in range(101)])
    assert table.ages == range(100)
    assert table.survivors(65) == 35
    assert table.survivors(120) == 0
    assert table.q(65) == pytest.approx(1 / 35)
    assert table.survival(63, 65) == pytest.approx(35 / 37)
    assert table.survival(63, 63) == 1
    assert table.survival(63, 140) == 0
    assert table.life_expectancy(65) == pytest.approx(35 / 2)
    assert table.life_expectancy(65, curtate=True) == pytest.approx(17)
    insurance = (1 - 1.02**-35) / 0.02 / 35
    assert table.annuity_due(65, 0.02) == pytest.approx((1 - insurance) * 1.02 / 0.02)
    assert table.annuity_due(65, 0) == pytest.approx(18)


def test_makehams_law_has_its_closed_form():
    A, B, c = 0.00022, 2.7e-6, 1.124
    table = LifeTable.makeham(A, B, c)

    def alive(x):
        return math.exp(-A * x - B * (c**x - 1) / math.log(c))

    assert table.survival(20, 65) == pytest.approx(alive(65) / alive(20), rel=1e-12)
    annuity = sum(alive(65 + k) / alive(65) / 1.05**k for k in range(100))
    assert table.annuity_due(65, 0.05) == pytest.approx(annuity, rel=1e-12)


def test_probabilities_come_as_a_list_an_array_or_a_dict():
    table = LifeTable.from_q([0.1, 0.5, 1], first_age=60)
    assert [table.survivors(age) for age in (60, 61, 62, 63)] == [100_000, 90_000, 45_000, 0]
    assert LifeTable.from_q(np.array([0.1, 0.5, 1]), first_age=60) == table
    assert LifeTable.from_q({62: 1, 60: 0.1, 61: 0.5}) == table


def test_a_model_gets_the_printed_survivors_exactly(read):
    model = Model()
    model.function("l", "[0, inf)")
    model.calibrate(l=read("age,lx / 63,1000.594 / 64,900.5 / 65,0.4"))
    data = model.system.settings["l"]
    assert [data.at(x) for x in (62, 63, 66)] == [None, sp.Rational(1000594, 1000), 0]


def test_rounding_gives_whole_persons(read):
    table = read("age,lx / 63,1000.594 / 64,900.5 / 65,0.44")
    assert table.rounded().tabulated().values == (1001, 901)
    assert table.rounded().q(63) == 100 / 1001
    assert table.rounded().closure.endswith("nobody reaches age 65.")
    assert table.rounded(1).survivors(65) == 0.4


def test_survivors_that_are_shares_cannot_be_rounded_to_persons():
    with pytest.raises(ModelError, match="start from 1"):
        LifeTable.from_survivors([1, 0.9, 0.4]).rounded()


@pytest.mark.parametrize(
    ("text", "last", "closure"),
    [
        ("age,qx / 0,0.1 / 1,0.5 / 2,1", 2, "close the table themselves: nobody reaches age 3"),
        ("age,lx / 0,100 / 1,50 / 2,0", 1, "close the table themselves: nobody reaches age 2"),
        ("age,qx / 0,0.1 / 1,0.5 / 2+,0.6", 3, "18% of those aged 0 alive at 3; they are taken"),
        ("age,lx / 0,100 / 1,50 / 2+,20", 2, "20% of those aged 0 alive at 2; they are taken"),
    ],
)
def test_the_table_says_how_it_was_closed(read, text, last, closure):
    table = read(text)
    assert table.ages[-1] == last
    assert table.q(last) == 1
    assert closure in table.closure
    assert closure in repr(table)


def test_survivors_that_round_to_zero_do_not_end_a_table_with_probabilities(read):
    table = read("age,qx,lx / 0,0.90000,100 / 1,0.97000,10 / 2,0.50000,0 / 3,1.00000,0")
    assert table.survival(0, 3) == pytest.approx(0.1 * 0.03 * 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,lx / 60,1000 / 61,990 / 62,995 / 63,900", r"row 4 \(age 62\): survivors rise from"),
        ("age,lx / 60,1000 / 61,990 / 62,-5", r"row 4 \(age 62\): there are -5 survivors"),
        ("age,qx / 60,0.1 / 61,0.2 / 63,0.3", "row 4: age 63 follows age 61"),
        ("age,qx / 60,0.1 / 61,0.2 / 61,0.2 / 62,0.3", "row 4: age 61 occurs a second time"),
        ("age,qx / 60,0.1 / 61,1.2 / 62,0.3", r"row 3 \(age 61\): the probability 1.2 lies out"),
        ("age,qx / 60,0.1 / 61,-0.2 / 62,0.3", r"row 3 \(age 61\): the probability -0.2 lies"),
        ("age,qx / 60,0.1 / 61, / 62,0.3", r"row 3 \(age 61\): the cell under qx is empty"),
        ("age,qx / 60,0.1 / 61,n/a / 62,0.3", r"row 3 \(age 61\).*'n/a'"),
        ("age,qx / 60,0.1 / 61,0.2 / 62,0.3x", r"row 4 \(age 62\).*'0.3x'"),
        ("age,qx / 60,0.1 / 6l,0.2 / 62,0.3 / 63,0.4", "row 3: '6l' is not an age"),
        ("age,qx / 60,0.1 / 61,0.2 / 62,0.3 / 6e,0.4", "row 5: '6e' is not an age"),
        ("age,qx / 6O,0.1 / 61,0.2 / 62,0.3 / 63,0.4", "row 2: '6O' is not an age"),
        ("age,qx / 0,0.1 / 1-4,0.2 / 5-9,0.3", "row 3: 1-4 is a group of ages"),
        ("age,qx / 60,0,1 / 61,0,2 / 62,0,3", "row 2 has more cells than its header"),
        ("age,qx,lx / 60,0.100,1000 / 61,0.200,800 / 62,1,640", "row 2.*does not fit the surv"),
        ("age,qx,lx / 60,,1000 / 61,0.2,900 / 62,1,720", "row 2.*no number under qx"),
        ("age,qx / 60,0.1 / 61,1 / 62,0.3", "row 3.*everyone dies, yet the table goes on"),
        ("age,survival probability / 60,1 / 61,0.99 / 62,0.97", "one year, or for all years"),
        ("name,town / Ann,Ghent", "no column of single ages"),
        ("", "no column of single ages"),
    ],
)
def test_a_faulty_table_is_refused_at_its_row(read, text, message):
    with pytest.raises(ReadError, match=message):
        read(text)


def test_one_of_two_columns_that_disagree_can_be_read_alone(read):
    text = "age,qx,lx / 60,0.100,1000 / 61,0.200,800 / 62,1,640"
    assert read(text, table="qx").q(60) == 0.1
    assert read(text, table="lx").q(60) == 0.2


def test_regions_are_listed_and_chosen_by_label(read):
    text = "region,age,qx / North,0,0.1 / North,1,1 / South,0,0.2 / South,1,1"
    with pytest.raises(ReadError, match='Choose with table="North" or "South"'):
        read(text)
    assert read(text, table="south").q(0) == 0.2


def test_years_may_be_written_as_floats(read):
    text = "year,age,qx / 2019.0,0,0.1 / 2019.0,1,1 / 2020.0,0,0.2 / 2020.0,1,1"
    assert read(text, year=2020).q(0) == 0.2


def test_the_date_of_a_download_is_not_the_tables_year(read):
    assert read("Exported on 2022-03-01 / age,qx / 0,0.1 / 1,1", year=2020).q(0) == 0.1


@pytest.mark.parametrize("names", ["MaleQx,FemaleQx", "qx_m,qx_f", "M,W", "H,F", "Mannen,Vrouwen"])
def test_short_names_for_the_sexes(read, names):
    text = f"age,{names} / 0,0.2,0.1 / 1,1,1"
    assert [read(text, sex=sex).q(0) for sex in ("male", "female")] == [0.2, 0.1]


def test_m_beside_h_is_not_taken_for_men(read):
    with pytest.raises(ReadError, match='table="H" or "M"'):
        read("edad,H,M / 0,0.2,0.1 / 1,1,1", sex="male")


def test_scratch_work_beside_a_table_is_left_alone(read):
    table = read("age,qx,,age, / 0,0.1,,1,0.01 / 1,0.2,,2,0.02 / 2,1,,3,0.03")
    assert table.q(1) == 0.2


def test_a_select_table_runs_into_the_ultimate_one(read):
    text = (
        "Table #,1 / Row\\Column,1,2 / 60,0.01,0.02 / 61,0.03,0.04 / 62,0.05,0.06 / "
        "Table #,2 / Row\\Column,1, / 62,0.1, / 63,0.2, / 64,0.3, / 65,1,"
    )
    assert read(text, table="ultimate").q(62) == 0.1
    select = read(text, table="select 61")
    assert [select.q(age) for age in select.ages] == [0.03, 0.04, 0.2, 0.3, 1]


def test_xml_entities_are_refused(read):
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))
    with pytest.raises(ReadError, match="XML entities"):
        read(f'<?xml version="1.0"?><!DOCTYPE XTbML [<!ENTITY e0 "a">{entities}]><a>&e10;</a>')


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda table: table.q(59), "Its ages run from 60 to 62"),
        (lambda table: table.q(60.5), "not a whole age"),
        (lambda table: table.survival(61, 1), "Give two ages"),
        (lambda table: table.annuity_due(60, -1), "not above -1"),
        (lambda table: table.annuity_due(60, "2%"), "not a finite number"),
        (lambda table: table.rounded(-1), "Give 0 for whole persons"),
        (lambda _: LifeTable.makeham(0.001, 1e-5, 0.9), "needs c > 1"),
        (lambda _: LifeTable.from_q({60: 0.1, 62: 0.2}), "every age"),
        (lambda _: LifeTable("table.csv"), "Use LifeTable.read"),
    ],
)
def test_a_wrong_call_says_what_to_give(call, message):
    with pytest.raises(ModelError, match=message):
        call(LifeTable.from_q([0.1, 0.5, 1], first_age=60))
