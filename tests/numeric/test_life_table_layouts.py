"""One made-up population, written in the layouts of statistics offices."""

import math
import zipfile
from functools import cache
from typing import NamedTuple

import pytest
from openpyxl import Workbook

from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import ReadError

LAST = 100
AGES = range(LAST + 1)
YEARS = (2019, 2020)
SEXES = ("male", "female", "both")


class Line(NamedTuple):
    x: int
    m: float
    q: float
    l: float
    d: float
    L: float
    T: float
    e: float


@cache
def cohort(sex="female", year=2020):
    """Gompertz mortality with infant deaths, which differs clearly by sex and by year."""
    level = {"male": 1.5, "female": 1.0, "both": 1.25}[sex] * 0.9 ** (year - 2020)
    q = [1 - math.exp(-level * (2e-5 * 1.1**x + 3e-4 + 4e-3 * (x == 0))) for x in range(150)]
    l = [100_000 * math.prod(1 - rate for rate in q[:x]) for x in range(150)]
    L = [alive * (1 - rate / 2) for alive, rate in zip(l, q, strict=True)]
    return [
        Line(x, l[x] * q[x] / L[x], q[x], l[x], l[x] * q[x], L[x], sum(L[x:]), sum(L[x:]) / l[x])
        for x in AGES
    ]


def lines(*rows):
    return "\n".join(rows) + "\n"


def european(text):
    return text.translate(str.maketrans(".,", ",."))


def open_ended(x, last=f"{LAST}+", unit=""):
    return last if x == LAST else f"{x}{unit}"


def side_by_side(*sexes, year=2020):
    return zip(AGES, *(cohort(sex, year) for sex in sexes), strict=True)


def human_mortality_database():
    return lines(
        "Utopia, Life tables (period 1x1), Females\tLast modified: 03 Jun 2022; Methods: v6 (2017)",
        "",
        "  Year          Age         mx       qx    ax      lx      dx      Lx       Tx     ex",
        *(
            f"  {year}{open_ended(r.x) if r.x == LAST else f'{r.x} ':>13}{r.m:12.5f}"
            f"{1 if r.x == LAST else r.q:9.5f}  0.50{r.l:8.0f}{r.d:8.0f}{r.L:8.0f}{r.T:9.0f}"
            f"{r.e:7.2f}"
            for year in YEARS
            for r in cohort("female", year)
        ),
    )


def statbel():
    names = ["Gemiddelde bevolking (px)", "Sterftekans\n(Qx)", "Aantal overlevenden\n(Lx)", "Ex"]
    return {
        str(year): [
            [f"Sterftetafels {year}, exacte leeftijd"],
            ["", "", "Mannen", "", "", "", "Vrouwen", "", "", "", "Beide geslachten"],
            ["Gemiddelde leeftijd bij overlijden", "Exacte leeftijd (X)", *names * 3],
            *(
                [x + 0.5, open_ended(x), *(v for r in rs for v in (r.d, r.q, 10 * r.l, r.e))]
                for x, *rs in side_by_side(*SEXES, year=year)
            ),
            ["Bron: Statbel"],
        ]
        for year in YEARS
    }


def ons_national():
    names = ["age", "mx", "qx", "lx", "dx", "ex"]

    def cells(r):
        return [r.x, round(r.m, 6), round(r.q, 6), round(r.l, 1), round(r.d, 1), round(r.e, 2)]

    return {"Contents": [["National life tables"], ["2018-2020", "2017-2019"]]} | {
        f"{year - 2}-{year}": [
            [f"National Life Tables, period expectation of life, for the years {year - 2}-{year}"],
            ["This worksheet contains two tables, separated by a blank column."],
            ["Males", *[""] * 6, "Females"],
            [*names, "", *names],
            *([*cells(m), "", *cells(f)] for _, m, f in side_by_side(*SEXES[:2], year=year)),
        ]
        for year in YEARS
    }


def ons_projections():
    return {
        f"{sex}s period qx": [
            [f"Mortality rates (qx) per 100,000, 2018-based principal projection, {sex}s"],
            ["age", *YEARS],
            *([x, *(round(cohort(sex, y)[x].q * 1e5, 2) for y in YEARS)] for x in AGES),
        ]
        for sex in SEXES[:2]
    }


