import pytest

from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import NarekenError

YEARS = range(2020, 2101)


def q(age, year, level=1):
    return round(min(level * 3e-5 * 1.1**age * 0.99 ** (year - 2020), 0.9), 8)


@pytest.fixture
def projection(tmp_path):
    def write(title="Projection", corner="age", years=YEARS):
        rows = [title, ",".join(["sex", corner, *map(str, years)])]
        for sex, level in (("M", 2), ("F", 1)):
            rows += [
                f"{sex},{x}," + ",".join(str(q(x, t, level)) for t in years) for x in range(111)
            ]
        (file := tmp_path / "projection.csv").write_text("\n".join(rows))
        return file

    return write


def test_a_cohort_runs_along_the_diagonal(projection, capsys):
    table = LifeTable.read(projection(), sex="male", born=1960)
    assert table.ages.start == 60
    assert [table.q(x) for x in range(60, 111)] == [q(x, 1960 + x, 2) for x in range(60, 111)]
    assert "2020 to 2070 (male, born in 1960" in table.source
    assert not capsys.readouterr().err


def test_a_projection_that_ends_too_soon_says_so(projection, capsys):
    table = LifeTable.read(projection(), sex="female", born=2030)
    assert [table.q(x) for x in (0, 70, 90)] == [q(0, 2030), q(70, 2100), q(90, 2100)]
    assert "from age 71 on, q is that of 2100" in table.closure
    assert "ends in 2100" in capsys.readouterr().err


def test_columns_by_year_of_birth_are_cohorts_already(projection):
    file = projection("qx by year of birth", years=(2020, 2021))
    assert LifeTable.read(file, sex="female", born=2020).q(1) == q(1, 2020)


@pytest.mark.parametrize(
    ("layout", "asked", "message"),
    [
        ({}, {"sex": None}, 'Choose with sex="male" or "female".$'),
        ({}, {"born": 60}, "nobody who was born in 60"),
        ({}, {"born": 1900}, "nobody who was born in 1900"),
        ({}, {"year": 2020}, "without year="),
        ({"years": (2020, 2025)}, {}, "no table for 2021"),
        ({"years": (2020,)}, {}, "one period's table"),
        ({"title": "Cohort qx"}, {}, "calendar years or years of birth"),
    ],
)
def test_what_gives_no_cohort_is_refused(projection, layout, asked, message):
    file = projection(**{"years": (2020, 2021)} | layout)
    with pytest.raises(NarekenError, match=message):
        LifeTable.read(file, **{"sex": "male", "born": 1960} | asked)
