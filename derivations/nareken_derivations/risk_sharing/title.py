"""The paper, to which each part adds its claims."""

import nareken as nk
from nareken_derivations.translations import dutch

paper = nk.Paper(
    "Six ways to share pension risk",
    source="'Baten van slimme toedeling rendementen hoger dan van intergenerationele "
    "risicodeling', ESB 104(4777), 26 September 2019, from page 427.",
    about="The article compares six pension contracts. It gives its rules in words and leaves "
    "its market parameters to an online appendix, which was not available. The formulas here are "
    "reconstructed from those words. A simulation that agrees supports the article's table; one "
    "that disagrees does not refute it.",
    decimal=",",
)
paper.translate("nl", dutch("nareken_derivations.risk_sharing"))