def social_security_stacked():
    return lines(
        "Period life table functions and actuarial functions at 2.3 percent interest",
        "Females",
        ",,,,,,,o",
        "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x)",
        *(
            f"{y},{r.x},{r.q:.6f},{r.l:.0f},{r.d:.0f},{r.L:.0f},{r.T:.0f},{r.e:.2f},"
            f"{r.l / 1.023**r.x:.0f}"
            for y in YEARS
            for r in cohort("female", y)
        ),
    )


def social_security_web_page():
    return lines(
        "Period Life Table, 2020, as used in the 2023 Trustees Report",
        "Exact age\tMale\tFemale",
        "\t".join(["Death probability a", "Number of lives b", "Life expectancy"] * 2),
        *(
            "\t".join([str(x), *(f"{r.q:.6f}\t{r.l:,.0f}\t{r.e:.2f}" for r in rs)])
            for x, *rs in side_by_side(*SEXES[:2])
        ),
        "a Probability of dying within one year.",
    )


def social_security_ages_across():
    return lines(
        "Female death probabilities by year and age",
        ",".join(["Year", *map(str, AGES)]),
        *(",".join([str(y), *(f"{r.q:.6f}" for r in cohort("female", y))]) for y in YEARS),
    )


def vital_statistics():
    rows = [
        ["Table 3. Life table for females: United States, 2020"],
        ["", "Probability of dying between ages x and x + 1", "Number surviving to age x", ""],
        ["Age (years)", "qx", "lx", "Lx"],
        *([open_ended(r.x, "100 and over", f"–{r.x + 1}"), r.q, r.l, r.L] for r in cohort()),
        ["SOURCE: National Vital Statistics System."],
    ]
    return {"Table 3": rows}


def statline_wide():
    return "\ufeff" + lines(
        '"Levensverwachting; geslacht, leeftijd (per jaar en periode van vijf jaren)"',
        '"";"Onderwerp";"Sterftekans";"Sterftekans"',
        '"";"Geslacht";"Mannen";"Vrouwen"',
        '"";"Perioden";"2020";"2020"',
        '"Leeftijd (op 31 december)";"";"getal";"getal"',
        *(
            f'"{open_ended(x, "100 jaar of ouder", " jaar")}";"";'
            + european(f'"{m.q:.5f}";"{f.q:.5f}"')
            for x, m, f in side_by_side(*SEXES[:2])
        ),
        '"Bron: CBS"',
    )


def statline_long():
    names = {"both": "Totaal mannen en vrouwen", "male": "Mannen", "female": "Vrouwen"}
    return lines(
        "Geslacht;Leeftijd (op 31 december);Perioden;Sterftekans (getal);"
        "Levenden (tafelbevolking) (aantal);Overledenen (tafelbevolking) (aantal);"
        "Levensverwachting (jaar)",
        *(
            f"{name};{r.x} jaar;{y};" + european(f"{r.q:.5f};{r.l:.0f};{r.d:.0f};{r.e:.2f}")
            for sex, name in names.items()
            for x in AGES
            for y in YEARS
            for r in [cohort(sex, y)[x]]
        ),
    )


def actuarial_projection():
    return {
        f"qx {name} 2018": [
            ["", *YEARS],
            *([x, *(cohort(sex, y)[x].q for y in YEARS)] for x in AGES),
        ]
        for sex, name in [("male", "mannen"), ("female", "vrouwen")]
    }


def genesis():
    names = (
        "Sterbewahrscheinlichkeit [q(x)];Überlebenswahrscheinlichkeit [p(x)];Überlebende [l(x)];"
        "Gestorbene [d(x)];Von den Überlebenden im Alter x durchlebte Jahre [L(x)];"
        "Von den Überlebenden insgesamt noch zu durchlebende Jahre [T(x)];"
        "Durchschnittliche Lebenserwartung [e(x)]"
    )

    def cells(r):
        return european(
            f"{r.q:.8f};{1 - r.q:.8f};{r.l:.0f};{r.d:.0f};{r.L:.0f};{r.T:.0f};{r.e:.2f}"
        )

    return lines(
        "Tabelle: 12621-0001",
        "Sterbetafel (Periodensterbetafel): Deutschland, Jahre,;;",
        "Geschlecht, Vollendetes Alter;;",
        "Deutschland;;",
        "2018/20;;",
        ";männlich;;;;;;;weiblich;;;;;;",
        f"Vollendetes Alter;{names};{names}",
        *(
            f"{x} Jahr{'e' * (x != 1)};{cells(m)};{cells(f)}"
            for x, m, f in side_by_side(*SEXES[:2])
        ),
        "__________",
        "© Statistisches Bundesamt (Destatis), 2021",
    ).encode("cp1252")


