"""Sections 5.1 and 5.2: a life annuity, without and with indexation."""

from .model import annuity, e, g, i, n, now, p, rho
from .title import paper

claims = paper.section("5.1 and 5.2 A life annuity", annuity)

claims.number("A-5.1", "R1", "7 650 €", place="(5.1)")
claims.formula(
    "A-5.3",
    "a(65)",
    r"\sum_{x=65}^{110} p(65, x) \cdot \frac{1}{(1+i)^{x-65}}",
    given="g = 0 and omega = 110",
    place="(5.3)",
    origin="definition",
)
claims.number("A-5.4", "R2", "7 200 €", place="(5.4)")
claims.formula(
    "A-5.6",
    "R3 a(63)",
    r"R2 \cdot a(65) \cdot \frac{1}{(1+i)^2} \cdot p(63,65)",
    given="n = 2 and g = 0",
    place="(5.5) to (5.7)",
    about="The capital at 63 is the discounted capital at 65.",
)
claims.formula(
    "A-5.8",
    "R3",
    r"R2 \cdot \frac{a(65)}{a(63)} \cdot \frac{1}{(1+i)^2} \cdot p(63,65)",
    given="n = 2 and g = 0",
    place="(5.8)",
)
claims.number("A-5.9a/65", "a(65)", "16,161255", at={g: 0}, place="(5.9)")
claims.number("A-5.9a/63", "a(63)", "17,2068241", at={g: 0}, place="(5.9)")
claims.formula(
    "A-5.9rec",
    "a(63)",
    r"1 + \frac{p(63, 64)}{1+i} + \frac{p(63, 65)}{(1+i)^2} \cdot a(65)",
    given="g = 0",
    place="implied by (5.9)",
    origin="added",
)
claims.number("A-5.9/R3", "R3", "6 375 €", at={g: 0}, place="(5.9)")
claims.number("A-5.9/rho", "rho", "88,54%", at={g: 0}, place="after (5.9)")
claims.formula(
    "A-5.10",
    "rho",
    r"\frac{a(65)}{a(65-n)} \cdot \frac{1}{(1+i)^n} \cdot p(65-n, 65)",
    given="g = 0",
    place="(5.10)",
)

claims.formula(
    "A-5.11a",
    "rho/p(65 - n, 65)",
    "rho_1 rho_2",
    place="(5.11)",
    about="Apart from survival to 65, the correction is the product of the first two effects.",
)
claims.formula(
    "A-5.11b",
    "rho_3",
    "p(63,65)",
    place="(5.11) and (5.12)",
    quote="omdat de rente wordt uitbetaald zelfs bij overlijden voor 65 jaar",
    erratum="The ages of the example stand in a formula for any n.",
)
claims.formula("A-5.11b/repaired", "rho_3", "p(65 - n, 65)", place="(5.11)", corrects="A-5.11b")
claims.formula("A-5.11b/example", "rho_3", "p(63,65)", given="n = 2", place="(5.11)")
claims.number("A-5.12/rho_1", "rho_1", "0,9392", at={g: 0}, place="(5.12)")
claims.number("A-5.12/rho_2", "rho_2", "0,96117", at={g: 0}, place="(5.12)")
claims.number("A-5.12/rho_3", "rho_3", "0,98079", at={g: 0}, place="(5.12)")

claims.formula(
    "A-5.13",
    "rho",
    r"\frac{a(65)}{a(65-n)} \cdot \frac{(1+g)^n}{(1+i)^n} \cdot p(65-n, 65)",
    place="(5.13)",
)
claims.formula(
    "A-5.13/a",
    "a(65)",
    r"\sum_{x=65}^{110} p(65, x) \cdot \frac{(1+g)^{x-65}}{(1+i)^{x-65}}",
    given="omega = 110",
    place="(5.13)",
    origin="definition",
)
ROUNDED = (
    "The last three digits fit a real rate that is rounded to 0,4926%. No euro amount changes."
)
QUOTE = "Uitgaande zoals in punt 4.2 van een loonstijging met 1,5% en een actualisatiepercentage"
REAL_RATE = {i: "0,4926%", g: 0}
claims.number("A-5.14a/65", "a(65)", "18,8999639", place="(5.14)", erratum=ROUNDED, quote=QUOTE)
claims.number("A-5.14a/63", "a(63)", "20,3417257", place="(5.14)", erratum=ROUNDED, quote=QUOTE)
claims.number(
    "A-5.14a/65/repaired",
    "a(65)",
    "18,8999639",
    at=REAL_RATE,
    place="(5.14)",
    corrects="A-5.14a/65",
)
claims.number(
    "A-5.14a/63/repaired",
    "a(63)",
    "20,3417257",
    at=REAL_RATE,
    place="(5.14)",
    corrects="A-5.14a/63",
)
claims.formula(
    "A-5.14rec",
    "a(63)",
    r"1 + \frac{1+g}{1+i} \cdot p(63, 64) + \frac{(1+g)^2}{(1+i)^2} \cdot p(63, 65) \cdot a(65)",
    place="implied by (5.14)",
    origin="added",
)
claims.number("A-5.14/R3", "R3", "6497 €", place="(5.14)")
claims.number("A-5.14/rho", "rho", "90,24%", place="after (5.14)")

claims.sign_table("annuity-signs", "signs.csv", origin="added")

COEFFICIENTS = {
    "flat": annuity.at(rho, {g: 0}),  # (5.10)
    "indexed": rho,  # (5.13)
    "level": annuity.at(rho, {g: i}),  # (5.13) at g = i
    "shortcut": e(65) / e(now) * p(now, 65),  # (5.15)
    "proposed": e(65) / e(now),  # (5.18)
}
claims.tabulate(
    "by-years-early",
    "The correction: flat is (5.10), indexed (5.13), level (5.13) at g = i, shortcut (5.15) and "
    "proposed (5.18)",
    COEFFICIENTS,
    n,
    range(1, 11),
)
claims.figure(
    "correction",
    "The correction by years early",
    {name: COEFFICIENTS[name] for name in ("flat", "indexed", "proposed")},
    n,
    (1, 10),
    unit="%",
)
