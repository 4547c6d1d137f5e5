"""The paper, to which each part adds its claims."""

import nareken as nk
from nareken_derivations.translations import dutch

paper = nk.Paper(
    "The balance sheet of the ABP",
    source="J. van Klinken and A.J. Vermaat, 'De balans van het Algemeen Burgerlijk "
    "Pensioenfonds'. The copy read is a scan.",
    about="The article explains how the Dutch civil service pension fund values its liabilities "
    "and assets, and where its contribution rate is heading. Its forecasts and its figures on "
    "the past are taken as inputs.",
    decimal=",",
)
paper.translate("nl", dutch("nareken_derivations.balance_sheet"))