def destatis_workbook():
    return {
        f"Deutschland {name}": [
            ["Sterbetafel 2018/2020"],
            [name.capitalize()],
            ["Vollendetes", "Sterbe-", "Überlebens-", "Überlebende", "Von den Überlebenden"],
            ["Alter", "wahrscheinlichkeit", "", "im Alter x", "durchlebte"],
            ["in Jahren", "vom Alter x bis x+1", "", "", "Jahre"],
            ["x", "qx", "px", "lx", "Lx"],
            *([r.x, r.q, 1 - r.q, r.l, r.L] for r in cohort(sex)),
        ]
        for sex, name in [("male", "männlich"), ("female", "weiblich")]
    }


def insee_triennial():
    names = ["Survivants S(x) à l'âge x", "Quotient de mortalité Q(x, x+1) pour 100 000 survivants"]
    return {
        f"{year - 2}-{year}": [
            [f"TABLEAU 68 - TABLE DE MORTALITÉ DES ANNÉES {year - 2} - {year}"],
            ["Âge x", "Sexe masculin", "", "", "Sexe féminin", "", "", "Les deux sexes"],
            ["", *[*names, "Espérance de vie E(x) à l'âge x"] * 3],
            *(
                [x, *(v for r in rs for v in (round(r.l), round(r.q * 1e5), round(r.e, 2)))]
                for x, *rs in side_by_side(*SEXES, year=year)
            ),
            ["Champ : France métropolitaine"],
        ]
        for year in YEARS
    }


def insee_ages_across():
    return {
        name: [
            [f"Quotients de mortalité pour 100 000 survivants à l'âge indiqué - {name}"],
            ["Année", "Âge atteint dans l'année"],
            ["", *(f"{x} an{'s' * (x > 1)}" for x in AGES)],
            *([f"{y} (p)", *(round(r.q * 1e5) for r in cohort(sex, y))] for y in YEARS),
        ]
        for sex, name in [("male", "Hommes"), ("female", "Femmes")]
    }


def eurostat_rows():
    """Sorted by code as text, so that Y10 follows Y1 and the first year of life comes last."""
    measures = {
        "DEATHRATE": "{0.m:.5f}",
        "LIFEXP": "{0.e:.1f}",
        "PROBDEATH": "{0.q:.5f}",
        "PROBSURV": "{1:.5f}",
        "PYLIVED": "{0.L:.0f}",
        "SURVIVORS": "{0.l:.0f}",
        "TOTPYLIVED": "{0.T:.0f}",
    }
    codes = {x: {0: "Y_LT1", LAST: "Y_GE100"}.get(x, f"Y{x}") for x in AGES}
    for measure, template in measures.items():
        for sex, letter in [("female", "F"), ("male", "M")]:
            for x in sorted(AGES, key=codes.get):
                by_year = {year: cohort(sex, year)[x] for year in YEARS}
                values = {year: template.format(r, 1 - r.q) for year, r in by_year.items()}
                yield f"A,{measure},{letter},{codes[x]},BE", values


def eurostat_tsv():
    return lines(
        "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2018 \t2019 \t2020 ",
        *(f"{key}\t: \t{values[2019]} \t{values[2020]} ep" for key, values in eurostat_rows()),
    )


def eurostat_csv():
    return lines(
        "DATAFLOW,LAST UPDATE,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        *(
            f"ESTAT:DEMO_MLIFETABLE(1.0),14/03/2019 23:00:00,{key},{year},{value},"
            for key, values in eurostat_rows()
            for year, value in values.items()
        ),
    )


def statistics_canada():
    elements = {
        "Number of survivors at age x (lx)": lambda r: f"{r.l:.0f}",
        "Death probability between age x and x+1 (qx)": lambda r: f"{r.q:.5f}",
        "Margin of error of the death probability (m.e.(qx))": lambda r: f"{r.q / 30:.5f}",
        "Number of life years lived between age x and x+1 (Lx)": lambda r: f"{r.L:.0f}",
        "Life expectancy (in years) at age x (ex)": lambda r: f"{r.e:.2f}",
    }
    return lines(
        "REF_DATE,GEO,Age group,Sex,Element,UOM_ID,VECTOR,COORDINATE,VALUE,DECIMALS",
        *(
            f"2018/2020,Canada,{x} years,{sex.capitalize()}s,{element},223,v{x}{j}{k},"
            f"1.{x + 1}.{j}.{k},{value(cohort(sex)[x])},{k}"
            for x in AGES
            for j, sex in enumerate(SEXES[:2])
            for k, (element, value) in enumerate(elements.items())
        ),
    )


