"""Made-up tables in the shapes that the Society of Actuaries' collection has."""

import pytest

from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import ReadError

Q = {x: round(0.01 * 1.1 ** (x - 60), 6) for x in range(60, 105)} | {105: 1}
HALF = {x: Q[x] / 2 for x in range(60, 91)}


def by_age(values):
    return "<Axis>" + "".join(f'<Y t="{x}">{v}</Y>' for x, v in values.items()) + "</Axis>"


def part(about, values, *axes):
    is_flat = not isinstance(next(iter(values.values())), dict)
    rows = (f'<Axis t="{x}">{by_age(row)}</Axis>' for x, row in values.items())
    definitions = "".join(f'<AxisDef id="{axis}"/>' for axis in ("Age", *axes))
    return (
        f"<Table><MetaData><TableDescription>{about}</TableDescription>{definitions}</MetaData>"
        f"<Values>{by_age(values) if is_flat else ''.join(rows)}</Values></Table>"
    )


@pytest.fixture
def xml(tmp_path):
    def write(name, *parts, content="Annuitant Mortality"):
        head = f"<ContentType>{content}</ContentType><TableName>{name}</TableName>"
        (file := tmp_path / "t.xml").write_text(f"<XTbML>{head}{''.join(parts)}</XTbML>")
        return file

    return write


@pytest.mark.parametrize(
    "name", ["Demo 2015 P", "Demo Rates", "Table E", "Demo 75% L", "Survivors"]
)
def test_a_name_does_not_change_what_the_values_are(xml, name):
    assert LifeTable.read(xml(name, part(name, Q))).q(65) == Q[65]


def test_a_first_year_by_age_is_a_select_table(xml):
    later = {x: q for x, q in Q.items() if x > 60}
    file = xml("Demo", part("Minimum Select Age: 60", HALF), part("Minimum Ultimate Age", later))
    with pytest.raises(ReadError, match="several"):
        LifeTable.read(file)
    life = LifeTable.read(file, table="select 65")
    assert (life.q(65), life.q(66)) == (Q[65] / 2, Q[66])


@pytest.mark.parametrize("axis", ["Duration", "Duation"])
def test_an_ultimate_table_with_one_duration(xml, axis):
    select = {x: {1: HALF[x], 2: HALF[x + 1]} for x in range(60, 80, 5)}
    file = xml("Demo", part("", select, axis), part("", Q, axis))
    life = LifeTable.read(file, table="select 65")
    assert [life.q(x) for x in (65, 66, 67)] == [Q[65] / 2, Q[66] / 2, Q[67]]


def test_tables_are_told_apart_by_their_own_words(xml, tmp_path):
    parts = {"Demo Rates-Employee-Male": HALF, "Demo Rates-Healthy Annuitant-Male": Q}
    rows = ["Table Name:,Demo Rates", "Content Type:,Annuitant Mortality"]
    for about, values in parts.items():
        rows += ["Table # ,1", f"Table Description:,{about}", "Row\\Column,1"]
        rows += [f"{x},{q}" for x, q in values.items()]
    (export := tmp_path / "t.csv").write_text("\n".join(rows))
    for file in (xml("Demo Rates", *(part(*pair) for pair in parts.items())), export):
        with pytest.raises(ReadError, match='table="Employee" or "Healthy Annuitant"'):
            LifeTable.read(file)
        assert LifeTable.read(file, sex="male", table="healthy annuitant").q(65) == Q[65]


def test_survivors_by_year_are_generations(xml):
    survivors = {0: {1996: 1, 1997: 1}, 1: {1996: 0.9, 1997: 0.95}, 2: {1996: 0.5, 1997: 0.6}}
    assert LifeTable.read(xml("Demo", part("", survivors, "Year")), born=1997).q(0) == 0.05


def test_other_tables_are_refused(xml):
    with pytest.raises(ReadError, match="not a life table"):
        LifeTable.read(xml("Demo", part("", Q), content="Claim Incidence"))
    with pytest.raises(ReadError, match="abridged"):
        LifeTable.read(xml("Demo", part("", {0: 0.1, 1: 0.05}), part("", {5: 0.1, 10: 0.1, 15: 1})))
