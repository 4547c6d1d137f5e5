"""Section 4: a lump sum, without and with indexation."""

from .model import lump_sum
from .title import paper

claims = paper.section("4 A lump sum", lump_sum)

claims.number("A-4.1", "C1", "€ 51 000", place="(4.1)")
claims.number("A-4.2", "C2", "€ 48 000", place="(4.2)")
claims.formula(
    "A-4.3",
    "C3",
    r"C2 \cdot \frac{1}{(1+i)^2} \cdot p(63,65)",
    given="n = 2 and g = 0",
    place="(4.3)",
)
claims.number("A-5.9l/63", "l(63)", "895 671", place="(4.4) and (5.9)")
claims.number("A-5.9l/65", "l(65)", "878 468", place="(4.4) and (5.9)")
claims.number("A-4.4", "C3", "45 250 €", at={"g": 0}, place="(4.4)")
claims.formula(
    "A-4.5", "rho", r"\frac{1}{(1+i)^n} \cdot p(65 - n, 65)", given="g = 0", place="(4.5)"
)
claims.number("A-4.5n", "rho", "94,27%", at={"g": 0}, place="after (4.5)")

claims.formula(
    "A-4.idx", "C3", r"C2 \cdot \frac{(1+g)^2}{(1+i)^2} \cdot p(63, 65)", given="n = 2", place="4.2"
)
claims.formula("A-4.6", "rho", r"\frac{(1+g)^n}{(1+i)^n} \cdot p(65-n, 65)", place="(4.6)")
claims.formula(
    "A-4.7", "rho", r"\frac{1}{\left(\frac{1+i}{1+g}\right)^n} \cdot p(65-n, 65)", place="(4.7)"
)
claims.formula(
    "A-4.real",
    "rho",
    r"\frac{1}{(1+j)^n} \cdot p(65-n, 65)",
    place="after (4.7)",
    about="Indexation works as discounting at a real rate.",
)
claims.number("A-4.8/C3", "C3", "46618 €", place="(4.8)")
claims.number("A-4.8/rho", "rho", "97,12%", place="after (4.8)")

claims.sign_table("lump-sum-signs", "signs.csv", origin="added")