def australian_bureau():
    rows = [
        ["Table 1.9 Life tables, Australia, 2018-2020"],
        ["", *["Males"] * 4, *["Females"] * 4],
        ["Age", *["lx", "qx", "Lx", "ex"] * 2],
        ["", *["no.", "rate", "no.", "years"] * 2],
        *(
            [x, *(v for r in rs for v in (round(r.l), round(r.q, 5), round(r.L), round(r.e, 1)))]
            for x, *rs in side_by_side(*SEXES[:2])
        ),
    ]
    return {"Table_1.9": rows}


def istat():
    return lines(
        '"Tavole di mortalità della popolazione residente - Femmine - Anno 2020"',
        "Età,Sopravviventi,Decessi,Probabilità di morte (per mille),Anni vissuti,"
        "Probabilità prospettive di sopravvivenza,Speranza di vita",
        *(
            f"{r.x},{r.l:.0f},{r.d:.0f},{1000 * r.q:.5f},{r.L:.0f},{1 - r.m:.7f},{r.e:.3f}"
            for r in cohort()
        ),
    )


def spanish_institute():
    return lines(
        "Sexo;Edad;Funciones;Periodo;Total",
        *(
            f"{name};{x} años;{function};{y};" + european(f"{value:,.6f}")
            for sex, name in [("male", "Hombres"), ("female", "Mujeres")]
            for x in AGES
            for y in YEARS
            for r in [cohort(sex, y)[x]]
            for function, value in [
                ("Tasa de mortalidad", 1000 * r.m),
                ("Riesgo de muerte", 1000 * r.q),
                ("Supervivientes", r.l),
                ("Población estacionaria", r.L),
                ("Tiempo por vivir", r.T),
                ("Esperanza de vida", r.e),
            ]
        ),
    )


def united_nations():
    return lines(
        "LocID,Location,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,Lx,ex",
        *(
            f"56,Belgium,{y},{y}.5,{k},{sex.capitalize()},{open_ended(r.x)},{r.x},"
            f"{-1 if r.x == LAST else 1},{r.m:.8f},{r.q:.8f},{1 - r.q:.8f},{r.l:.3f},{r.L:.3f},"
            f"{r.e:.4f}"
            for y in YEARS
            for k, sex in enumerate(SEXES[:2], 1)
            for r in cohort(sex, y)
        ),
    )


def x_for_men_and_y_for_women():
    return lines(
        "Alter;qx;qy",
        *(european(f"{x};{m.q:.6f};{f.q:.6f}") for x, m, f in side_by_side(*SEXES[:2])),
    )


def sex_in_the_names():
    return lines(
        '"","x","male_qx","female_qx"',
        *(f'"{x + 1}",{x},{m.q:.6g},{f.q:.6g}' for x, m, f in side_by_side(*SEXES[:2])),
    )


def tables_below_each_other():
    return lines(
        *(
            line
            for sex in SEXES[:2]
            for year in YEARS
            for line in [
                f"{sex.capitalize()}s {year}",
                "age,lx",
                *(f"{r.x},{r.l:.2f}" for r in cohort(sex, year)),
                "",
            ]
        )
    )


def society_of_actuaries_csv():
    return lines(
        "Table Name:,2020 Basic Table – Female ANB",
        "Table # ,1",
        "Scaling Factor:,0",
        '"Row, Column (if applicable)->MinScaleValue:",0',
        "",
        "Row\\Column,1",
        *(f"{r.x},{r.q:.5f}" for r in cohort()),
    ).encode("cp1252")


def xtbml():
    values = "".join(f'<Y t="{r.x}">{r.q:.6f}</Y>' for r in cohort())
    return (
        '\ufeff<?xml version="1.0" encoding="utf-8"?><XTbML><ContentClassification><TableName>'
        "Utopia 2020, Female</TableName></ContentClassification><Table><MetaData><ScalingFactor>0"
        f'</ScalingFactor><AxisDef id="Age"/></MetaData><Values><Axis>{values}</Axis></Values>'
        "</Table></XTbML>"
    )


