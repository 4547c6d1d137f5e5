"""The paper, to which each part adds its claims."""

import nareken as nk
from nareken_derivations.translations import dutch

paper = nk.Paper(
    "Redistribution by projection rates",
    source="Johan Bonekamp, Lans Bovenberg, Theo Nijman and Bas Werker, 'Herverdelingseffecten "
    "van verschillende projectierentes in verbeterde premieregelingen vanuit aanspraken', "
    "background note, October 2016.",
    about="A pool prices pension claims at a projection rate p and spreads its returns over "
    "several years. If p is not the risk-free rate, value moves between generations. The note's "
    "sums have no upper limit; here they run to any last horizon n.",
    decimal=",",
)
paper.translate("nl", dutch("nareken_derivations.projection_rate"))
