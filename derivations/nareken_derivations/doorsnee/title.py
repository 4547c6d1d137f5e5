"""The paper, to which each section adds its claims."""

import nareken as nk
from nareken_derivations.translations import dutch

paper = nk.Paper(
    "Abolishing uniform pension accrual",
    source="A Dutch technical note that works out part 1 of the Netspar paper "
    "'Heterogeniteit in doorsneeproblematiek'. The copy read is a scan with no title page and "
    "no figures.",
    about="Under uniform accrual the young pay more than their accrual is worth, and the old "
    "less. The note derives what a move to fair accrual does to the premium, and who bears the "
    "transition. A formula marked as reconstructed was garbled in the scan: its verdict is on "
    "the reconstruction.",
    decimal=",",
)
paper.translate("nl", dutch("nareken_derivations.doorsnee"))