def saved(content, folder):
    path = folder / "table"
    if isinstance(content, dict):
        workbook = Workbook(write_only=True)
        for name, rows in content.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append([None if cell == "" else cell for cell in row])
        workbook.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_is_cohort(table, sex="female", year=2020):
    expected = cohort(sex, year)
    assert table.ages.start == 0
    for age in (0, 1, 10, 65, 90):
        assert table.q(age) == pytest.approx(expected[age].q, rel=3e-4, abs=1.1e-5)
    assert table.survival(0, 95) == pytest.approx(expected[95].l / 100_000, rel=3e-4)


WOMEN_ONLY = [
    human_mortality_database,
    social_security_stacked,
    social_security_ages_across,
    vital_statistics,
    istat,
    society_of_actuaries_csv,
    xtbml,
]
BOTH_SEXES = [
    statbel,
    ons_national,
    ons_projections,
    social_security_web_page,
    statline_wide,
    statline_long,
    actuarial_projection,
    genesis,
    destatis_workbook,
    insee_triennial,
    insee_ages_across,
    eurostat_tsv,
    eurostat_csv,
    statistics_canada,
    australian_bureau,
    spanish_institute,
    united_nations,
    x_for_men_and_y_for_women,
    sex_in_the_names,
    tables_below_each_other,
]


@pytest.mark.parametrize("layout", WOMEN_ONLY)
def test_a_table_for_one_sex(layout, tmp_path):
    path = saved(layout(), tmp_path)
    assert_is_cohort(LifeTable.read(path, year=2020))
    with pytest.raises(ReadError, match='It has sex="female"'):
        LifeTable.read(path, sex="male", year=2020)


@pytest.mark.parametrize("layout", BOTH_SEXES)
def test_a_table_for_each_sex(layout, tmp_path):
    path = saved(layout(), tmp_path)
    for sex in ("male", "female"):
        assert_is_cohort(LifeTable.read(path, sex=sex, year=2020), sex)
    with pytest.raises(ReadError, match=r'several life tables.\nChoose with sex=.*"female"'):
        LifeTable.read(path)


@pytest.mark.parametrize(
    "layout",
    [
        human_mortality_database,
        statbel,
        ons_projections,
        social_security_ages_across,
        statline_long,
        actuarial_projection,
        insee_ages_across,
        eurostat_tsv,
        eurostat_csv,
        tables_below_each_other,
    ],
)
def test_a_table_for_each_year(layout, tmp_path):
    path = saved(layout(), tmp_path)
    assert_is_cohort(LifeTable.read(path, sex="female", year=2019), year=2019)
    with pytest.raises(ReadError, match="It has year=2019 or 2020"):
        LifeTable.read(path, sex="female", year=2018)


@pytest.mark.parametrize("layout", [statbel, statline_long, insee_triennial])
def test_both_sexes_together(layout, tmp_path):
    assert_is_cohort(LifeTable.read(saved(layout(), tmp_path), sex="both", year=2020), "both")


def test_a_year_in_two_periods_asks_for_the_period(tmp_path):
    path = saved(ons_national(), tmp_path)
    with pytest.raises(ReadError, match='year="2017-2019" or "2018-2020"'):
        LifeTable.read(path, sex="male", year=2019)
    assert_is_cohort(LifeTable.read(path, sex="male", year="2017-2019"), "male", 2019)


