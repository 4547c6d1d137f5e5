"""Section 3: tables 4 and 5, with table 1 and the box of section 1.2, which share their inputs."""

from .closures import annual
from .title import paper

claims = paper.section(
    "3 The numbers",
    annual,
    about="The paper does not say how its annual inputs enter the model. Table 4 fits when each "
    "rate is compounded over 23 years, the wage bill is 23 times the annual one, and the premium "
    "of 10% is the one before the reform. Amounts are in billions.",
)

claims.number("N-drop", "D", "6,5%", place="tables 4 and 5")
claims.number("N-levels/T", "T", "105", nearest=5, place="tables 1 and 4")
claims.number("N-levels/V", "V", "55", nearest=5, place="tables 1 and 4")
claims.number("N-levels/Bo", "Bo", "85", nearest=5, place="tables 1 and 4")
claims.number("N-levels/Bt", "Bt", "-30", nearest=5, place="tables 1 and 4")
claims.number("N-levels/G", "G", "50", nearest=5, place="table 1")

# The box turns the loss into a yearly amount.
claims.number("N-box/rate", "r - q", "2%", place="box in 1.2")
claims.number(
    "N-box/base",
    "V",
    "50",
    nearest=5,
    place="box in 1.2",
    about="The loss of which the box takes 2%.",
    erratum="The box itself puts this loss at 55. The yearly amount still rounds to 1.",
    quote="Annuiteit 2% (rendement minus groei) van 50 mld, voor belastingen",
)
claims.number("N-box/yearly", "(r - q) V", "1", place="box in 1.2")
claims.number("N-box/net", "(r - q) V/2", "0,5", place="box in 1.2", reconstructed=True)
claims.uncheckable(
    "N-box/heading",
    "From 100 billion to 2 billion",
    "The box arrives at 1 billion, and does not say what the 2 is. It may be 2% of the CPB burden.",
    place="box in 1.2",
)

# Table 5 adds one point to an annual rate. Each change is the difference of two rounded levels.
r_up, z_up, m_up, n_up, q_up = {"r": "4%"}, {"z": "1,5%"}, {"m": "1,5%"}, {"n": "1%"}, {"q": "2%"}

QUOTE = "Op basis van deze parameters vinden we de volgende effecten"
claims.number("N-t5-T0", "T", "106", place="table 5")
claims.number(
    "N-t5-V0",
    "V",
    "50",
    place="table 5",
    erratum="Tables 1 and 4 round the base to 55.",
    quote=QUOTE,
)
claims.number("N-t5-V0/repaired", "V", "54", place="table 5", corrects="N-t5-V0")
claims.number_table(
    "N-t5-D",
    {"D": "100 D"},
    {
        "r": (r_up, ["+7,2"]),
        "z": (z_up, ["-2,7"]),
        "m": (m_up, ["-0,2"]),
        "n": (n_up, ["-3,3"]),
        "q": (q_up, ["-3,4"]),
        "q+z": (q_up | z_up, ["-4,6"]),
    },
    minus={},
    round_first=True,
    place="table 5",
    about="In percentage points. The scan shows no minus sign in the row of z.",
    reconstructed=True,
)

PRINTED_CHANGES: dict[str, tuple[dict[str, str], list[str | None]]] = {
    "r": (r_up, ["+5", "+46"]),
    "z": (z_up, ["-19", "-37"]),
    "m": (m_up, ["-2", None]),
    "n": (n_up, ["+15", None]),
    "q": (q_up, ["+13", None]),
    "q+z": (q_up | z_up, ["-11", None]),
}
claims.number_table(
    "N-t5-VT",
    ["V", "T"],
    PRINTED_CHANGES,
    minus={},
    round_first=True,
    place="table 5",
    erratum=dict.fromkeys(
        ["z/V", "m/V", "n/V", "q/V", "q+z/V", "r/T", "z/T"],
        "These do not follow from table 4. All printed changes fit a wage bill of 250, not 275.",
    ),
    quote=QUOTE,
)
claims.number_table(
    "N-t5-VT-250",
    ["V", "T"],
    PRINTED_CHANGES,
    at={"wages": 250},
    minus={"wages": 250},
    round_first=True,
    place="table 5",
    about="The printed changes at a wage bill of 250, which is fitted: the paper has 275.",
    origin="added",
)
claims.number_table(
    "N-t5-VT-repaired",
    ["V", "T"],
    {
        "r": (r_up, ["+5", "+50"]),
        "z": (z_up, ["-21", "-41"]),
        "m": (m_up, ["-3", "-3"]),
        "n": (n_up, ["+17", "-9"]),
        "q": (q_up, ["+14", "-10"]),
        "q+z": (q_up | z_up, ["-12", "-48"]),
    },
    minus={},
    round_first=True,
    place="table 5",
    about="The changes at the inputs of table 4.",
    corrects="N-t5-VT",
)
claims.uncheckable(
    "N-t5-rest",
    "The changes in T for m, n, q and q + z",
    "These four cells are missing from the scan.",
    place="table 5",
)

LOSSES = {"CPB burden": "T", "loss of current generations": "V"}
r = annual["r"]
claims.figure("figure-1", "The return and the premium drop", ["D"], r, (0.011, 0.06), unit="%")
claims.figure(
    "figure-2",
    "The return and the cost of the transition",
    LOSSES,
    r,
    (0.011, 0.06),
    unit="billion",
)
