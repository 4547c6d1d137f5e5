"""Sections 2.1 and 2.2: the premium drop, the net benefits and the transition burden."""

from .closures import economy
from .title import paper

claims = paper.section("2.1 The premium drop", economy)

claims.formula("F-Wo", "wo/(2 + n)", "W g/(1 + g)", place="2", reconstructed=True)
claims.formula(
    "F-pf1", "pf", "alpha (wy (1 + n)(1 + z)/(1 + r) + wo)/(wy (1 + n) + wo)", place="2.1"
)
claims.formula(
    "F-pf2", "pf", "alpha ((1 + z)/(1 + r) + g)/(1 + g)", place="2.1", reconstructed=True
)
claims.formula("F-pf3", "pf", "alpha (1 - d/(1 + g))", place="2.1", reconstructed=True)
claims.sign("S-pf/m", "pf", "m", "+", place="2.1")
claims.sign("S-pf/n", "pf", "n", "-", place="2.1")

claims.formula("F-slope", "alpha_y/alpha_o", "(1 + r)/(1 + z)", place="2.1")
claims.formula(
    "F-ao",
    "alpha_o",
    "alpha (1 + Q M/Z)/(R/Z + Q M/Z) = alpha (1 - d/(1 + A g))",
    place="2.1",
    reconstructed=True,
)
claims.formula("F-ao/p", "p", "alpha (1 - d/(1 + A g))", place="2.1", reconstructed=True)
claims.holds("S-ladder", "alpha_o < alpha < alpha_y", place="2.1")

claims.formula(
    "F-ratio1", "pf/p", "(Z/R + g)/(1 + g) * (1 + A g)/(Z/R + A g)", place="2.1", reconstructed=True
)
claims.formula(
    "F-ratio2", "pf/p", "(1 - d/(1 + g))/(1 - d/(1 + A g))", place="2.1", reconstructed=True
)
claims.holds("S-drop", "pf/p > 1", place="2.1")
claims.formula(
    "F-dropdef",
    "D",
    "(p - pf)/p",
    place="2.1",
    about="The premium drop, as the text defines it.",
    erratum="The sign is reversed. The tables use pf/p - 1, which is positive.",
    quote="Dit prijsverschil bepaalt de ‘premievrijval’",
)
claims.formula("F-dropdef/repaired", "D", "(pf - p)/p", place="2.1", corrects="F-dropdef")


claims = paper.section("2.2 The loss of current generations, and the CPB burden", economy)

claims.holds(
    "F-zero",
    "Bo + Bt + Bf = 0",
    place="2.2",
    about="The net benefits of all generations add up to zero.",
)
claims.formula(
    "F-Bo", "Bo", "Wo (alpha - pf) = alpha Wo d/(1 + g)", place="2.2", reconstructed=True
)
claims.formula("F-Bt", "Bt", "-alpha Wo d/(1 + g) * (1 - A)", place="2.2", reconstructed=True)
claims.formula("F-By", "By", "-Bo", place="2.2")
claims.formula(
    "F-V",
    "V",
    "(1 + n)/(2 + n) * (alpha - pf) Q wo/(1 + r) = alpha Wo A d/(1 + g)",
    place="2.2",
    reconstructed=True,
)
claims.holds("S-benefits/old", "Bo > 0", place="2.2")
claims.holds("S-benefits/young", "Bt < 0", place="2.2")
claims.holds("S-benefits/future", "Bf < 0", place="2.2")
claims.holds("S-benefits/current", "0 < V < Bo", place="2.2")

claims.uncheckable(
    "F-Tdef",
    "T = Wo (alpha_o - alpha)",
    "The scan may have lost a minus sign before the bracket.",
    place="2.2 and 4.2",
    reconstructed=True,
)
claims.formula(
    "F-Tdef/repaired",
    "T",
    "Wo (alpha - alpha_o)",
    place="2.2",
    about="Only the old lose pension.",
    corrects="F-Tdef",
)
claims.formula("F-T", "T", "alpha Wo d/(1 + A g)", place="2.2", reconstructed=True)
claims.formula("F-Tpv", "T", "W (pf - p)/(1 - A)", place="2.2", reconstructed=True)
claims.formula(
    "F-Tpv/sum",
    "T",
    "sum((pf - p) W A^k, k = 0..inf)",
    place="1.2 and 2.2",
    about="The burden is the present value of all premium drops, now and later.",
)
claims.formula(
    "F-split",
    "V",
    "T - G",
    place="1.2 and table 1",
    about="Current generations lose pension, but they also pay less.",
)
claims.holds("S-TgtV", "T > V", place="1.2")