def test_the_last_life_expectancy_closes_an_open_table(tmp_path):
    table = LifeTable.read(saved(ons_national(), tmp_path), sex="female", year="2018-2020")
    assert table.life_expectancy(100) == pytest.approx(cohort()[100].e, abs=0.006)
    assert table.life_expectancy(65) == pytest.approx(cohort()[65].e, abs=0.001)
    assert "matches the last life expectancy" in table.closure


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("age,qx", "{x},{q:.6f}"),
        ("AGE , LX ", " {x} , {l:.2f}"),
        ("", "{x},{q:.6f}"),
        ("", "{x},{l:.2f}"),
        ("", "{x} {q:.6e}"),
        ("", "{x}\t{share:.8f}"),
        ("x  l(x)", "{x:<5}{l:,.2f}"),
        ("age,p_x", "{x},{p:.6f}"),
        ("age,S(x)", "{x},{share:.8f}"),
        ("age,survival", "{x},{share:.8f}"),
        ("age,survival probability", "{x},{share:.8f}"),
        ("age,survival probability", "{x},{p:.8f}"),
        ("age,1000 qx", "{x},{mille:.3f}"),
        ("age,q", "{x},{q:.4%}"),
        ("age,value", "{x}.0,{q:.6f}"),
        ("x,qx", "{n},{x},{q:.6f}"),
        ("age from,age to,qx", "{x},{n},{q:.6f}"),
        ("", "{n},{x},{q:.6f}"),
        ("qx,age", "{q:.6f},{x}"),
        (",age,qx", "{x},{x},{q:.6f}"),
        ("age,Lx", "{x},{l:.2f}"),
        ("| Age | $q_x$ |\n|--|--|", "| {x} | {q:.6f} |"),
        (r"$x$ & $\ell_x$ \\", r"{x} & {l:.2f} \\"),
    ],
)
def test_two_plain_columns(header, row, tmp_path):
    rows = (
        row.format(x=r.x, n=r.x + 1, q=r.q, l=r.l, p=1 - r.q, share=r.l / 1e5, mille=1000 * r.q)
        for r in cohort()
    )
    assert_is_cohort(LifeTable.read(saved(lines(header, *rows), tmp_path)))


@pytest.mark.parametrize("row", ["{0.x};{0.q:.6f}", "{0.x} {0.q:.6f}", "{0.x};{1:,.0f}"])
def test_decimal_commas_and_points_for_thousands(row, tmp_path):
    rows = (european(row.format(r, 10 * r.l)) for r in cohort())
    assert_is_cohort(LifeTable.read(saved(lines(*rows), tmp_path)))


def test_ages_that_continue_in_a_second_panel(tmp_path):
    half = zip(cohort()[:50], cohort()[50:100], strict=True)
    rows = (f"{a.x},{a.q:.6f},{b.x},{b.q:.6f}" for a, b in half)
    assert_is_cohort(LifeTable.read(saved(lines("age,qx,age,qx", *rows), tmp_path)))


def test_ages_from_old_to_young(tmp_path):
    rows = (f"{r.x},{r.l:.2f}" for r in reversed(cohort()))
    assert_is_cohort(LifeTable.read(saved(lines("age,lx", *rows), tmp_path)))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("age,mx", "m"),
        ("age,death rate", "m"),
        ("Utopia, Death rates (period 1x1)\nAge,Female", "m"),
        ("age,ex", "e"),
        ("age,Tx", "T"),
        ("age,dx", "d"),
        ("age,Lx", "L"),
        ("age,population", "L"),
    ],
)
def test_other_columns_are_not_taken_for_a_life_table(header, value, tmp_path):
    rows = (f"{r.x},{getattr(r, value):.5f}" for r in cohort())
    with pytest.raises(ReadError, match=r"no column of single ages|years lived"):
        LifeTable.read(saved(lines(header, *rows), tmp_path))


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("age,qx*100", 100),
        ("age,100 qx", 100),
        ("age,qx × 1000", 1000),
        ("age,10^3 qx", 1000),
        ("age,10³qx", 1000),
        ("age,qx (x 10^-3)", 1000),
        ("Probabilities per mille\nage,qx", 1000),
        ("Unit: per 1000\nage,qx", 1000),
        ("age,qx per ten thousand", 10_000),
        ("age,qx per hundred thousand", 100_000),
        ("age,qx per million", 1_000_000),
        ("age,qx per 1 000 000", 1_000_000),
        ("age,qx per 1000 2020", 1000),
        ("Insured lives: 95% of the market\nage,qx", 1),
        ("Probabilities of death, and annuities at 4%\nage,qx", 1),
        ("age,qx (80% of the standard table)", 1),
        ("age,qx 2020 %", 100),
        ("age,2018-20 qx", 1),
    ],
)
def test_a_scale_is_read_where_the_values_do_not_betray_it(heading, scale, tmp_path):
    (file := tmp_path / "young.csv").write_text(f"{heading}\n20,0.5\n21,0.6\n22,0.7\n", "utf-8")
    assert LifeTable.read(file).q(21) == pytest.approx(0.6 / scale)


@pytest.mark.parametrize("header", ["mu", "μ", "5qx", "₁₀qₓ", "10px"])
def test_a_force_or_a_longer_span_is_no_yearly_probability(header, tmp_path):
    (file := tmp_path / "other.csv").write_text(f"age,{header}\n60,0.1\n61,0.2\n62,0.3\n", "utf-8")
    with pytest.raises(ReadError, match="no column"):
        LifeTable.read(file)


