import pytest
from openpyxl import Workbook

import nareken as nk

RATES = {1: -0.00421, 2: -0.00391, 5: -0.00229, 10: 0.00113, 30: 0.01501}


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (file := tmp_path / "curve.csv").write_text(text.replace(" // ", "\n"), encoding="utf-8")
        return nk.Curve.read(file, **options)

    return from_text


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("maturity,rate", "{t},{z}"),
        ("", "{t} {z}"),
        ("looptijd;rente", "{t};{z:.3%}"),
        ("Zero curve, in percent // Term,Rate", "{t},{percent:.3f}"),
        ("tenor,zero rate (bp)", "{t}Y,{bp:.1f}"),
        ("maturity (months),spot", "{months},{z}"),
        ("rate,maturity", "{z},{t}"),
        (",t,spot,forward,discount factor", "{n},{t},{z},0.03,0.9"),
        ('"Looptijd in jaren";"Periode";"waarde"', '"{t} jaar";"2019-12-31";"{percent:.3f}"'),
    ],
)
def test_layouts_and_units(read, header, row):
    rows = [
        row.format(n=n, t=t, months=12 * t, z=z, percent=100 * z, bp=1e4 * z)
        for n, (t, z) in enumerate(RATES.items())
    ]
    text = " // ".join([header, *rows])
    curve = read(text.replace(".", ",") if ";" in header else text)
    assert {t: curve.rate(t) for t in curve.maturities} == RATES


def test_eiopas_workbook(tmp_path):
    book = Workbook()
    for name, shift in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", 0.0007)):
        sheet = book.create_sheet(name)
        top = [["Main menu", "Euro", "Turkey"], [None, "EUR_SWP", "TR_SWP"], ["UFR", 3.9, 5.5]]
        for row in (*top, ["CRA", 10, 10], *([t, z + shift, 0.4] for t, z in RATES.items())):
            sheet.append([None, *row])
    book.save(file := tmp_path / "eiopa.xlsx")
    assert nk.Curve.read(file, table="RFR_spot_no_VA / Euro").rate(10) == 0.00113
    assert nk.Curve.read(file, table="rfr_spot_no_va / turkey").rate(10) == 0.4
    with pytest.raises(nk.NarekenError, match=r'2 curves.\n.*"Euro / RFR_spot_no_VA" or'):
        nk.Curve.read(file, table="Euro")


@pytest.mark.parametrize(
    "text",
    [
        "Looptijd;Periode;waarde // 1;2024-11-30;2,1 // 1;2024-12-31;2,3 // "
        "2;2024-11-30;2,2 // 2;2024-12-31;2,4",
        "Looptijd;2024-11-30;2024-12-31 // 1;2,1;2,3 // 2;2,2;2,4",
        "Datum;1 jaar;2 jaar // 2024-11-30;2,1;2,2 // 2024-12-31;2,3;2,4",
    ],
)
def test_a_curve_for_each_date(read, text, capsys):
    for date in ("2024-12-31", "2024-12"):
        assert read(text, table=date).rate(2) == 0.024
    assert "read as percentages" in capsys.readouterr().err
    with pytest.raises(nk.NarekenError, match='table="2024-11-30" or "2024-12-31"'):
        read(text)


def test_gaps_and_ends(read):
    text = "maturity,rate // 1,0.01 // 2, // 5,0.03"
    linear, forward = read(text), read(text, interpolation="constant forward")
    assert [linear.rate(t) for t in (0, 0.5, 2, 4.5, 80)] == [0.01, 0.01, 0.015, 0.0275, 0.03]
    assert linear.discount(2) == pytest.approx(1 / 1.015**2, rel=1e-15)
    assert forward.discount(3) == pytest.approx((1.01 * 1.03**5) ** -0.5, rel=1e-14)
    assert "the zero rate is linear" in repr(linear) and "as fractions" in linear.source


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,rate // 1,0.3 // 2,0.5", "percentages or fractions"),
        ("maturity,value // 1,1.004 // 2,0.98", "percentages or fractions"),
        ("maturity,rate // 1,150 // 2,180", "percentages or fractions"),
        ("maturity,rate (fraction) // 1,1.5 // 2,2", "a rate of 200%"),
        ("maturity,rate // 1,1% // 2,0.02", "row 3: some rates have a %"),
        ("maturity,rate // 1,0.01 // 1,0.02", "row 3: maturity 1 occurs a second time"),
        ("maturity,rate // 1,0.01 // 2,0.0x2 // 3,0.03", "row 3: '0.0x2' is not a rate"),
        ("maturity,rate // 1,#REF! // 2,0.02 // 3,0.03", "row 2: '#REF!' is not a rate"),
        ("maturity,rate // 1 a),0.01 // 2,0.02 // 3,0.03", r"row 2: '1 a\)' is not a maturity"),
        ("maturity,rate // 1,0.01 // 2,0.02 // 3O,0.03", "row 4: '3O' is not a maturity"),
        ("maturity,forward rate // 1,0.01 // 2,0.02", "no column of maturities with zero rates"),
        ("age,qx // 60,0.01 // 61,0.02", "no column of maturities"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(nk.NarekenError, match=message):
        read(text)


def test_the_unit_can_be_stated(read):
    assert read("maturity,rate // 1,0.3 // 2,0.5", unit="%").rate(2) == 0.005
    with pytest.raises(nk.NarekenError, match="Give 2% as"):
        nk.Curve.from_rates({1: 2, 2: 2.5})


def test_a_curve_is_no_life_table(tmp_path):
    (file := tmp_path / "rts.csv").write_text("looptijd;rente\n0;0,020\n1;0,021\n2;0,022\n")
    with pytest.raises(nk.NarekenError, match="no column of single ages"):
        nk.LifeTable.read(file)
