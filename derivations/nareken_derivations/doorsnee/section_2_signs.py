"""Sections 2.3 and 2.4: the two sign tables, and what the text says about them."""

from .closures import economy, factors
from .model import g
from .title import paper

claims = paper.section(
    "2.3 The three factors",
    factors,
    about="One factor moves. The other two, the wage bill and the accrual rate stay as they are.",
)

claims.sign_table("T2", "table_2.csv", place="table 2")

claims.sign("S-d/D", "D", "d", "+", place="2.3")
claims.sign("S-d/V", "V", "d", "+", place="2.3")
claims.sign("S-d/T", "T", "d", "+", place="2.3")

# The text first has these rise with greyness, and its next paragraph adds the turning point.
for output, rises in {"D": "A g^2 < 1 - d", "V": "g < 1", "T": "A g^2 < 1"}.items():
    claims.sign(f"S-grey/{output}", output, "g", "+/-", place="2.3")
    claims.iff(f"S-grey/{output}/exact", f"∂{output}/∂g > 0", rises, place="2.3", origin="added")

# Unlike table 2, the text appears to take 1/A as the Aaron factor. That is the reading here.
claims.sign("S-aaron/D", "D", "A", "-", place="2.3", about="A higher 1/A raises the drop.")
claims.sign("S-aaron/V", "V", "A", "+", place="2.3", about="A higher 1/A lowers the burden, as V.")
claims.sign(
    "S-aaron/T",
    "T",
    "A",
    "+",
    place="2.3",
    about="A higher 1/A lowers the burden, as T.",
    erratum="This holds only if the burden means V. The CPB burden moves with the premium drop.",
    ambiguous=True,
    quote="De Aaron factor heeft een tegengesteld effect op de premievrijval en de "
    "transitielast, namelijk respectievelijk positief op de premievrijval maar juist "
    "negatief op de transitielast, zie tabel 2.",
)
claims.sign("S-aaron/T/repaired", "T", "A", "-", place="2.3", corrects="S-aaron/T")

# The text gives one turning point, in a passage on both the drop and the burden.
TURN = "g^2 = (1 - d)/A"
claims.maximum("F-turn/D", "D", g, TURN, place="2.3", reconstructed=True)
for output in ("V", "Bo", "T"):
    claims.maximum(
        f"F-turn/{output}",
        output,
        g,
        TURN,
        place="2.3",
        reconstructed=True,
        quote="Het omslagpunt wordt bepaald door de volgende gelijkheid",
        erratum="This is the turning point of the premium drop alone. The others turn elsewhere.",
    )
claims.maximum("F-turn/V/repaired", "V", g, "g = 1", place="2.3", corrects="F-turn/V")
claims.maximum("F-turn/Bo/repaired", "Bo", g, "g = 1", place="2.3", corrects="F-turn/Bo")
claims.maximum("F-turn/T/repaired", "T", g, "g^2 = 1/A", place="2.3", corrects="F-turn/T")

for output in ("D", "V", "Bo", "T"):
    claims.holds(
        f"S-homog/{output}/peak",
        f"(∂{output}/∂g at g = 3/10) > 0 and (∂{output}/∂g at g = 8/5) < 0",
        at={},
        place="4.1",
        about="The peak lies between 0,3 and 1,6, where most funds are.",
    )


claims = paper.section(
    "2.4 Sensitivity to the parameters",
    economy,
    about="The wage bill and the accrual rate stay as they are. In q + z, both rates per period "
    "rise by the same step.",
)

claims.sign_table("T3", "table_3.csv", place="table 3")

# The premium drop.
claims.sign("S-D/r", "D", "r", "+", place="2.4")
claims.sign("S-D/z", "D", "z", "-", place="2.4")
claims.sign("S-D/n", "D", "n", "-", place="2.4")
claims.sign("S-D/m", "D", "m", "+/-", place="2.4")
claims.sign("S-D/q", "D", "q", "-", place="2.4")
claims.sign("S-D/q+z", "D", "q + z", "-", place="2.4")

# The loss of current generations.
claims.sign("S-V/r", "V", "r", "+/-", place="2.4")
claims.sign("S-V-r", "V", "r", "-", given="1 + r > 2 (1 + z)", place="2.4")
claims.iff("S-V-r/exact", "∂V/∂r < 0", "1 + r > 2 (1 + z)", place="2.4", origin="added")
claims.sign("S-V/z", "V", "z", "-", place="2.4")
claims.sign("S-V/m", "V", "m", "+/-", place="2.4")
claims.sign("S-V/n", "V", "n", "+", place="2.4")
claims.sign("S-V/q", "V", "q", "+", place="2.4")
claims.sign("S-V/q+z", "V", "q + z", "+/-", place="2.4")
claims.sign(
    "S-V-qz",
    "V",
    "q + z",
    "+",
    given="1 - r - 2 q > 0",
    place="2.4",
    quote="Het effect is positief als 1-r-2q >0",
    erratum="For z = q the right condition is r - 1 - 2q > 0, so 1 and r seem to have changed "
    "places.",
)
claims.iff(
    "S-V-qz/repaired",
    economy.derivative("V", "q + z") > 0,
    "r - z - q - 1 > 0",
    place="2.4",
    corrects="S-V-qz",
)

# The loss of the old. The limits in n leave the normal conditions, and stand in section 4.1.
claims.sign("S-Bo/r", "Bo", "r", "+", place="2.4")
claims.sign("S-Bo/z", "Bo", "z", "-", place="2.4")
claims.sign("S-Bo/m", "Bo", "m", "+/-", place="2.4")
claims.sign("S-Bo/n", "Bo", "n", "+/-", place="2.4")
claims.sign("S-Bo/q", "Bo", "q", "0", place="2.4")
claims.sign("S-Bo/q+z", "Bo", "q + z", "-", place="2.4")

# The CPB burden.
REPEATED = "T falls, as table 3 says. These lines repeat those on the loss of the old."
claims.sign("S-T/r", "T", "r", "+", place="2.4")
claims.sign("S-T/z", "T", "z", "-", place="2.4")
claims.sign("S-T/m", "T", "m", "+/-", place="2.4")
claims.sign("S-T-n", "T", "n", "+/-", place="2.4", erratum=REPEATED, quote="n heeft onzeker effect")
claims.sign("S-T-n/repaired", "T", "n", "-", place="2.4", corrects="S-T-n")
claims.sign(
    "S-T-q",
    "T",
    "q",
    "0",
    place="2.4",
    erratum=REPEATED,
    quote="q heeft als zodanig geen invloed, maar het werkt eventueel wel door via de indexatie z",
)
claims.sign("S-T-q/repaired", "T", "q", "-", place="2.4", corrects="S-T-q")
claims.sign("S-T/q+z", "T", "q + z", "-", place="2.4")