def spaced(number):
    return f"{round(number):,}".replace(",", " ")


def web_page(rows):
    cells = "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows)
    head = (
        "<tr><th rowspan=2>Age<th colspan=2>Men<th colspan=2>Women<tr>"
        + "<th>q<sub>x</sub><th>lx" * 2
    )
    return f"<html><script>a = '<td>'</script><h1>Life table</h1><table>{head}{cells}</table>"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("# age qx lx", lambda r: f"{r.x:.18e} {round(r.q, 6):.18e} {round(r.l):.18e}"),
        ("# age,qx", lambda r: f"{r.x:.18e},{r.q:.18e}"),
        ('"age" "death probability"', lambda r: f'"{r.x + 1}" {r.x} {r.q:.6g}'),
        ("    age       qx     lx", lambda r: f"{r.x + 1:<3} {r.x:3} {r.q:.6f} {r.l:6.0f}"),
        ("age,qx,lx", lambda r: f"{r.x},{r.q:.6f},{round(r.l)}.0"),
        ("  Age Number alive\n----- ------------", lambda r: f"{r.x:5} {r.l:12.2f}"),
        ("Age lx", lambda r: f"{r.x} {spaced(10 * r.l)}"),
        ("Age Number alive", lambda r: f"{r.x} {spaced(10 * r.l)}"),
        ("x lx dx qx", lambda r: f"{r.x} {spaced(r.l)} {spaced(r.d)} {r.q:.6f}"),
        ("age;qx", lambda r: f"{r.x or '0 a)'};{r.q:.6f}"),
        ("age;qx", lambda r: f"{r.x or '0¹'};{r.q:.6f}"),
    ],
)
def test_tables_from_programs_and_from_print(header, row, tmp_path):
    assert_is_cohort(LifeTable.read(saved(lines(header, *map(row, cohort())), tmp_path)))


def test_a_web_page(tmp_path):
    rows = (
        [x or "0<sup>1</sup>", *(v for r in rs for v in (f"{r.q:.6f}", f"{r.l:,.0f}"))]
        for x, *rs in side_by_side(*SEXES[:2])
    )
    path = saved(web_page(rows), tmp_path)
    for sex in SEXES[:2]:
        assert_is_cohort(LifeTable.read(path, sex=sex), sex)


def test_a_zipped_download_with_flags_units_and_a_total(tmp_path):
    names = "Sterbewahrscheinlichkeit [q(x)];;Überlebende [l(x)];;Insgesamt noch zu leben [T(x)];"
    text = lines(
        ";männlich;;;;;;weiblich;;;;;",
        f";{names};{names}",
        ";Ziffer;Ziffer;Anzahl;Anzahl;Jahre;Jahre" * 2,
        "2022/24;;;;;;;;;;;;",
        *(
            european(f"{x} Jahre" + "".join(f";{r.q:.8f};e;{r.l:.0f};e;{r.T:.0f};e" for r in rs))
            for x, *rs in side_by_side(*SEXES[:2])
        ),
    )
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("12621-0001_de.csv", text)
    table = LifeTable.read(tmp_path / "download.zip", sex="female")
    assert table.q(65) == round(cohort()[65].q, 8)
    assert "[q(x)]' as probabilities of death" in table.source
    assert "(female, 2022-2024, ages 0 to 100)" in table.source


@pytest.mark.parametrize(
    ("header", "value", "message"),
    [
        ("qx", lambda r: 1 - r.q, "die each year at working age"),
        ("qx per 1000", lambda r: r.q, "only 0.0.*above the age of 85"),
        ("qx", lambda r: 0.2 / (1 + r.x), "old die less often|above the age"),
    ],
)
def test_an_implausible_reading_is_refused(header, value, message, tmp_path):
    rows = (f"{r.x},{value(r):.6f}" for r in cohort())
    with pytest.raises(ReadError, match=message):
        LifeTable.read(saved(lines(f"age,{header}", *rows), tmp_path))


@pytest.mark.parametrize("label", ["birth", "O", "", "0 x"])
def test_a_first_row_is_never_dropped(label, tmp_path):
    rows = (f"{r.x or label};{r.q:.6f}" for r in cohort())
    with pytest.raises(ReadError, match=r"row 2: .* is not an age"):
        LifeTable.read(saved(lines("age;qx", *rows), tmp_path))
